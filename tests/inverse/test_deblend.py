import numpy as np
import processes
import pytest
import seisdict
from hypothesis import given
from hypothesis import strategies as st
from segy_files import rows_of, segy
from seisdict.base.measures import snr
from seisdict.files.rsf.reading import read_rsf
from seisdict.inverse.blending import Blending
from seisdict.programs.filters import command_for
from synthetic import events, noisy

pytestmark = pytest.mark.filterwarnings("error::seisdict.SeisdictWarning")
NT, DT = 80, 0.004
SHOTS = events((30, NT), curvature=0.01)
EXACT = 40 * np.arange(30) + np.random.default_rng(0).uniform(0, 35, 30)
STARTS = np.rint(EXACT)


def blend(shots, starts):
    """Each sample is a sinc function at its own time."""
    times = np.arange(int(starts.max()) + NT + 1)
    return np.tensordot(shots, np.sinc(times - starts[:, None, None] - np.arange(NT)[:, None]), 2).astype(
        "f4"
    )


def cut(record):
    return record[..., STARTS.astype(int)[:, None] + np.arange(NT)]


RECORD = blend(SHOTS, STARTS)


@given(st.integers(0, 1000), st.booleans())
def test_blending_passes_the_dot_test(seed, whole):
    rng = np.random.default_rng(seed)
    blending = Blending(np.round(rng.uniform(0, 199, 7), 0 if whole else 3), 50, 200)
    shots, record = rng.standard_normal((2, 7, 50)), rng.standard_normal((2, 200))
    left, right = np.vdot(blending.forward(shots), record), np.vdot(shots, blending.adjoint(record))
    assert left == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize("starts", [STARTS, EXACT], ids=["on samples", "between samples"])
def test_shots_are_separated_and_blend_back(starts):
    record = blend(SHOTS, starts)
    found = seisdict.deblend(record, DT * starts, NT, dt=DT).data
    assert snr(SHOTS, found) > 30
    assert snr(record, blend(found, starts)) > 60


def test_noise_is_measured_and_removed_only_when_asked():
    record = noisy(RECORD, 10)
    kept, removed = (seisdict.deblend(record, DT * STARTS, NT, denoise=each) for each in (False, True))
    assert snr(record[40:-40], blend(kept.data, STARTS)[40:-40]) > 60
    assert snr(SHOTS, removed.data) > max(18, snr(SHOTS, kept.data) + 5)
    assert removed.sigma == pytest.approx(np.std(record - RECORD), rel=0.15)


def test_shots_fired_in_any_order_and_twice_at_once():
    starts = np.random.default_rng(0).permutation(STARTS)
    starts[20] = starts[3]
    assert snr(SHOTS, seisdict.deblend(blend(SHOTS, starts), DT * starts, NT).data) > 25


def test_shots_listed_in_any_order():
    order = np.random.default_rng(0).permutation(30)
    assert snr(SHOTS[order], seisdict.deblend(RECORD, DT * STARTS[order], NT).data) > 30


@pytest.mark.parametrize("starts", [STARTS, EXACT], ids=["on samples", "between samples"])
def test_cut_records_with_a_dead_trace(starts):
    record = blend(SHOTS, starts)
    records = Blending(starts, NT, len(record)).adjoint(record)
    records[11] = 0
    assert snr(SHOTS, seisdict.deblend(records, 5e4 + DT * starts).data) > 28


def test_receivers_of_any_strength_in_tiles(monkeypatch):
    monkeypatch.setattr("seisdict.survey.blended.REGION", 16)
    shots = events((20, 30, NT), curvature=0.01)
    gains = np.geomspace(1e-6, 1e6, 20)[:, None, None] * (np.arange(20) != 7)[:, None, None]
    found = seisdict.deblend(blend(shots * gains, STARTS), DT * STARTS, NT).data
    assert not found[7].any()
    assert snr(np.delete(shots, 7, 0), np.delete(found, 7, 0) / np.delete(gains, 7, 0)) > 25


def test_times_that_cannot_work_are_named():
    with pytest.warns(seisdict.SeisdictWarning, match="regular times"):
        seisdict.deblend(0 * RECORD, DT * 40.3 * np.arange(30), NT)
    with pytest.warns(seisdict.SeisdictWarning, match="differ where they overlap"):
        seisdict.deblend(cut(RECORD)[:12], DT * STARTS[-12:])


@pytest.mark.parametrize(
    ("record", "times", "nt", "cause"),
    [
        (RECORD, STARTS, NT, "outside the record"),
        (RECORD, DT * STARTS - 1, NT, "outside the record"),
        (RECORD, DT * STARTS, None, "give nt="),
        (RECORD, [0, np.nan], NT, "finite"),
        (RECORD * np.nan, DT * STARTS, NT, "NaN"),
    ],
)
def test_bad_input_is_refused(record, times, nt, cause):
    with pytest.raises(seisdict.SeisdictError, match=cause):
        seisdict.deblend(record, times, nt)


def test_the_program_moves_the_axes_and_gives_the_same_on_dask(tmp_path):
    record = np.stack([RECORD, -2 * RECORD])
    (tmp_path / "times.rsf").write_bytes(processes.embedded(3 + DT * STARTS))
    given = processes.embedded(record, 'd1=0.004 o1=3 o2=100 d2=25 label2="Receiver x"')
    command = [
        *command_for("dictdeblend"),
        "times=times.rsf",
        f"nt={NT}",
        "residual=r.rsf",
        "scheduler=local",
    ]
    done = processes.run(command, tmp_path, given, "out.rsf", {"DATAPATH": f"{tmp_path}/"})
    assert (done.returncode, done.stderr) == (0, "")
    found, header = read_rsf(tmp_path / "out.rsf")
    assert np.array_equal(found, seisdict.deblend(record, DT * STARTS, NT).data)
    assert [(each.o, each.d) for each in map(header.axis, (1, 3))] == [(0, DT), (100, 25)]
    assert header.axis(3).label == "Receiver x"
    np.testing.assert_allclose(read_rsf(tmp_path / "r.rsf")[0], cut(record) - found, atol=1e-6)
    assert "times= is needed" in processes.refusal(processes.run(command[:3], tmp_path, given))


def test_segy_keeps_its_order_and_headers(tmp_path):
    receiver, shot = (each.ravel() for each in np.indices((2, 30)))
    order = np.random.default_rng(0).permutation(60)
    words = {"fldr": 101 + shot[order], "tracf": 1 + receiver[order]}
    (tmp_path / "in.sgy").write_bytes(segy(cut(np.stack([RECORD, -RECORD])).reshape(60, NT)[order], words))
    lines = [f"{101 + number}, {86000 + DT * start:.3f}\r\n" for number, start in enumerate(STARTS)]
    (tmp_path / "times.txt").write_text("# shot, seconds\n" + "".join(lines))
    done = processes.seisdict(tmp_path, "deblend", "in.sgy", "out.sgy", "times=times.txt:2", "residual=r.sgy")
    assert done.returncode == 0, done.stderr
    (headers, before), (kept, after), (_, residual) = (
        rows_of(tmp_path / f"{n}.sgy", NT) for n in ("in", "out", "r")
    )
    assert np.array_equal(headers, kept)
    assert snr(np.r_[SHOTS, -SHOTS][order], after) > 30
    np.testing.assert_allclose(residual, before - after, atol=1e-6)
    (tmp_path / "times.txt").write_text("".join(line[5:] for line in lines[1:]))
    refused = processes.seisdict(tmp_path, "deblend", "in.sgy", "new.sgy", "times=times.txt")
    assert "has 29 times, but in.sgy has 30 shots" in processes.refusal(refused)
