"""Temporary files of a run: for what is too large to hold, and for what Dask's workers must reach."""

import math
import os
import tempfile
import uuid
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisdict.base.arrays import Shape
from seisdict.base.errors import SeisdictError
from seisdict.base.forking import cached_property
from seisdict.survey.checkpoint import Checkpoint
from seisdict.survey.job import Job
from seisdict.survey.volumes import ArrayVolume, DiskVolume, Volume, slabs

LARGEST_HELD_INDEX = 16 << 20  # bytes of an index that stay in memory


class Staging(ExitStack):
    """A folder in `parent`, made when it is first needed and removed after the `with` block."""

    def __init__(self, parent: str | None) -> None:
        super().__init__()
        self._parent = parent or os.path.dirname(os.environ.get("DATAPATH", "")) or "."
        self._copies: dict[Volume, Volume] = {}

    @cached_property
    def _folder(self) -> Path:
        try:
            folder = tempfile.TemporaryDirectory(
                prefix="seisdict-", dir=self._parent, ignore_cleanup_errors=True
            )
        except OSError as error:
            raise SeisdictError(
                f"cannot keep temporary files in {self._parent}: {error.strerror}; set DATAPATH to a folder"
            ) from None
        return Path(self.enter_context(folder)).absolute()

    def doubles(self, shape: Shape) -> Volume:
        return (
            ArrayVolume(np.zeros(shape))
            if 8 * math.prod(shape) <= LARGEST_HELD_INDEX
            else self._file(shape, np.float64)
        )

    def for_workers(self, job: Job) -> Job:
        """`job` with its inputs in files, and with a folder in which to leave each tile as a file of its own.

        Hosts that write parts of one file can undo each other's work on NFS, which caches whole pages.
        """
        checkpoint = job.checkpoint or Checkpoint(self._folder, "unkept")
        return replace(job, tiled=job.tiled.moved(self._on_disk), checkpoint=checkpoint)

    def _on_disk(self, volume: Volume) -> Volume:
        if isinstance(volume, DiskVolume):
            return volume
        if volume not in self._copies:
            stored = self._file(volume.shape, volume.read((slice(0, 1),) * len(volume.shape)).dtype)
            for box in slabs(volume.shape):
                stored.write(box, volume.read(box))
            self._copies[volume] = stored
        return self._copies[volume]

    def _file(self, shape: Shape, dtype: np.dtype | type) -> DiskVolume:
        path = self._folder / uuid.uuid4().hex
        path.touch()
        return DiskVolume(str(path), 0, dtype, shape)
