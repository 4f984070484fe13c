import re

import numpy as np
import pytest
from matplotlib.image import imread
from seisdict import Dictionary, SeisdictError, save_dictionary
from seisdict.files.rsf.writing import write_rsf
from seisdict.programs.qc import main
from seisdict.qc.comparison import Comparison
from seisdict.qc.measures import energies, leakage
from seisdict.survey.volumes import ArrayVolume
from synthetic import events, noisy, trace_mask

CLEAN = events((60, 120))
NOISY = noisy(CLEAN, 3)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DATAPATH", raising=False)


def compared(before, after, truth=None):
    return Comparison(
        ArrayVolume(before), ArrayVolume(after), None, None if truth is None else ArrayVolume(truth)
    )


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_leakage_tells_lost_signal_from_removed_noise(scale):
    perfect, chance = leakage(compared(NOISY * scale, CLEAN * scale), 10)
    leaky, _ = leakage(compared(NOISY * scale, 0.6 * CLEAN * scale), 10)
    assert perfect < 2 * chance < 0.3
    assert leaky > 0.45


def test_filled_traces_do_not_count_as_removed():
    gappy = CLEAN * trace_mask(CLEAN.shape)[:, None]
    for comparison in (compared(gappy, CLEAN), compared(CLEAN[:-1:2], CLEAN[:-1])):
        assert energies(comparison).plain.removed == 0
        assert energies(comparison).filled > 0.2
        assert leakage(comparison, 10) == (0, 0)


def test_it_prints_the_figures_and_draws_the_picture(capsys):
    for name, samples in {"a": NOISY, "b": (NOISY + CLEAN) / 2, "true": CLEAN}.items():
        write_rsf(f"{name}.rsf", samples, label2="$\\frac{$", d1=0.004, unit1="s")
    save_dictionary("dict.rsf", Dictionary("orthogonal", np.eye(16, dtype="f4").reshape(16, 4, 4)))
    main(["a.rsf", "b.rsf", "truth=true.rsf", "dict=dict.rsf"])
    said = capsys.readouterr().out
    removed = 100 * np.sum((NOISY - CLEAN) ** 2) / 4 / np.sum(NOISY**2)
    assert float(re.search(r"energy removed: (\S+) %", said)[1]) == pytest.approx(removed, rel=0.01)
    assert "SNR: 3.00 dB before, 9.02 dB after" in said
    assert imread("qc.png").std() > 0.1


@pytest.mark.parametrize("shape", [(30,), (1, 5, 1, 4, 30)])
def test_any_number_of_axes_and_zeros_can_be_drawn(shape, tmp_path):
    write_rsf("a.rsf", np.zeros(shape))
    main(["a.rsf", "a.rsf", "picture=p.svg", "at=3,0"])
    assert (tmp_path / "p.svg").stat().st_size > 1000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.rsf", "short.rsf"], "120 x 60 before and 100 x 60 after"),
        (["a.rsf", "a.rsf", "truth=short.rsf"], "truth= is 100 x 60"),
        (["a.rsf", "nan.rsf"], "the result holds NaN at i1=0, i2=0"),
        (["a.rsf", "a.rsf", "at=5,60"], "60 for axis 2"),
        (["a.rsf", "a.rsf", "picture=a.rsf"], "must end in"),
        (["a.rsf"], "give two files"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    for name, samples in {"a": NOISY, "short": NOISY[:, :100], "nan": NOISY * np.nan}.items():
        write_rsf(f"{name}.rsf", samples)
    with pytest.raises(SeisdictError, match=message):
        main(arguments)
