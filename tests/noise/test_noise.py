import numpy as np
import pytest
import seisdict
from scipy import signal
from seisdict.base.measures import snr
from seisdict.noise.band import SignalBand
from seisdict.noise.model import Noise
from seisdict.noise.spectrum import estimate_noise
from seisdict.options.common import Options
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.gather import Gather
from seisdict.pipeline.mutes import muted
from seisdict.pipeline.pilot import with_pilot
from synthetic import events, trace_mask

# Faint noise is estimated low, by up to a third of its power, and the bounds below allow for that.
CLEAN = events((96, 256), slopes=(0.6, -0.9, 0.1, 1.5, -0.3))
WHITE = np.random.default_rng(0).standard_normal(CLEAN.shape, "f4")
ALL = np.ones(CLEAN.shape, bool)


@pytest.mark.parametrize("sigma", [0.02, 0.3, 3])
def test_the_level_is_found_beside_events(sigma):
    assert estimate_noise(CLEAN + sigma * WHITE, ALL).sigma == pytest.approx(
        sigma, rel=0.05 if sigma > 0.1 else 0.08
    )


def test_the_spectrum_of_coloured_noise_is_found():
    coloured = signal.sosfiltfilt(signal.butter(4, 0.4, output="sos"), WHITE).astype("f4")
    noise = estimate_noise(CLEAN + 0.3 * coloured, ALL)
    assert noise.power(np.array([0.05, 0.1])) == pytest.approx(0.09, rel=0.2)
    assert noise.power(np.array([0.4])) < 1e-4


def test_mutes_and_dead_traces_do_not_bias_the_level():
    data = (CLEAN + 0.3 * WHITE) * trace_mask(CLEAN.shape, 0.7)[:, None]
    data[np.arange(256) < 1.5 * np.arange(96)[:, None]] = 0
    assert estimate_noise(data, ~muted(data)).sigma == pytest.approx(0.3, rel=0.06)


def test_a_few_zeros_inside_a_trace_are_no_mute():
    trace = np.r_[0, 0, 1, 0, 0, 2, np.zeros(8), 3, 0]
    assert "".join(".m"[int(each)] for each in muted(trace[None])[0]) == "mm....mmmmmmmm.m"


@pytest.mark.parametrize(
    "gain",
    [
        np.geomspace(0.3, 3, 256),
        np.where(np.arange(96) % 11 == 4, 5, 1)[:, None],
        np.exp(1.5 * np.abs(np.linspace(0, 1, 96)[:, None] - np.linspace(0, 1, 256))),
    ],
    ids=["time", "trace", "diagonal"],
)
def test_noise_that_varies_is_followed(gain):
    noise = 0.2 * gain * WHITE
    followed = seisdict.mcddtf(CLEAN + noise)
    assert followed.sigma == pytest.approx(noise.std(), rel=0.15)
    assert snr(CLEAN, followed.data) > snr(CLEAN, seisdict.mcddtf(CLEAN + noise, sigma=noise.std()).data) + 3


@pytest.mark.parametrize("sigma", [0.02, 0.3])
def test_even_noise_beside_a_mute_is_not_levelled(sigma):
    live = np.arange(256) >= 1.5 * np.arange(96)[:, None]
    data = (CLEAN + sigma * WHITE) * live
    assert balanced(Gather(data / data[live].std(), live), Options(), True)[1].gain.size == 1


@pytest.mark.parametrize(("frequency", "dilation"), [(0.2, 1), (0.11, 1), (0.055, 2), (0.028, 4)])
def test_patches_are_dilated_for_oversampled_data(frequency, dilation):
    assert (
        SignalBand.of(events((96, 256), frequency=frequency) + 0.2 * WHITE, Noise(0.2)).dilation == dilation
    )


def test_clean_events_in_exact_silence_are_not_taken_for_noise():
    clean = events((31, 160), slopes=(4.5, -3), frequency=0.12)
    assert seisdict.mcddtf(clean).sigma < 0.01 * clean.std()


def test_what_rough_layers_scatter_is_not_taken_for_noise():
    random, frequencies = np.random.default_rng(1), np.fft.rfftfreq(512)
    ricker = frequencies**2 * np.exp(-((frequencies / 0.09) ** 2))
    statics = np.exp(2j * np.pi * frequencies * random.normal(0, 0.25, (128, 1)))
    layers = np.fft.irfft(np.fft.rfft(random.standard_normal(512)) * ricker * statics)
    data = (layers / layers.std() + 0.1 * random.standard_normal(layers.shape)).astype("f4")
    gather, balance = balanced(Gather(data, data != 0), Options(), True)
    noise = with_pilot(gather, Options()).noise.scaled(balance.gain.item())
    assert noise.power(np.array([0.06, 0.09, 0.12])) == pytest.approx(0.9 * 0.1**2, rel=0.25)


def test_faint_noise_in_the_band_of_the_signal_is_not_taken_for_roughness():
    other = np.random.default_rng(3).standard_normal(CLEAN.shape)
    in_band = signal.sosfiltfilt(signal.butter(4, (0.1, 0.3), "band", output="sos"), other).astype("f4")
    noise = estimate_noise(CLEAN + 0.02 * WHITE + 0.05 * in_band, ALL)
    assert noise.power(np.array([0.09])) == pytest.approx(0.8 * (0.02**2 + 0.05**2), rel=0.25)


def test_steep_events_survive_the_levelling_of_gained_noise():
    clean = events((48, 1500), slopes=(20, -10, 1), frequency=0.03)
    noise = 0.03 * np.geomspace(0.5, 2, 1500) * np.random.default_rng(0).standard_normal(clean.shape)
    assert snr(clean, seisdict.mcddtf(clean + noise).data) > snr(clean, clean + noise) + 16
