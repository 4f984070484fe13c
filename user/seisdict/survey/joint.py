"""`joint=`: vintages or components of one wavefield, recovered as their principal components."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from operator import itemgetter
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.patches.grid import Grid
from seisdict.pipeline.gather import Result
from seisdict.survey.inputs import Block
from seisdict.survey.volumes import Box

QUIETEST = 2e-4  # of the largest sample: the least noise that a channel is taken to have
SEEN = 0.2  # share of a component that the recorded channels must hold, or it is interpolated there
WINDOWS = ((16, 32), (6, 10))  # traces and samples: radii over which a gain and a phase are fitted, in turn
SHRUNK = 0.4  # the share of a weak component that shrinkage may take
SURE = 0.2  # the standard error of a gain, beyond which it is not applied
SIGNIFICANT = 1.5  # times its variance: the square from which a fitted gain counts


def recover_jointly(
    block: Block, joint: int, recover: Callable[[Block], Result], lattice: Box, denoise: bool
) -> Result:
    """The axis `joint` holds the channels. `recover` denoises one, whose own traces lie on the `lattice`.

    Notes
    -----
    Runs on each channel alone measure its noise. Scaled to equal noise, the channels are turned to their
    principal components: what they share is in the first, and what differs is in the others, where it is
    not shrunk with the rest. Each component is fitted to what the others leave of the recorded samples.
    """
    block = _changed(block, lambda each: np.moveaxis(each, joint, 0))
    count = len(block.data)
    alone = [recover(_changed(block, partial(np.take, indices=c, axis=0, mode="wrap"))) for c in range(count)]
    names = [name for name in vars(alone[0]) if all(np.ndim(vars(each)[name]) for each in alone)]
    arrays: dict[str, Any] = {name: np.array([vars(each)[name] for each in alone]) for name in names}
    known = np.broadcast_to(True if block.known is None else block.known, block.data.shape)
    separate, sigmas = arrays["data"], np.array([each.sigma for each in alone], np.float32)
    live = known & (separate[:, *lattice] != 0)
    silent = (known & ~live).all(axis=0)  # mutes and dead traces that all the channels have

    if live.any():
        levels = np.maximum(sigmas, QUIETEST * np.abs(separate).max())
        clean, unit = _mixed(np.diag(1 / levels), separate), levels.mean()
        filled = _mixed(np.diag(1 / levels), np.where(live, block.data, separate[:, *lattice]))
        axes = _principal_axes(filled, clean[:, *lattice])
        components = _mixed(axes, clean)
        for number, axis in enumerate(axes):
            left, share = live * (filled - _mixed(axes.T, components[:, *lattice])), _mixed(axis**2, live)
            data = components[number][lattice] + _mixed(axis, left) / np.maximum(share, SEEN)
            if not (seen := share > SEEN).any():
                continue
            own = replace(
                _changed(block, itemgetter(0)), known=None if (seen | silent).all() else seen | silent
            )
            if block.noise is not None and len(block.noise) == count:
                own = replace(own, noise=_mixed(axis * unit / levels, block.noise))
            estimate = recover(replace(own, data=unit * data)).data / unit
            if number and data.shape == estimate.shape:  # two estimates that err differently beat either
                like = _matched(data, components[:number], seen)
                estimate += like + recover(replace(own, data=unit * (data - like))).data / unit
                estimate = _unshrunk(estimate / 2, data, seen)
            components[number] = estimate
        arrays["data"] = _mixed(levels[:, None] * axes.T, components) * (separate != 0)

    if not denoise and (block.known is not None or separate.shape != block.data.shape):
        np.copyto(arrays["data"][:, *lattice], block.data, where=live)
        if "error" in arrays:
            arrays["error"][:, *lattice[:-1]][known.all(axis=-1)] = 0
    arrays = {name: np.moveaxis(each, 0, joint) for name, each in arrays.items()}
    return replace(alone[0], sigma=float(sigmas.mean()), **arrays)


def _changed(block: Block, change: Callable[[Array], Any]) -> Block:
    return replace(block, **{name: change(each) for name, each in vars(block).items() if each is not None})


def _mixed(weights: Array, channels: Array) -> Array:
    return np.tensordot(weights, channels, 1)


def _principal_axes(channels: Array, clean: Array) -> Array:
    """As rows. The first is a median over windows, or a strong local change would tilt it everywhere."""
    rows = channels.reshape(len(channels), -1).astype(float)
    covariance, patch = (
        rows @ rows.T,
        tuple((2 * _radii(channels.shape[1:], WINDOWS[-1])).astype(int).tolist()),
    )
    guide = _mixed(np.linalg.eigh(covariance)[1][:, -1], clean)
    grid = Grid.regular(guide.shape, patch, patch)
    sums = np.array([grid.sums(each * guide).ravel() for each in channels])
    sizes = np.linalg.norm(sums, axis=0) + 1e-30
    first = np.quantile(sums / sizes, 0.5, axis=1, weights=sizes**0.5, method="inverted_cdf")
    along = np.outer(first, first) / (first @ first or 1)
    across = np.eye(len(first)) - along
    return (
        np.linalg.eigh(across @ covariance @ across + np.trace(covariance) * along)[1]
        .T[::-1]
        .astype(np.float32)
    )


def _matched(data: Array, stronger: Array, known: Array) -> Array:
    """The part of `data` that is the `stronger` components under a smooth gain and phase.

    A reservoir that brightens, a small time shift and a polarisation that turns are all of this kind.
    """
    from scipy.signal import hilbert

    like = np.zeros(data.shape, np.float32)
    for analytic, window in product(hilbert(stronger), WINDOWS):
        for guide in (analytic.real, analytic.imag):
            gain, variance = _local_gain(data - like, guide, known, window)
            evidence = _smoothed(gain**2 / variance, window) + 1e-30
            like += gain * guide * np.maximum(1 - SIGNIFICANT / evidence, 0)
    return like


def _unshrunk(estimate: Array, data: Array, known: Array) -> Array:
    """Shrinkage leaves a weak signal too small. Where the `data` are sure of that, its size is put right."""
    gain, variance = _local_gain(data - estimate, estimate, known, WINDOWS[-1])
    # Noise that was left in correlates with the data too, and asks for far more than shrinkage takes.
    return estimate * (1 + np.clip(gain, -SHRUNK, SHRUNK) / (1 + (variance / SURE**2) ** 2))


def _local_gain(data: Array, guide: Array, known: Array, window: Shape) -> tuple[Array, Array]:
    """By least squares in a Gaussian window, and its variance."""
    energy = _smoothed(known * guide**2, window) + 1e-12
    samples = np.prod(2 * np.pi**0.5 * _radii(data.shape, window))
    return _smoothed(known * data * guide, window) / energy, np.var(data[known]) / samples / energy + 1e-12


def _smoothed(values: Array, window: Shape) -> Array:
    from scipy.ndimage import gaussian_filter

    return gaussian_filter(values, _radii(values.shape, window), truncate=3)


def _radii(shape: Shape, window: Shape) -> Array:
    """The window's traces are shared among the axes."""
    traces, samples = window
    return np.minimum([traces ** (1 / (len(shape) - 1))] * (len(shape) - 1) + [samples], np.divide(shape, 2))
