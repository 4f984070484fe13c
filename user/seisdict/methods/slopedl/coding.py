"""Code the recorded traces in slope atoms, and lay the same codes on finer traces: steps 2 and 4."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.methods.slopedl.slope_atoms import SlopeAtoms
from seisdict.patches.blend import kaiser
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.omp import Pursuit

TAPER = 3.0  # Kaiser's β


@dataclass(frozen=True)
class Stop:
    """When the coding of a patch ends: at so many atoms, or when what is left looks like noise."""

    sparsity: int
    level: float = 0.0  # the residual's RMS: ε = level √N, the paper's λσ√N
    threshold: float = 0.0  # the least correlation of an atom worth taking
    weighted: bool = False  # whether patches are tapered, and trusted by how well they were coded


def coded_finely(
    data: Array, recorded: Array, atoms: SlopeAtoms, factor: int, step: Shape, stop: Stop
) -> Array:
    """The blend of all patches of `data`, each coded from its `recorded` traces alone."""
    width, length = atoms.patch
    fine = atoms.sampled(factor)
    grid = Grid.regular(data.shape, atoms.patch, step)
    shape = ((len(data) - 1) * factor + 1, data.shape[1])
    fine_grid = Grid(shape, fine.shape[1:], (grid.starts[0] * factor, grid.starts[1]))
    tapers = kaiser(fine_grid.patch, TAPER * stop.weighted)
    total = Patches(np.zeros(shape, np.float32), fine_grid.patch, fine_grid.origins)
    weights = np.full(grid.counts, 1e-12, np.float32)

    @lru_cache(maxsize=8)
    def pursuit(traces: tuple[int, ...]) -> Pursuit:
        return Pursuit(fine[:, ::factor][:, traces].reshape(len(fine), -1))

    for index, first in enumerate(grid.starts[0]):
        traces = np.flatnonzero(recorded[first : first + width])
        if len(traces) < min(2, width):
            continue
        rows = Patches(data[first + traces], (len(traces), length), grid.starts[1]).rows()
        bound = stop.level * rows.shape[1] ** 0.5
        codes = pursuit(tuple(traces)).code(rows, stop.sparsity, bound, stop.threshold)
        weights[index] = (1 + codes.counts) ** -2.0 if stop.weighted else 1
        column = slice(index * len(rows), (index + 1) * len(rows))
        total.add(
            codes.synthesize(fine.reshape(len(fine), -1)), weights[index], np.outer(*tapers).ravel(), column
        )
    return total.data / fine_grid.spread(weights, tapers)
