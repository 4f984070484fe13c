"""Trace headers as sfsegyread writes them: a row of integers for each trace, in the order of the standard."""

import math
from collections.abc import Iterator

import numpy as np

from seisdict.base.arrays import Array
from seisdict.files.rsf.reading import RsfInput
from seisdict.files.segy.words import TRACE_HEADER_BYTES, Dialect, standard_words
from seisdict.survey.volumes import slabs

FEWEST_WORDS = 71  # bytes 1 to 180, which is all that early versions of sfsegyread kept


class HeadFile:
    """See `headers.Source`. The rows become bytes again, so that every key means what it does in SEG-Y."""

    is_su = False

    def __init__(self, file: RsfInput, traces: int) -> None:
        self.path, self.count, width = file.header.name, math.prod(file.shape[:-1]), file.shape[-1]
        if width < FEWEST_WORDS:
            raise file.header.refusal(
                f"has {width} words a trace; give the tfile= of sfsegyread, which has 91"
            )
        if self.count != traces:
            raise file.header.refusal(
                f"has {self.count} trace headers, but the input has {traces} traces; window both alike"
            )
        self._rows = file.volume(double=True).reshaped((self.count, width))
        self.dialect = Dialect("big").projecting(next(self.blocks())[1], None, False, False)

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """Only its flag tells a dead trace here, so each is given one sample of 1."""
        for box in slabs(self._rows.shape):
            rows = np.nan_to_num(self._rows.read(box))
            headers = np.zeros((len(rows), TRACE_HEADER_BYTES), np.uint8)
            for word, column in zip(standard_words().values(), rows.T, strict=False):
                word.put(headers, "big", column)
            yield np.arange(box[0].start, box[0].stop), headers, np.ones((len(rows), 1))
