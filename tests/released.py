"""The dictionaries in files/format-1, which version 0.1.0 learned from `NOISY` with 4 x 3 patches."""

from pathlib import Path

import numpy as np
import seisdict

FOLDER = Path(__file__).parent / "files" / "format-1"
# Each is named for its function and its preset, or the model= of its preset=paper.
NAMES = sorted(path.stem for path in FOLDER.glob("*.rsf"))

_delays = np.arange(48) - 0.5 * np.arange(24)[:, None]
CLEAN = (np.sin(0.5 * _delays) * np.cos(0.07 * _delays)).astype("f4")
NOISY = CLEAN + 0.3 * np.random.default_rng(1).standard_normal(CLEAN.shape, "f4")


def saved(name):
    return seisdict.load_dictionary(FOLDER / f"{name}.rsf")


def run(name, data=NOISY, **more):
    function, variant = name.split("-")
    chosen = {"preset" if variant in ("best", "fast", "paper") else "model": variant}
    return getattr(seisdict, function)(data, threads=1, **chosen, **more)
