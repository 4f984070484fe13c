"""seisdict denoise, and head=, which gives the same in a Madagascar flow."""

import logging
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from processes import QUICK, embedded, environment, refusal, run, samples_of, sfddtf
from segy_files import (
    STACK,
    TRACES,
    imported,
    in_own_folder,  # noqa: F401
    line,
    picked,
    rows_of,
    segy,
    trace_records,
    wavelets,
)
from seisdict import SeisdictError, SeisdictWarning
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import write_rsf
from seisdict.files.segy.sorted_file import open_sorted
from seisdict.files.segy.words import standard_words
from seisdict.options.segy import Reading, Sorting
from seisdict.programs.filters import command_for
from seisdict.programs.processing import denoise_main

WORDS = line()
SHOTS = wavelets(96) + 0.2 * np.random.default_rng(1).standard_normal((96, 50), "f4")
BY_CDP = np.lexsort((WORDS["offset"], WORDS["cdp"]))
BY_OFFSET = np.lexsort((WORDS["cdp"], WORDS["offset"]))
BY_RECEIVER = np.lexsort((WORDS["offset"], WORDS["gx"]))


def denoised(content, *arguments, name="in.sgy", quick=("method=ddtf", *QUICK)):
    Path(name).write_bytes(content)
    denoise_main([name, "out.sgy", *quick, *arguments])
    return rows_of("out.sgy")[1]


def alone(gather, **more):
    return seisdict.ddtf(gather, preset="paper", niter=1, **more).data


def gathers_of(words, traces=SHOTS, **sorting):
    Path("in.sgy").write_bytes(segy(traces, words))
    with open_sorted("in.sgy", Reading(), Sorting(**sorting)) as file:
        return file.gathers


@pytest.mark.parametrize(
    ("order", "said"),
    [
        (np.s_[:], "6 shot gathers of 16 live traces (gather=fldr order=tracf)"),
        (np.s_[::-1], "6 shot gathers of 16 live traces (gather=fldr order=tracf)"),
        (
            np.random.default_rng(0).permutation(96),
            "6 shot gathers of 16 live traces (gather=fldr order=tracf)",
        ),
        (BY_CDP, "26 midpoint gathers of 1 to 6 live traces (gather=cdp order=offset)"),
        (BY_OFFSET, "16 common-offset gathers of 6 live traces (gather=offset order=cdp)"),
        (BY_RECEIVER, "21 receiver gathers of 1 to 6 live traces (gather=gx,gy order=offset)"),
        (np.s_[:16], "1 shot gather of 16 live traces (gather=fldr order=tracf)"),
    ],
)
@pytest.mark.filterwarnings("ignore:most traces are in gathers of under")
def test_the_files_own_sorting_is_found(order, said):
    assert str(gathers_of(picked(WORDS, order), SHOTS[order])) == said


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (STACK, "one volume of 11 xline x 4 iline (order=xline,iline)"),
        ({"cdp": STACK["xline"], "fldr": STACK["iline"]}, "one volume of 11 cdp x 4 fldr (order=cdp,fldr)"),
        ({"cdp": np.arange(1, 45), "fldr": 7}, "one section of 44 live traces (order=cdp)"),
        ({}, "one section of 44 live traces (order=trace)"),
        (
            {"fldr": np.repeat([1, 2, 1, 2], 11), "tracf": STACK["xline"]},
            "4 shot gathers of 11 live traces (gather=fldr order=tracf)",
        ),
        (
            {"fldr": np.repeat([1, 2], 22), "tracf": STACK["xline"], "offset": STACK["xline"]},
            "2 shot gathers of 22 live traces (gather=fldr order=trace)",
        ),
    ],
    ids=["stack", "older stack", "line", "blank", "repeated shot numbers", "two cables"],
)
def test_stacks_and_odd_numbering_are_recognised(words, said):
    assert str(gathers_of(words, TRACES)) == said


