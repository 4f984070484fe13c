"""A figure as a grid of lettered panels, and how 2D, 3D and 5D data are drawn in one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from seisdict.base.arrays import Array
from seisdict.files.rsf.header import Axis

from Recipes.section import Section, coordinates

LEFT, RIGHT, TOP, BOTTOM = 0.7, 0.15, 0.35, 0.55  # inches around each panel
GREY = colormaps["gray"].with_extremes(bad="#f3ecd9")  # outside a crop
rcParams.update({"font.size": 9, "figure.dpi": 110})


class Page:
    """Panels of `size` inches, filled row by row."""

    def __init__(self, count: int, columns: int = 0, size: tuple[float, float] = (3.0, 3.0)) -> None:
        self._columns = min(count, columns or (count if count <= 3 else 2 if count == 4 else 3 + (count > 6)))
        self._size, self._cell = size, (size[0] + LEFT + RIGHT, size[1] + TOP + BOTTOM)
        self._lettered, self._next = count > 1, 0
        self._letters = iter(ascii_lowercase)
        rows = math.ceil(count / self._columns)
        self.figure = Figure((self._columns * self._cell[0], rows * self._cell[1]))

    def panel(self, title: str, **labels: Any) -> Axes:
        """The next panel, as one pair of axes."""
        axes = self._axes(self._claim(title), (0, 0, 1, 1))
        axes.set(**labels)
        return axes

    def section(self, title: str, section: Section, clip: float | None = None, **style: Any) -> Axes:
        """2D as it is; 3D as its three middle slices; 5D as four gathers side by side."""
        style = {"cmap": GREY, **({"vmin": -clip, "vmax": clip} if clip else {}), **style}
        data, axes = section.data, section.axes
        if data.ndim == 3:
            return self._cube(title, section, style)
        panel = self.panel(title)
        if data.ndim == 2:
            return _image(panel, data, axes[0], axes[1], style)
        picks = np.linspace(0, len(data) - 1, 4).round().astype(int)
        gathers = data[picks, picks, data.shape[2] // 2]
        side_by_side = Axis(4 * axes[1].n, 0.5, 1, "Offset trace, at four midpoints")
        _image(panel, gathers.reshape(-1, axes[0].n), axes[0], side_by_side, style)
        panel.vlines(axes[1].n * np.arange(1, 4), 0, 1, "k", transform=panel.get_xaxis_transform(), lw=1)
        return panel

    def new_row(self) -> None:
        self._next += -self._next % self._columns

    def _cube(self, title: str, section: Section, style: dict[str, Any]) -> Axes:
        corner, (time, across, along), data = self._claim(title), section.axes, section.data
        rest = float(np.clip(along.n / (across.n + along.n), 0.2, 0.36))
        main = 0.985 - rest
        front = self._axes(corner, (0, 0, main, main))
        side, top = (
            self._axes(corner, (1 - rest, 0, rest, main)),
            self._axes(corner, (0, 1 - rest, main, rest)),
        )
        _image(front, data[along.n // 2], time, across, style)
        _image(side, data[:, across.n // 2], time, along, style).set(ylabel="", yticks=[])
        _image(top, data[..., time.n // 2].T, along, across, style).set(xlabel="", xticks=[])
        top.invert_yaxis()
        ticks = np.array(MaxNLocator(3, integer=True).tick_values(*coordinates(along)[[0, -1]]))
        for axis in (side.xaxis, top.yaxis):  # a tick at the start would run into the front's
            axis.set_ticks(ticks[(along.o < ticks) & (ticks <= coordinates(along)[-1])])
        return front

    def _claim(self, title: str) -> tuple[float, float]:
        """Write the next panel's title, and return its lower left corner in inches."""
        row, column = divmod(self._next, self._columns)
        left = column * self._cell[0] + LEFT
        bottom = self.figure.get_figheight() - (row + 1) * self._cell[1] + BOTTOM
        letter = f"({next(self._letters)}) " * self._lettered
        place = (left, bottom + self._size[1] + 0.08)
        self.figure.text(*place, letter + title, transform=self.figure.dpi_scale_trans, size=10)
        self._next += 1
        return left, bottom

    def _axes(self, corner: tuple[float, float], part: tuple[float, float, float, float]) -> Axes:
        x, y, width, height = np.multiply(part, self._size * 2) + np.array([*corner, 0, 0])
        across, down = self.figure.get_size_inches()
        return self.figure.add_axes((x / across, y / down, width / across, height / down))


def label(axis: Axis) -> str:
    return f"{axis.label} ({axis.unit})" if axis.unit else axis.label


def clip_of(section: Section) -> float:
    return float(np.nanpercentile(abs(section.data), 99.5))


def middle_slice(section: Section) -> Section:
    """Time against axis 2, halfway along every other axis."""
    return replace(
        section, data=section.data[tuple(n // 2 for n in section.data.shape[:-2])], axes=section.axes[:2]
    )


def draw_atoms(panel: Axes, atoms: Array, columns: int = 0) -> None:
    """Atoms row by row, each scaled to its own peak: 2D ones as tiles, 3D ones as cubes."""
    columns = columns or math.ceil(math.sqrt(len(atoms)))
    for atom, x, y in _cells(atoms, columns):
        if atom.ndim == 3:
            draw_cube(panel, atom, x, y, 0.62, 1)
        else:
            panel.imshow(
                atom.T, GREY, vmin=-1, vmax=1, extent=(x, x + 0.9, y, y + 0.9), interpolation="nearest"
            )
            panel.plot(x + 0.9 * np.array([0, 1, 1, 0, 0]), y + 0.9 * np.array([0, 0, 1, 1, 0]), "k", lw=0.4)
    panel.set(xlim=(-0.05, columns), ylim=(0.95 - math.ceil(len(atoms) / columns), 1), aspect="auto")
    unframed(panel, " × ".join(map(str, atoms.shape[:0:-1])) + " samples each, time downwards")


def draw_cube(panel: Axes, volume: Array, x: float, y: float, side: float, clip: float) -> None:
    """The front, top and right faces of `volume`, with the front's lower left corner at (x, y)."""
    back, across, down = np.meshgrid(*(np.linspace(0, side, n + 1) for n in volume.shape), indexing="ij")
    xs, ys = x + across + 0.4 * back, y + side - down + 0.4 * back
    for face in (np.s_[0], np.s_[:, :, 0], np.s_[:, -1]):
        panel.pcolormesh(xs[face], ys[face], volume[face], cmap=GREY, vmin=-clip, vmax=clip)
        corners = ([0, 0, -1, -1, 0], [0, -1, -1, 0, 0])
        panel.plot(xs[face][corners], ys[face][corners], "k", lw=0.4)


def unframed(panel: Axes, caption: str = "") -> None:
    panel.set(xticks=[], yticks=[], xlabel=caption, frame_on=False)


def _cells(atoms: Array, columns: int) -> Iterator[tuple[Array, int, int]]:
    for index, atom in enumerate(atoms):
        yield atom / (abs(atom).max() or 1), index % columns, -(index // columns)


def _image(panel: Axes, data: Array, down: Axis, across: Axis, style: dict[str, Any]) -> Axes:
    (top, bottom), (left, right) = (coordinates(a)[[0, -1]] + [-a.d / 2, a.d / 2] for a in (down, across))
    panel.imshow(data.T, extent=(left, right, bottom, top), aspect="auto", **style)
    panel.set(xlabel=label(across), ylabel=label(down))
    panel.locator_params(nbins=5)
    return panel
