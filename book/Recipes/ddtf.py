"""The diagrams and the timing of the DDTF paper."""

import time
from functools import partial

import numpy as np
import seisdict
from matplotlib.figure import Figure
from seisdict.base.arrays import Array
from seisdict.base.threads import using_threads
from seisdict.filling.solvers import nearest_start
from seisdict.patches.grid import Grid
from seisdict.patches.rows import Patches
from seisdict.sparse.orthogonal import Orthogonal, learn
from seisdict.transforms.frames import haar

from Recipes.helpers import Measures
from Recipes.page import GREY, Page, clip_of, draw_atoms, draw_cube, unframed
from Recipes.section import Section


def haar_frames() -> Figure:
    page = Page(3)
    panel = page.panel(
        "1D filters, as columns", xlabel="Filter", ylabel="Sample", xticks=range(4), yticks=range(4)
    )
    panel.imshow(haar(4), GREY, vmin=-0.75, vmax=0.75)
    for axes in (2, 3):
        atoms = Orthogonal.from_frame("haar", (4,) * axes).to_dictionary().atoms
        draw_atoms(page.panel(f"{axes}D tensor products"), atoms)
    return page.figure


def patching(*, data: Section) -> Figure:
    """A volume, some of its patches, and the matrix G that holds them as columns."""
    volume, side, count = data.data, 8, 6
    top_row = np.linspace(0, volume.shape[1] - side, count).round().astype(int)
    first = int(np.argmax(abs(volume[0]).sum(axis=0)).clip(side // 2, volume.shape[2] - side) - side // 2)
    patches = np.array([volume[:side, trace : trace + side, first : first + side] for trace in top_row])
    page, clip = Page(3), clip_of(data)

    panel = page.panel("The volume")
    draw_cube(panel, volume, 0, 0, 1, clip)
    for number, trace in enumerate(top_row, 1):
        x = (trace + side * np.array([0, 1, 1, 0, 0])) / volume.shape[1]
        y = 1 - (first + side * np.array([0, 0, 1, 1, 0])) / volume.shape[2]
        panel.plot(x, y, "r", lw=1.2)
        panel.text(x[:2].mean(), y[2] - 0.02, str(number), color="r", ha="center", va="top")
    unframed(panel, "Traces across, time downwards")

    panel = page.panel("Patches, which may overlap", xlim=(-0.1, 3), ylim=(-2.2, 1))
    for index, patch in enumerate(patches):
        draw_cube(panel, patch, index % 3, -1.5 * (index // 3), 0.62, clip)
        panel.text(index % 3 + 0.3, -1.5 * (index // 3) - 0.2, str(index + 1), color="r")
    unframed(panel, f"{side} × {side} × {side} samples each")

    panel = page.panel("The training matrix G", xlabel="Patch", ylabel="Sample of the patch")
    extent = (0.5, count + 0.5, side**3, 0)
    columns = patches.reshape(count, -1).T
    panel.imshow(columns, GREY, vmin=-clip, vmax=clip, aspect="auto", extent=extent, interpolation="nearest")
    return page.figure


def training(dictionary: str, *, data: Section, frame: str, count: int, volume: bool = False) -> Figure:
    """The initial and the trained filters that hold most of `data`, and one patch's coefficients in each."""
    trained = Orthogonal.from_dictionary(seisdict.load_dictionary(f"{dictionary}.rsf"))
    banks = {"Initial": Orthogonal.from_frame(frame, trained.patch), "Trained": trained}
    rows = _patches(data.data, trained.patch, 5).rows()
    page = Page(3 + volume)
    if volume:
        page.section("The data", data, clip_of(data))
    for name, bank in banks.items():
        strongest = np.argsort(-np.square(bank.analyse(rows)).sum(axis=0))[:count]
        draw_atoms(
            page.panel(f"{name} filters, {count} of {len(bank.atoms)}"), bank.to_dictionary().atoms[strongest]
        )
    patch = rows[[np.argsort(rows.var(axis=1))[len(rows) * 9 // 10]]]  # a strong one, but not the strongest
    panel = page.panel("One patch's coefficients", xlabel="Rank", ylabel="Magnitude", xscale="log")
    for (name, bank), style in zip(banks.items(), ("r-.", "b"), strict=True):
        sizes = np.sort(abs(bank.analyse(patch)[0]))[::-1]
        panel.plot(np.arange(1, len(sizes) + 1), sizes, style, label=name)
    panel.legend()
    return page.figure


def overlaps(
    section: Section, *, truth: Section, sigma: float, strength: float, niter: int, passes: int
) -> Measures:
    """One cycle of learning and interpolation for each overlap of 8 × 8 × 8 patches, in CPU time."""
    patch, known = (8, 8, 8), np.broadcast_to(section.data.any(axis=-1, keepdims=True), section.data.shape)
    start = nearest_start(section.data, known)
    fill = partial(
        seisdict.ddtf, mask="auto", denoise=True, shrink="hard", solver="pocs", cycles=1, threads=1
    )
    table = []
    for step in (8, 8, 7, 6, 5, 4, 3, 2, 1):  # the first run only loads the kernels
        began = time.process_time()
        with using_threads(1):
            basis = learn(
                Orthogonal.from_frame("dct", patch), _patches(start, patch, step), 3.5 * sigma, niter
            )
        learned = time.process_time()
        result = fill(section.data, dict=basis.to_dictionary(), step=step, strength=strength, passes=passes)
        table.append(
            (section.holding(result.data).snr(truth), time.process_time() - learned, learned - began)
        )
    snrs, coding, updating = np.transpose(table[1:]).tolist()
    seconds = np.add(coding, updating)
    return Measures(
        snrs=snrs, coding=coding, updating=updating, loss=snrs[7] - snrs[5], saving=seconds[7] / seconds[5]
    )


def cost(*, overlaps: Measures) -> Figure:
    snrs, coding, updating = overlaps["snrs"], overlaps["coding"], overlaps["updating"]
    page, across, seconds = Page(4, size=(3.4, 2.3)), "Overlap (samples)", "CPU time (s)"
    page.panel("Quality", xlabel=across, ylabel="SNR (dB)").plot(snrs, "o-")
    page.panel("Sparse coding, in the solver", xlabel=across, ylabel=seconds).plot(coding, "o-")
    page.panel("Dictionary updating", xlabel=across, ylabel=seconds).plot(updating, "o-")
    axes = page.panel("Quality against cost", xlabel=seconds, ylabel="SNR (dB)")
    axes.plot(np.add(coding, updating), snrs, "o-")
    return page.figure


def _patches(data: Array, patch: tuple[int, ...], step: int) -> Patches:
    return Patches(
        np.ascontiguousarray(data), patch, Grid.regular(data.shape, patch, (step,) * data.ndim).origins
    )
