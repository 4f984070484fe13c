"""Passes in large separable patches that are tapered before analysis, so that events leak little."""

from collections.abc import Callable, Sequence

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.kernels import kernel
from seisdict.base.progress import share
from seisdict.dictionaries.separable import Separable
from seisdict.dictionaries.shrinkage import wiener
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid
from seisdict.recovery.noise import Noise
from seisdict.recovery.passes import trust

TAPER = 4.0  # Kaiser's β
SHORTEST_TAPER = 6  # fewer samples have none to spare
# Thresholds in noise deviations. The mean power of a complex pair scatters less than a real square.
PAIRED_THRESHOLD, REAL_THRESHOLD = 2.3, 2.9

# Coefficients to shrink in place, signal power and noise variances in; the noise let through out.
Rule = Callable[[Array, Array, Array], Array]


def tapers_for(patch: Shape) -> tuple[Array, ...]:
    """One taper an axis, of unit RMS."""
    tapers = (
        taper if len(taper) >= SHORTEST_TAPER else np.ones_like(taper) for taper in kaiser(patch, TAPER)
    )
    return tuple(taper / np.sqrt(np.mean(taper**2)) for taper in tapers)


def plane_wave_pilot(data: Array, patches: Sequence[Shape], overlap: float, noise: Noise) -> Array:
    """The mean of hard passes over plane waves, one for each size of patch: their errors differ."""
    total = np.zeros_like(data)
    for index, patch in enumerate(patches):
        with share(index / len(patches), (index + 1) / len(patches)):
            total += tapered_hard_pass(data, Separable.fourier(patch), step_for(patch, overlap), noise)
    return total / np.float32(len(patches))


def step_for(patch: Shape, overlap: float) -> Shape:
    """The step at which about `overlap` patches along each axis hold a sample."""
    return tuple(max(1, round(size / overlap)) for size in patch)


def tapered_hard_pass(data: Array, basis: Separable, step: Shape, noise: Noise) -> Array:
    """Keep the coefficients that stand above their own noise level."""
    limit = np.float32(PAIRED_THRESHOLD if basis.paired else REAL_THRESHOLD) ** 2
    return _tapered_pass([data], basis, step, noise, lambda *block: _keep_strong(*block, limit))


def tapered_wiener_pass(data: Array, pilot: Array, basis: Separable, step: Shape, noise: Noise) -> Array:
    """Scale each coefficient by p² / (p² + σ²), where p is the same coefficient of `pilot`."""
    return _tapered_pass([data, pilot], basis, step, noise, wiener)


def _tapered_pass(fields: list[Array], basis: Separable, step: Shape, noise: Noise, rule: Rule) -> Array:
    """Shrink the first of `fields` by the power in the last.

    Notes
    -----
    The taper h is folded into the factors, and so is 1/h for synthesis; blending under h² then gives the
    least-squares inverse. The data are mirrored outwards first, or their edges would be seen only
    through the tail of h.
    """
    tapers = tapers_for(basis.patch)
    analysis, synthesis = basis.tapered(tapers), basis.tapered(tuple(1 / taper for taper in tapers))
    variances = analysis.noise_variances(noise.covariance(basis.patch[-1]))
    margins = [size // 4 if size >= SHORTEST_TAPER else 0 for size in basis.patch]

    def shrink(*rows: Array) -> tuple[Array, Array]:
        coefficients = [analysis.analyse(each) for each in rows]
        passed = rule(coefficients[0], analysis.power(coefficients[-1]), variances)
        return synthesis.synthesise(coefficients[0]), trust(passed, variances)

    inside = tuple(slice(margin, margin + n) for margin, n in zip(margins, fields[0].shape, strict=True))
    fields = [np.pad(field, [(margin, margin) for margin in margins], "reflect") for field in fields]
    grid = Grid.regular(fields[0].shape, basis.patch, step)
    return filter_patches(grid, fields, shrink, tuple(taper**2 for taper in tapers))[inside].copy()


@kernel
def _keep_strong(coefficients: Array, power: Array, variances: Array, limit: float) -> Array:
    passed = np.empty(len(coefficients), np.float32)
    for row in range(len(coefficients)):
        total = np.float32(0)
        for atom in range(len(variances)):
            kept = np.float32(power[row, atom] > limit * variances[atom])
            coefficients[row, atom] *= kept
            total += kept * variances[atom]
        passed[row] = total
    return passed
