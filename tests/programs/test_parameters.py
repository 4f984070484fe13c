"""Parameters that overrule each other, or that the input leaves without effect."""

import numpy as np
import pytest
import seisdict
from processes import QUICK, embedded, refusal, samples_of, sfddtf
from seisdict import SeisdictError, SeisdictWarning
from synthetic import events, noisy, trace_mask

DATA = noisy(events((16, 40)), 5)
KNOWN = trace_mask(DATA.shape, 0.7)
ATOMS = seisdict.Dictionary("orthogonal", np.eye(16).reshape(16, 4, 4))


@pytest.mark.parametrize(
    ("name", "rest", "idle"),
    [
        ("ddtf", {"preset": "best", "mask": KNOWN}, {"cycles": 2}),
        ("otdl", {"preset": "fast"}, {"model": "ksvd"}),
        ("mcddtf", {"preset": "paper", "select": "full"}, {"percent": 3}),
        ("mcddtf", {"preset": "paper", "select": "random"}, {"k": 3}),
        ("mcddtf", {"preset": "paper", "niter": 0}, {"percent": 3}),
        ("ddtf", {"preset": "paper"}, {"passes": 3}),
        ("ddtf", {"preset": "paper"}, {"steepest": 2}),
        ("ddtf", {"preset": "paper"}, {"noise": DATA}),
        ("ddtf", {"preset": "paper"}, {"n2": 8}),
        ("ddtf", {"preset": "paper", "dict": ATOMS}, {"patch": 6}),
        ("otdl", {"preset": "paper"}, {"sparsity": 2}),
        ("seislet_dsd", {"model": "seislet"}, {"niter": 2}),
        ("seislet_dsd", {"model": "seislet", "dip": 0 * DATA}, {"rect1": 3}),
    ],
)
def test_a_parameter_without_effect_is_named_and_changes_nothing(name, rest, idle):
    function = getattr(seisdict, name)
    with pytest.warns(SeisdictWarning, match=f"^{next(iter(idle))}= has no effect because") as caught:
        result = function(DATA, **rest, **idle)
    assert len(caught) == 1
    np.testing.assert_array_equal(result.data, function(DATA, **rest).data)


def test_a_saved_dictionary_is_said_to_be_idle_in_a_clean_fill():
    saved = seisdict.mcddtf(DATA).dictionary
    with pytest.warns(SeisdictWarning, match="^dict= has no effect because"):
        result = seisdict.mcddtf(DATA, mask=KNOWN, dict=saved)
    np.testing.assert_array_equal(result.data, seisdict.mcddtf(DATA, mask=KNOWN).data)


def test_a_setting_of_the_paper_alone_still_asks_for_the_paper():
    alone, stated = (seisdict.ddtf(DATA, mask=KNOWN, cycles=1, **more) for more in ({}, {"preset": "paper"}))
    np.testing.assert_array_equal(alone.data, stated.data)


def test_a_program_warns_in_one_line_and_goes_on(tmp_path):
    done = sfddtf(tmp_path, "preset=fast", "cycles=2", "n4=0", "--dryrun=y", stdin=embedded(DATA))
    assert done.returncode == 0
    assert sorted(line.split(" because ")[0] for line in done.stderr.splitlines()) == [
        "sfddtf: cycles= has no effect",
        "sfddtf: n4= has no effect",
    ]


def test_the_windows_of_sfpatch_are_separate_gathers(tmp_path):
    windows = np.array([[DATA[x : x + 10, t : t + 24] for t in (0, 8, 16)] for x in (0, 6)])
    done = sfddtf(tmp_path, *QUICK, stdin=embedded(windows, "n0=40,16"))
    expected = seisdict.ddtf(windows, ndim=2, preset="paper", niter=1).data
    np.testing.assert_array_equal(samples_of(done.stdout), expected.ravel())


def test_an_axis_of_no_length_and_both_slopes_of_sfdip_are_refused_with_the_cause(tmp_path):
    assert "has n4=0" in refusal(sfddtf(tmp_path, stdin=embedded(DATA, "n4=0")))
    with pytest.raises(SeisdictError, match="sfdip n4=0"):
        seisdict.seislet_dsd(DATA.reshape(2, 8, 40), dip=np.zeros((2, 2, 8, 40)))
