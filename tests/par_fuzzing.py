"""The par= target of fuzzing.py. Parameters are read and the tiles are planned; nothing is opened or run."""

import math
from dataclasses import asdict
from pathlib import Path

from seisdict import SeisdictError
from seisdict.methods.catalogue import METHODS
from seisdict.programs.arguments import CommandLine
from seisdict.programs.manual import parameters_of
from seisdict.programs.request import Request
from seisdict.survey.layout import Layout
from seisdict.survey.refining import refined_footprint
from seisdict.survey.tiles import Tiling

ORDINARY = {
    "int": ["1", "2", "8"],
    "float": ["0", "0.5", "1e-3"],
    "ints": ["4", "8,4", "2x4,3"],
    "bool": ["y", "n"],
}
ODD = [
    *"0 -1 +2 1e9 4.5 .5e1 nan -inf 1e999 1e-999 1e308 2147483648 1_0 0x10 \u0663 \u00b2 \u2028".split(" "),  # noqa: SIM905
    *(
        "9" * 18,
        "9" * 99,
        "9" * 5000,
        "0" * 5000 + "1",
        "1," * 3000 + "1",
        "999999999x2",
        "3*",
        "8,,8",
        "8, 8",
    ),
    *(
        "",
        '"',
        '""',
        '"1"',
        "'1'",
        "=",
        ",",
        "\0",
        "\x0c\x0c\x04",
        "\ufeff",
        "\udcff",
        "%s",
        "$x",
        "case.par",
    ),
]
BETWEEN = [" ", " ", "\n", "\n", "\t", "\r\n", "\r", " # a comment\n", "\n\n=====\n"]
SHAPES = [(5,), (30, 1), (40, 100), (3, 1, 50, 400), (9, 8, 7, 6, 50), (2, 2, 2, 2, 2, 9), (900, 800, 2000)]


def par_file(method, rng):
    words = []
    for name, parameter in rng.sample(sorted(parameters_of(method).items()), rng.randint(1, 6)):
        usual = parameter.choices or ORDINARY.get(parameter.kind, ["a.rsf"])
        words += [name, "=", rng.choice(ODD if rng.random() < 0.45 else usual), rng.choice(BETWEEN)]
    if rng.random() < 0.3:
        words[rng.randrange(len(words))] = rng.choice([*ODD, *BETWEEN])
    encoding = rng.choice(["utf-8", "utf-8", "utf-8", "utf-8-sig", "utf-16"])
    content = "".join(words).encode(encoding, "surrogatepass" if encoding == "utf-16" else "surrogateescape")
    at = rng.randint(0, len(content))
    return rng.choice([content] * 6 + [content[:at], content[:at] + rng.randbytes(1) + content[at + 1 :]])


def try_par(rng):
    """What is accepted holds only finite numbers, is accepted again, and can be cut into tiles."""
    method = rng.choice(list(METHODS.values()))
    Path("case.par").write_bytes(par_file(method, rng))
    line = CommandLine(["par=case.par"])
    request = Request.of(method, line)
    line.warn_of_unknown()
    options = request.options
    values = asdict(options) | asdict(request.grid) | asdict(request.running)
    assert all(math.isfinite(value) for value in values.values() if isinstance(value, float))
    try:
        assert method.options(**asdict(options)) == options
    except SeisdictError as error:
        raise AssertionError(error) from None
    layout = Layout.of(method, rng.choice(SHAPES), options)
    footprint = refined_footprint(method, layout.gather, options, layout.gather_factors, rng.random() < 0.5)
    tiling = Tiling.plan(layout, footprint, (request.running.memsize or 2000) << 20)
    assert all(cut.start < cut.stop for cut in tiling.tile(len(tiling) - 1).core)
