"""What the five native experiments of the DSD paper share: its three ways to denoise, and rows of panels."""

import math

from Recipes.names import title_of
from Recipes.native import Flow, Plot, Result

LEARN_DDTF = "sfddtf preset=paper patch=7 frame=spline niter=30"
LEARN_DSD = "sfseisletdsd preset=paper domain=seislet"
LETTERING = "titlesz=14 labelsz=10 wheretitle=top wherexlabel=bottom"


def inverse_seislet(order: int = 1) -> str:
    """With the slopes as second source. adj=y makes it the forward transform."""
    return f"seislet dip=${{SOURCES[1]}} order={order} type=b eps=0.1 inv=y"


def Denoise(*, seislet: float, ddtf: float, dsd: float, order: int = 1) -> None:
    """From `noisy` and `dip`, keep these percentages of each transform's coefficients, by a soft threshold.

    Our programs stand where the authors call MATLAB.
    """
    inverse = inverse_seislet(order)
    Flow("bands", "noisy dip", f"{inverse} adj=y")
    Flow("seislet", "bands dip", f"threshold1 thr={seislet} | {inverse}")
    Flow("ddtf ddtf_atoms", "noisy", f"{LEARN_DDTF} keep={ddtf} dictout=${{TARGETS[1]}}")
    Flow("shrunk dsd_atoms", "bands", f"{LEARN_DSD} keep={dsd} dictout=${{TARGETS[1]}}")
    Flow("dsd", "shrunk dip", inverse)


def Panels(figure: str, names: str, grey: str, columns: int = 3, over: str = "") -> None:
    """Draw each of `names`, a file or a difference such as `noisy-ddtf`, with the plot `over` on top.

    `grey` is a flow that ends in sfgrey.
    """
    plots = []
    for name in names.split():
        plot, title = f"{figure}_{name}", title_of(name).replace("−", "minus")
        difference = "add scale=1,-1 ${SOURCES[1]} | " * ("-" in name)
        Plot(plot, name.replace("-", " "), f'{difference}{grey} title="{title}" {LETTERING}')
        if over:
            Plot(f"{plot}_marked", [plot, over], "Overlay")
        plots.append(plot + "_marked" * bool(over))
    Grid(figure, plots, columns)


def Grid(figure: str, plots: list[str], columns: int) -> None:
    columns = min(columns, len(plots))
    Result(figure, plots, "TwoRows", vppen=f"gridnum={columns},{math.ceil(len(plots) / columns)}")
