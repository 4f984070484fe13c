"""The Wiener pass in which each patch uses the dictionary of its cluster."""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.base.products import product, product_at, row_offsets
from seisdict.methods.ddtf.clustered import Clustered
from seisdict.noise.model import FAINTEST, Noise
from seisdict.patches.blend import flat_taper, kaiser, summed_patches
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches, block_length
from seisdict.sparse.shrinkage import trust, wiener

CLUSTER_SHARE = 0.2  # of the expected power comes from the cluster, the rest from the pilot's own patch
TAPER = 3.5  # Kaiser's β: a patch is estimated best at its centre
EMPTY = 0.35  # a pilot patch of N samples with less energy than this times σ²√N is noise, and is skipped
ARTEFACTS = 0.04  # outside the subspace, less power than this times σ² is taken for the pilot's own error
FEWEST_ROWS, MOST_ROWS = 96, 1536  # patches filtered at once: several to a cluster, yet within the cache
SAMPLES_AT_ONCE = 1 << 20  # in those patches, between these limits, so that large ones make enough tasks


def cluster_pass(
    data: Array, pilot: Array, energies: Array, model: Clustered, grid: Grid, used: Array, noise: Noise
) -> Array:
    """Scale each coefficient by s / (s + σ²), with s the power that the `pilot` and the cluster expect.

    `energies` are those of the pilot's patches, and only the patches of the grid that are `used` are blended.
    """
    space, size, tapers = model.subspace, math.prod(grid.patch), kaiser(grid.patch, TAPER)
    covariance = space.noise(noise.covariance(space.patch[-1]))
    variances = np.maximum(np.sum(model.bases @ covariance * model.bases, axis=2), np.float32(FAINTEST))
    gram, transposed = space.synthesis @ space.synthesis.T, np.ascontiguousarray(model.bases.swapaxes(1, 2))
    artefacts = np.float32(ARTEFACTS * noise.sigma**2 * size + FAINTEST)
    classifier, taper, kept = model.classifier, flat_taper(tapers), np.zeros(energies.size, np.float32)

    def add_block(sources: list[Patches], target: Patches, numbers: Array) -> Array:
        features, guide = (each.times(space.columns) for each in sources)
        labels = classifier.labels(guide)
        passed = _shrink(features, guide, labels, model.bases, transposed, model.shares, variances)
        weights = trust(passed, variances)
        # What the pilot holds outside the subspace is kept where it is too strong to be an artefact:
        # that share of the whole pilot is added below, and of its part in the subspace taken away here.
        outside = np.maximum(energies.ravel()[numbers] - np.vecdot(product(guide, gram), guide), 0)
        kept[numbers] = outside / (outside + artefacts)
        features -= kept[numbers, None] * guide
        for block in target.blocks(max(FEWEST_ROWS, block_length(grid.patch))):
            target.add(space.patches(features[block]), weights[block], taper, block)
        return weights

    active = used & (energies > EMPTY * noise.sigma**2 * size**0.5)
    length = min(max(SAMPLES_AT_ONCE // size, FEWEST_ROWS), MOST_ROWS)
    total, weights = summed_patches(grid, [data, pilot], add_block, length, active)
    total += pilot * grid.spread(weights * kept.reshape(grid.counts), tapers)
    total /= grid.spread(weights * used, tapers)
    return total


@kernel
def _shrink(
    features: Array,
    guide: Array,
    labels: Array,
    bases: Array,
    transposed: Array,
    shares: Array,
    variances: Array,
) -> Array:
    """Wiener filter the `features` in place, a cluster at a time; return the noise that each row passed."""
    count, rank = features.shape
    passed, mine = np.empty(count, np.float32), np.empty(count + 1, np.int64)
    columns, starts = row_offsets(rank, 1), row_offsets(rank, rank)
    for label in range(len(bases)):
        found = 0
        for row in range(count):
            mine[found] = row * rank
            found += labels[row] == label
        coefficients, expected = np.empty((found, rank), np.float32), np.empty((found, rank), np.float32)
        product_at(features.ravel(), mine[:found], columns, transposed[label].ravel(), starts, coefficients)
        product_at(guide.ravel(), mine[:found], columns, transposed[label].ravel(), starts, expected)
        noise = wiener(coefficients, _expected_power(expected, shares[label]), variances[label])
        shrunk = product(coefficients, bases[label])
        for index in range(found):
            passed[mine[index] // rank], target = noise[index], features[mine[index] // rank]
            for feature in range(rank):
                target[feature] = shrunk[index, feature]
    return passed


@kernel
def _expected_power(guide: Array, shares: Array) -> Array:
    for row in range(len(guide)):
        energy = np.float32(0)
        for atom in range(len(shares)):
            energy += guide[row, atom] ** 2
        for atom in range(len(shares)):
            own = guide[row, atom] ** 2
            guide[row, atom] = own + np.float32(CLUSTER_SHARE) * (energy * shares[atom] - own)
    return guide
