"""The parameters of `seisdict qc`."""

from dataclasses import dataclass
from typing import Any

from seisdict.options.declare import Declared, option

GAIN_WINDOW = 100  # samples: 0.4 s at 4 ms, a usual AGC, and several wavelets long at any usual sampling


@dataclass(frozen=True, kw_only=True)
class QcOptions(Declared):
    picture: str = option("output", "the picture: .png, .pdf or .svg", "qc.png")
    truth: Any = option("input", "the true answer, to report the SNR")
    mask: Any = option("input", "non-zero where recorded; default: every trace of BEFORE that is not zero")
    noiseout: Any = option("input", "the noise RMS that noiseout= wrote, to be drawn")
    dict: Any = option("input", "saved dictionary whose atoms are drawn")
    at: tuple[int, ...] | None = option(
        "ints", "sample that the slices pass through, axis 1 first, from 0; default the middle", low=0
    )
    radius: int = option("int", "smoothing of the local similarity, in samples and traces", 10, low=2)
    gain: int = option(
        "int", "window of the local gain in samples; 0 for none", GAIN_WINDOW, low=0, high=4096
    )


@dataclass(frozen=True, kw_only=True)
class PlantOptions(Declared):
    """The reflections that are planted to try a command on."""

    events: int = option("int", "reflections to plant, spread evenly in time", 6, low=1, high=100)
    frequency: float = option(
        "float", "their peak frequency in Hz, or in cycles a unit of axis 1 if that is not time", 25.0, low=0
    )
    amplitude: float = option("float", "their peak, in units of the local RMS", 2.0, low=0.01, high=1000)
    slope: float = option("float", "their slope along axis 2, in samples a trace", 0.0, low=-100, high=100)
