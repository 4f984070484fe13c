"""The memory that parameters and saved dictionaries add to what a method's footprint allows for.

Each figure bounds the arrays named beside it. `benchmarks/memory.py` weighs real runs against them.
"""

import math
from dataclasses import dataclass

from seisdict.base.arrays import Shape
from seisdict.options.common import Options, per_axis
from seisdict.options.ddtf import DdtfOptions, McddtfOptions
from seisdict.options.otdl import OtdlOptions
from seisdict.options.seisletdsd import SeisletDsdOptions
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.sparse.dictionary import Dictionary

# All in bytes. A matrix has an entry for each pair of samples of a patch, or for each pair of atoms.
A_THREAD = 12 << 20  # a few blocks of patches, and its part of the result
A_PATCH = 48  # its origin, its energy, its weight and its odds of being trained on
A_TRAINING_PATCH = 1600  # 100 features of the data and of the pilot, each twice
A_LEARNED_ENTRY = 64  # the SVD of a matrix in double precision, with its factors and its workspace
A_THREADS_ENTRY = 24  # a square block of patches, its coefficients, and the sums that wait to be added
A_PATCH_SAMPLE = 4000  # 128 directions of a subspace search, and a block of at least 64 patches, many times
A_TENSOR_SAMPLE = 400  # eight training patches and their complex coefficients, and the tapers
PERCENTILE = 48 << 20  # the sample of coefficients from which keep= finds its threshold, three times
COSTLY_FACTOR = 4  # below it, the refined slope atoms of a thread fit in A_THREAD
DENSEST_STEP = 1 / 8  # of a patch: no default steps by less


@dataclass(frozen=True)
class Overhead:
    """Bytes, beside the footprint's own for each sample."""

    per_sample: float = 0.0
    per_tile: float = 0.0  # however small the tile is
    per_thread: float = 0.0  # beside A_THREAD; the first thread's is not part of `per_tile`

    def __add__(self, other: "Overhead") -> "Overhead":
        return Overhead(
            self.per_sample + other.per_sample,
            self.per_tile + other.per_tile,
            self.per_thread + other.per_thread,
        )


NONE = Overhead()


def overhead_of(options: Options, shape: Shape, saved: Dictionary | None) -> Overhead:
    """For a gather of `shape`."""
    if saved is not None and not (saved.atoms.size and saved.atoms.ndim == len(shape) + 1):
        return NONE  # the method will refuse it
    patch: Shape | None
    if saved is not None:
        patch = saved.atoms.shape[1:]
        # As it was read, as it is held, and as the method lays it out.
        total = Overhead(per_tile=3 * sum(each.nbytes for each in (saved.atoms, *saved.arrays.values())))
    else:
        patch, total = per_axis(options.patch, shape) if options.patch else None, NONE
    if getattr(options, "keep", None) is not None:
        total += Overhead(per_tile=PERCENTILE)
    if isinstance(options, SlopeDlOptions):
        return total + _slope_atoms(options, shape, patch, saved)
    if not options.published and (options.step or patch or _sizes_training(options)):
        total += Overhead(_patches_a_sample(options, shape, patch) * _bytes_a_patch(options, patch, saved))
    if isinstance(options, OtdlOptions) and options.model == "ksvd":
        return total + _pursuit(
            options, math.prod(patch or (8 if len(shape) < 4 else 4,) * len(shape)), len(shape)
        )
    return total if patch is None else total + _dictionary(options, shape, patch, saved is None)


def _sizes_training(options: Options) -> bool:
    return isinstance(options, McddtfOptions) and bool(options.given(("select", "k", "percent")))


def _patches_a_sample(options: Options, shape: Shape, patch: Shape | None) -> float:
    if options.step:
        return 1 / math.prod(per_axis(options.step, patch or shape))
    if patch is None:
        return 1 / 2 ** len(shape)
    return 1 / math.prod(max(1, round(DENSEST_STEP * size)) for size in patch)


def _bytes_a_patch(options: Options, patch: Shape | None, saved: Dictionary | None) -> float:
    """sfddtf holds the features of every patch that it trains on; the others train on a fixed number."""
    share = float(isinstance(options, DdtfOptions) and saved is None)
    if isinstance(options, McddtfOptions) and options.select != "full" and options.k is None:
        share *= (options.percent or 0) / 100
    return A_PATCH + share * A_TRAINING_PATCH * min(1, math.prod(patch or (100,)) / 100)


def _dictionary(options: Options, shape: Shape, patch: Shape, learned: bool) -> Overhead:
    size, longest = math.prod(patch), max(patch)
    factors = Overhead(per_tile=4 * A_LEARNED_ENTRY * longest**2)  # a complex one has twice the side
    if isinstance(options, OtdlOptions) and options.model != "orthogonal":
        return factors + Overhead(per_thread=A_TENSOR_SAMPLE * size + A_THREADS_ENTRY * longest * size / 8)
    if isinstance(options, DdtfOptions) and not options.published:
        return Overhead(per_tile=A_THREADS_ENTRY * patch[-1] ** 2, per_thread=A_PATCH_SAMPLE * size)
    bands = math.log2(shape[0]) + 2 if isinstance(options, SeisletDsdOptions) else 1
    per_tile = (learned * A_LEARNED_ENTRY + 8 * (bands + 1)) * size**2  # 8: the atoms and their transpose
    return Overhead(per_tile=per_tile, per_thread=learned * A_THREADS_ENTRY * size**2)


def _pursuit(options: OtdlOptions, size: int, axes: int) -> Overhead:
    """K-SVD starts from cosines in double precision, and compares every atom with every other."""
    atoms = size * 2 * (1 + 1 / size ** (1 / axes)) ** axes
    taken = min(options.sparsity or 1, size)
    return Overhead(per_tile=16 * atoms**2 + 24 * atoms * size, per_thread=4 * atoms * (512 + taken))


def _slope_atoms(
    options: SlopeDlOptions, shape: Shape, patch: Shape | None, saved: Dictionary | None
) -> Overhead:
    """Each thread has a window to itself, and every window's atoms are kept to the end."""
    from seisdict.methods.slopedl.model import Settings

    sizing = ("atoms", "training", "sparsity", "window", "pmin", "pmax")
    if saved is None and patch is None and not options.given(sizing) and options.factor < COSTLY_FACTOR:
        return NONE
    settings = Settings.of(options)
    width, length = patch or per_axis(settings.patch, shape)
    window = [max(each) for each in zip(per_axis(settings.window, shape), (width, length), strict=True)]
    atoms, size = settings.atoms if saved is None else len(saved.atoms), width * length
    waveform = 2 * length + width * max(abs(options.pmin or 0), abs(options.pmax or 0))
    training = min(settings.training, 2 * math.prod(window), math.prod(shape)) * (saved is None)
    learning = 16 * atoms**2 + 16 * training * (size + 4 * min(settings.sparsity, size, atoms))
    # Gaps give patches different sets of traces, and the Gram matrices of up to eleven sets are held.
    coding = 44 * atoms * (atoms + size) + 4 * options.factor * size * (atoms + 2 * window[1])
    # Windows overlap by a patch, and so advance by no less than one.
    advance = math.prod(max(n - max(p, n // 6), p) for n, p in zip(window, (width, length), strict=True))
    kept = 8 * atoms * waveform / advance * (saved is None)
    return Overhead(per_sample=kept, per_thread=max(learning, coding) + 12 * atoms * (size + waveform))
