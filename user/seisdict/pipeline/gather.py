"""What a method is given and what it returns."""

from dataclasses import dataclass

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.model import Noise
from seisdict.noise.spectrum import estimate_noise
from seisdict.options.common import Options
from seisdict.sparse.dictionary import Dictionary


@dataclass(frozen=True, eq=False)
class Gather:
    """Samples that are treated together: centred, of unit RMS, with two or more axes, time last."""

    data: Array  # float32; zero wherever it is not `live`
    live: Array  # bool, the data's shape: recorded and not muted, so fit for learning and noise estimation
    known: Array | None = None  # bool, the data's shape: False where samples are to be filled
    dip: Array | None = None  # local slopes from the user, the data's shape
    # Noise alone, on the data's scale but not centred, with as many axes and any length; zero where not
    # recorded. It is on the data's own channels if, and only if, its trace axes have the data's lengths.
    noise_sample: Array | None = None
    noise: Noise | None = None  # once it is measured
    noise_is_settled: bool = False  # whether measuring it again, between the gaps, would be worse


@dataclass(frozen=True, eq=False)
class Result:
    """What a method returns.

    Attributes
    ----------
    data : float32 array
        The recovered samples, time last.
    dictionary : Dictionary or None
        What was learned; None if the data held nothing to learn from.
    sigma : float
        Standard deviation of the noise, in the units of the data.
    holdout_snr : float or None
        With `holdout=`, the SNR in dB on the recorded traces that were withheld.
    error : float32 array or None
        Where traces were made, the expected RMS error of each, in the units of the data; 0 on kept traces.
    """

    data: Array
    dictionary: Dictionary | None
    sigma: float
    holdout_snr: float | None = None
    error: Array | None = None
    noise_level: Array | None = None


def noise_of(gather: Gather, options: Options) -> Noise:
    """The noise to work with, before `strength`: sigma= sets its level, and the data its shape."""
    if gather.noise is not None:
        return gather.noise
    noise = estimate_noise(gather.data, gather.live)
    return noise if options.sigma is None else Noise(options.sigma, noise.spectrum)


def recorded_samples(gather: Gather) -> Array:
    """Mutes count as recorded zeros, dead traces do not."""
    alive = gather.live.any(axis=-1, keepdims=True)
    return np.broadcast_to(alive, gather.data.shape) if gather.known is None else gather.known & alive


def is_blind(gather: Gather, options: Options) -> bool:
    """Whether the noise is left for the data to show."""
    return options.sigma is None and gather.noise_sample is None and not gather.noise_is_settled
