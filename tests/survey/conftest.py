import numpy as np
import pytest
from seisdict.pipeline.gather import Result


@pytest.fixture
def calls(monkeypatch):
    """What each tile of a grid hands to its method, which here returns the samples as they are."""
    seen = []

    def recover(method, data, options, **more):
        seen.append({"data": data.copy(), "options": options, **more})
        return Result(np.array(data), None, 1.0)

    monkeypatch.setattr("seisdict.survey.refining.recover", recover)
    return seen
