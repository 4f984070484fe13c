"""Problems as the field poses them: correlated noise, raw amplitudes, statics and true coordinates.

Run it as score.py is run. Its floors are in field.tsv.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from cases import lines
from datasets import cube, elf, fibre, split_spread, teapot, viking
from geometries import between_nodes, orthogonal_survey, streamers, uneven_offsets
from native import native
from problems import Problem, decimated, gappy, generator, noisy
from scipy import ndimage, signal
from score import main
from seisdict.base.arrays import Array


def added(truth: Array, noise: Array, db: float) -> Problem:
    noise = noise * np.linalg.norm(truth) / np.linalg.norm(noise) / 10 ** (db / 20)
    return Problem(truth, (truth + noise).astype("f4"))


def in_band(noise: Array) -> Array:
    return signal.sosfiltfilt(signal.butter(4, (0.04, 0.5), "band", output="sos"), noise, padtype="even")


def delayed(data: Array, samples: Array) -> Array:
    phase = np.exp(-2j * np.pi * np.fft.rfftfreq(data.shape[-1]) * samples[..., None])
    return np.fft.irfft(np.fft.rfft(data) * phase, data.shape[-1]).astype("f4")


def mixed(truth: Array, db: float, weights: tuple[float, ...] = (1, 2, 1)) -> Problem:
    """Noise that neighbouring traces share, as after migration, a trace mix or a dip filter."""
    noise = in_band(generator(truth, "mixed").standard_normal(truth.shape))
    for axis in range(truth.ndim - 1):
        noise = ndimage.convolve1d(noise, weights, axis, mode="wrap")
    return added(truth, noise, db)


def fibre_noise() -> Array:
    """A second of a fibre's own noise: 1152 channels, less the transient that starts the record."""
    return fibre()[:, 10:].astype("f8")


def land_noise() -> Array:
    """The last two seconds of a land shot, 280 traces: ambient noise, very uneven."""
    return split_spread()[:, 2000:2500].astype("f8")


def recorded_noise(truth: Array, record: Array, db: float, sample: bool = False) -> Problem:
    """Real noise. With `sample`, the rest of the record, on the same channels, is given as noise=."""
    record = record[: len(truth)] - record[: len(truth)].mean()
    used, rest = record[:, : truth.shape[-1]], record[:, truth.shape[-1] :]
    scale = np.linalg.norm(truth) / np.linalg.norm(used) / 10 ** (db / 20)
    return replace(added(truth, used, db), files={"noise": rest * scale} if sample else {})


def striped(truth: Array, db: float) -> Problem:
    """One waveform on every channel, with a gain that drifts along the line, over weaker white noise."""
    random = generator(truth, "stripes")
    gains = 1 + 0.4 * np.sin(np.linspace(0, 5, len(truth))) + 0.05 * random.standard_normal(len(truth))
    stripes = np.outer(gains, in_band(random.standard_normal(truth.shape[-1:])))
    noise = stripes / stripes.std() + 0.3 * random.standard_normal(truth.shape)
    return replace(added(truth, noise, db), args=("reject=common",))


def rolled(truth: Array, db: float) -> Problem:
    """Two dispersive modes of ground roll from a split spread, 4 to 9 samples a trace and partly aliased."""
    random, size = generator(truth, "roll"), 4 * truth.shape[-1]
    x, f = np.abs(np.arange(len(truth)) - len(truth) / 2 + 0.5)[:, None], np.fft.rfftfreq(size)
    roll = np.zeros(truth.shape)
    for peak, fast, slow, weight in [(0.05, 5.0, 8.0, 1.0), (0.08, 3.5, 5.0, 0.5)]:
        slowness = fast + (slow - fast) * f**2 / (f**2 + (1.5 * peak) ** 2)
        spectrum = (f / peak) ** 2 * np.exp(-((f / peak) ** 2) - 2j * np.pi * f * (20 + x * slowness))
        roll += weight * np.fft.irfft(spectrum / np.sqrt(x + 3), size)[:, : truth.shape[-1]]
    roll = delayed(roll, 0.3 * random.standard_normal(len(truth))) * random.uniform(0.85, 1.15, x.shape)
    noise = roll / roll.std() + 0.1 * random.standard_normal(truth.shape)
    return replace(added(truth, noise, db), args=("steepest=2",))


