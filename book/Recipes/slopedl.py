"""The dictionary figure of the slope-DL paper."""

from matplotlib.figure import Figure
from seisdict.files.dictionaries import load_dictionary
from seisdict.methods.slopedl.slope_atoms import SlopeAtoms

from Recipes.page import Page, draw_atoms


def dictionaries(name: str, *, factor: int, count: int) -> Figure:
    """The first `count` atoms as they were learned, and laid on `factor` times as many traces."""
    atoms, page = SlopeAtoms.from_dictionary(load_dictionary(f"{name}.rsf")), Page(2, size=(3.6, 4.2))
    draw_atoms(page.panel("Learned atoms"), atoms.sampled(1)[:count])
    draw_atoms(page.panel("Interpolated atoms"), atoms.sampled(factor)[:count])
    return page.figure
