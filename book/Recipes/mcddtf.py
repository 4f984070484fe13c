"""The diagrams and the timing of the Monte Carlo paper, from the selection code that sfmcddtf runs."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import seisdict
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from seisdict.base.arrays import Array
from seisdict.base.threads import using_threads
from seisdict.methods.mcddtf import paper
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.patches.selection import Selection
from seisdict.sparse.orthogonal import Orthogonal, learn
from seisdict.sparse.thresholding import threshold_pass

from Recipes import degrade
from Recipes.helpers import Measures
from Recipes.names import title_of
from Recipes.page import Page, clip_of, draw_atoms, label
from Recipes.plots import panel, titled
from Recipes.section import Section, coordinates

SIDE = 8


def normalising(*, data: Section) -> Figure:
    envelope = paper.amplitude_envelope(data.data)
    normalised = data.holding(data.data / envelope)
    page = Page(6, 2, (3.2, 2.4))
    variances = _with_variances(page, {"Original": data, "Normalised": normalised})
    counts, edges = np.histogram(variances / variances.max(), 30)
    axes = page.panel("Histogram of (d)", xlabel="Variance, of the largest", ylabel="Patches, of the most")
    axes.stairs(counts / counts.max(), edges, fill=True)
    axes = page.panel("The normalising function", xlabel=label(data.axes[0]), ylabel="Amplitude")
    axes.plot(coordinates(data.axes[0]), data.data[len(data.data) // 2], "b", label="Middle trace")
    axes.plot(coordinates(data.axes[0]), envelope, "r--", label="Computed envelope")
    axes.legend()
    return page.figure


def filtering(*, data: Section, clean: Section) -> Figure:
    """The envelope is that of the `clean` data, as in the paper's figure."""
    normalised = data.holding(data.data / paper.amplitude_envelope(clean.data))
    filtered = data.holding(paper.median_filtered(normalised.data))
    page = Page(4, 2, (3.2, 2.4))
    _with_variances(page, {"Noisy and normalised": normalised, "Median filtered": filtered})
    return page.figure


def share(*, data: Section) -> Figure:
    ks, grid, usable = np.linspace(0.005, 0.2, 40), _grid(data), np.ones(data.data.shape, bool)
    drawn = [len(paper.selected(Selection("montecarlo", k=k), data.data, grid, usable)) for k in ks]
    page = Page(1, size=(4.5, 3.0))
    axes = page.panel("Monte Carlo selection", xlabel="k", ylabel="Patches selected (%)")
    axes.plot(ks, 100 * np.array(drawn) / len(grid.origins), ".-")
    return page.figure


def choices(*names: str, truth: Section, noisy: Section, percent: float) -> Figure:
    """For each selection in `names`: where its patches lie, the filters trained on them, and the result."""
    page, clip, (down, across) = Page(4 + 3 * len(names), len(names), (2.6, 2.6)), clip_of(truth), truth.axes
    page.section("Original", truth, clip)
    page.section(f"Noisy, {noisy.snr(truth):.1f} dB", noisy, clip)
    page.new_row()
    for name in names:
        origins = _selected(name, noisy, percent)
        axes = page.section(f"{title_of(name)}, {len(origins)} patches", noisy, clip)
        corners = np.transpose(np.unravel_index(origins, noisy.data.shape)) - 0.5
        size = (across.n, down.n) if name == "full" else (SIDE, SIDE)
        for trace, sample in corners[:1] if name == "full" else corners:
            corner = (across.o + trace * across.d, down.o + sample * down.d)
            box = Rectangle(corner, size[0] * across.d, size[1] * down.d, color="r", lw=0.6)
            box.set(fill=name == "full", alpha=0.25 if name == "full" else 1)
            axes.add_patch(box)
    for name in names:
        draw_atoms(
            page.panel(f"{title_of(name)} filters"), seisdict.load_dictionary(f"{name}_atoms.rsf").atoms
        )
    for name in names:
        page.section(titled(name, truth), panel(name), clip)
    return page.figure


