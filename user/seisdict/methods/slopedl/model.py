"""A dictionary of slope atoms for each window of a gather, and the traces that it predicts."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.progress import steps
from seisdict.base.threads import in_parallel
from seisdict.methods.slopedl import slope_atoms
from seisdict.methods.slopedl.coding import Stop, coded_finely
from seisdict.methods.slopedl.slope_atoms import Candidates, SlopeAtoms, learn_slope_atoms, slope_range
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.options.common import per_axis
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.sparse.dictionary import Dictionary

GAIN = 1.15  # the paper's λ
MOST_CODING_ATOMS, MOST_SAVED_ATOMS = 32, 2000
# The default takes an atom only if it stands so many noise deviations clear, in learning and in coding.
LEARNING_THRESHOLD, CODING_THRESHOLD = 3.0, 3.7


@dataclass(frozen=True)
class Settings:
    """The paper's K, L, I and M, and sizes with axis 1 first. Fields are named as the options are."""

    atoms: int = 400
    sparsity: int = 4
    niter: int = 10
    training: int = 8000
    patch: Shape = (32, 8)
    step: Shape = (1, 1)
    window: Shape = (400, 70)
    curvature: bool = False

    @classmethod
    def of(cls, options: SlopeDlOptions) -> "Settings":
        given = {name: getattr(options, name) for name in cls.__dataclass_fields__}
        return replace(PRESETS[options.preset], **{k: v for k, v in given.items() if v is not None})


PRESETS = {
    "paper": Settings(),
    "best": Settings(niter=5, training=4000, step=(2, 1), curvature=True),
    "fast": Settings(atoms=200, niter=2, training=2000, step=(4, 1)),
}


class SlopeModel:
    """A dictionary of slope atoms for each of the overlapping windows of a gather."""

    def __init__(
        self, data: Array, usable: Array, options: SlopeDlOptions, noise: Noise, saved: Dictionary | None
    ) -> None:
        self._options, self._settings, self._sigma = options, Settings.of(options), noise.sigma
        self._dilation = 1.0 if options.preset == "paper" else SignalBand.of(data, noise).dilation
        if saved is None:
            length, width = self._settings.patch[0], self._settings.patch[:2][-1]
            longer = 1 if options.patch else max(1, self._dilation / 1.5)
            self._patch = per_axis((round(length * longer), width), data.shape)
        else:
            saved.check_fits((slope_atoms.KIND,), data.shape)
            self._patch = saved.atoms.shape[1:]
        window = tuple(map(max, per_axis(self._settings.window, data.shape), self._patch))
        self._regions = list(itertools.product(*map(_overlapping, data.shape, window, self._patch)))
        if saved is not None:
            self._atoms = [SlopeAtoms.from_dictionary(saved)] * len(self._regions)
            return
        learned = in_parallel(lambda region: self._learned(data[region], usable[region]), self._regions)
        self._atoms = [atoms for _, atoms in zip(steps(self._regions), learned, strict=True)]

    def dictionary(self) -> Dictionary:
        return SlopeAtoms.joined(self._atoms, MOST_SAVED_ATOMS).to_dictionary()

    def predicted(self, data: Array, recorded: Array, factor: int) -> Array:
        """Every trace of the fine grid, from the `recorded` traces of `data`."""
        step = per_axis(self._settings.step, self._patch)
        if self._options.preset == "paper":
            stop = Stop(MOST_CODING_ATOMS, level=GAIN * self._sigma)
        else:
            stop = Stop(MOST_CODING_ATOMS, threshold=CODING_THRESHOLD * self._sigma, weighted=True)

        def predict(index: int) -> Array:
            region = self._regions[index]
            return coded_finely(data[region], recorded[region[0]], self._atoms[index], factor, step, stop)

        total, cover = np.zeros((2, (len(data) - 1) * factor + 1, data.shape[1]), np.float32)
        parts = in_parallel(predict, range(len(self._regions)))
        for (traces, times), part in zip(steps(self._regions), parts, strict=True):
            box = slice(traces.start * factor, traces.start * factor + len(part)), times
            taper = np.outer(*(np.hanning(n + 2)[1:-1] for n in part.shape))
            total[box] += taper * part
            cover[box] += taper
        return total / cover

    def _learned(self, data: Array, usable: Array) -> SlopeAtoms:
        """Step 1, in one window."""
        options, settings, paper = self._options, self._settings, self._options.preset == "paper"
        data, grid = np.ascontiguousarray(data), Grid.regular(data.shape, self._patch, (1, 1))
        selection = Selection("random" if paper else "montecarlo", options.seed)
        usable = usable if usable.any() else ~usable
        origins = selection.origins(grid, usable, settings.training, lambda: np.sqrt(grid.energies(data)))
        patches = Patches(data, self._patch, origins).rows().reshape(-1, *self._patch)
        least, greatest = options.pmin, options.pmax
        if least is None or greatest is None:
            found = slope_range(patches, self._dilation)
            least = min(found[0], math.inf if greatest is None else greatest) if least is None else least
            greatest = max(found[1], least) if greatest is None else greatest
        return learn_slope_atoms(
            patches,
            Candidates.between(self._patch, least, greatest, settings.curvature, self._dilation),
            count=settings.atoms,
            sparsity=settings.sparsity,
            iterations=settings.niter,
            threshold=0 if paper else LEARNING_THRESHOLD * self._sigma,
            seed=options.seed,
        )[0]


def _overlapping(length: int, size: int, patch: int) -> list[slice]:
    """Even windows, as near to `size` as they can be, that cover `length` and overlap by a patch or more."""
    overlap = max(patch, size // 6)
    count = max(1, round((length - overlap) / max(size - overlap, patch)))
    size = min(length, math.ceil((length - overlap) / count) + overlap)
    return [slice(first, first + size) for first in np.linspace(0, length - size, count).round().astype(int)]
