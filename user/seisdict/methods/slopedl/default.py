"""The default of sfslopedl: slope atoms, blended with the first fill or with the pilot."""

from dataclasses import replace

import numpy as np

from seisdict.base.arrays import Array, traces_with
from seisdict.filling.gaps import Fill, first_fill
from seisdict.filling.leftovers import is_noise
from seisdict.methods.slopedl.model import PRESETS, Settings, SlopeModel
from seisdict.noise.coherent import steep_waves
from seisdict.noise.model import Noise
from seisdict.noise.smoothing import block_sums, per_sample
from seisdict.options.slopedl import SlopeDlOptions
from seisdict.pipeline.balance import balanced
from seisdict.pipeline.fill import sample_box
from seisdict.pipeline.gather import Gather, Result, noise_of, recorded_samples
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.pipeline.steps import recover_by_default
from seisdict.sparse.dictionary import Dictionary

ATOMS_SHARE = 0.5  # of the result, where they agree with the pilot or the first fill
BLOCK = 16  # samples
STRAY_POWER = 0.5  # share of the noise's power from which atoms that stray in a block lose their say
NEAR = 2  # traces from a recorded one, beyond which no patch holds enough of them
SHAPED_SHARE = 0.35  # of the atoms in a fill, when the user has shaped them


def recover(gather: Gather, options: SlopeDlOptions, dictionary: Dictionary | None) -> Result:
    learner = _SlopeLearner(options, dictionary)
    if options.factor == 1 and gather.known is None:
        return recover_by_default(gather, options, learner)
    even, balance = balanced(gather, options, options.denoise)
    measured, factor = noise_of(even, options), options.factor
    noise = measured.scaled(options.strength)
    fine = np.zeros(((len(even.data) - 1) * factor + 1, even.data.shape[1]), np.float32)
    known = np.zeros(fine.shape, bool)
    fine[::factor], known[::factor] = even.data, recorded_samples(even)
    asked = ~traces_with(known) | options.denoise
    fill = first_fill(fine, known, asked, noise, options.denoise, options.preset == "fast")

    learned: Dictionary | None
    if not options.denoise or _leaves_only_noise(even, fill.data[::factor], options):
        estimate, learned = _with_atoms(even, fill, options, noise, dictionary)
        usual = None
    else:  # events know no statics or roughness, so the recorded traces get the usual care
        usual = recover_by_default(gather, options, learner)
        estimate, learned = fill.data, usual.dictionary
    if options.denoise and options.steepest is not None:
        estimate = estimate - steep_waves(estimate, estimate != 0, options.steepest / factor)
    result = balance.restored(Result(estimate, learned, measured.sigma, error=fill.error))
    if usual is not None:
        np.copyto(result.data[::factor], usual.data, where=gather.live)
    return result


def _leaves_only_noise(gather: Gather, estimate: Array, options: SlopeDlOptions) -> bool:
    """With pmin= or pmax= the user wants more than noise removed."""
    if options.given(("pmin", "pmax")):
        return True
    noise = noise_of(gather, options).scaled(options.strength)
    return is_noise(gather.data - estimate, gather.live, noise.sigma)


def _with_atoms(
    gather: Gather, fill: Fill, options: SlopeDlOptions, noise: Noise, saved: Dictionary | None
) -> tuple[Array, Dictionary]:
    data = np.where(recorded_samples(gather), gather.data, fill.data[:: options.factor])
    usable = gather.live if gather.known is None else gather.live | ~gather.known
    bounded = options.given(("pmin", "pmax"))  # only the atoms keep to these
    shaped = bounded or saved is not None or Settings.of(options) != PRESETS[options.preset]
    if not (shaped or options.denoise):
        options = _light(options)
        if fill.trial is not None and not fill.trial.explained:  # where events fail, so do atoms
            box = sample_box(data, 1, options)
            return fill.data, SlopeModel(data[box], usable[box], options, noise, None).dictionary()
    model = SlopeModel(data, usable, options, noise, saved)
    atoms = model.predicted(data, _with_stand_ins(traces_with(gather.live)), options.factor)
    if not bounded:
        atoms = mixed(fill.data, atoms, SHAPED_SHARE) if shaped else _blended(fill.data, atoms, noise.sigma)
    return atoms, model.dictionary()


def _light(options: SlopeDlOptions) -> SlopeDlOptions:
    """Beside the first fill, these atoms bring most of the gain of the best at a small part of the cost."""
    return replace(options, preset="fast", atoms=80, training=800, niter=1, step=(4, 2))


def _with_stand_ins(recorded: Array) -> Array:
    """Deep in a hole no patch holds enough recorded traces, so the interpolated ones stand in."""
    return recorded | (np.convolve(recorded, np.ones(2 * NEAR + 1))[NEAR:-NEAR] == 0)


def _blended(other: Array, atoms: Array, sigma: float) -> Array:
    """The atoms keep coherent events cleanest; the `other` estimate keeps what is no single event."""
    apart = atoms - other
    power = block_sums(apart, BLOCK, apart) / (BLOCK * STRAY_POWER * sigma**2 + 1e-30)
    return other + per_sample(ATOMS_SHARE / (1 + np.minimum(power, 1e9) ** 2), BLOCK, apart.shape[-1]) * apart


class _SlopeLearner:
    def __init__(self, options: SlopeDlOptions, saved: Dictionary | None) -> None:
        self._options, self._saved = options, saved

    def dictionary(self) -> Dictionary | None:
        return self._saved

    def denoise(self, start: Piloted, usable: Array) -> Array:
        model = SlopeModel(start.data, usable, self._options, start.noise, self._saved)
        self._saved = model.dictionary()
        return _blended(start.pilot, model.predicted(start.data, traces_with(usable), 1), start.noise.sigma)

    refine = denoise
