"""Draw the fold and one line of a survey before and after regularising, from `land_survey.py --keep`."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from seisdict.files.rsf.reading import read_rsf

OFFSET = (2, 4)  # the nodes of hy and hx that are shown alone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    (traces, _), (coords, _), (regular, header) = (
        read_rsf(args.folder / f"{name}.rsf") for name in ("traces", "coords", "regular")
    )
    axes = [header.axis(number) for number in range(2, 6)]
    nodes = np.rint((coords - [axis.o for axis in axes]) / [axis.d for axis in axes]).astype(int)[:, ::-1]
    inside = ((nodes >= 0) & (nodes < regular.shape[:-1])).all(axis=1)
    fold, binned = np.zeros(regular.shape[:-1]), np.zeros_like(regular)
    np.add.at(fold, tuple(nodes[inside].T), 1)
    binned[*nodes[inside].T] = traces[inside]

    figure, line, clip = Figure(figsize=(11, 6.4), layout="constrained"), regular.shape[2] // 2, regular.max()
    rows = [("Before", fold, binned), ("After", np.asarray(regular.any(axis=-1)), regular)]
    for (whole, single, section), (when, counts, data) in zip(figure.subplots(2, 3), rows, strict=True):
        for panel, values, most, what in (
            (whole, counts.sum(axis=(0, 1)), np.prod(fold.shape[:2]), "all offsets"),
            (single, counts[OFFSET], 2, "one offset vector"),
        ):
            figure.colorbar(panel.imshow(values, origin="lower", vmin=0, vmax=most), label="Traces")
            panel.set(title=f"{when}: fold of {what}", xlabel="Inline bin", ylabel="Crossline bin")
        section.imshow(data[*OFFSET, line].T, cmap="gray", aspect="auto", vmin=-clip, vmax=clip)
        section.set(title=f"{when}: a line of that offset", xlabel="Inline bin", ylabel="Sample")
    figure.savefig(args.picture, dpi=80)


if __name__ == "__main__":
    main()
