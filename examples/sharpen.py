"""Sharpen a blurred section: python sharpen.py picture.png"""

import numpy as np
import pylops
import seisdict
from comparing import DT, SHAPE, best_least_squares, log_impedance, report, with_noise

wavelet, _, centre = pylops.utils.wavelets.ricker(DT * np.arange(21), 40)
section = pylops.signalprocessing.Convolve1D(SHAPE, wavelet, offset=centre) @ np.gradient(
    log_impedance(), axis=1
)

# The point-spread function of a migration: a Gaussian of 2 traces and 1.5 samples.
spread = np.outer(*(np.exp(-0.5 * (np.arange(-7, 8) / width) ** 2) for width in (2, 1.5)))
blur = pylops.signalprocessing.Convolve2D(SHAPE, spread / spread.sum(), offset=(7, 7))
blurred = with_noise(blur @ section, db=20)

sharp = seisdict.solve(blur, blurred, SHAPE).data

report(section, blurred, best_least_squares(blur, blurred, section), sharp)
