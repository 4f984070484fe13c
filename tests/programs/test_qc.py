import re
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from seisdict import Dictionary, SeisdictError, save_dictionary
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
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
        (["a.rsf", "a.rsf", "gain=1"], "length of a window"),
        (["a.rsf", "a.rsf", "amplitude=3"], "need a program"),
        (["a.rsf", "a.rsf", "--", "cat"], "give one file"),
        (["a.rsf", "--"], "give one file"),
        (["a.rsf", "--", "cat"], "frequency=25 with d1=1 is aliased"),
        (["a.rsf", "frequency=0", "--", "cat"], "no room"),
        (["a.rsf", "frequency=0.1", "--", "no-such-filter"], "cannot run no-such-filter"),
        (["a.rsf", "frequency=0.1", "--", "false"], "false failed with status 1"),
        (["a.rsf", "frequency=0.1", "--", "true"], "true wrote nothing"),
        (["a.rsf", "frequency=0.1", "--", "echo", "hello"], "the output of echo.* no RSF header"),
        (["nan.rsf", "frequency=0.1", "--", "cat"], "the input holds NaN"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    for name, samples in {"a": NOISY, "short": NOISY[:, :100], "nan": NOISY * np.nan}.items():
        write_rsf(f"{name}.rsf", samples)
    with pytest.raises(SeisdictError, match=message):
        main(arguments)


# Halves the second half of each trace, and saves its input under the name that it is given.
FILTER = """
import sys
from seisdict.files.rsf.reading import read_rsf
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
data, header = read_rsf(None)
write_rsf(sys.argv[1], data, placement=EMBEDDED)
data[..., 60:] *= 0.5
write_rsf(None, data, like=header)
"""


@pytest.mark.parametrize(("d1", "unit", "times"), [(0.004, "s", ["0.12", "0.36"]), (4, "ms", ["120", "360"])])
def test_a_command_is_tried_on_planted_reflections(d1, unit, times, capsys, tmp_path):
    write_rsf("a.rsf", NOISY, placement=EMBEDDED, d1=d1, unit1=unit)
    side = "as typed; $HOME *.rsf"
    main(["a.rsf", "events=2", "--", sys.executable, "-c", FILTER, side])
    said = capsys.readouterr().out
    assert "planted amplitude kept: 50 % at least" in said
    early, late = (line.replace("%", "").split() for line in said.splitlines()[-3:-1])
    assert (early, late) == ([times[0], *["100"] * 4], [times[1], *["50"] * 4])
    np.testing.assert_array_equal(read_rsf(side)[0], NOISY)
    assert {path.name for path in tmp_path.iterdir()} == {"a.rsf", "qc.png", side}


@pytest.mark.madagascar
def test_a_program_of_madagascar_can_be_tried(capsys):
    write_rsf("a.rsf", NOISY, d1=0.004)
    main(["a.rsf", "--", "sfscale", "dscale=0.7"])
    assert "planted amplitude kept: 70 % at least" in capsys.readouterr().out
