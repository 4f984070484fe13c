"""A folder of finished work, from which a killed job resumes.

`job.json` says whose work it is. Each piece is a `.npz` file that appears whole or not at all.
"""

import hashlib
import json
import os
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from seisdict.base.arrays import Array
from seisdict.base.errors import SeisdictError
from seisdict.sparse.dictionary import Dictionary

Arrays = dict[str, Array]
PIECE_FORMAT = 2  # of the pieces


@dataclass(frozen=True)
class Checkpoint:
    folder: Path
    stamp: str  # in the name of each piece, so that no other job's pieces are ever read

    @classmethod
    def open(cls, path: str | os.PathLike[str], job: dict[str, Any]) -> "Checkpoint":
        """Start a checkpoint for `job`, or take up one that the same job left."""
        folder, text = (
            Path(path).absolute(),
            json.dumps(job | {"format": PIECE_FORMAT}, indent=1, sort_keys=True),
        )
        record = folder / "job.json"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not record.exists():
                with _written_whole(record) as file:
                    file.write(text.encode())
            earlier, now = dict(json.loads(record.read_bytes())), json.loads(text)
        except OSError as error:
            raise SeisdictError(f"checkpoint={path} cannot be used as a folder: {error.strerror}") from None
        except (ValueError, TypeError):
            raise SeisdictError(
                f"checkpoint={path} has a job.json that is not ours; name another folder"
            ) from None
        if earlier.get("version") != now["version"] or earlier.get("format") != PIECE_FORMAT:
            raise SeisdictError(
                f"checkpoint={path} is from another version of seisdict; finish the job with that, "
                "delete the folder or name another"
            )
        if changed := [key for key in now if earlier.get(key) != now[key]]:
            raise SeisdictError(
                f"checkpoint={path} is from a job that differs in {', '.join(changed)}; "
                "run that job, delete the folder or name another"
            )
        return cls(folder, hashlib.sha256(text.encode()).hexdigest()[:12])

    def kept(self, name: str, compute: Callable[[], Arrays]) -> Arrays:
        """The piece called `name`, computed only if it is absent or damaged."""
        path = self._path(name)
        try:
            with open(path, "rb") as file, np.load(file) as saved:
                return dict(saved)
        except (FileNotFoundError, EOFError, ValueError, zipfile.BadZipFile):
            pass
        arrays: dict[str, Any] = compute()
        with _written_whole(path) as piece:
            np.savez(piece, **arrays)
        return arrays

    def discard(self, name: str) -> None:
        self._path(name).unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        return self.folder / f"{self.stamp}-{name}.npz"


def packed(dictionary: Dictionary | None) -> Arrays:
    if dictionary is None:
        return {}
    named = {f"array.{name}": values for name, values in dictionary.arrays.items()}
    return {"kind": np.array(dictionary.kind), "atoms": dictionary.atoms, **named}


def unpacked(arrays: Arrays) -> Dictionary | None:
    if "kind" not in arrays:
        return None
    named = {name.removeprefix("array."): each for name, each in arrays.items() if name.startswith("array.")}
    return Dictionary(str(arrays["kind"]), arrays["atoms"], named)


def digest_of(dictionary: Dictionary | None) -> str | None:
    hashed = hashlib.sha256()
    for name, values in sorted(packed(dictionary).items()):
        hashed.update(f"{name}{values.shape}".encode() + values.tobytes())
    return None if dictionary is None else hashed.hexdigest()


@contextmanager
def _written_whole(path: Path) -> Iterator[BinaryIO]:
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}.partial")
    try:
        with open(partial, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
