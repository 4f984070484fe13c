"""The picture of `seisdict qc`: a row for each slice, then one of spectra and the noise RMS or atoms."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seisdict.base.arrays import Array, Shape
from seisdict.files.dictionaries import mosaic
from seisdict.files.rsf.header import Axis
from seisdict.qc.comparison import Comparison, Piece
from seisdict.qc.measures import similarity
from seisdict.sparse.dictionary import Dictionary

CLIP_PERCENTILE = 99  # as in sfgrey
SPECTRUM_RANGE = 50  # dB below the peak, which reaches the noise of most records
MOST_ATOMS_DRAWN = 144  # 12 by 12; more are too small to see


@dataclass(frozen=True)
class _Scale:
    """An axis of the file, as it is labelled."""

    name: str
    unit: str
    origin: float
    step: float

    @classmethod
    def of(cls, number: int, axis: Axis) -> "_Scale":
        return cls(_plain(axis.label) or f"Axis {number}", _plain(axis.unit), axis.o, axis.d or 1.0)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def at(self, index: float) -> float:
        return self.origin + self.step * index


def picture(
    comparison: Comparison,
    point: Shape,
    axes: dict[int, Axis],
    dictionary: Dictionary | None,
    radius: int,
    caption: list[str],
) -> Figure:
    """`axes` are the file's, by number, in the order of the comparison's shape."""
    scales = [_Scale.of(number, axis) for number, axis in axes.items()]
    scales = [_Scale("Trace", "", 0, 1)] * (len(point) - len(scales)) + scales
    time = len(point) - 1
    planes = [(axis, time) for axis in reversed(range(time))] + [(time - 2, time - 1)] * (time > 1)
    pieces = [comparison.through(point, plane) for plane in planes]

    figure = Figure(figsize=(16, 0.6 + (4.6 if time == 1 else 3.2) * (len(planes) + 1)), layout="constrained")
    figure.suptitle(_plain(caption[0]) + "\n" + ";   ".join(caption[1:]), wrap=True)
    rows = figure.subplots(len(planes) + 1, 4)
    clip = _clip(np.concatenate([each.ravel() for piece in pieces for each in (piece.before, piece.after)]))
    for row, plane, piece in zip(rows, planes, pieces, strict=False):
        _draw_slice(row, piece, plane, scales, clip, radius)
    _draw_spectra(rows[-1], pieces[0], scales[-2], scales[-1])
    spare = rows[-1][3]
    if comparison.noise_level is not None:
        _draw_noise_level(spare, comparison.noise_level.read(pieces[0].box), pieces[0], planes[0], scales)
    elif dictionary is not None:
        atoms = dictionary.atoms[:MOST_ATOMS_DRAWN]
        spare.imshow(mosaic(atoms).T, "gray", vmin=-1, vmax=1, aspect="auto")
        spare.set_title(f"Atoms: {len(atoms)} of {len(dictionary.atoms)}")
    if comparison.noise_level is None:
        spare.set_axis_off()
    return figure


def _extent(piece: Piece, plane: tuple[int, int], scales: list[_Scale]) -> tuple[float, float, float, float]:
    (left, right), (top, bottom) = (
        (scales[axis].at(piece.box[axis].start - 0.5), scales[axis].at(piece.box[axis].stop - 0.5))
        for axis in plane
    )
    return left, right, bottom, top


def _draw_noise_level(
    axes: Axes, level: Array, piece: Piece, plane: tuple[int, int], scales: list[_Scale]
) -> None:
    level = np.ma.masked_less_equal(level.reshape(piece.after.shape), 0)
    image = axes.imshow(
        20 * np.ma.log10(level).T, "magma", aspect="auto", extent=_extent(piece, plane, scales)
    )
    axes.set(title="Noise RMS", xlabel=scales[plane[0]].label, ylabel=scales[plane[1]].label)
    axes.figure.colorbar(image, ax=axes, label="dB")


def _draw_slice(
    row: list[Axes], piece: Piece, plane: tuple[int, int], scales: list[_Scale], clip: float, radius: int
) -> None:
    fixed = [
        f"{scale.name} {scale.at(piece.box[axis].start):.7g}"
        for axis, scale in enumerate(scales)
        if axis not in plane
    ]
    name, difference = _difference(piece)
    panels = {
        "Before" + (f" at {', '.join(fixed[::-1])}" if fixed else ""): piece.before,
        "After": piece.after,
        name: difference,
        "Local similarity (leakage)": similarity(piece.after * piece.recorded, piece.removed, radius),
    }
    extent = _extent(piece, plane, scales)
    styles = [("gray", -clip, clip)] * 3 + [("inferno", 0, 1)]
    for axes, (title, samples), (colours, low, high) in zip(row, panels.items(), styles, strict=True):
        image = axes.imshow(samples.T, colours, vmin=low, vmax=high, aspect="auto", extent=extent)
        image.set_interpolation("nearest" if min(samples.shape) < 64 else "antialiased")
        axes.set(title=title, xlabel=scales[plane[0]].label)
    row[0].set_ylabel(scales[plane[1]].label)
    row[-1].figure.colorbar(image, ax=row[-1])


def _draw_spectra(row: list[Axes], piece: Piece, across: _Scale, down: _Scale) -> None:
    name, difference = _difference(piece)
    # The traces are reversed so that events which arrive later at later traces have positive wavenumbers.
    sections = {"before": piece.before, "after": piece.after, name.lower(): difference}
    spectra = {
        name: np.abs(np.fft.fftshift(np.fft.rfft2(each[::-1]), axes=0)) for name, each in sections.items()
    }
    peak = max(each.max() for each in spectra.values()) or 1.0
    extent = (-0.5 / across.step, 0.5 / across.step, 0.5 / down.step, 0)
    for axes, (title, spectrum) in zip(row, spectra.items(), strict=False):
        decibels = 20 * np.log10(np.maximum(spectrum / peak, 1e-9))
        image = axes.imshow(decibels.T, "viridis", vmin=-SPECTRUM_RANGE, vmax=0, aspect="auto", extent=extent)
        axes.set(title=f"FK spectrum, {title}", xlabel=f"Wavenumber ({_reciprocal(across)})")
    row[0].set_ylabel(f"Frequency ({_reciprocal(down)})")
    row[2].figure.colorbar(image, ax=row[2], label="dB")


def _difference(piece: Piece) -> tuple[str, Array]:
    """What was removed from the recorded traces; if they were kept as they are, what was added between."""
    if piece.recorded.all() or piece.removed.any():
        return "Difference", piece.removed
    return "Filled traces", piece.after - piece.before


def _clip(samples: Array) -> float:
    sizes = np.abs(samples[samples != 0])
    return float(np.percentile(sizes, CLIP_PERCENTILE)) if sizes.size else 1.0


def _reciprocal(scale: _Scale) -> str:
    return "Hz" if scale.unit == "s" else f"1/{scale.unit or scale.name}"


def _plain(text: str) -> str:
    """A user's text, so that Matplotlib neither reads it as mathematics nor meets bytes it cannot draw."""
    return text.encode(errors="replace").decode().replace("$", r"\$")
