"""The timing of the tensor dictionary paper."""

import time

from Recipes.commands import run
from Recipes.helpers import Measures
from Recipes.section import Section


def seconds(section: Section) -> Measures:
    """CPU time of each model, with the paper's settings and the same number of passes and updates."""
    times = Measures()
    for model in 2 * ("ksvd", "orthogonal", "tensor"):  # the first round only loads the kernels
        began = time.process_time()
        run(f"sfotdl preset=paper model={model} threads=1", section)
        times[model] = time.process_time() - began
    return times
