"""What each network is shown of a generated record, and the right answer."""

import numpy as np
from seisdict.base.arrays import Array
from seisdict.noise import evidence
from seisdict.noise.levels import cell_transform, cells_of
from seisdict.noise.model import hann
from seisdict.noise.neighbours import power_of, predicted_by_neighbours, three_point
from seisdict.noise.spectrum import windows_along

from estimator import noises
from estimator.chance import Chance
from estimator.signals import signal

Example = dict[str, Array]


def for_levels(chance: Chance, traces: int, samples: int) -> Example:
    """Features, and the log powers of noise, incoherent signal and signal, all over the reference."""
    clean, wavelet = signal(chance, traces, samples)
    short = cell_transform(samples)
    make = noises.Noises(chance, clean, wavelet, short)
    parts = [make.background(noises.background_size(chance))]
    parts += [
        part()
        for part, often in ((make.swell, 0.19), (make.bursts, 0.27), (make.broken, 0.1))
        if chance.happens(often)
    ]
    fade = np.ones((traces, samples), np.float32)
    if chance.happens(0.25):  # as recorded, without gain
        share = chance.between(0, 0.4) * chance.happens(0.4) * min(traces / 64, 1)
        late = (1 - share) * np.linspace(0, 1, samples) + share * np.linspace(0, 1, traces)[:, None]
        fade *= chance.decibels(-5 - 70 * min(samples / 256, 1), -5) ** (late ** chance.between(0.6, 1))
    if chance.happens(0.08):  # a mute
        fade *= (
            np.arange(samples)
            > np.linspace(chance.between(0, 0.7 * samples), chance.between(0, 0.7 * samples), traces)[:, None]
        )
    live, data = fade > 0, (clean + sum(each.samples for each in parts)) * fade
    cells, filled = cells_of(data, live)
    faded = (short.windows.means(fade**2) / (short.windows.means(np.ones(samples)) * (filled + 1e-3)))[
        ..., None
    ]
    noise = sum(each.power for each in parts) * faded
    wanted, predicted = cells_of(clean * fade, live)[0], None
    if chance.happens(0.35):  # the second look, at traces whose neighbours have been weighed
        kept = np.minimum(3 * np.median(parts[0].power, axis=(0, 1)) * faded / (noise + 1e-30), 1).astype(
            "f4"
        )
        errors = (1 - kept) * chance.between(0, 0.4) * chance.normal(*cells.shape)
        predicted = predicted_by_neighbours(
            wanted * (1 + errors) + (cells - wanted) * kept ** chance.between(0.5, 1)
        )
    features, reference = evidence.level_evidence(cells, filled, short.frequencies, predicted)
    missed = power_of(wanted - predicted_by_neighbours(wanted))
    powers = [noise, *(three_point(each, 0) for each in (missed, power_of(wanted)))]
    logs = np.log(np.stack([*map(evidence.in_bands, powers)], axis=-1) + 1e-35) - reference[..., None]
    return {"features": features, "truth": np.maximum(logs, -25), "seen": filled > 0.2}


def for_spectrum(chance: Chance, lines: int, traces: int, samples: int) -> Example:
    """Features, and the log powers of the noise and of the signal in windows from quiet to loud."""
    alike_lines = chance.happens(0.6)
    clean, wavelet = signal(chance, traces * (1 if alike_lines else lines), samples)
    if alike_lines:
        delays = (
            chance.between(-1.5, 1.5) * np.arange(lines) + chance.between(0, 0.05) * np.arange(lines) ** 2
        )
        clean = np.concatenate(
            [
                np.pad(clean, [(0, 0), (int(each), 0)], "reflect")[:, :samples]
                for each in delays - delays.min()
            ]
        )
    size = noises.background_size(chance)
    power = noises.colour(chance, wavelet, size)
    # Balancing leaves the noise a little uneven, and weighing leaves it weaker in places.
    logs = np.zeros(clean.shape, np.float32)
    if chance.happens(0.5):
        logs += chance.between(0, 0.25) * chance.field(
            clean.shape, chance.log_between(5, 40), chance.log_between(20, 100)
        )
        holes = chance.field(clean.shape, chance.log_between(0.3, 2), chance.log_between(20, 500))
        logs -= chance.between(0, 1) * chance.happens(0.6) * np.maximum(holes - chance.between(-0.5, 1.5), 0)
    envelope = np.exp(logs) / np.sqrt(np.mean(np.exp(2 * logs))) * np.float32(size)
    data = clean + noises.stationary(chance, clean.shape, power) * envelope
    kept = float(np.mean(envelope[1:] * envelope[:-1])) / size**2 if traces > 1 else 1.0
    if lines == 1 and traces > 24 and chance.happens(0.12):  # gaps, closed up
        recorded = chance.generator.random(traces) < chance.between(0.5, 0.9)
        data, clean, kept = data[recorded], clean[recorded], kept * float(recorded.mean())
    data, clean = (each.reshape(lines, -1, samples) for each in (data, clean))
    power = (min(kept, 1) * power + max(1 - kept, 0) * power.mean(axis=0)) * size**2

    everywhere = np.ones(clean.shape, bool)
    windows, independent = windows_along(data, everywhere, 1)
    features, reference = evidence.spectrum_evidence(windows, independent)
    wavenumbers = np.fft.fftshift(np.fft.fftfreq(evidence.WAVENUMBERS))
    across = noises.leakage(hann(windows.shape[1]), wavenumbers, noises.WAVENUMBERS.ravel())
    noise = (
        across @ power @ noises.in_time(hann(windows.shape[2]), np.fft.rfftfreq(evidence.SPECTRUM_LENGTH)).T
    )
    ordered = np.sort(evidence.cell_powers(evidence.in_time(windows_along(clean, everywhere, 1)[0])), axis=0)
    groups = [
        each.mean(axis=0) for each in np.array_split(np.repeat(ordered, 1 + 3 * (len(ordered) < 4), 0), 4)
    ]
    logs = np.log(np.stack([noise, *groups], axis=-1) + 1e-30) - reference[:, None]
    return {"features": features, "truth": np.maximum(logs, -25)[:, None]}
