"""A paper's folder on rsf.tex: its experiments are built, and paper.tex takes their figures and numbers."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from SCons.Script import ARGUMENTS, COMMAND_LINE_TARGETS, Exit, GetOption
from seisdict.base.errors import SeisdictError

from Recipes import field, quoting
from Recipes.chapters import BOOK, Edition, has_madagascar

STYLE = "../Recipes/paper"
# rsf.tex's default class is SEGTeX's, a separate download. TeX must not wait for an answer to an error.
LAYOUT = {
    "lclass": "article",
    "options": "10pt,a4paper",
    "use": STYLE,
    "include": r"\nonstopmode\input{numbers}",
}


def End(quoted: str = "") -> None:
    """`quoted` names experiments from outside this folder whose numbers the text uses."""
    paper = Path.cwd().name
    parts = ",".join([paper, *quoted.split() * has_madagascar()])
    edition = Edition({"only": parts, "skip": ARGUMENTS.get("skip", "")})
    if not has_madagascar() and "pdf" in COMMAND_LINE_TARGETS:
        Exit(f"{paper}: paper.pdf needs Madagascar; source its env.sh. Plain `scons` draws the figures")

    # An experiment's own SCons knows what is stale, and must finish before this one looks at the figures.
    if not (GetOption("clean") or GetOption("no_exec") or GetOption("help")):
        jobs = GetOption("num_jobs")
        with ThreadPoolExecutor(jobs) as pool:
            if any(list(pool.map(lambda name: edition.run(name, [], jobs), edition.experiments))):
                Exit(f"{paper}: an experiment failed")
        edition.write_tables()
    if not has_madagascar():
        return

    import rsf.tex

    env, text = rsf.tex.default, Path("paper.tex").read_text(encoding="utf-8")
    if "pdf" in (COMMAND_LINE_TARGETS or ["pdf"]) and not GetOption("clean") and not rsf.tex.epstopdf:
        Exit(f"{paper}: paper.pdf needs pdflatex and epstopdf; docs/book.md names the packages")
    for figure in quoting.plotted(text):
        drawn = [f"{figure}.png"] * Path(f"{figure}.png").is_file()
        env.Command(f"{figure}.pdf", drawn, env.Action(_as_pdf, "Converting $TARGET"))

    def write_numbers(target: Any, source: Any, env: Any) -> None:
        try:
            numbers = quoting.definitions(text, edition.built(), edition.recorded(), edition.measured())
        except SeisdictError as error:
            Exit(f"{paper}/paper.tex: {error}")
        Path(str(target[0])).write_text(numbers, encoding="utf-8")

    env.AlwaysBuild(env.Command("numbers.tex", "paper.tex", env.Action(write_numbers, None)))
    rsf.tex.End(**LAYOUT)
    env.Depends("paper.pdf", ["numbers.tex", str(BOOK / "Recipes/paper.sty")])


def _as_pdf(target: Any, source: Any, env: Any) -> None:
    """rsf.tex finds only PDF figures. That of a skipped experiment says why it is missing."""
    from PIL import Image, ImageDraw

    if source:
        picture = Image.open(str(source[0])).convert("RGB")
    else:
        picture = Image.new("RGB", (1200, 80), "white")
        ImageDraw.Draw(picture).text((10, 30), f"No field data: {field.HOW_TO_GET}", "black", font_size=22)
    picture.save(str(target[0]), resolution=110, quality=90, subsampling=0)
