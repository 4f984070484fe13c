"""What the examples share: an earth, the best least squares to beat, and the picture."""

import sys

import numpy as np
import pylops
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import cg

DT = 0.004
SHAPE = (160, 240)  # traces and samples


def log_impedance() -> NDArray:
    """Folded layers that thicken along the line, cut by two faults."""
    random = np.random.RandomState(3)
    x, t = np.linspace(0, 1, SHAPE[0])[:, None], np.arange(4 * SHAPE[1]) / 4
    age = t * (1.1 - 0.2 * x) + 14 * np.sin(5 * x) * (0.3 + t / SHAPE[1])
    age += 8 * (x > 0.3 + t / 1500) - 6 * (x > 0.8 - t / 2000)
    tops = np.cumsum(random.randint(5, 20, 30)) - 25
    layers = 8.5 + 0.015 * np.arange(31) + random.normal(0, 0.1, 31)
    return gaussian_filter(layers[np.searchsorted(tops, age)], (0, 2))[:, ::4]


def with_noise(data: NDArray, db: float) -> NDArray:
    return data + np.random.RandomState(0).normal(0, data.std() / 10 ** (db / 20), data.shape)


def snr(truth: NDArray, estimate: NDArray) -> float:
    return float(20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(truth - estimate)))


def best_least_squares(operator: pylops.LinearOperator, data: NDArray, truth: NDArray) -> NDArray:
    """Damped and smoothed, with three weights that are tuned against the `truth`, one at a time."""
    roughness = [pylops.FirstDerivative(SHAPE, axis, kind="forward") for axis in (0, 1)]

    def solved(weights: NDArray, guess: NDArray) -> NDArray:
        def normal(x: NDArray) -> NDArray:
            rough = (w * each.rmatvec(each.matvec(x)) for w, each in zip(weights[1:], roughness, strict=True))
            return operator.rmatvec(operator.matvec(x)) + weights[0] * x + sum(rough)

        system = pylops.FunctionOperator(normal, truth.size)
        return cg(system, operator.rmatvec(data.ravel()), guess.ravel(), rtol=1e-4)[0].reshape(SHAPE)

    weights = np.full(3, 0.003)
    best = solved(weights, np.zeros(SHAPE))
    for step in (4.0, 2.0, 1.4):
        for change in step ** np.r_[np.eye(3), -np.eye(3)]:
            while snr(truth, tried := solved(weights * change, best)) > snr(truth, best) + 0.005:
                weights, best = weights * change, tried
    return best


def report(truth: NDArray, data: NDArray, peer: NDArray, ours: NDArray) -> None:
    """Print the two SNRs, and draw the picture that the command line names."""
    results = {"Best least squares": peer, "seisdict.solve": ours}
    titles = {f"{name}: {snr(truth, each):.1f} dB": each for name, each in results.items()}
    print(*titles, sep="\n")
    clip = np.percentile(abs(truth), 99.5)
    errors = {f"Its error, ×2{' ' * n}": 2 * (each - truth) for n, each in enumerate(results.values())}
    panels = {
        "Truth": truth,
        **titles,
        "Data, at their own clip": data * clip / np.percentile(abs(data), 99.5),
        **errors,
    }
    figure = Figure((10, 6.4), layout="constrained")
    for axes, (title, panel) in zip(
        figure.subplots(2, 3, sharex=True, sharey=True).flat, panels.items(), strict=True
    ):
        axes.imshow(
            panel.T, "gray", aspect="auto", vmin=-clip, vmax=clip, extent=(0, SHAPE[0], SHAPE[1] * DT, 0)
        )
        axes.set(title=title, xlabel="Trace", ylabel="Time (s)")
        axes.label_outer()
    for name in sys.argv[1:]:
        figure.savefig(name, dpi=90)