@given(st.randoms(use_true_random=False), st.sampled_from(["fldr", "cdp", "offset"]))
@pytest.mark.filterwarnings("ignore:most traces are in gathers of under")
def test_every_trace_has_one_position_in_its_own_gather(random, key):
    chosen = np.array(random.sample(range(96), 70))
    words = picked(WORDS, chosen)
    table = gathers_of(words, SHOTS[chosen], gather=key, order="gx").table
    assert sorted(table[table >= 0]) == list(range(70))
    for row in table:
        assert np.ptp(words[key][row[row >= 0]]) == 0
        assert (np.diff(words["gx"][row[row >= 0]]) > 0).all()


def test_a_missing_channel_keeps_its_gap():
    kept = np.delete(np.arange(96), [3, 4])
    assert gathers_of(picked(WORDS, kept), SHOTS[kept]).table[0, :7].tolist() == [0, 1, 2, -1, -1, 3, 4]


def test_the_result_is_that_of_the_rsf_route_in_the_files_order_with_its_headers(tmp_path):
    order = np.random.default_rng(0).permutation(96)
    content = segy(SHOTS[order], picked(WORDS, order))
    imported(content, "keys=tracf,fldr")
    expected = samples_of(sfddtf(tmp_path, "ndim=2", "preset=fast", "slowest=1400", stdin="data.rsf").stdout)
    result = denoised(content, "slowest=1400", quick=("method=ddtf", "preset=fast"))
    np.testing.assert_array_equal(result, expected.reshape(96, 50)[order])
    assert Path("out.sgy").read_bytes()[:3600] == content[:3600]
    np.testing.assert_array_equal(rows_of("out.sgy")[0], rows_of("in.sgy")[0])
    shots = seisdict.ddtf(SHOTS.reshape(6, 16, 50), ndim=2, preset="fast", steepest=25 / 0.004 / 1400).data
    np.testing.assert_array_equal(expected, shots.ravel())


@pytest.mark.filterwarnings("ignore:most traces are in gathers of under")
def test_each_gather_of_unequal_fold_is_treated_as_if_alone():
    result = denoised(segy(SHOTS, WORDS), "gather=cdp")
    for cdp in (5, 8, 13):
        traces = BY_CDP[WORDS["cdp"][BY_CDP] == cdp]
        np.testing.assert_array_equal(result[traces], alone(SHOTS[traces]))


def test_a_stack_is_one_volume():
    np.testing.assert_array_equal(denoised(segy()), alone(TRACES.reshape(4, 11, 50)).reshape(44, 50))


def test_input_is_output_plus_residual_and_dead_and_auxiliary_traces_are_copied():
    kinds = np.ones(96)
    kinds[[0, 20]] = 4, 2
    result = denoised(segy(SHOTS, WORDS | {"trid": kinds}), "residual=r.sgy", "fmax=60", "addback=0.2")
    headers, residual = rows_of("r.sgy")
    np.testing.assert_allclose(result + residual, SHOTS, atol=1e-6)
    np.testing.assert_array_equal(residual.any(axis=1), kinds == 1)
    np.testing.assert_array_equal(headers, rows_of("in.sgy")[0])


@pytest.mark.parametrize(
    "content",
    [
        segy(SHOTS, WORDS, format=1),
        segy(SHOTS, WORDS, endian="little"),
        segy(SHOTS * 1e6, WORDS, format=2),
        trace_records(SHOTS, WORDS, "little").tobytes(),
    ],
    ids=["ibm", "little", "integers", "su"],
)
def test_every_form_of_a_file_gives_the_same(content):
    Path("in").write_bytes(content)
    denoise_main(["in", "out", "method=ddtf", *QUICK])
    result, expected = imported(Path("out").read_bytes()).data, alone(SHOTS.reshape(6, 16, 50), ndim=2)
    np.testing.assert_allclose(result / result.std(), expected / expected.std(), atol=0.01)


def test_tiles_workers_and_checkpoints_read_the_file_itself(tmp_path):
    expected = denoised(segy(SHOTS, WORDS), "gather=offset")
    for more in (["threads=2"], ["scheduler=local", "threads=1", "checkpoint=kept"]):
        done = run(
            [
                sys.executable,
                "-m",
                "seisdict",
                "denoise",
                "in.sgy",
                "o.sgy",
                "gather=offset",
                "method=ddtf",
                *QUICK,
                *more,
            ],
            tmp_path,
        )
        assert done.returncode == 0, done.stderr
        np.testing.assert_array_equal(rows_of("o.sgy")[1], expected)
    assert sorted(os.listdir()) == ["in.sgy", "kept", "o.sgy", "out.sgy"]


