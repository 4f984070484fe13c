"""The default of sfslopedl: slope atoms, blended with the first fill or with the pilot."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import first_fill
from seisdict.filling.leftovers import is_noise
from seisdict.filling.trial import Trial
from seisdict.methods.slopedl.model import PRESETS, Settings, SlopeModel
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, per_sample
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.fill import recorded_samples
from seisdict.pipeline.gap_noise import believed_among_gaps
from seisdict.pipeline.gather import Gather, Result, noise_of
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.pipeline.steps import recover_by_default
from seisdict.sparse.dictionary import Dictionary

PILOT_SHARE = 0.5  # of a denoised result
BLOCK = 16  # samples
STRAY_POWER = 0.5  # share of the noise's power from which atoms that stray in a block lose their say
NEAR = 2  # traces from a recorded one, beyond which no patch holds enough of them
LEAST_SHARE = 0.35  # of the atoms in a fill, when they are to denoise it or the user has shaped them


def recover(gather: Gather, options: SlopeDlOptions, dictionary: Dictionary | None) -> Result:
    if options.factor == 1 and gather.known is None:
        return recover_by_default(gather, options, _SlopeLearner(options, dictionary))
    even, balance = balanced(gather, options, options.denoise)
    result = _interpolated(even, options, dictionary)
    only_noise = not options.denoise or _leaves_only_noise(even, result.data[:: options.factor], options)
    result = balance.restored(result)
    if not only_noise:  # atoms know no statics or roughness, so the recorded traces get the usual care
        usual = recover_by_default(gather, options, _SlopeLearner(options, dictionary)).data
        np.copyto(result.data[:: options.factor], usual, where=gather.live)
    return result


def _leaves_only_noise(gather: Gather, estimate: Array, options: SlopeDlOptions) -> bool:
    """With pmin= or pmax= the user wants more than noise removed."""
    if options.given(("pmin", "pmax")):
        return True
    noise = believed_among_gaps(gather, noise_of(gather, options), options).scaled(options.strength)
    return is_noise(gather.data - estimate, gather.live, noise.sigma)


def _interpolated(gather: Gather, options: SlopeDlOptions, saved: Dictionary | None) -> Result:
    """The atoms are tried on withheld traces, and join the first fill as far as they improve on it."""
    noise, factor = noise_of(gather, options), options.factor
    scaled, recorded = noise.scaled(options.strength), traces_with(gather.live)
    fine = np.zeros(((len(recorded) - 1) * factor + 1, gather.data.shape[1]), np.float32)
    known = np.zeros(fine.shape, bool)
    fine[::factor], known[::factor] = gather.data, recorded_samples(gather)
    asked = ~traces_with(known) | options.denoise
    fill = first_fill(fine, known, asked, scaled, options.denoise, options.preset == "fast")
    data = np.where(known[::factor], gather.data, fill.data[::factor])
    usable = gather.live if gather.known is None else gather.live | ~gather.known

    if options.given(("pmin", "pmax")):  # only the atoms keep to them
        share = 1.0
    else:
        needed = options.denoise or Settings.of(options) != PRESETS[options.preset]
        options = options if needed else _light(options)
        share, tried = _tried(fill.trial, data, recorded, options, scaled, saved)
        share = max(share, LEAST_SHARE * needed)
        if not share:
            return Result(fill.data, tried, noise.sigma, error=fill.error)
    model = SlopeModel(data, usable, options, scaled, saved)
    atoms = model.predicted(data, _with_stand_ins(recorded, recorded), factor)
    return Result(mixed(fill.data, atoms, share), model.dictionary(), noise.sigma, error=fill.error)


def _light(options: SlopeDlOptions) -> SlopeDlOptions:
    """Beside the first fill, these atoms bring two thirds of the gain of the best at a tenth of the cost."""
    return replace(options, preset="fast", atoms=150, training=1500, niter=1, step=(4, 2))


def _tried(
    trial: Trial | None,
    data: Array,
    recorded: Array,
    options: SlopeDlOptions,
    noise: Noise,
    saved: Dictionary | None,
) -> tuple[float, Dictionary | None]:
    """The share that atoms which are learned quickly from the trial's block earn there, and those atoms."""
    if trial is None:
        return 1.0, None
    numbers = np.flatnonzero(recorded)[trial.chosen]
    span, withheld = slice(numbers[0], numbers[-1] + 1), numbers[trial.withheld] - numbers[0]
    block, shown = np.ascontiguousarray(data[span, trial.times]), recorded[span].copy()
    if saved is not None and np.any(np.less(block.shape, saved.atoms.shape[1:])):
        return LEAST_SHARE, None
    shown[withheld] = False
    model = SlopeModel(block, block != 0, replace(options, preset="fast"), noise, saved)
    predicted = model.predicted(block, _with_stand_ins(shown, recorded[span]), 1)
    return trial.share_of(predicted[withheld]), model.dictionary()


def _with_stand_ins(shown: Array, recorded: Array) -> Array:
    """Deep in a hole no patch holds enough recorded traces, so the filled ones stand in."""
    near = np.convolve(shown, np.ones(2 * NEAR + 1))[NEAR:-NEAR] > 0
    return shown | (~near & ~recorded)


class _SlopeLearner:
    def __init__(self, options: SlopeDlOptions, saved: Dictionary | None) -> None:
        self._options, self._saved = options, saved

    def dictionary(self) -> Dictionary | None:
        return self._saved

    def denoise(self, start: Piloted, usable: Array) -> Array:
        """The atoms keep coherent events cleanest; the Fourier pilot keeps what is no single event."""
        model = SlopeModel(start.data, usable, self._options, start.noise, self._saved)
        estimate = model.predicted(start.data, traces_with(usable), 1)
        self._saved = model.dictionary()
        apart = estimate - start.pilot
        power = block_sums(apart, BLOCK, apart) / (BLOCK * STRAY_POWER * start.noise.sigma**2 + 1e-30)
        return start.pilot + per_sample((1 - PILOT_SHARE) / (1 + power**2), BLOCK, apart.shape[-1]) * apart

    refine = denoise
