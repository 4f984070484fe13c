"""Saved dictionaries: an RSF picture of the atoms that also holds every number exactly.

The first panel along axis 3 is the mosaic, for the eye alone. The panels after it hold the atoms and then
the other arrays, end to end; header keys give their names, shapes and checksum. See docs/files.md.
"""

import math
import re
import zlib
from itertools import accumulate
from typing import Any

import numpy as np

from seisdict.base.arrays import Array, Shape
from seisdict.base.errors import SeisdictError
from seisdict.files.places import Name
from seisdict.files.rsf.header import Header
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.rsf.writing import EMBEDDED, write_rsf
from seisdict.sparse.dictionary import Dictionary

VERSION = 1  # of the format


def save_dictionary(path: Name, dictionary: Dictionary) -> None:
    """Write `dictionary` as one self-contained RSF file that sfgrey can show."""
    samples, keys = as_rsf(dictionary)
    write_rsf(path, samples, placement=EMBEDDED, **keys)


def load_dictionary(path: Name) -> Dictionary:
    """The dictionary that `save_dictionary` or `dictout=` wrote, bit for bit."""
    with RsfInput(path) as file:
        return from_rsf(file)


def mosaic(atoms: Array, gap: float = -1.0) -> Array:
    """Atoms of shape (count, *patch) as one picture of shape (traces, time), row by row, `gap` between them.

    Each is scaled to a peak of 1. One with three or more axes is shown by its central slice of axes 1 and 2.
    """
    tiles = np.nan_to_num(atoms.reshape(len(atoms), *[1] * (3 - atoms.ndim), *atoms.shape[1:]))
    peaks = np.abs(tiles).max(axis=tuple(range(1, tiles.ndim)), keepdims=True)
    tiles = tiles / np.where(peaks > 0, peaks, 1)
    tiles = tiles[(slice(None), *(n // 2 for n in tiles.shape[1:-2]))]
    count, width, height = tiles.shape
    columns = max(1, min(count, round(math.sqrt(count * (height + 1) / (width + 1)))))
    rows = max(1, math.ceil(count / columns))
    cells = np.full((rows * columns, width + 1, height + 1), gap, np.float32)
    cells[:count, 1:, 1:] = tiles
    picture = cells.reshape(rows, columns, width + 1, height + 1).transpose(1, 2, 0, 3)
    return np.pad(picture.reshape(columns * (width + 1), -1), (0, 1), constant_values=gap)


def as_rsf(dictionary: Dictionary) -> tuple[Array, dict[str, Any]]:
    """The samples and the header keys of a saved dictionary."""
    named = [("atoms", dictionary.atoms), *dictionary.arrays.items()]
    for name in (dictionary.kind, *dictionary.arrays):
        if not re.fullmatch(r"[\w.-]{1,200}", name):
            raise SeisdictError(
                f"a dictionary cannot be saved with the name {name!r}; use letters and digits"
            )
    numbers = np.concatenate([np.asarray(array, np.float32).reshape(-1) for _, array in named])
    picture = mosaic(dictionary.atoms)
    samples = np.zeros((1 + math.ceil(numbers.size / picture.size), *picture.shape), np.float32)
    samples[0] = picture
    samples[1:].reshape(-1)[: numbers.size] = numbers
    layout = [f"{name}:{','.join(map(str, np.shape(array)[::-1]))}" for name, array in named]
    keys = {
        "title": f"{len(dictionary.atoms)} {dictionary.kind} atoms",
        **{"d1": 1, "o1": 0, "label1": "Time", "unit1": "samples"},
        **{"d2": 1, "o2": 0, "label2": "Distance", "unit2": "traces"},
        "seisdict_version": VERSION,
        "seisdict_kind": dictionary.kind,
        "seisdict_arrays": len(layout),
        **{f"seisdict_array{index}": entry for index, entry in enumerate(layout, 1)},
        "seisdict_crc32": _checksum(dictionary.kind, layout, numbers),
    }
    return samples, keys


def from_rsf(file: RsfInput) -> Dictionary:
    header = file.header
    kind, layout = _declared(header)
    names = [entry.partition(":")[0] for entry in layout]
    shapes = [_shape(entry) for entry in layout]
    ends = list(accumulate(math.prod(shape) for shape in shapes))
    numbers = file.read().reshape(-1)[math.prod(file.shape[-2:]) :][: ends[-1]]
    if numbers.size < ends[-1] or _checksum(kind, layout, numbers) != header.keys.get("seisdict_crc32"):
        raise _damaged(header)
    parts = np.split(numbers, ends[:-1])
    try:
        atoms, *others = (part.reshape(shape) for part, shape in zip(parts, shapes, strict=True))
    except ValueError:  # more axes, or longer empty ones, than an array can have
        raise _damaged(header) from None
    return Dictionary(kind, atoms, dict(zip(names[1:], others, strict=True)))


def _declared(header: Header) -> tuple[str, list[str]]:
    """The kind and the list of arrays that a header of a known version declares."""
    version, count = (header.keys.get(f"seisdict_{key}", "") for key in ("version", "arrays"))
    if not version:
        raise header.refusal("is not a saved dictionary; make one with dictout=")
    if version.isdecimal() and version.lstrip("0") not in ("", str(VERSION)):
        raise header.refusal(f"is a dictionary of version {version}, newer than {VERSION}; upgrade seisdict")
    if version != str(VERSION) or not re.fullmatch(r"[1-9][0-9]{0,4}", count):
        raise _damaged(header)
    layout = [header.keys.get(f"seisdict_array{index}", "") for index in range(1, int(count) + 1)]
    if not all(re.fullmatch(r"[\w.-]+:([0-9]{1,12}(,[0-9]{1,12})*)?", entry) for entry in layout):
        raise _damaged(header)
    return header.keys.get("seisdict_kind", ""), layout


def _shape(entry: str) -> Shape:
    return tuple(int(n) for n in entry.partition(":")[2].split(",") if n)[::-1]


def _checksum(kind: str, layout: list[str], numbers: Array) -> str:
    description = " ".join([kind, *layout]).encode(errors="surrogateescape")
    return f"{zlib.crc32(numbers.astype('<f4').tobytes(), zlib.crc32(description)):08x}"


def _damaged(header: Header) -> SeisdictError:
    return header.refusal("was damaged or processed after dictout= saved it; save the dictionary again")
