"""The defaults in docs/parameters.md are the real ones: typing them changes no byte."""

import numpy as np
import pytest
import seisdict
from defaults import DEFAULTS, FILLING, PRESETS
from seisdict.methods.catalogue import METHODS
from seisdict.programs.arguments import CommandLine
from synthetic import events, noisy, trace_mask

FUNCTIONS = {"seisletdsd": "seislet_dsd", "slopedl": "slope_dl"}
DATA = noisy(events((32, 64), frequency=0.15), 8)  # of a band so wide that no patch is lengthened
RUNS = [(name, preset, False) for name in DEFAULTS for preset in PRESETS]
RUNS += [(name, "paper", True) for name in DEFAULTS if any(FILLING in row for row in DEFAULTS[name])]


@pytest.mark.parametrize(("name", "preset", "filling"), RUNS)
def test_typing_the_documented_defaults_changes_nothing(name, preset, filling):
    cells = {row: cells[PRESETS.index(preset)] for row, cells in DEFAULTS[name].items()}
    cells |= {row.removesuffix(FILLING): cell for row, cell in cells.items() if filling and FILLING in row}
    typed = {row: cell for row, cell in cells.items() if cell and " " not in row + cell}
    line = CommandLine([f"{row}={cell}" for row, cell in typed.items()])
    values = {row: line.value(row, METHODS[name].options.parameters()[row]) for row in typed}
    function = getattr(seisdict, FUNCTIONS.get(name, name))
    data = DATA[:12, :32] if filling else DATA
    common = {"preset": preset, "mask": trace_mask(data.shape, 0.7) if filling else None, "threads": 1}
    np.testing.assert_array_equal(function(data, **common, **values).data, function(data, **common).data)
