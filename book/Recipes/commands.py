"""Run a flow's command many times in this process, where starting Python would take most of the time."""

from dataclasses import replace

import numpy as np
import seisdict
from seisdict.files.rsf.header import Axis
from seisdict.methods.catalogue import METHODS
from seisdict.programs.arguments import CommandLine

from Recipes.helpers import helper
from Recipes.section import Section

FUNCTIONS = {"seisletdsd": "seislet_dsd", "slopedl": "slope_dl"}


def run(command: str, section: Section) -> Section:
    """One of our programs, or a helper. The last value of a key wins."""
    program, *arguments = command.split()
    if "." in program:
        function, keywords = helper(program, arguments)
        return function(section, **keywords)
    method, line = METHODS[program.removeprefix("sf")], CommandLine(arguments)
    options = {name: line.value(name, each) for name, each in method.options.parameters().items()}
    for key, text in (argument.split("=", 1) for argument in arguments):
        if key in ("mask", "dip"):
            options[key] = text if text == "auto" else Section.read(text).data
        elif key == "dict":
            options[key] = seisdict.load_dictionary(text)
    data = getattr(seisdict, FUNCTIONS.get(method.name, method.name))(section.data, **options).data
    time, across, *others = section.axes
    if data.shape != section.data.shape:
        across = replace(across, n=len(data), d=across.d * (across.n - 1) / (len(data) - 1))
    return Section(data, (time, across, *others))


def repeated(section: Section, *, command: str, seeds: int) -> Section:
    """The results of `command` for seed=0, 1 and so on, along one more axis."""
    results = [run(f"{command} seed={seed}", section) for seed in range(seeds)]
    return Section(np.array([each.data for each in results]), (*results[0].axes, Axis(seeds, 0, 1, "Seed")))
