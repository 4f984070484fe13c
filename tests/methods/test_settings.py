"""Every parameter reaches the algorithm, and does there what its help says."""

from functools import cache

import numpy as np
import pytest
import seisdict
from seisdict.base.measures import snr
from seisdict.methods.ddtf.paper import feedback
from seisdict.options.ddtf import DdtfOptions
from seisdict.transforms.frames import tensor_frame
from synthetic import events, noisy, trace_mask

CLEAN = events((24, 64), curvature=0.008)
NOISY = noisy(CLEAN, 5)
KNOWN = trace_mask(CLEAN.shape, 0.7)

# What keeps each function quick, and then the settings to try on it.
FEW_ATOMS = {"atoms": 30, "training": 300, "niter": 2}
ANY = {"patch": (10, 6), "step": 3, "sigma": 0.5, "strength": 0.5, "niter": 1}
THRESHOLDS = {"frame": "spline", "shrink": "hard", "keep": 3}
SEISLET = {"type": "haar", "eps": 1, "rect1": 3, "rect2": 3, "p0": 3}
ATOMS = {"atoms": 20, "sparsity": 1, "training": 100, "window": (32, 12), "pmin": 0, "pmax": 0, "seed": 1}
RUNS = {
    "ddtf paper": ({}, ANY | THRESHOLDS),
    "ddtf paper filling": (
        {"cycles": 2, "passes": 3, "niter": 2},
        {"alpha": 0.5, "passes": 2, "cycles": 1, "denoise": True},
    ),
    "mcddtf paper": ({}, {"select": "random", "k": 0.5, "percent": 20, "seed": 1}),
    "otdl paper": (
        {"passes": 2, "niter": 2},
        ANY | THRESHOLDS | {"shrink": "soft", "lambda1": 1, "beta": 1, "passes": 3, "model": "orthogonal"},
    ),
    "seislet_dsd paper": (
        {"niter": 2},
        ANY | THRESHOLDS | SEISLET | {"frame": "dct", "order": 2, "model": "seislet"},
    ),
    "slope_dl paper": (FEW_ATOMS, ANY | ATOMS | {"curvature": True}),
    "mcddtf fast": (
        {},
        {name: ANY[name] for name in ("patch", "step", "sigma", "strength")} | {"percent": 50},
    ),
    "otdl fast": ({}, ANY | {"niter": 0}),
    "seislet_dsd fast": ({}, ANY | SEISLET | {"order": 1}),
    "slope_dl fast": (FEW_ATOMS, ANY | ATOMS | {"curvature": True}),
}


def result(run, **more):
    function, preset, *filling = run.split()
    options = RUNS[run][0] | {"mask": KNOWN if filling else None} | more
    return getattr(seisdict, function)(NOISY, preset=preset, threads=1, **options)


@cache
def usual(run):
    return result(run).data


@pytest.mark.filterwarnings("ignore:niter= has no effect")
@pytest.mark.parametrize(("run", "name"), [(run, name) for run in RUNS for name in RUNS[run][1]])
def test_each_setting_changes_the_result(run, name):
    assert not np.array_equal(result(run, **{name: RUNS[run][1][name]}).data, usual(run))


@pytest.mark.parametrize("run", ["ddtf paper", "otdl paper", "seislet_dsd paper"])
def test_keeping_every_coefficient_keeps_the_data_and_keeping_none_leaves_nothing(run):
    assert snr(NOISY, result(run, keep=100).data) > 60
    assert np.std(result(run, keep=0).data) < 0.01 * np.std(NOISY)


@pytest.mark.parametrize("run", ["ddtf paper", "otdl paper", "seislet_dsd paper", "slope_dl paper"])
def test_strength_multiplies_sigma(run):
    assert snr(result(run, sigma=0.05, strength=2).data, result(run, sigma=0.1).data) > 60


def test_the_feedback_of_noisy_traces_falls_from_one_to_zero():
    alphas = feedback(DdtfOptions(denoise=True), "ist", 5)
    assert (alphas[0], alphas[-1], max(np.diff(alphas)) < 0) == (1, 0, True)


def test_otdl_learns_all_but_its_fixed_atoms():
    cosines = tensor_frame("dct", (8, 8)).T
    assert (
        np.abs(result("otdl paper").dictionary.atoms - result("otdl paper", niter=0).dictionary.atoms).max()
        > 0.05
    )
    atoms = result("otdl paper", model="orthogonal", fixed=5).dictionary.atoms.reshape(64, 64)
    assert np.flatnonzero(np.abs(atoms - cosines).max(axis=1) < 1e-5)[:6].tolist() == [0, 1, 2, 3, 4]


def test_dsd_fills_gaps_better_than_it_started():
    nearest = np.flatnonzero(KNOWN)[np.abs(np.arange(24)[:, None] - np.flatnonzero(KNOWN)).argmin(axis=1)]
    filled = seisdict.seislet_dsd(CLEAN, preset="paper", mask=KNOWN, niter=1).data
    assert snr(CLEAN, filled) > snr(CLEAN, CLEAN[nearest]) + 3


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_pmin_and_pmax_bound_the_slopes_of_the_atoms(preset):
    free, bounded = (
        result(f"slope_dl {preset}", **limits).dictionary.arrays["slopes"]
        for limits in ({}, {"pmin": 0.2, "pmax": 0.5})
    )
    assert free.min() < -0.5
    assert free.max() > 0.55
    assert 0.15 < bounded.min() <= bounded.max() < 0.55


def test_pmin_and_pmax_choose_between_two_aliases():
    """Every other trace of a wave of period 10 has a slope of 4 samples, and just as well of -6."""
    waves = {p: np.sin(2 * np.pi * (np.arange(80) - p * np.arange(31)[:, None] / 2) / 10) for p in (4, -6)}
    for slope, wave in waves.items():
        found = seisdict.slope_dl(
            wave[::2], factor=2, preset="paper", pmin=slope - 1, pmax=slope + 1, **FEW_ATOMS
        )
        assert snr(wave, found.data) > 15


def test_slope_atoms_fit_the_recorded_traces_and_not_the_copies_beside_them():
    known, steep = np.arange(24) % 3 != 1, events((24, 96), slopes=(1.8, -1.5))
    filled = seisdict.slope_dl(steep, preset="paper", mask=known, atoms=60, training=600, niter=3).data
    assert snr(steep, filled) > 20
