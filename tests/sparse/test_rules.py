"""Small rules on which the passes rest."""

import numpy as np
from seisdict.patches.grid import Grid
from seisdict.patches.selection import Selection
from seisdict.sparse.omp import Pursuit


def test_pursuit_stops_at_the_first_atom_that_does_not_clear_the_threshold():
    codes = Pursuit(np.eye(4, dtype="f4")).code(np.array([[0.5, -3, 1.1, 0.9]], "f4"), 4, threshold=1)
    assert codes.chosen[0, : codes.counts[0]].tolist() == [1, 2]


def test_a_regular_selection_spans_the_gather():
    grid = Grid.regular((1, 104), (1, 4), (1, 1))
    assert Selection("regular").origins(grid, np.ones((1, 104), bool), 5).tolist() == [0, 25, 50, 75, 100]
