"""The DSD paper's three transforms with their coefficients laid open, and the figures that compare them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure
from seisdict.base.arrays import Array
from seisdict.files.dictionaries import load_dictionary
from seisdict.files.rsf.header import Axis
from seisdict.methods.seisletdsd.banded import Banded, Subband
from seisdict.patches.rows import Patches
from seisdict.sparse.orthogonal import Orthogonal
from seisdict.transforms.seislet import Seislet
from seisdict.transforms.slopes import local_slopes

from Recipes.names import title_of
from Recipes.page import Page, clip_of
from Recipes.section import Section


@dataclass(frozen=True)
class Frame:
    """A = BW of equation 2, where either factor may be absent. Coefficients are one flat array."""

    shape: tuple[int, ...]
    seislet: Seislet | None
    bands: list[Subband]

    def analyse(self, data: Array) -> Array:
        base = self.seislet.forward(data) if self.seislet else data
        blocks = [band.basis.analyse(band.sample(base, 1, 0).rows()) for band in self.bands]
        return np.concatenate(blocks or [base]).ravel()

    def synthesise(self, coefficients: Array) -> Array:
        base = self.to_base(coefficients)
        return self.seislet.inverse(base) if self.seislet else base

    def to_base(self, coefficients: Array) -> Array:
        """W alone: the mean of each band's patches."""
        if not self.bands:
            return coefficients.reshape(self.shape)
        pieces = []
        for band, block in zip(self.bands, self.by_band(coefficients), strict=True):
            grid, rows = band.grid, band.basis.synthesise(block)
            total, weights = np.zeros(grid.shape, np.float32), np.ones(len(rows), np.float32)
            Patches(total, grid.patch, grid.origins).add(rows, weights, np.ones_like(rows[0]))
            cover = np.outer(*map(np.convolve, map(np.ones, grid.counts), map(np.ones, grid.patch)))
            pieces.append(band.trimmed(total / cover))
        return np.concatenate(pieces).astype(np.float32)

    def by_band(self, coefficients: Array) -> list[Array]:
        """One row a patch and one column an atom."""
        rows = coefficients.reshape(-1, math.prod(self.bands[0].grid.patch))
        return np.split(rows, np.cumsum([len(band.grid.origins) for band in self.bands])[:-1])


def slopes(section: Section, *, radius: int, order: int) -> Section:
    """What sfdip gives, for where Madagascar is absent."""
    return section.holding(local_slopes(section.data, radius=(radius, radius), order=order))


def analysed(section: Section, *, dictionary: str) -> Section:
    """Wᵀ alone, with one slice of the result an atom, so that Madagascar's programs can work on it."""
    frame = _learned(dictionary, section.data.shape)
    cube = np.moveaxis(frame.analyse(section.data).reshape(*frame.shape, -1), -1, 0)
    return Section(cube, (*section.axes, Axis(len(cube), 1, 1, "Atom")))


def synthesised(section: Section, *, dictionary: str) -> Section:
    """The inverse of `analysed`."""
    frame = _learned(dictionary, section.data.shape[1:])
    return Section(frame.synthesise(np.moveaxis(section.data, 0, -1).ravel()), section.axes[:2])


