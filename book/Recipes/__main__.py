"""`python -m Recipes module.function [file ...] key=value ...` runs a helper as a filter."""

import sys

from seisdict.programs.console import run_program

from Recipes.helpers import run_as_filter

name, *arguments = sys.argv[1:]
sys.exit(run_program(name, lambda: run_as_filter(name, arguments)))
