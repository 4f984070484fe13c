"""Find dead traces and mutes: zeros that an editor put there, as against zeros that were measured."""

import numpy as np

from seisdict.base.arrays import Array

SHORTEST_INNER_MUTE = 8  # integer data hold a few zeros in a row by chance


def muted(data: Array) -> Array:
    """True on zeros that reach either end of a trace, and on long runs of zeros inside it."""
    zero = data == 0
    if not zero.any():
        return zero
    mute = np.logical_and.accumulate(zero, axis=-1)
    mute |= np.logical_and.accumulate(zero[..., ::-1], axis=-1)[..., ::-1]
    starts = data.shape[-1] - SHORTEST_INNER_MUTE + 1
    if starts > 0:
        shifts = [np.s_[..., lag : lag + starts] for lag in range(SHORTEST_INNER_MUTE)]
        run_begins = zero[shifts[0]].copy()
        for shift in shifts:
            run_begins &= zero[shift]
        for shift in shifts:
            mute[shift] |= run_begins
    return mute
