"""seisdict denoise and seisdict fill: read the command line, and only then load what the work needs."""

from pathlib import Path

from seisdict.base.errors import SeisdictError
from seisdict.methods.catalogue import METHODS
from seisdict.options.ddtf import McddtfOptions
from seisdict.options.declare import Declared
from seisdict.options.running import Running
from seisdict.options.segy import Importing, Processing, Reading, Sorting
from seisdict.programs.arguments import CommandLine
from seisdict.programs.console import be_verbose
from seisdict.programs.filters import prepare_process
from seisdict.programs.manual import SUBJECTS, help_page
from seisdict.programs.qc import require_picture_name
from seisdict.programs.request import SegyRequest
from seisdict.programs.segy import warn_of_idle

DENOISE = """\
IN is SEG-Y or Seismic Unix, in any sorting and of any fold. No parameter is needed: the file's own gathers
are found and printed. OUT keeps the order of the traces and every header byte; dead and auxiliary traces
are copied. A key is a Seismic Unix name, such as fldr, cdp or offset, or a byte, such as 189 or 181:f4."""
FILL = """\
Dead and missing traces are interpolated, and recorded ones are kept unless denoise=y. New traces take their
places in the file's sorting, with headers from their neighbours. factor= adds traces between the others.
With bin=, the traces are regularised from their true coordinates, and OUT is a new survey."""
METHOD = "\nThe parameters of method=mcddtf are listed; for another's own, see sfotdl --help and the like."


def denoise_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if request := _request("denoise", line, "Denoise a SEG-Y file, gather by gather", DENOISE, Reading):
        if max(request.options.refinement(2)) > 1:
            raise SeisdictError("factor= adds traces, which is for seisdict fill")
        from seisdict.programs.segy_run import denoise

        denoise(request, line.take(Reading))


def fill_main(arguments: list[str]) -> None:
    line = CommandLine(arguments)
    if request := _request("fill", line, "Interpolate or regularise a SEG-Y file", FILL, Importing):
        importing = line.take(Importing)
        if request.files.noiseout is not None:
            raise SeisdictError("noiseout= is for seisdict denoise and the five programs")
        if request.sorting.given() and (importing.keys or importing.bin):
            raise SeisdictError("keys= and bin= name a grid, in place of gather= and order=; give one kind")
        if importing.bin is not None and (clashes := request.files.given(("residual", "qc"))):
            raise SeisdictError(f"{clashes[0]}= compares traces, and with bin= none is where it was")
        warn_of_idle(importing, "bin= keeps every trace at its coordinates" if importing.bin else None)
        from seisdict.programs.segy_run import fill

        fill(request, importing)


def _request(
    name: str, line: CommandLine, summary: str, more: str, own: type[Declared]
) -> SegyRequest | None:
    """None if help was asked for. `own` are the parameters that only this command takes."""
    program = f"seisdict {name}"
    synopsis = f"{program} IN.sgy OUT.sgy [key=value ...]"
    if line.asks_for_help():
        groups = (Processing, Sorting, McddtfOptions, own, Running)
        unused = (
            (*SUBJECTS["Interpolation"], *McddtfOptions.FILLING_ONLY) if name == "denoise" else ["noiseout"]
        )
        listed = {
            key: each for group in groups for key, each in group.parameters().items() if key not in unused
        }
        print(help_page(program, summary, synopsis, listed, comments=more + METHOD))
        return None
    files = line.take(Processing)
    method = METHODS[files.method]
    groups_given = *line.take_with_sorting(method.options), files, line.take(Running)
    line.typed_among(own.parameters())
    line.warn_of_unknown()
    if len(line.words) != 2:
        raise SeisdictError(f"give one input and one output: {synopsis}")
    source, target = line.words
    outputs = [each for each in (target, files.residual, files.noiseout, files.qc, files.dictout) if each]
    if len({Path(each).resolve() for each in outputs}) < len(outputs):
        raise SeisdictError("two outputs have one name; give each its own")
    for each in filter(None, (target, files.residual, files.noiseout)):
        if each.lower().endswith(".rsf"):
            raise SeisdictError(f"{each} would hold SEG-Y; for RSF, use from-segy and {method.program}")
    if files.qc is not None:
        require_picture_name("qc", files.qc)
    be_verbose()
    prepare_process()
    return SegyRequest(program, source, Path(target), method, *groups_given)