def steps(*, data: Section, keep: float, dip: Section, order: int, ddtf: str, dsd: str) -> Figure:
    """The five steps of denoising, with a soft threshold."""
    frames, page, clip = _frames(dip, order, ddtf, dsd), Page(6), clip_of(data)
    frame, coefficients = frames["dsd"], frames["dsd"].analyse(data.data)
    cut = np.percentile(abs(coefficients), 100 - keep)
    shrunk = coefficients - np.clip(coefficients, -cut, cut)
    strongest = [np.argsort(-np.square(block).sum(axis=0))[:3] for block in frame.by_band(shrunk)]

    def draw(title: str, values: Array, across: str) -> None:
        axes = (replace(data.axes[0], n=values.shape[1]), Axis(len(values), 0, 1, across))
        page.section(title, Section(values, axes), clip)

    def draw_atom_maps(title: str, values: Array) -> None:
        parts = list(zip(frame.bands, frame.by_band(values), strongest, strict=True))
        maps = [block[:, best[n]].reshape(band.grid.counts) for n in range(3) for band, block, best in parts]
        draw(title, np.concatenate(maps), "Three strongest atoms, each coarse to fine")

    page.section("Noisy data", data, clip)
    draw("Seislet domain", frames["seislet"].analyse(data.data).reshape(frame.shape), "Coarse to fine")
    draw_atom_maps("DSD domain", coefficients)
    draw_atom_maps(f"DSD domain, {keep:g}% kept", shrunk)
    draw("Back in the seislet domain", frame.to_base(shrunk), "Coarse to fine")
    page.section("Denoised data", data.holding(frame.synthesise(shrunk)), clip)
    return page.figure


def decay(*, data: Section, dip: Section, order: int, ddtf: str, dsd: str) -> Figure:
    page, counts = Page(1, size=(5.0, 3.2)), np.geomspace(30, data.data.size, 9).astype(int)
    axes = page.panel("Compression", xlabel="Largest coefficients kept", ylabel="Error, of the data's energy")
    for name, frame in _frames(dip, order, ddtf, dsd).items():
        coefficients = frame.analyse(data.data)
        errors = [np.square(data.data - frame.synthesise(_largest(coefficients, n))).sum() for n in counts]
        axes.semilogx(counts, errors / np.square(data.data).sum(), "o-", label=title_of(name))
    axes.legend()
    return page.figure


def atoms(*, data: Section, count: int, seed: int, dip: Section, order: int, ddtf: str, dsd: str) -> Figure:
    """`count` random coefficients among the largest hundredth, set to 1; each panel has its own clip."""
    page = Page(3)
    for name, frame in _frames(dip, order, ddtf, dsd).items():
        coefficients = frame.analyse(data.data)
        significant = np.flatnonzero(_largest(coefficients, max(count, len(coefficients) // 100)))
        spikes = np.zeros_like(coefficients)
        spikes[np.random.RandomState(seed).choice(significant, count, replace=False)] = 1
        shown = data.holding(frame.synthesise(spikes))
        page.section(f"{title_of(name)}, {count} basis functions", shown, clip_of(shown))
    return page.figure


def largest(
    *, data: Section, dip: Section, order: int, ddtf: str, dsd: str, count: int = 0, percent: float = 0.0
) -> Figure:
    """`data` from its `count` largest coefficients, or from that `percent` of them."""
    page = Page(3)
    for name, frame in _frames(dip, order, ddtf, dsd).items():
        coefficients = frame.analyse(data.data)
        kept = count or round(percent / 100 * len(coefficients))
        shown = data.holding(frame.synthesise(_largest(coefficients, kept)))
        page.section(f"{title_of(name)}, {kept} kept, {shown.snr(data):.1f} dB", shown, clip_of(data) / 2)
    return page.figure


def _frames(dip: Section, order: int, ddtf: str, dsd: str) -> dict[str, Frame]:
    shape, seislet = dip.data.shape, Seislet(dip.data, order=order)
    return {
        "seislet": Frame(shape, seislet, []),
        "ddtf": _learned(ddtf, shape),
        "dsd": replace(_learned(dsd, shape), seislet=seislet),
    }


def _learned(file: str, shape: tuple[int, ...]) -> Frame:
    """W from the dictout= of sfddtf, which has one band, or of sfseisletdsd."""
    saved = load_dictionary(file)
    one_band = saved.kind == "orthogonal"
    banded = (
        Banded((Orthogonal.from_dictionary(saved),)) if one_band else Banded.from_dictionary(saved, shape)
    )
    return Frame(shape, None, banded.bands(shape, (1, 1), mirrored=True))


def _largest(coefficients: Array, count: int) -> Array:
    sizes = abs(coefficients)
    return coefficients * (sizes >= np.partition(sizes, -count)[-count])
