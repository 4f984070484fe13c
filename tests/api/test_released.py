"""What version 0.1.0 offered keeps its import path, its keywords and their order."""

import inspect

import pytest
import seisdict
import seisdict.api
from seisdict.methods.catalogue import METHODS
from seisdict.programs.manual import parameters_of

EVERY = "mask dict dictout preset patch step ndim sigma strength denoise seed niter"
EVERY += " threads memsize holdout scheduler checkpoint verb"
DDTF = "frame shrink keep solver alpha passes cycles"
KEYWORDS = {
    "ddtf": DDTF,
    "mcddtf": f"{DDTF} select k percent",
    "seislet_dsd": "dip frame shrink keep model domain type order eps rect1 rect2 p0",
    "slope_dl": "factor atoms sparsity training window pmin pmax curvature",
    "otdl": "frame shrink keep model lambda1 beta passes fixed sparsity",
}
POSITIONAL = {
    "Dictionary": "kind atoms arrays",
    "Result": "data dictionary sigma holdout_snr",
    "load_dictionary": "path",
    "save_dictionary": "path dictionary",
}


@pytest.mark.parametrize("name", KEYWORDS)
def test_functions_and_programs_keep_their_keywords(name):
    function, keywords = getattr(seisdict, name), f"{EVERY} {KEYWORDS[name]}".split()
    assert getattr(seisdict.api, name) is function
    inspect.signature(function).bind(data=None, **dict.fromkeys(keywords))
    assert {*keywords, "residual", "io", "out", "datapath"} <= parameters_of(
        METHODS[name.replace("_", "")]
    ).keys()


@pytest.mark.parametrize("name", POSITIONAL)
def test_the_rest_keep_their_arguments_in_order(name):
    arguments = POSITIONAL[name].split()
    assert list(inspect.signature(getattr(seisdict, name)).bind(*arguments).arguments) == arguments
