"""Find a method's best setting against the true answer. Ours and the baselines are searched alike."""

import itertools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from Recipes import degrade
from Recipes.commands import run
from Recipes.section import Section

Setting = dict[str, str]
Score = Callable[[Setting], float]

WHOLE_NUMBERS = ("rank", "length", "window", "sparsity")
CLIMBED = ("shrink", "solver")  # choices whose alternatives want different levels
COARSE, FINE = 1.44, 1.2
WORTHWHILE = 0.02  # dB


def climb(
    score: Score, start: Setting, keys: Sequence[str], factors: Sequence[float] = (COARSE, FINE)
) -> Setting:
    """Scale each of `keys` up or down, by each of `factors` in turn, until no step pays."""
    best = start
    for factor in factors:
        previous = None
        while best != previous:
            previous = best
            for key, step in itertools.product(keys, (factor, 1 / factor)):
                while score(trial := {**best, key: _scaled(key, best[key], step)}) > score(best) + WORTHWHILE:
                    best = trial
    return best


def best_setting(
    score: Score, start: Setting, keys: Sequence[str], choices: Mapping[str, Sequence[str]]
) -> Setting:
    """Try the alternatives of each of `choices`, and climb `keys`.

    passes= stays at its first alternative until the end, or every other run would cost more. Once it is
    chosen, the first of `keys` is climbed again.
    """

    def chosen(held: Setting, key: str) -> Setting:
        trials = [{**held, key: value} for value in choices.get(key, ())]
        for trial in [climb(score, each, keys, [COARSE]) for each in trials] if key in CLIMBED else trials:
            if score(trial) > score(held) + WORTHWHILE:
                held = trial
        return held

    best = {**start, "passes": choices["passes"][0]} if "passes" in choices else start
    for key in choices:
        if key != "passes":
            best = chosen(best, key)
    return climb(score, chosen(climb(score, best, keys), "passes"), keys[:1], [FINE])


def report(
    section: Section,
    *,
    truth: Section,
    command: str,
    vary: tuple[str, ...],
    choose: str = "",
    crop: tuple[int, ...] = (),
    seeds: int = 0,
) -> str:
    """Search from the setting in `command`, on the mean of `seeds` if given; every trial, the best last.

    `choose` holds the alternatives, as in `shrink=soft,hard frame=haar,dct`.
    """
    given = dict(word.split("=", 1) for word in command.split()[1:])
    choices = {key: values.split(",") for key, values in (word.split("=") for word in choose.split())}
    section = degrade.crop(section, n=crop) if crop else section
    trials: dict[str, float] = {}

    def score(setting: Setting) -> float:
        text = _written(setting)
        if text not in trials:
            lines = [f"{command} {text} seed={seed}" for seed in range(seeds)] or [f"{command} {text}"]
            trials[text] = float(np.mean([run(line, section).snr(truth) for line in lines]))
        return trials[text]

    start = {key: given[key] for key in (*vary, *choices)}
    best = best_setting(score, start, vary, choices)
    gain = score(best) - score(start)
    lines = [f"{snr:6.2f} dB  {text}" for text, snr in sorted(trials.items(), key=lambda trial: trial[1])]
    return "\n".join([*lines, f"best: {_written(best)} ({gain:+.2f} dB on the setting in use)"])


def _written(setting: Setting) -> str:
    return " ".join(f"{key}={value}" for key, value in setting.items())


def _scaled(key: str, text: str, factor: float) -> str:
    value = float(text)
    if key in WHOLE_NUMBERS:
        moved = max(round(value * factor), value + 1) if factor > 1 else min(round(value * factor), value - 1)
        return str(max(1, int(moved)))
    return f"{float(f'{min(value * factor, 100):.2g}'):g}"
