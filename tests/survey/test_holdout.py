import numpy as np
import pytest
from seisdict.survey.holdout import balanced_energies, trial_energies, withheld_like
from seisdict.survey.inputs import Block
from seisdict.survey.volumes import whole

RANDOM = np.random.default_rng(0)


def test_weak_samples_count_as_much_as_loud_ones():
    truth = RANDOM.standard_normal((20, 1000)) * np.logspace(0, -3, 1000)
    early_only = truth * (np.arange(1000) < 500)
    signal, error = balanced_energies(truth, early_only, np.ones(truth.shape))
    assert error / signal == pytest.approx(0.5, abs=0.03)


def test_a_hole_is_judged_by_a_hole_and_lone_gaps_by_lone_gaps():
    hole, lone = np.zeros((2, 200, 1), bool)
    hole[90:102], lone[RANDOM.choice(200, 12, replace=False)] = True, True
    withheld = np.flatnonzero(withheld_like(hole, ~hole, 0.05, RANDOM))
    assert np.diff(withheld).tolist() == [1] * 11
    withheld = np.flatnonzero(withheld_like(lone, ~lone, 0.05, RANDOM))
    assert len(withheld) == 9
    assert np.count_nonzero(np.diff(withheld) == 1) <= 2
    assert not lone[withheld].any()


@pytest.mark.parametrize("by", ["mask", "factor"])
def test_regular_gaps_are_judged_by_thinning_the_recorded_traces_again(by):
    data = np.arange(1, 66, dtype="f4")[:, None] * np.ones(16, "f4")
    known, asked = (np.arange(65) % 4 == 0)[:, None], []
    block, factors = (
        (Block(data, known, None), (1, 1)) if by == "mask" else (Block(data[::4], None, None), (4, 1))
    )

    def fill(thin, steps, apart):
        asked.append((thin.data[:, 0].tolist(), steps))
        return data[::4] / 2

    signal, error = trial_energies(block, factors, whole(block.data.shape), 0.1, fill, RANDOM)
    assert asked == [([1, 17, 33, 49, 65], (4, 1))]
    assert (signal, error) == pytest.approx((12 * 16, 3 * 16))