def seconds(section: Section, *, sizes: tuple[int, ...], percent: float, niter: int) -> Measures:
    """CPU time of selecting, of training and of denoising, on the middle n × n × n samples.

    The single numbers are those of the largest size.
    """
    start, threshold = Orthogonal.from_frame("haar", (SIDE,) * 3), 3 * float(section.data.std())
    curves: dict[str, list[float]] = defaultdict(list)

    def timed(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        began = time.process_time()
        with using_threads(1):
            result = work(*arguments)
        curves[name].append(time.process_time() - began)
        return result

    for size in (2 * SIDE, *sizes):  # the first run only loads the kernels
        cube = degrade.crop(section, n=(size,) * 3)
        samples = np.ascontiguousarray(cube.data)
        timed("select_random", _selected, "random", cube, percent)
        for how in ("full", "montecarlo"):
            patches = Patches(samples, start.patch, timed(f"select_{how}", _selected, how, cube, percent))
            basis = timed(f"train_{how}", learn, start, patches, threshold, niter)
        timed("denoise", threshold_pass, samples, basis, _grid(cube), threshold, "hard")
    full, drawn = (curves[f"select_{how}"][-1] + curves[f"train_{how}"][-1] for how in ("full", "montecarlo"))
    denoising = curves["denoise"][-1]
    return Measures(
        {name: curve[1:] for name, curve in curves.items()},
        sizes=list(sizes),
        size=sizes[-1],
        full=full,
        montecarlo=drawn,
        denoising=denoising,
        training_ratio=full / drawn,
        whole_ratio=(full + denoising) / (drawn + denoising),
        selection_ratio=curves["select_montecarlo"][-1] / curves["select_random"][-1],
        selection=curves["select_montecarlo"][-1],
    )


def timing(*, seconds: Measures) -> Figure:
    page, labels = Page(2, size=(3.6, 2.8)), {"xlabel": "n, for n × n × n samples", "ylabel": "CPU time (s)"}
    axes = page.panel("Training", **labels)
    for how in ("full", "montecarlo"):
        axes.plot(seconds["sizes"], seconds[f"train_{how}"], "o-", label=title_of(how))
    axes.plot(seconds["sizes"], seconds["denoise"], "k--", label="Denoising, for either")
    axes.legend()
    axes = page.panel("Selection", **labels)
    for how in ("random", "montecarlo"):
        axes.plot(seconds["sizes"], seconds[f"select_{how}"], "o-", label=title_of(how))
    axes.legend()
    return page.figure


def trend(*names: str, truth: Section, percents: tuple[float, ...], full: Section) -> Figure:
    """SNR against the training set's size. `names` hold, selection by selection, one result a percentage."""
    page = Page(1, size=(5.0, 3.2))
    axes = page.panel("Denoising", xlabel="Patches trained on (% of all)", ylabel="SNR (dB)", xscale="log")
    for curve in np.reshape(names, (-1, len(percents))):
        axes.plot(percents, [panel(name).snr(truth) for name in curve], "o-", label=title_of(curve[0]))
    axes.axhline(full.snr(truth), color="k", ls="--", label=title_of("full"))
    axes.set_xticks(percents, [f"{percent:g}" for percent in percents])
    axes.minorticks_off()
    axes.legend()
    return page.figure


def _grid(section: Section) -> Grid:
    axes = section.data.ndim
    return Grid.regular(section.data.shape, (SIDE,) * axes, (1,) * axes)


def _selected(how: str, section: Section, percent: float) -> Array:
    usable = np.ones(section.data.shape, bool)
    return paper.selected(Selection(how, percent=percent), section.data, _grid(section), usable)


def _with_variances(page: Page, sections: dict[str, Section]) -> Array:
    """Draw `sections` and then their variance maps, each kind on one scale; return the last map."""
    maps = [paper.patch_variances(each.data, _grid(each)) for each in sections.values()]
    for title, section in sections.items():
        page.section(title, section, 1.0)
    top = max(variances.max() for variances in maps)
    for letter, section, variances in zip("ab", sections.values(), maps, strict=True):
        axes = tuple(replace(a, n=a.n - SIDE + 1, o=a.o + a.d * (SIDE - 1) / 2) for a in section.axes)
        title = f"Variance of ({letter}), 0 (dark) to {top:.2f}"
        page.section(title, Section(variances, axes), cmap="viridis", vmin=0, vmax=top)
    return maps[-1]
