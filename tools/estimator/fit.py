"""Fit a network to the batches in a folder, and write its weights into the package. Needs JAX and Optax.

python -m estimator.fit levels FOLDER --steps 8000
"""

import argparse
import time
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax.nn import logsumexp
from seisdict.noise import network

OVERESTIMATE = 1.5  # times the cost of an underestimate: noise left in is forgiven, and lost signal is not
UPPER = 0.85  # quantile of the noise that the spectrum's second output is
AXES = (1, 2, 3, 4)  # of one record


class Traced(network.Network):
    xp = jnp


class Fresh(network.Network):
    """It draws its weights as it first needs them."""

    def _matrix(self, name: str, rows: int, columns: int) -> Any:
        size = (0.1 if name.endswith("out") else 1 if name.endswith(("in", "last")) else 0.5) * rows**-0.5
        drawn = size * np.random.default_rng(len(self.weights)).standard_normal((rows, columns), np.float32)
        self.weights = {name: drawn, **self.weights}
        return drawn


def log_misfit(estimate: Any, truth: Any, negligible: Any) -> Any:
    """Between two log powers, neither of which matters below a `negligible` one."""
    error = jnp.logaddexp(estimate, negligible) - jnp.logaddexp(truth, negligible)
    return jnp.sqrt(error**2 + 0.01) * jnp.where(error > 0, OVERESTIMATE, 1)


def regret(gain: Any, signal: Any, noise: Any, seen: Any = 1) -> Any:
    """For each record, the log of the error that this Wiener `gain` leaves, over the least possible."""
    error, least = (1 - gain) ** 2 * signal + gain**2 * noise, signal * noise / (signal + noise)
    return jnp.log((error * seen).sum(AXES) + 1e-9) - jnp.log((least * seen).sum(AXES) + 1e-9)


def levels_loss(net: network.Network, batch: dict[str, Any]) -> Any:
    noise, incoherent = jnp.split((3 * net.levels(batch["features"])).clip(-30, 30), 2, -1)
    true_noise, true_incoherent, signal = jnp.split(batch["truth"].clip(max=30), 3, -1)
    seen = jnp.broadcast_to(batch["seen"][..., None, None], noise.shape)
    usual = true_noise.mean(axis=1, keepdims=True)
    faint = jnp.logaddexp(signal - 7, logsumexp(true_noise, 3, keepdims=True) - 8)
    misfit = log_misfit(noise, true_noise, faint) + 0.25 * log_misfit(
        incoherent, true_incoherent, usual - 1.5
    )
    # The prediction of a trace errs by its incoherent signal, and by some of its neighbours' noise.
    missed, truly = (jnp.logaddexp(each, usual - 1.5) for each in (incoherent, true_incoherent))
    lost = regret(jax.nn.sigmoid(missed - noise), jnp.exp(truly), jnp.exp(true_noise), seen)
    return (misfit * seen).sum() / (seen.sum() + 1) + 0.3 * lost.mean()


def spectrum_loss(net: network.Network, batch: dict[str, Any]) -> Any:
    noise, upper = jnp.split((3 * net.spectrum(batch["features"])).clip(-30, 30), 2, -1)
    truth, signal = batch["truth"][..., :1], batch["truth"][..., 1:].clip(max=30)
    faint = logsumexp(truth, AXES, keepdims=True) - 12.5
    lost = regret(
        1 - jnp.exp((noise - jnp.logaddexp(signal, truth)).clip(max=0)), jnp.exp(signal), jnp.exp(truth)
    )
    error = jnp.logaddexp(upper, faint) - jnp.logaddexp(truth, faint)
    bound = (error * jnp.where(error > 0, 1 - UPPER, -UPPER)).mean()
    return log_misfit(noise, truth, faint).mean() + 0.6 * lost.mean() + 0.3 * bound


LOSSES = {"levels": levels_loss, "spectrum": spectrum_loss}


def loaded(path: Path) -> dict[str, Any]:
    return {key: values.astype(np.float32) for key, values in np.load(path).items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=LOSSES)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=8000)
    parser.add_argument("--rate", type=float, default=0.01)
    parser.add_argument("--resume", action="store_true", help="start from the package's weights")
    args = parser.parse_args()
    paths, random = sorted(args.folder.glob(f"{args.name}-*.npz")), np.random.default_rng(args.steps)
    start = network.fitted(args.name) if args.resume else Fresh({})
    getattr(start, args.name)(loaded(paths[0])["features"])

    def rate(step: Any) -> Any:
        return args.rate * jnp.minimum((step + 1) / 50, 1 - step / args.steps)

    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.contrib.muon(rate, weight_decay=0.005))
    gradient = jax.jit(jax.value_and_grad(lambda weights, batch: LOSSES[args.name](Traced(weights), batch)))

    @jax.jit
    def updated(weights: Any, state: Any, slopes: Any) -> tuple[Any, Any]:
        steps, state = optimiser.update(slopes, state, weights)
        return optax.apply_updates(weights, steps), state

    weights, losses, began = dict(start.weights), [], time.process_time()
    state = optimiser.init(weights)
    for step in range(1, args.steps + 1):
        loss, slopes = gradient(weights, loaded(paths[random.integers(len(paths))]))
        if np.isfinite(loss):
            weights, state = updated(weights, state, slopes)
            losses.append(float(loss))
        if step % max(args.steps // 10, 1) == 0:
            print(
                f"{step} steps, {time.process_time() - began:.0f} s: loss {np.mean(losses):.4f}", flush=True
            )
            losses.clear()
    target = Path(network.__file__).with_name(f"{args.name}.npz")
    np.savez(
        target, allow_pickle=False, **{key: np.asarray(each, np.float16) for key, each in weights.items()}
    )


if __name__ == "__main__":
    main()
