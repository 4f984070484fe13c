import warnings

import numpy as np
import pytest
import seisdict
from seisdict import SeisdictWarning
from seisdict.base.threads import for_each
from seisdict.pipeline.gather import Result

GATHERS = np.arange(6 * 4 * 20, dtype="f4").reshape(6, 4, 20)


@pytest.fixture
def hinting(monkeypatch):
    def recover(method, data, options, **more):
        def hint(_):
            warnings.warn(
                f"stripes hold {data.max():.1f} %;\ntry reject=common", SeisdictWarning, stacklevel=1
            )

        for_each(hint, range(3))
        if data.max() == GATHERS.max():
            warnings.warn("only the last gather is aliased", SeisdictWarning, stacklevel=1)
        return Result(np.array(data), None, 1.0)

    monkeypatch.setattr("seisdict.survey.refining.recover", recover)


def said(data, **options):
    with pytest.warns(SeisdictWarning) as caught:
        seisdict.mcddtf(data, ndim=2, **options)
    assert {each.filename for each in caught} == {__file__}
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_each_hint_is_one_line_told_once_at_the_callers_line(hinting, threads):
    lines = ["stripes hold 79.0 %; try reject=common", "only the last gather is aliased"]
    assert said(GATHERS, threads=threads) == lines
    assert said(GATHERS[0], threads=threads) == lines[:1]


def test_a_resumed_job_tells_the_hints_of_its_finished_tiles(hinting, monkeypatch, tmp_path):
    """Dask's workers hand back their tiles in the same files."""
    first = said(GATHERS, checkpoint=tmp_path)
    monkeypatch.setattr("seisdict.survey.refining.recover", None)
    assert said(GATHERS, checkpoint=tmp_path) == first
