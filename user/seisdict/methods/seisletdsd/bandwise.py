"""Shrinkage of seislet coefficients band by band, and the noise that each band holds."""

from collections.abc import Sequence

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.products import product
from seisdict.methods.seisletdsd.banded import Subband
from seisdict.noise.model import Noise
from seisdict.patches.blend import flat_taper, kaiser, summed_patches
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches, block_length
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.sparse.shrinkage import trust, wiener
from seisdict.transforms.seislet import Seislet

SPECTRUM_POINTS = 33  # frequencies from 0 to Nyquist: finer than a patch of 16 to 64 samples can tell
NOISE_GROWTH = (
    1.15  # of the noise's amplitude, from one band to the next coarser: what lifting gives white noise
)


def wiener_bands(
    coefficients: Array, pilot: Array, bands: Sequence[Subband], noises: Sequence[Noise]
) -> Array:
    """A Wiener pass in each band, for its own noise; `pilot` holds coefficients too."""
    shrunk = np.empty_like(coefficients)
    for band, noise in zip(bands, noises, strict=True):
        values = wiener_pass(band.of(coefficients), band.of(pilot), band.basis, band.grid, noise)
        shrunk[band.traces] = band.trimmed(values)
    return shrunk


def band_noises(seislet: Seislet, noise: Noise, shape: Shape, seed: int) -> list[Noise]:
    """What `noise` becomes in each band, measured by transforming a draw of it.

    The seislet is not orthogonal, and its predictions damp high frequencies, so that both the level and
    the spectrum change from band to band.
    """
    white = np.random.default_rng(seed).standard_normal(shape, np.float32)
    frequencies = np.fft.rfftfreq(shape[1])
    draw = np.fft.irfft(np.fft.rfft(white) * np.sqrt(noise.power(frequencies)), shape[1])
    power = np.abs(np.fft.rfft(seislet.forward(draw), norm="ortho")) ** 2
    points = np.linspace(0, 0.5, SPECTRUM_POINTS)
    nearness = np.exp(-0.5 * (np.subtract.outer(points, frequencies) / max(points[1], 1 / shape[1])) ** 2)
    spectra = [nearness @ power[band].mean(axis=0) / nearness.sum(axis=1) for band in seislet.bands]
    return [Noise.of_spectrum(each) for each in spectra]


def capped(noises: Sequence[Noise]) -> list[Noise]:
    """Estimates made in each band, held to what the finest allows: coarse signal passes for noise."""
    points = np.linspace(0, 0.5, SPECTRUM_POINTS)
    spectra = [
        np.minimum(noise.power(points), noises[-1].power(points) * NOISE_GROWTH ** (2 * level))
        for level, noise in enumerate(noises[::-1])
    ]
    return [Noise.of_spectrum(each) for each in spectra[::-1]]


def wiener_pass(data: Array, pilot: Array, basis: Orthogonal, grid: Grid, noise: Noise) -> Array:
    """Scale each coefficient by p² / (p² + σ²), where p is the same coefficient of a `pilot` estimate."""
    variances = basis.noise_variances(noise.covariance(basis.patch[-1]))
    tapers = kaiser(grid.patch)
    taper = flat_taper(tapers)

    def add_block(sources: list[Patches], target: Patches, _: Array) -> Array:
        coefficients, guide = (each.times(basis.columns) for each in sources)
        weights = trust(wiener(coefficients, np.square(guide, out=guide), variances), variances)
        target.add(product(coefficients, basis.atoms), weights, taper)
        return weights

    total, weights = summed_patches(grid, [data, pilot], add_block, block_length(grid.patch))
    return total / grid.spread(weights, tapers)
