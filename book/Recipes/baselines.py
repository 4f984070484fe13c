"""The papers' fixed transforms, and BM4D: denoising by one threshold, interpolation by IST or POCS."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from seisdict.base.arrays import Array, Shape
from seisdict.filling.solvers import ist, nearest_start

from Recipes.section import Section

# Data, a level in the data's units, "soft" or "hard", and a number of scales or 0 in; the filtered data out.
Filter = Callable[[Array, float, str, int], Array]


def _program(filtered: Filter) -> Callable[..., Section]:
    def program(
        section: Section,
        *,
        level: float,
        shrink: str = "hard",
        scales: int = 0,
        solver: str = "pocs",
        passes: int = 0,
        start: float = 0.0,
        denoise: bool = False,
    ) -> Section:
        """Denoise at `level`; or fill the zero traces in `passes`, at levels falling to it from `start`.

        With `denoise`, IST (the DDTF paper) lets the weight of the noisy traces fall from 1 to 0. POCS (the
        Monte Carlo paper) puts them back in full until the last pass. For clean traces the two are one.
        """
        data = section.data
        if not passes:
            return section.holding(filtered(data, level, shrink, scales))
        known = np.broadcast_to(data.any(axis=-1, keepdims=True), data.shape)
        falling = {"ist": np.linspace(0, 1, passes)[::-1].tolist(), "pocs": [1.0] * (passes - 1) + [0.0]}
        alphas = falling[solver] if denoise else [1.0] * passes
        levels = np.geomspace(max(start, level), level, passes).tolist()

        def step(estimate: Array, iteration: int) -> Array:
            return np.array(filtered(estimate, levels[iteration], shrink, scales), np.float32)

        return section.holding(ist(nearest_start(data, known), data, known, step, alphas))

    return program


def _shrunk(coefficients: Array, level: float | Array, rule: str) -> Array:
    size = np.abs(coefficients)
    return coefficients * (size > level if rule == "hard" else 1 - level / np.maximum(size, level))


@_program
def fourier(data: Array, level: float, rule: str, scales: int) -> Array:
    from scipy import fft

    padded = [fft.next_fast_len(n + n // 4, real=True) for n in data.shape]  # against wrap-around
    spectrum = _shrunk(fft.rfftn(data, padded), level * math.sqrt(data.size), rule)
    return fft.irfftn(spectrum, padded)[tuple(map(slice, data.shape))]


@_program
def wavelet(data: Array, level: float, rule: str, scales: int) -> Array:
    """db5, by default in three scales, along the axes that are long enough for its ten taps."""
    import pywt

    axes = [axis for axis, n in enumerate(data.shape) if n >= 18]
    depth = min(scales or 3, pywt.dwtn_max_level(data.shape, "db5", axes))
    coarse, *details = pywt.wavedecn(data, "db5", level=depth, axes=axes)
    kept = [{key: _shrunk(band, level, rule) for key, band in scale.items()} for scale in details]
    restored = pywt.waverecn([_shrunk(coarse, level, rule), *kept], "db5", axes=axes)
    return restored[tuple(map(slice, data.shape))]


@cache
def _curvelets(shape: Shape, scales: int) -> tuple[Any, Array]:
    """The transform, and the size that white noise of deviation 1 has in each coefficient's wedge."""
    from curvelets.numpy import UDCT

    transform = UDCT(shape=shape, num_scales=scales)
    response = transform.forward(np.random.RandomState(0).standard_normal(shape).astype(np.float32))
    wedges = [wedge for scale in response for direction in scale for wedge in direction]
    return transform, np.repeat([wedge.std() for wedge in wedges], [wedge.size for wedge in wedges])


@_program
def curvelet(data: Array, level: float, rule: str, scales: int) -> Array:
    scales = scales or (4 if data.ndim == 2 else 3)
    multiple = 2**scales  # of the coarsest wedges' decimation
    padded = np.pad(data, [(0, -n % multiple) for n in data.shape], "symmetric")
    transform, sizes = _curvelets(padded.shape, scales)
    kept = _shrunk(transform.vect(transform.forward(padded)), level * sizes, rule)
    return transform.backward(transform.struct(kept))[tuple(map(slice, data.shape))]


@_program
def bm4d(data: Array, level: float, rule: str, scales: int) -> Array:
    """Its low-complexity profile, or its 2D one, for noise of deviation `level`.

    `shrink=hard` is the first stage alone, and `shrink=wiener` both.
    """
    import bm4d as package

    profile = package.profiles.BM4DProfileLC() if data.ndim == 3 else package.profiles.BM4DProfile2D()
    profile.num_threads = 1  # more threads change the last digits from run to run
    profile.max_pad_size = (4, 4, 4)  # white noise needs no more
    profile.nf = (0, 0, 0)  # the algorithm of 2013, which the papers ran; exact variances cost far more
    stages = {"hard": package.BM4DStages.HARD_THRESHOLDING, "wiener": package.BM4DStages.ALL_STAGES}[rule]
    return package.bm4d(data, level, profile, stages).reshape(data.shape)
