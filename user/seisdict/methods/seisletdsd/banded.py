"""The learned half of a double sparsity dictionary: one orthogonal dictionary for each seislet band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import Orthogonal, learn
from seisdict.transforms.seislet import seislet_bands

KIND = "seislet"


@dataclass(frozen=True, eq=False)
class Subband:
    """Some traces of the seislet coefficients, with their dictionary and their patches."""

    traces: slice
    basis: Orthogonal
    grid: Grid
    shape: Shape  # of the band's own coefficients
    lead: Shape  # mirrored samples that the grid holds before them, on each axis

    def of(self, coefficients: Array) -> Array:
        """The band's coefficients, mirrored outwards to fill its grid."""
        sizes = zip(self.lead, self.shape, self.grid.shape, strict=True)
        margins = [(lead, whole - lead - size) for lead, size, whole in sizes]
        return np.pad(coefficients[self.traces], margins, "symmetric")

    def trimmed(self, values: Array) -> Array:
        """`values` without the samples that `of` added."""
        return values[self.lead[0] :, self.lead[1] :][: self.shape[0], : self.shape[1]]

    def sample(self, coefficients: Array, fraction: float, seed: int) -> Patches:
        """A random `fraction` of the band's patches."""
        origins = self.grid.origins
        if fraction < 1:
            count = math.ceil(fraction * len(origins))
            origins = np.sort(np.random.default_rng(seed).choice(origins, count, replace=False))
        return Patches(self.of(coefficients), self.grid.patch, origins)


@dataclass(frozen=True, eq=False)
class Banded:
    """`bases[0]` serves all the coarse bands together, and the others one detail band each, finest last."""

    bases: tuple[Orthogonal, ...]

    @classmethod
    def from_frame(cls, name: str, patch: Shape, traces: int, most_levels: int) -> "Banded":
        """As many bands as are two patches wide."""
        levels = int(np.clip(np.log2(traces / (2 * patch[0])), 0, most_levels))
        return cls((Orthogonal.from_frame(name, patch),) * (levels + 1))

    @classmethod
    def for_every_band(cls, name: str, patch: Shape, traces: int) -> "Banded":
        """As many bands as the whole transform has, down to one trace."""
        return cls((Orthogonal.from_frame(name, patch),) * len(seislet_bands(traces)))

    @classmethod
    def from_dictionary(cls, dictionary: Dictionary, shape: Shape) -> "Banded":
        dictionary.check_fits((KIND,), shape)
        patch = dictionary.atoms.shape[1:]
        size = math.prod(patch)
        if len(dictionary.atoms) % size:
            raise SeisdictError(f"dict= has {len(dictionary.atoms)} atoms, not {size} a band; learn anew")
        atoms = dictionary.atoms.astype(np.float32).reshape(-1, size, size)
        return cls(tuple(Orthogonal(each, patch) for each in atoms))

    def to_dictionary(self) -> Dictionary:
        return Dictionary(KIND, np.concatenate([basis.to_dictionary().atoms for basis in self.bases]))

    @property
    def patch(self) -> Shape:
        return self.bases[0].patch

    @property
    def levels(self) -> int:
        return len(self.bases) - 1

    def bands(self, shape: Shape, step: Shape, mirrored: bool = False) -> list[Subband]:
        """The bands of coefficients of `shape`. A narrow gather lacks the coarsest details.

        A `mirrored` band has a patch centred on every sample; any other is only widened to hold one.
        """
        pieces = seislet_bands(shape[0], self.levels)
        bases = (self.bases[0], *self.bases[len(self.bases) - len(pieces) + 1 :])
        lead = tuple(size // 2 * mirrored for size in self.patch)
        bands = []
        for piece, basis in zip(pieces, bases, strict=True):
            own = (piece.stop - piece.start, shape[1])
            padded = tuple(n + p - 1 if mirrored else max(n, p) for n, p in zip(own, self.patch, strict=True))
            bands.append(Subband(piece, basis, Grid.regular(padded, self.patch, step), own, lead))
        return bands


def learn_bands(
    bands: Sequence[Subband],
    coefficients: Array,
    thresholds: Sequence[float],
    iterations: int,
    most_patches: float = math.inf,
    seed: int = 0,
) -> Banded:
    """Equations 7 and 8 in each band, at its own threshold."""
    bases = []
    for band, threshold in zip(bands, thresholds, strict=True):
        training = band.sample(coefficients, most_patches / math.prod(band.grid.counts), seed)
        bases.append(learn(band.basis, training, threshold, iterations))
    return Banded(tuple(bases))
