import numpy as np
import pytest
from seisdict.pipeline.residual import with_leak_returned
from synthetic import events


def returned(slope):
    """The share of a weak event that is there afterwards, if shrinkage had kept 0.6 of it."""
    event = 2 * events((96, 200), slopes=(slope,))
    return np.vdot(with_leak_returned(event, 0.6 * event, 0.6), event) / np.vdot(event, event)


@pytest.mark.parametrize("slope", [1, -1])
def test_the_leak_of_a_dipping_event_comes_back_as_that_of_a_flat_one(slope):
    assert returned(slope) > returned(0) - 0.03 > 0.7
