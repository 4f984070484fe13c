"""Coherent noise, which goes only on request, since a flat or a steep event can be geology."""

import numpy as np

from seisdict.base.arrays import Array
from seisdict.noise.evidence import SPECTRUM_LENGTH, WAVENUMBERS, cell_powers, in_time
from seisdict.noise.local_fourier import LocalSpectra
from seisdict.noise.neighbours import TINY
from seisdict.noise.smoothing import block_sums, blurred, per_sample
from seisdict.noise.spectrum import windows_along
from seisdict.noise.trend import amplitude_trend
from seisdict.transforms.wavenumbers import WholeSpectrum

BLOCK = 8  # samples that share a weight
FAN_EDGE = 0.2  # share of the steepest slope over which the fan closes
FAN_WINDOW = (20, 64)  # traces and samples
WAVE_SPREAD = 0.15  # share of the steep waves' power that statics and aliases spread over all wavenumbers
POWER_WIDTHS = (1, 4)  # traces and samples over which the waves' power is taken
LOUD_WAVES = 4.0  # times the usual power of the gather, from which the waves are turned down
FAN_PASSES = 5  # of the Wiener filter


def common_waveform(data: Array, live: Array) -> Array:
    """The one waveform that all channels record at once, times each channel's own gain."""
    alive = live.any(axis=-1)
    traces, recorded = data[alive], live[alive]
    waveform, gains = np.median(traces, axis=0), np.ones((len(traces), 1), np.float32)
    for _ in range(4):
        # Events are outliers, so each sample counts by how quiet the rest is around it.
        rest = (traces - gains * waveform) * recorded
        power = blurred(block_sums(rest, BLOCK, rest), (1, 1))
        weights = 1 / (power / (np.median(power) + 1e-30) + 0.1)
        weights = per_sample(weights, BLOCK, data.shape[-1]) * recorded
        gains = _gains(traces, waveform, weights)
        waveform = np.sum(weights * gains * traces, axis=0) / (np.sum(weights * gains**2, axis=0) + 1e-30)
    common = np.zeros_like(data)
    common[alive] = gains * waveform * recorded
    return common


def _gains(traces: Array, waveform: Array, weights: Array) -> Array:
    """Least squares, drawn towards 1 as far as the gains differ only by chance."""
    norms = (weights @ waveform**2)[:, None].astype(np.float64) + 1e-30
    change = ((weights * traces) @ waveform)[:, None] / norms - 1
    misfit = weights * (traces - (1 + change).astype(np.float32) * waveform)
    variance = np.sum(block_sums(misfit * waveform, 2 * BLOCK) ** 2, axis=1, keepdims=True) / norms**2
    spread = max(np.mean(change**2 - 2 * variance), 0)
    return (1 + change * spread / (spread + variance + 1e-30)).astype(np.float32)


def dip_spectrum(data: Array, live: Array, axis: int) -> tuple[Array, Array, Array]:
    """By wavenumber along `axis` and frequency: the share of coherent power, its least slope, and frequency.

    Its windows lie inside the data, so that the edges show no false dips.
    """
    windows = windows_along(data, live, axis, 48)[0]
    cells, frequencies = cell_powers(in_time(windows)), np.fft.rfftfreq(SPECTRUM_LENGTH)
    power = np.maximum(cells - 6 * np.median(cells, axis=1, keepdims=True), 0).sum(axis=0)
    wavenumbers = np.abs(np.fft.fftshift(np.fft.fftfreq(WAVENUMBERS)))[:, None] - 1.5 / windows.shape[1]
    return power / (cells.sum() + TINY), wavenumbers / (frequencies + frequencies[1] / 2), frequencies


def steep_waves(data: Array, live: Array, steepest: float) -> Array:
    """What dips by more than `steepest` samples a trace.

    Any dip filter takes something from gentle events too, most of all at the edges. So its output is believed
    only as far as the spectra of inner windows bear it out.
    """
    axes = tuple(axis for axis, length in enumerate(data.shape[:-1]) if length > 2)
    gain = amplitude_trend(data, live)
    spectra = [dip_spectrum(data / gain, live, axis) for axis in axes]
    if not (seen := sum(power[slopes > steepest].sum() for power, slopes, _ in spectra)):
        return np.zeros_like(data)
    waves = _beyond_the_fan(data / gain, axes, steepest) * live
    taken = np.sum(waves**2, dtype=float) / np.sum((data / gain) ** 2, dtype=float)
    return waves * gain * np.float32(min(2 * seen / (taken + TINY), 1))


def _beyond_the_fan(data: Array, axes: tuple[int, ...], steepest: float) -> Array:
    """The steep waves, with their aliases and what statics spread of them.

    A fan filter makes a first division. In local windows that gives each side's power for a Wiener filter.
    Where the waves are loud they are turned down and the filters run again, so that the signal is carried
    through from either side.
    """
    whole, fan = WholeSpectrum(data.shape, axes), np.ones(1, np.float32)
    for axis in axes:
        edge = steepest * whole.frequencies
        beyond = (np.abs(whole.wavenumbers(axis)) - edge) / (FAN_EDGE * edge + 1 / data.shape[axis])
        fan = fan * np.clip(1 - beyond, 0, 1).astype(np.float32)
    window = (FAN_WINDOW[0] if data.ndim == 2 else 8,) * (data.ndim - 1) + (FAN_WINDOW[1],)
    local = LocalSpectra(data.shape, window, 2)

    def divide(spectra: list[Array], *_: object) -> None:
        wanted, unwanted = np.abs(spectra[1]) ** 2, np.abs(spectra[0] - spectra[1]) ** 2
        unwanted += WAVE_SPREAD * unwanted.mean(axis=local.wavenumber_axes, keepdims=True)
        spectra[0] *= wanted / (wanted + unwanted + np.float32(1e-30))

    gentle = whole.inverse(whole.forward(data) * fan)
    signal = np.zeros_like(data)
    for _ in range(FAN_PASSES):
        loud = _local_power(data - gentle)
        usual = LOUD_WAVES * (np.median(loud) + np.quantile(_local_power(gentle), 0.8)) + 1e-30
        turned_down = signal + (data - signal) / (1 + (loud / usual) ** 2) ** 0.25
        gentle = whole.inverse(whole.forward(turned_down) * fan)
        signal = gentle = local.filtered([turned_down, gentle], divide)
    return data - signal


def _local_power(data: Array) -> Array:
    from scipy.ndimage import gaussian_filter

    return gaussian_filter(
        np.square(data), (POWER_WIDTHS[0],) * (data.ndim - 1) + (POWER_WIDTHS[1],), truncate=2.5
    )
