"""rsf.proj's own Flow, Plot and Result, for the experiments that need Madagascar's programs.

They add only what the whole book has: results go stale with our code, and `scons test` is strict.
"""

from typing import Any

from Recipes.chapters import has_madagascar
from Recipes.proj import Compare, End, Field, expanded, follow_code, project, skip_experiment

__all__ = ["Compare", "End", "Field", "Flow", "Plot", "Result", "project"]

if not has_madagascar():
    skip_experiment("it needs Madagascar; source its env.sh and build again")

from rsf.proj import Plot, Result


def Flow(target: str, source: str | None, flow: str, **options: Any) -> None:
    flow = " ".join(flow.split())
    project.Flow(target, source, expanded(flow), **options)
    follow_code([name if "." in name else f"{name}.rsf" for name in target.split()], flow)
