"""The Wiener pass in which each patch uses the dictionary of its cluster."""

import math

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.kernels import kernel
from seisdict.methods.ddtf.clustered import Clustered
from seisdict.noise.model import FAINTEST, Noise
from seisdict.patches.blend import filter_patches, kaiser
from seisdict.patches.grid import Grid
from seisdict.sparse.shrinkage import trust, wiener

CLUSTER_SHARE = 0.2  # of the expected power comes from the cluster, the rest from the pilot's own patch
TAPER = 4.0  # Kaiser's β
EMPTY = 0.35  # a pilot patch of N samples with less energy than this times σ²√N is skipped
ARTEFACTS = 0.03  # outside the subspace, less power than this times σ² is taken for the pilot's own error
BLOCK_SAMPLES, MOST_ROWS = 1 << 20, 1536


def cluster_pass(
    data: Array, pilot: Array, energies: Array, model: Clustered, grid: Grid, noise: Noise
) -> Array:
    """Scale each coefficient by s / (s + σ²), with s the power that the `pilot` and the cluster expect.

    `energies` are those of the pilot's patches.
    """
    space, size = model.subspace, math.prod(grid.patch)
    covariance = space.noise(noise.covariance(space.patch[-1]))
    variances = np.maximum(np.sum(model.bases @ covariance * model.bases, axis=2), np.float32(FAINTEST))
    gram = space.synthesis @ space.synthesis.T
    artefacts = np.float32(ARTEFACTS * noise.sigma**2 * size + FAINTEST)

    def shrink(rows: Array, pilot_rows: Array) -> tuple[Array, Array]:
        features, guide = space.features(rows), space.features(pilot_rows)
        labels, passed = model.labels(guide), np.empty(len(rows), np.float32)
        order = np.argsort(labels, kind="stable")
        edges = np.searchsorted(labels[order], np.arange(len(model.bases) + 1))
        for label in np.flatnonzero(np.diff(edges)):
            mine, basis = order[edges[label] : edges[label + 1]], model.bases[label]
            coefficients = features[mine] @ basis.T
            power = _expected_power(guide[mine] @ basis.T, model.shares[label])
            passed[mine] = wiener(coefficients, power, variances[label])
            features[mine] = coefficients @ basis
        # What the pilot holds outside the subspace is kept where it is too strong to be an artefact.
        outside = np.maximum(np.vecdot(pilot_rows, pilot_rows) - np.vecdot(guide @ gram, guide), 0)
        kept = outside / (outside + artefacts)
        np.matmul(features - kept[:, None] * guide, space.synthesis, out=rows)
        _add_scaled(rows, kept, pilot_rows)
        return rows, trust(passed, variances)

    active = energies > EMPTY * noise.sigma**2 * size**0.5
    length = min(MOST_ROWS, max(64, BLOCK_SAMPLES // size))
    return filter_patches(grid, [data, pilot], shrink, kaiser(grid.patch, TAPER), length, active)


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


@kernel
def _add_scaled(total: Array, scales: Array, rows: Array) -> None:
    for row in range(len(rows)):
        scale = scales[row]
        for column in range(rows.shape[1]):
            total[row, column] += scale * rows[row, column]
