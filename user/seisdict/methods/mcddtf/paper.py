"""Monte Carlo DDTF: Yu, Ma and Osher (2016), Geophysics 81(4), V327-V340.

DDTF trained on a few patches, each drawn with a probability that grows with its variance. Equations 2 and 3
are the DDTF paper's 3 and 5. "Silent" marks where the paper leaves a choice; docs/papers.md lists them.
"""

import math
from functools import partial

import numpy as np

from seisdict.base.arrays import Array
from seisdict.methods.ddtf import paper as ddtf
from seisdict.options.ddtf import McddtfOptions
from seisdict.patches.grid import Grid
from seisdict.patches.selection import Selection
from seisdict.pipeline.gather import Gather, Result
from seisdict.sparse.dictionary import Dictionary

SELECTED_SHARE = 0.01  # of the patches, without k= or percent=: "under 1% works well"
ENVELOPE_FLOOR = 0.05  # of the largest amplitude, so that empty times are not raised into events
ENVELOPE_TRACES = 2000  # enough for a steady percentile
ENVELOPE_PEAKS = 8  # a peak is the largest amplitude within this fraction of the trace: one event, not a lobe


def amplitude_envelope(data: Array) -> Array:
    """Figure 1f, the normalising function: straight lines through the peaks of the events.

    Silent: the paper picks the peaks of one trace by eye. Here they are the local maxima of the largest
    amplitudes at each time, over all traces.
    """
    from scipy.ndimage import maximum_filter1d

    traces = np.abs(data.reshape(-1, data.shape[-1]))
    profile = np.percentile(traces[:: max(1, len(traces) // ENVELOPE_TRACES)], 99, axis=0)
    peaks = np.flatnonzero(profile == maximum_filter1d(profile, max(3, len(profile) // ENVELOPE_PEAKS)))
    envelope = np.interp(np.arange(len(profile)), peaks, profile[peaks])
    return np.maximum(envelope, ENVELOPE_FLOOR * envelope.max() or 1).astype(np.float32)


def median_filtered(data: Array) -> Array:
    """Figure 2b. Silent: the "simple median filter" is of three points, along each axis in turn."""
    data = data.copy()
    for axis in range(data.ndim):
        along = np.moveaxis(data, axis, 0)
        before, here, after = along[:-2], along[1:-1], along[2:]
        along[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    return data


def patch_variances(data: Array, grid: Grid) -> Array:
    """Figures 1d and 2d, the image of variance: one value a patch of `grid`, from running sums."""
    size = math.prod(grid.patch)
    return np.maximum(grid.sums(np.square(data, dtype=np.float64)) / size - (grid.sums(data) / size) ** 2, 0)


def selected(selection: Selection, data: Array, grid: Grid, usable: Array) -> Array:
    """Algorithm 1, or one of Table 1's other selections: the origins of the raw patches to train on.

    Silent: the paper finds k by trial, for the share of patches that it wants. Without k=, the same draw
    is made with the k that gives exactly that share.
    """
    count = round(SELECTED_SHARE * math.prod(grid.counts))
    if selection.how != "montecarlo":
        return selection.origins(grid, usable, count)
    prepared = median_filtered(data / amplitude_envelope(data))  # the input
    largest = None
    if selection.k is not None:  # line 1: v_max, of patches that do not overlap
        largest = patch_variances(prepared, Grid.regular(data.shape, grid.patch, grid.patch)).max()
    return selection.origins(grid, usable, count, partial(patch_variances, prepared, grid), largest)  # line 2


def published(
    gather: Gather, options: McddtfOptions, saved: Dictionary | None, selection: Selection
) -> Result:
    """Algorithm 2 to denoise. With gaps, Algorithm 3: four rounds of selecting, training and POCS.

    POCS is Algorithm 4, which is IST with α = 1. Silent: it has no stopping rule, so it runs 20 passes; and
    it puts noisy traces back, so denoise=y applies equation 3 once more.
    """
    return ddtf.published(gather, options, saved, partial(selected, selection), solver="pocs")