def biased(truth: Array, db: float) -> Problem:
    """Each trace has its own constant offset, as raw radar and fibre records do."""
    problem = noisy(truth, db)
    offsets = 2 * truth.std() * generator(truth, "bias").standard_normal((len(truth), 1))
    return replace(problem, observed=(problem.observed + offsets).astype("f4"))


def spiked(truth: Array, db: float, size: float) -> Problem:
    problem = noisy(truth, db)
    problem.observed.flat[generator(truth, "spike").choice(truth.size, 5, replace=False)] = size
    return problem


def with_statics(truth: Array, samples: float) -> Array:
    """Statics are part of the signal: later steps measure and correct them."""
    return delayed(truth, samples * generator(truth, "statics").standard_normal(truth.shape[:-1]))


def packed(truth: Array, kept: float) -> Array:
    """Traces at uneven offsets stored side by side, as in a midpoint gather."""
    return truth[generator(truth, "packed").random_sample(len(truth)) < kept]


def ungained(problem: Problem, decay_db: float) -> Problem:
    """Everything fades with time and offset. It is scored after the gain that a processor would apply."""
    shape = problem.truth.shape
    place = 0.7 * np.linspace(0, 1, shape[-1]) + 0.3 * np.linspace(0, 1, shape[-2])[:, None]
    fade = 10 ** (-decay_db / 20 * place**0.7)
    return replace(
        problem, truth=problem.truth * fade, observed=(problem.observed * fade).astype("f4"), gain=1 / fade
    )


def holed() -> Problem:
    """Two crossing plane waves with an oval hole up to 14 traces wide; the mask has a value a sample."""
    truth, known = native("make"), native("hole-mask")
    return Problem(truth, truth * known, files={"mask": known})


CASES: dict[str, Callable[[], Problem]] = {
    "noise-mixed-teapot": lambda: mixed(teapot(), 5),
    "noise-mixed-viking": lambda: mixed(viking(), 5, (1, 4, 6, 4, 1)),
    "noise-mixed-elf": lambda: mixed(elf()[:300, :400], 3),
    "noise-mixed-cube": lambda: mixed(cube(), 5),
    "noise-fibre": lambda: recorded_noise(viking(), fibre_noise()[700:], 0),
    "noise-fibre-sample": lambda: recorded_noise(teapot(), fibre_noise()[700:], 0, sample=True),
    "noise-land": lambda: recorded_noise(teapot()[:280], land_noise(), 0),
    "noise-stripes": lambda: striped(viking(), -5),
    "noise-groundroll": lambda: rolled(teapot()[100:220], -10),
    "noise-bias": lambda: biased(teapot(), 3),
    "raw-viking": lambda: ungained(noisy(viking(), 6), 60),
    "raw-teapot": lambda: ungained(noisy(teapot(), 10), 80),
    "raw-fill-teapot": lambda: ungained(gappy(teapot(), 0.6), 60),
    "raw-fill-lines": lambda: ungained(gappy(lines(), 0.6), 80),
    "raw-spikes": lambda: spiked(teapot(), 6, 1e6),
    "raw-statics": lambda: noisy(with_statics(teapot(), 2), 15),
    "raw-offsets": lambda: noisy(packed(viking(), 0.4), 15),
    "raw-one-trace": lambda: noisy(teapot()[200:201], 10),
    "place-hole": holed,
    "place-aliased": lambda: decimated(native("aliasp"), 4),
    "place-gather": uneven_offsets,
    "place-teapot": lambda: between_nodes(teapot(), 0.7),
    "place-streamers-noisy": streamers,
    "place-land-noisy": orthogonal_survey,
}

if __name__ == "__main__":
    sys.exit(main(CASES, Path(__file__).with_suffix(".tsv")))
