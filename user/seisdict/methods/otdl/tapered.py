"""A Wiener pass in large separable patches that are tapered before analysis, so that events leak little."""

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.otdl.separable import Separable
from seisdict.noise.model import Noise
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid
from seisdict.sparse.shrinkage import trust, wiener

TAPER = 4.0  # Kaiser's β: side lobes 30 dB down, so that a strong event does not hide a weak one
SHORTEST_TAPER = 6  # fewer samples have none to spare


def tapers_for(patch: Shape) -> tuple[Array, ...]:
    """One taper an axis, of unit RMS."""
    tapers = (each if len(each) >= SHORTEST_TAPER else np.ones_like(each) for each in kaiser(patch, TAPER))
    return tuple(taper / np.sqrt(np.mean(taper**2)) for taper in tapers)


def tapered_wiener_pass(data: Array, pilot: Array, basis: Separable, step: Shape, noise: Noise) -> Array:
    """Scale each coefficient by p² / (p² + σ²), where p is the same coefficient of `pilot`.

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

    def shrink(rows: Array, pilot_rows: Array) -> tuple[Array, Array]:
        coefficients = analysis.analyse(rows)
        passed = wiener(coefficients, analysis.power(analysis.analyse(pilot_rows)), variances)
        return synthesis.synthesise(coefficients), trust(passed, variances)

    inside = tuple(slice(margin, margin + n) for margin, n in zip(margins, data.shape, strict=True))
    fields = [np.pad(field, [(margin, margin) for margin in margins], "reflect") for field in (data, pilot)]
    grid = Grid.regular(fields[0].shape, basis.patch, step)
    return filter_patches(grid, fields, shrink, tuple(taper**2 for taper in tapers))[inside].copy()