def test_a_killed_run_leaves_no_file_that_looks_finished(tmp_path):
    Path("in.sgy").write_bytes(segy(wavelets(3200), line(200)))
    command = [
        sys.executable,
        "-m",
        "seisdict",
        "denoise",
        "in.sgy",
        "out.sgy",
        "residual=r.sgy",
        "threads=1",
    ]
    with subprocess.Popen(command, env=environment(tmp_path), stderr=subprocess.DEVNULL) as process:
        while not list(tmp_path.glob(".seisdict*/out.sgy")) and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert [name for name in os.listdir() if not name.startswith(".")] == ["in.sgy"]
    denoised(segy())
    assert not list(tmp_path.glob(".seisdict*"))


def test_the_picture_is_drawn_and_measures_what_was_removed(caplog):
    with caplog.at_level(logging.INFO):
        result = denoised(segy(SHOTS[:16], picked(WORDS, np.s_[:16])), "qc=a.png", "dictout=d.rsf")
    share = np.sum((SHOTS[:16] - result) ** 2) / np.sum(SHOTS[:16] ** 2)
    assert f"energy removed: {100 * share:.3g} %" in caplog.text
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert seisdict.load_dictionary("d.rsf").kind == "orthogonal"


def test_a_file_whose_traces_are_all_flagged_as_time_breaks_is_taken_for_data():
    with pytest.warns(SeisdictWarning, match="trid=4 are taken for it"):
        result = denoised(segy(SHOTS, WORDS | {"trid": 4}))
    np.testing.assert_array_equal(result, denoised(segy(SHOTS, WORDS)))


def test_channel_numbers_are_no_distance(tmp_path):
    content = segy(SHOTS, {name: WORDS[name] for name in ("fldr", "tracf")})
    with pytest.raises(SeisdictError, match=r"only their numbers \(tracf\)"):
        denoised(content, "slowest=1400", quick=())
    imported(content)
    assert "only their numbers" in refusal(sfddtf(tmp_path, "ndim=2", "slowest=1400", stdin="data.rsf"))
    listed = embedded(SHOTS, "d1=0.004 d2=1 label2=Trace")
    assert "only their numbers" in refusal(sfddtf(tmp_path, "slowest=1400", stdin=listed))


@pytest.mark.parametrize(
    ("words", "spacing"),
    [(("offset",), 25), (("sx", "gx"), 25), (("sx", "gx", "offset", "scalco"), 25), ((), None)],
)
def test_the_spacing_comes_from_offsets_or_from_coordinates_that_agree_with_them(words, spacing):
    known = WORDS | {"scalco": 100}
    assert gathers_of({name: known[name] for name in ("fldr", "tracf", *words)}).spacings[0] == spacing


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["gather=ep"], "ep is zero on every trace"),
        (["gather=fldr,tracf", "order=cdp"], "no two traces have the same"),
        (["gather=fldr", "order=fldr"], "in both"),
        (["gather=shots"], "did you mean shot"),
        (["factor=2"], "seisdict fill"),
        (["residual=in.sgy"], "is an input"),
        (["residual=out.sgy"], "one name"),
        (["qc=a.jpg"], "must end in"),
    ],
)
def test_mistakes_are_refused_and_nothing_is_written(arguments, cause):
    with pytest.raises(SeisdictError, match=cause):
        denoised(segy(SHOTS, WORDS), *arguments)
    assert os.listdir() == ["in.sgy"]


def test_a_trace_with_nan_is_named():
    with pytest.raises(SeisdictError, match="the first being trace 8"):
        denoised(segy(np.where(np.arange(96)[:, None] == 7, np.nan, SHOTS), WORDS))


