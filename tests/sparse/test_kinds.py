"""No dictionary reaches a kernel unless its arrays are what the kernel takes them for."""

import numpy as np
import pytest
import released
from seisdict import Dictionary, SeisdictError
from seisdict.base.measures import snr
from seisdict.sparse.omp import Pursuit
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.sparse.shrinkage import hard, soft, wiener

DAMAGES = {
    "one too few": lambda values: values[:-1],
    "none": lambda values: values[:0],
    "one too many": lambda values: np.concatenate([values, values[:1]]),
    "an axis more": lambda values: values[..., None],
    "a number": lambda values: values.flat[0],
    "NaN": lambda values: values * np.nan,
    "huge": lambda values: values + 1e30,
}
# Where the atoms are only for the eye, or any number of them makes a dictionary.
ANY_COUNT = ("clustered", "separable", "redundant")


def test_every_method_and_preset_has_a_released_dictionary():
    assert len(released.NAMES) == 5 * 3 + 2


@pytest.mark.parametrize("name", released.NAMES)
def test_a_released_dictionary_opens_and_denoises(name):
    result = released.run(name, dict=released.FOLDER / f"{name}.rsf")
    assert snr(released.CLEAN, result.data) > snr(released.CLEAN, released.NOISY) + 2


@pytest.mark.parametrize("name", released.NAMES)
def test_a_dictionary_with_any_array_damaged_is_refused(name):
    good = released.saved(name)
    for part, values in {"atoms": good.atoms, **good.arrays}.items():
        for damage, damaged in DAMAGES.items():
            if part == "atoms" and good.kind in ANY_COUNT and damage.startswith("one too"):
                continue
            arrays = {"atoms": good.atoms, **good.arrays, part: damaged(values)}
            with pytest.raises(SeisdictError, match="dict="):
                released.run(name, dict=Dictionary(good.kind, arrays.pop("atoms"), arrays))


def test_too_few_atoms_are_counted_for_the_user():
    atoms = released.saved("ddtf-paper").atoms
    with pytest.raises(SeisdictError, match=r"has 5 atoms, .* has 12"):
        released.run("ddtf-paper", dict=Dictionary("orthogonal", atoms[:5]))


def test_atoms_that_would_change_amplitudes_are_refused():
    atoms = released.saved("ddtf-paper").atoms.copy()
    atoms[3] = 0
    with pytest.raises(SeisdictError, match="not orthonormal"):
        released.run("ddtf-paper", dict=Dictionary("orthogonal", atoms))


@pytest.mark.parametrize("name", ["ddtf-fast", "otdl-ksvd", "slope_dl-fast"])
@pytest.mark.parametrize("held", [lambda a: a.astype(">f8"), np.asfortranarray, np.ndarray.tolist])
def test_real_numbers_may_be_held_in_any_way(name, held):
    good = released.saved(name)
    other = Dictionary(good.kind, held(good.atoms), {key: held(each) for key, each in good.arrays.items()})
    assert np.array_equal(released.run(name, dict=other).data, released.run(name, dict=good).data)


@pytest.mark.parametrize("atoms", [np.ones((2, 2, 2), complex), "atoms.rsf", [[1], [1, 2]], None])
def test_atoms_must_be_real_numbers(atoms):
    with pytest.raises(SeisdictError, match="regular array of real numbers"):
        Dictionary("orthogonal", atoms)


def test_kernels_refuse_arrays_that_do_not_match():
    rows, four, five = np.ones((8, 4), "f4"), np.ones(4, "f4"), np.ones(5, "f4")
    for call in (
        lambda: hard(rows, five, five),
        lambda: soft(rows, four, five),
        lambda: wiener(rows, rows[:2], four),
        lambda: Orthogonal(np.ones((3, 4), "f4"), (2, 2)).synthesise(0 * rows),
        lambda: Pursuit(np.eye(4, dtype="f4")).code(rows, 4).synthesize(rows[:2]),
    ):
        with pytest.raises(ValueError, match=r"atom|shapes"):
            call()
