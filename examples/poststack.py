"""Invert a stacked section for impedance: python poststack.py picture.png"""

import numpy as np
import pylops
import seisdict
from comparing import DT, SHAPE, best_least_squares, log_impedance, report, with_noise
from scipy.ndimage import gaussian_filter

truth = log_impedance()
background = gaussian_filter(truth, (6, 8))  # what wells and velocities give, below the wavelet's band

# PyLops' operator holds time first, and seisdict holds it last.
wavelet, _, _ = pylops.utils.wavelets.ricker(DT * np.arange(31), 20)
modelling = pylops.avo.poststack.PoststackLinearModelling(wavelet / 2, SHAPE[1], SHAPE[0])
operator = modelling @ pylops.Transpose(SHAPE, (1, 0))
stack = with_noise(operator @ truth, db=10)

impedance = seisdict.solve(operator, stack, SHAPE, start=background).data

# Both are judged on what they add to the background.
peer = best_least_squares(operator, stack - operator @ background, truth - background)
report(truth - background, stack.T, peer, impedance - background)