@pytest.mark.parametrize(
    ("name", "said"), [("viking_small.segy", "4 shot gathers"), ("data.su", "1 shot gather")]
)
@pytest.mark.filterwarnings("ignore::seisdict.SeisdictWarning")
def test_field_files_need_no_parameter(shared, name, said, caplog):
    with caplog.at_level(logging.INFO):
        denoise_main([str(shared / "data" / name), "out", "residual=removed"])
    assert said in caplog.text
    before, after, removed = (
        imported(Path(each).read_bytes()).data for each in (shared / "data" / name, "out", "removed")
    )
    np.testing.assert_allclose(after + removed, before, atol=2e-6 * np.abs(before).max())
    assert 0 < np.sum(removed**2.0) < 0.5 * np.sum(before**2.0)


def as_sfsegyread(content):
    Path("in.sgy").write_bytes(content)
    headers, samples = rows_of("in.sgy")
    write_rsf("h.rsf", np.stack([word.get(headers, "big") for word in standard_words().values()], 1))
    return embedded(samples, "d1=0.004 d2=1 label2=Trace")


def test_head_gives_a_program_the_same_gathers(tmp_path):
    kinds = np.where(np.arange(96) == 20, 2, 1)
    content = segy(SHOTS[BY_CDP], picked(WORDS, BY_CDP) | {"trid": kinds})
    listed, arguments = as_sfsegyread(content), ("gather=fldr", "preset=fast", "slowest=1400")
    done = sfddtf(tmp_path, "head=h.rsf", "residual=r.rsf", *arguments, stdin=listed)
    result = samples_of(done.stdout).reshape(96, 50)
    np.testing.assert_array_equal(result, denoised(content, *arguments, quick=["method=ddtf"]))
    np.testing.assert_allclose(read_rsf("r.rsf")[0] + result, SHOTS[BY_CDP], atol=1e-6)

    done = sfddtf(tmp_path, "head=h.rsf", "gather=fldr", "mask=auto", "cycles=1", *QUICK, stdin=listed)
    changed = (samples_of(done.stdout).reshape(96, 50) != SHOTS[BY_CDP]).any(axis=1)
    np.testing.assert_array_equal(changed, kinds == 2)
    assert "96 trace headers" in refusal(sfddtf(tmp_path, "head=h.rsf", stdin=embedded(SHOTS[:90])))
    assert "give those as head=" in refusal(sfddtf(tmp_path, "gather=fldr", stdin=listed))


@pytest.mark.madagascar
def test_head_reads_what_sfsegyread_is_still_writing_upstream(tmp_path):
    order = np.lexsort(np.indices((60, 16)).reshape(2, -1))
    words = picked(line(60), order) | {"scalco": -10}
    words |= {name: 10 * words[name] for name in ("sx", "gx")} | {"offset": 0}
    arguments = ("gather=fldr", "preset=fast", "slowest=1400")
    expected = denoised(segy(wavelets(960)[order], words), *arguments, quick=["method=ddtf"])
    write_rsf("h.rsf", np.zeros((5, 91), int))  # left by an earlier run
    flow = 'sfsegyread tape=in.sgy tfile=h.rsf | "$@" head=h.rsf > clean.rsf'
    done = run(["sh", "-c", flow, "sh", *command_for("ddtf"), *arguments], tmp_path)
    assert done.returncode == 0, done.stderr
    np.testing.assert_allclose(read_rsf("clean.rsf")[0], expected, atol=1e-4)


def test_noiseout_is_the_noise_rms_in_every_route(tmp_path):
    noise = np.random.default_rng(2).standard_normal((96, 50), "f4") * np.repeat([0.1, 0.4], 48)[:, None]
    shots = wavelets(96) + noise.astype("f4")
    denoised(segy(shots, WORDS), "noiseout=n.sgy", quick=["preset=fast"])
    level = rows_of("n.sgy")[1]
    np.testing.assert_allclose(np.median(level.reshape(2, -1), axis=1), [0.1, 0.4], rtol=0.25)
    gathers = shots.reshape(6, 16, 50)
    result = seisdict.mcddtf(gathers.T, axis=0, preset="fast", ndim=2, noiseout=True)
    assert result.noise_level.shape == (50, 16, 6)
    arguments = [*command_for("mcddtf"), "preset=fast", "ndim=2", "noiseout=n.rsf"]
    assert run(arguments, tmp_path, embedded(gathers)).returncode == 0
    np.testing.assert_array_equal(read_rsf("n.rsf")[0].ravel(), level.ravel())
