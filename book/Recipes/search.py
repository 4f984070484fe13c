"""Find a method's best setting against the true answer. Ours and the baselines are searched alike."""

import itertools
from collections.abc import Callable, Sequence

import seisdict
from seisdict.methods.catalogue import METHODS
from seisdict.programs.arguments import CommandLine

from Recipes import degrade
from Recipes.helpers import helper
from Recipes.section import Section

Setting = dict[str, str]

FUNCTIONS = {"seisletdsd": "seislet_dsd", "slopedl": "slope_dl"}
WHOLE_NUMBERS = ("rank", "length", "window", "sparsity")
FACTORS = (1.44, 1.2)
WORTHWHILE = 0.02  # dB


def climb(score: Callable[[Setting], float], start: Setting, keys: Sequence[str]) -> Setting:
    """Scale each of `keys` up or down, in coarse steps and then in fine ones, until no step pays."""
    best = start
    for factor in FACTORS:
        previous = None
        while best != previous:
            previous = best
            for key, step in itertools.product(keys, (factor, 1 / factor)):
                while score(trial := {**best, key: _scaled(key, best[key], step)}) > score(best) + WORTHWHILE:
                    best = trial
    return best


def report(
    section: Section,
    *,
    truth: Section,
    command: str,
    vary: tuple[str, ...],
    shrink: tuple[str, ...] = (),
    crop: tuple[int, ...] = (),
) -> str:
    """Climb from the setting in `command`, once for each rule in `shrink`; every trial, the best last."""
    program, *arguments = command.split()
    given = dict(argument.split("=", 1) for argument in arguments)
    section = degrade.crop(section, n=crop) if crop else section
    trials: dict[str, float] = {}

    def score(setting: Setting) -> float:
        text = " ".join(f"{key}={value}" for key, value in setting.items())
        if text not in trials:
            changed = [f"{key}={value}" for key, value in {**given, **setting}.items()]
            trials[text] = _run(program, changed, section, truth).snr(truth)
        return trials[text]

    start = {key: given[key] for key in (*vary, *["shrink"] * bool(shrink))}
    in_use = score(start)
    best = max(
        (climb(score, {**start, "shrink": rule} if rule else start, vary) for rule in shrink or [""]),
        key=score,
    )
    lines = [f"{snr:6.2f} dB  {text}" for text, snr in sorted(trials.items(), key=lambda trial: trial[1])]
    winner = " ".join(f"{key}={value}" for key, value in best.items())
    return "\n".join([*lines, f"best: {winner} ({score(best) - in_use:+.2f} dB on the setting in use)"])


def _scaled(key: str, text: str, factor: float) -> str:
    value = float(text)
    if key in WHOLE_NUMBERS:
        moved = max(round(value * factor), value + 1) if factor > 1 else min(round(value * factor), value - 1)
        return str(max(1, int(moved)))
    return f"{float(f'{min(value * factor, 100):.2g}'):g}"


def _run(program: str, arguments: list[str], section: Section, truth: Section) -> Section:
    """In this process, as a search would otherwise spend its time starting Python."""
    if "." in program:
        function, keywords = helper(program, arguments)
        return function(section, **keywords)
    method, line = METHODS[program.removeprefix("sf")], CommandLine(arguments)
    options = {name: line.value(name, each) for name, each in method.options.parameters().items()}
    for key, text in (argument.split("=", 1) for argument in arguments):
        if key in ("mask", "dip"):
            options[key] = text if text == "auto" else Section.read(text).data
    data = getattr(seisdict, FUNCTIONS.get(method.name, method.name))(section.data, **options).data
    return (section if data.shape == section.data.shape else truth).holding(data)
