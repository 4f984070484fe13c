"""The kinds of figure that every paper has. The panels of a figure share one clip."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from seisdict.files.rsf.header import Axis

from Recipes.names import method_of, title_of
from Recipes.page import Page, clip_of, label, middle_slice
from Recipes.section import Section, coordinates

Fractions = tuple[float, ...]  # of the time axis, from and to; then of axis 2


def sections(
    *names: str,
    truth: Section | None = None,
    like: Section | None = None,
    whole: Section | None = None,
    columns: int = 0,
    gain: float = 1.0,
    flat: bool = False,
    zoom: Fractions = (),
    box: Fractions = (),
    spread: tuple[str, ...] = (),
) -> Figure:
    """Panels at the clip of `truth`, which also gives their SNRs, or else at that of `like`.

    Differences are multiplied by `gain`. `flat` shows only the middle slice, `zoom` only a part of it, and
    `box` outlines such a part. `whole` comes first, with the outline of the window that the panels show.
    A last panel gives the SNRs of the files in `spread`, which may hold a result for each of several seeds.
    """
    frame = truth or like or panel(names[0])
    page = Page(len(names) + bool(whole) + bool(spread), columns, (3.0, 2.4 if frame.data.ndim == 5 else 3.0))
    if whole:
        _outline(page.section("The whole gather", whole, clip_of(frame)), frame)
    for name in names:
        title, shown = titled(name, truth), panel(name).placed_in(frame)
        if "-" in name and gain != 1:
            title, shown = f"{title}, ×{gain:g}", shown.holding(gain * shown.data)
        shown = zoomed(shown, zoom) if flat or zoom else shown
        axes = page.section(title, shown, clip_of(frame))
        if box:
            _outline(axes, zoomed(shown, box))
    if spread:
        axes = page.panel("Each seed, mean and deviation", ylabel="SNR (dB)", xlim=(-0.5, len(spread) - 0.5))
        for place, file in enumerate(spread):
            snrs = Section.read(file).snrs(frame)
            axes.plot([place - 0.1] * len(snrs), snrs, "k.")
            axes.errorbar(place + 0.1, np.mean(snrs), np.std(snrs, ddof=len(snrs) > 1), fmt="ro", capsize=4)
        axes.set_xticks(range(len(spread)), [title_of(file.removesuffix(".rsf")) for file in spread])
    return page.figure


def traces(*names: str, truth: Section, gaps: Section | None = None) -> Figure:
    """The trace in the middle against the true one; with `gaps`, the missing trace nearest to it."""
    places = np.argwhere(~gaps.data.any(axis=-1) if gaps else np.ones(truth.data.shape[:-1]))
    place = tuple(places[np.argmin(np.square(places - np.array(truth.data.shape[:-1]) // 2).sum(axis=1))])
    time, page = coordinates(truth.axes[0]), Page(len(names), 1 + (len(names) > 4), (5.5, 1.4))
    shown = {name: panel(name).placed_in(truth).data[place] for name in names}
    limit = 1.1 * max(np.nanmax(abs(trace)) for trace in [truth.data[place], *shown.values()])
    where = f"{'missing ' * bool(gaps)}trace {', '.join(map(str, place[::-1]))}"
    for name, trace in shown.items():
        axes = page.panel(f"{title_of(name)}, {where}", xlabel=label(truth.axes[0]), ylabel="Amplitude")
        axes.plot(time, trace, "r", lw=1, label=title_of(name))
        if name != "clean":
            axes.plot(time, truth.data[place], "b-.", lw=1, label="Original")
        axes.set(xlim=time[[0, -1]], ylim=(-limit, 1.35 * limit))
        axes.legend(loc="upper right", ncols=2, frameon=False, borderpad=0)
    return page.figure


def wiggles(*names: str, truth: Section, observed: Section, zoom: Fractions) -> Figure:
    """Part of the middle slice: the truth beside the input, then each result beside its error."""
    answer, page = zoomed(truth, zoom), Page(1 + len(names), 2, (5.5, 2.2))
    pairs = {"Original (left) and input (right)": (answer.data, zoomed(observed, zoom).data)}
    for name in names:
        result = zoomed(panel(name).placed_in(truth), zoom).data
        pairs[f"{title_of(name)} (left) and its error (right)"] = (result, answer.data - result)
    time, numbers = coordinates(answer.axes[0]), coordinates(answer.axes[1])
    places = np.r_[: len(numbers), len(numbers) + 3 : 2 * len(numbers) + 3]
    for title, pair in pairs.items():
        axes = page.panel(
            title, xlabel=label(answer.axes[1]), ylabel=label(answer.axes[0]), ylim=time[[-1, 0]]
        )
        for place, trace in zip(places, np.concatenate(pair) / clip_of(answer), strict=True):
            axes.plot(place + trace, time, "k", lw=0.5)
            axes.fill_betweenx(time, place, place + np.maximum(trace, 0), color="k", lw=0)
        axes.set_xticks(places.reshape(2, -1)[:, ::10].ravel(), 2 * [f"{n:g}" for n in numbers[::10]])
        axes.set_xlim(-2, places[-1] + 2)
    return page.figure


def spectra(*names: str, truth: Section, highest: float, titles: tuple[str, ...] = ()) -> Figure:
    """Sections above their FK spectra up to `highest` Hz, on the wavenumbers of `truth`, over 40 dB."""
    page, peak = Page(2 * len(names), len(names), (2.3, 3.0)), _spectrum(truth).data.max()
    headings = [
        titled(name, truth, title) for name, title in zip(names, titles or [""] * len(names), strict=False)
    ]
    for name, heading in zip(names, headings, strict=True):
        page.section(heading, panel(name), clip_of(truth))
    nyquist = 0.5 / truth.axes[1].d
    for name in names:
        axes = page.section(
            "FK, 0 to −40 dB", _spectrum(panel(name)), cmap="magma_r", vmin=peak - 40, vmax=peak
        )
        axes.set(xlim=(-nyquist, nyquist), ylim=(highest, 0), facecolor="0.85")
    return page.figure


def panel(name: str) -> Section:
    """The file `name`, or the difference that it spells."""
    first, *others = (Section.read(f"{part}.rsf") for part in name.split("-"))
    return first.holding(first.data - others[0].placed_in(first).data) if others else first


def titled(name: str, truth: Section | None, title: str = "") -> str:
    title = title or title_of(name)
    if truth is None or "-" in name or method_of(name) in ("clean", "gappy", "coarse"):
        return title
    result = panel(name)
    return f"{title}, {result.snr(truth):z.1f} dB{' on the crop' * (result.data.shape != truth.data.shape)}"


def zoomed(section: Section, zoom: Fractions) -> Section:
    flat = middle_slice(section)
    ranges = zip(flat.axes, zoom[::2], zoom[1::2], strict=False)
    return flat.window(*(slice(round(start * axis.n), round(stop * axis.n)) for axis, start, stop in ranges))


def _outline(axes: Axes, part: Section) -> None:
    (top, bottom), (left, right) = (coordinates(axis)[[0, -1]] for axis in part.axes)
    axes.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, color="red"))


def _spectrum(section: Section) -> Section:
    """In dB, scaled by the trace spacing so that decimation leaves an event's level unchanged."""
    time, across = section.axes
    count = 4 * across.n
    # The sign of the wavenumber is that of the slope.
    amplitude = abs(np.fft.fftshift(np.fft.rfft2(section.data[::-1], (count, time.n)), axes=0)) * across.d
    frequency = Axis(amplitude.shape[1], 0, 1 / (time.n * time.d), "Frequency", "Hz")
    wavenumber = replace(
        across, n=count, o=-0.5 / across.d, d=1 / (count * across.d), label="Wavenumber", unit="1/km"
    )
    return Section(20 * np.log10(amplitude + 1e-12), (frequency, wavenumber))
