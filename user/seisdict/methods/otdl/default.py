"""The default of sfotdl: factors learned from the pilot in large patches, and a Wiener pass in them."""

from seisdict.base.arrays import Array, Shape
from seisdict.methods.otdl import separable
from seisdict.methods.otdl.separable import Separable, learn_factors, training_origins
from seisdict.methods.otdl.tapered import tapered_wiener_pass, tapers_for
from seisdict.noise.rough import dilated
from seisdict.options.common import per_axis
from seisdict.options.otdl import OtdlOptions
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.pipeline.pilot import Piloted, mixed
from seisdict.sparse.dictionary import Dictionary
from seisdict.sparse.orthogonal import LOWEST_THRESHOLD

# By the number of axes: the patch, time last, and how many patches along an axis hold a sample.
# Separable patches are cheap, and so large; with "best", more overlap gains under 0.05 dB.
PATCHES = {2: (12, 24), 3: (12, 12, 24), 4: (10, 10, 10, 24), 5: (10, 10, 10, 10, 24)}
OVERLAPS = {"best": {2: 3, 3: 2.7, 4: 2, 5: 1.7}, "fast": {2: 2.4, 3: 2, 4: 1.7, 5: 1.5}}
ITERATIONS = {"best": 2, "fast": 1}  # of learning: plane waves are a good start, and more gain nothing
PILOT_SAMPLES = 1 << 18  # in all training patches: a pilot is clean, so that more gain nothing
# Of the result: a mean of the two beats each. From four axes up the pilot learns factors for each frequency.
PILOT_SHARES = {2: 0.45, 3: 0.4, 4: 0.6, 5: 0.65}


class TensorLearner:
    def __init__(self, options: OtdlOptions, shape: Shape, saved: Dictionary | None) -> None:
        self._options, self._saved = options, saved
        if saved is not None:
            saved.check_fits((separable.KIND,), shape)

    def dictionary(self) -> Dictionary | None:
        return self._saved

    def denoise(self, start: Piloted, usable: Array) -> Array:
        return mixed(self.refine(start, usable), start.pilot, PILOT_SHARES[start.data.ndim])

    def refine(self, start: Piloted, usable: Array) -> Array:
        if self._saved is None:
            self._saved = self._learned(start, usable)
        basis = Separable.from_dictionary(self._saved)
        return tapered_wiener_pass(start.data, start.pilot, basis, self._step(basis.patch), start.noise)

    def _step(self, patch: Shape) -> Shape:
        overlap = OVERLAPS[self._options.preset][len(patch)]
        return per_axis(self._options.step or tuple(max(1, round(n / overlap)) for n in patch[::-1]), patch)

    def _learned(self, start: Piloted, usable: Array) -> Dictionary:
        options, shape = self._options, start.data.shape
        patch = per_axis(options.patch or dilated(PATCHES[len(shape)], start.dilation)[::-1], shape)
        if not options.patch:  # an even length has complex atoms, which tell a dip from its mirror image
            patch = (*patch[:-1], max(1, patch[-1] // 2 * 2))
        grid = Grid.regular(shape, patch, self._step(patch))
        training = Patches(start.pilot, patch, training_origins(usable, grid, options.seed, PILOT_SAMPLES))
        niter = ITERATIONS[options.preset] if options.niter is None else options.niter
        threshold = max(start.noise.sigma, LOWEST_THRESHOLD)
        basis = learn_factors(Separable.fourier(patch), training, threshold, niter, tapers_for(patch))
        return basis.to_dictionary(training)
