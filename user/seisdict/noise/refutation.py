"""Put a measured noise to the test: statics and uneven offsets make signal that looks like noise in f-k.

Yet a short piece of such signal is a delayed copy of its neighbour's, and noise is not. If what the best
delay leaves is less than it would leave of the noise alone, there cannot be that much noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seisdict.base.arrays import Array
from seisdict.noise.cells import live_windows
from seisdict.noise.model import Noise, at_frequencies

PIECE, LONGEST_DELAY = 24, 12  # samples in a piece, and in the longest delay
PAIRS = 600  # of pieces that are compared
BEST_SHARE = 0.05  # of the pieces, since crossing events spoil the others
REFUTED = 0.75  # power left of the data, over that left of the noise alone
LOUD_PIECE = 0.5  # times the noise's power, from which a piece is not just a quiet place


def refuted(noise: Noise, data: Array, live: Array) -> bool:
    length = PIECE + 2 * LONGEST_DELAY
    if noise.sigma == 0 or data.shape[-1] < length:
        return False
    axis = max(range(data.ndim - 1), key=lambda each: (data.shape[each] > 2, each))
    pairs = live_windows(data, live, axis, 2, length, most=PAIRS * 2 * length)
    found, expected = (
        _unexplained(each / np.float32(noise.sigma)) for each in (pairs, _pairs_of(noise, axis, length))
    )
    return found < REFUTED * expected


def _pairs_of(noise: Noise, axis: int, length: int) -> Array:
    """Pieces of neighbouring traces, drawn from the model."""
    frequencies = np.fft.rfftfreq(2 * length)
    draws = np.random.default_rng(0).standard_normal((2, PAIRS // 3, 2 * length), np.float32)
    first, second = np.fft.rfft(draws) * np.sqrt(noise.power(frequencies))
    if axis in noise.across:
        shared = at_frequencies(np.fft.ifft(noise.across[axis], axis=0)[1], frequencies)
        second = shared * first + np.sqrt(np.maximum(1 - np.abs(shared) ** 2, 0)) * second
    return np.fft.irfft(np.stack([first, second], axis=1))[..., :length]


def _unexplained(pairs: Array) -> float:
    """The power that the best delay and scale of the neighbour leave in the best of the loud pieces."""
    pieces = pairs[:, 0, LONGEST_DELAY:-LONGEST_DELAY]
    power = np.mean(pieces**2, axis=-1)
    loud = (power > LOUD_PIECE) & (power < 1e12)
    if not loud.any():
        return np.inf
    delayed = sliding_window_view(pairs[loud, 1].astype(np.float64), PIECE, -1)
    piece, now, later = pieces[loud].astype(np.float64), delayed[:, :-1], delayed[:, 1:]
    # Two neighbouring delays together make any delay between them.
    along, norms = np.einsum("pds,ps->pd", delayed, piece), np.einsum("pds,pds->pd", delayed, delayed) + 1e-9
    overlap = np.einsum("pds,pds->pd", now, later) / norms[:, :-1]
    rest = (along[:, 1:] - overlap * along[:, :-1]) ** 2 / (
        1.000001 * norms[:, 1:] - overlap**2 * norms[:, :-1]
    )
    explained = np.max(along[:, :-1] ** 2 / norms[:, :-1] + rest, axis=1) / PIECE
    return float(np.quantile(power[loud] - explained, BEST_SHARE))
