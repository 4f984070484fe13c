"""Run the recipes of docs/recipes.md on real recordings, and draw input, output and residual under gain."""

import argparse
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import datasets
import numpy as np
import seisdict
from matplotlib.figure import Figure
from seisdict.base.arrays import Array
from seisdict.survey.gain import divided, local_rms

GAIN_WINDOW, CLIP = 100, 2.5  # samples; times the local RMS


class Recipe(NamedTuple):
    name: str
    read: Callable[[], Array]
    options: dict[str, Any]
    samples: int | None = None  # that are drawn


PICTURES = {
    "stack": [Recipe("eseisdsdreal.rsf", datasets.basin, {})],
    "land": [
        Recipe("ozdata.16", datasets.ozdata, {}, 1000),
        Recipe("data.su", datasets.split_spread, {"steepest": 3}, 1000),
        Recipe("cdp700.su", datasets.midpoint, {}),
    ],
    "swell": [Recipe("swell-shot.npy", lambda: datasets.pooled("swell-shot"), {})],
    "marine": [Recipe("viking_small.segy", datasets.viking, {})],
    "fibre": [
        Recipe("forge0723.bin", datasets.forge, {"reject": "common", "noise": slice(0, 80), "strength": 0.6})
    ],
}


def drawn(recipes: list[Recipe]) -> Figure:
    figure = Figure(figsize=(12, 4.2 * len(recipes)), layout="constrained")
    for recipe, panels in zip(
        recipes, figure.subplots(len(recipes), 3, squeeze=False, sharey="row"), strict=True
    ):
        data = recipe.read()
        with warnings.catch_warnings(record=True) as advice:
            result = seisdict.mcddtf(data, **recipe.options).data
        level = local_rms(data, GAIN_WINDOW)
        removed = np.mean(divided(data - result, level) ** 2) / np.mean(divided(data, level) ** 2)
        print(
            f"{recipe.name}: {removed:.0%} of the energy removed",
            *(each.message for each in advice),
            sep="; ",
        )
        views = {recipe.name: data, "Output": result, "Residual": data - result}
        for panel, (title, view) in zip(panels, views.items(), strict=True):
            gained = divided(view, level)[:, : recipe.samples].T
            panel.imshow(
                gained,
                cmap="gray",
                vmin=-CLIP,
                vmax=CLIP,
                aspect="auto",
                interpolation="nearest" if len(data) < 100 else None,
            )
            panel.set(title=title, xlabel="Trace")
        panels[0].set_ylabel("Sample")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the pictures")
    folder = parser.parse_args().folder
    for kind, recipes in PICTURES.items():
        try:
            drawn(recipes).savefig(folder / f"{kind}.jpg", dpi=100, pil_kwargs={"quality": 65})
        except datasets.Unavailable as reason:
            sys.exit(f"the picture {kind} cannot be made: {reason}")


if __name__ == "__main__":
    main()
