"""seisdict fill."""

import os
from pathlib import Path

import numpy as np
import pytest
import seisdict
from processes import QUICK
from segy_files import in_own_folder, line, picked, rows_of, segy, word_in  # noqa: F401
from seisdict import SeisdictError, SeisdictWarning
from seisdict.programs import qc
from seisdict.programs.processing import fill_main

WORDS = line(12, 24)
BRIEF = ("method=ddtf", *QUICK, "cycles=1", "passes=2")


def reflection(offsets):
    phase = (0.25 * (np.arange(50) - np.hypot(15, offsets[:, None] / 25))) ** 2
    return ((1 - 2 * phase) * np.exp(-phase)).astype("f4")


TRUE = reflection(WORDS["offset"])


def filled(traces, *arguments, samples=TRUE, **changes):
    Path("in.sgy").write_bytes(segy(samples[traces], picked(WORDS | changes, traces)))
    fill_main(["in.sgy", "out.sgy", *arguments])
    return rows_of("out.sgy")


@pytest.mark.parametrize("keys", [("tracf", "fldr"), ("offset", "cdp"), ("cdp", "offset")])
def test_dead_and_missing_traces_come_back_in_the_files_own_sorting(keys):
    order, missing, dead = np.lexsort([WORDS[key] for key in keys]), [5 * 24 + 11, 6 * 24 + 14], 4 * 24 + 12
    kinds = np.where(np.arange(288) == dead, 2, 1)
    headers, samples = filled(
        order[~np.isin(order, missing)], samples=TRUE * (kinds == 1)[:, None], trid=kinds
    )
    for name, values in WORDS.items():
        np.testing.assert_array_equal(word_in(headers, name), values[order], name)
    new = np.isin(order, [*missing, dead])
    np.testing.assert_array_equal(samples[~new], TRUE[order][~new])
    assert np.std(samples[new] - TRUE[order][new]) < 0.3 * np.std(TRUE)
    assert sorted(os.listdir()) == ["in.sgy", "out.sgy"]


def test_denoising_too_gives_what_the_function_does_and_a_residual(capsys):
    noisy, kept = (
        TRUE + 0.1 * np.random.default_rng(0).standard_normal(TRUE.shape, "f4"),
        np.arange(288) != 30,
    )
    samples = filled(kept, "denoise=y", "residual=r.sgy", *BRIEF, samples=noisy)[1]
    options = {"preset": "paper", "niter": 1, "cycles": 1, "passes": 2, "denoise": True, "ndim": 2}
    expected = seisdict.ddtf(noisy.reshape(12, 24, 50), mask=kept.reshape(12, 24), **options).data
    np.testing.assert_array_equal(samples, expected.reshape(288, 50))
    np.testing.assert_allclose(samples[kept] + rows_of("r.sgy")[1], noisy[kept], atol=1e-6)
    qc.main(["in.sgy", "out.sgy"])
    assert f"samples filled: {100 / 288:.3g} %" in capsys.readouterr().out


def test_factor_adds_channels_and_no_shots():
    headers, samples = filled(np.s_[:48], "factor=2")
    offsets = np.tile(100 + 12.5 * np.arange(47), 2)
    np.testing.assert_allclose(word_in(headers, "offset"), offsets, atol=0.5)
    assert np.std(samples - reflection(offsets)) < 0.1 * np.std(TRUE)


def test_keys_and_bin_regularise_from_the_true_offsets():
    offsets = WORDS["offset"] + np.random.default_rng(0).integers(-7, 8, 288)
    arguments = ("keys=offset", "bin=25", "origin=100")
    headers, samples = filled(np.s_[:24], *arguments, samples=reflection(offsets), offset=offsets)
    np.testing.assert_array_equal(word_in(headers, "offset"), WORDS["offset"][:24])
    assert np.std(samples - TRUE[:24]) < 0.5 * np.std(reflection(offsets)[:24] - TRUE[:24])


def test_a_missing_shot_is_filled_only_on_request_and_never_skipped_in_silence():
    kept = WORDS["fldr"] != 15
    with pytest.warns(SeisdictWarning, match="1 gather.* ndim=3 fills them"):
        assert len(filled(kept, *BRIEF)[1]) == 264
    assert len(filled(kept, "ndim=3", *BRIEF)[1]) == 288
    assert len(filled(kept, "gather=offset", *BRIEF)[1]) == 288


def test_a_whole_survey_is_said_to_be_copied():
    with pytest.warns(SeisdictWarning, match="no trace is dead or missing"):
        filled(np.s_[:], *BRIEF)
    assert Path("out.sgy").read_bytes() == Path("in.sgy").read_bytes()


@pytest.mark.parametrize("arguments", [("bin=25", "residual=r.sgy"), ("gather=cdp", "keys=cdp")])
def test_what_cannot_be_combined_is_refused(arguments):
    with pytest.raises(SeisdictError, match="bin="):
        filled(np.s_[:], *arguments)
