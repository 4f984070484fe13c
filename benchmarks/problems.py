"""The scoreboard's recovery problems, each with `truth`, `observed`, `mask` and `factor`."""

import argparse
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

BESIDE_THE_CHECKOUT = Path(__file__).resolve().parents[2] / "shared" / "scoreboard"


def parse(parser: argparse.ArgumentParser) -> tuple[argparse.Namespace, Any]:
    """The command line, with --scoreboard added, and the module that builds the problems."""
    parser.add_argument("--scoreboard", type=Path, default=BESIDE_THE_CHECKOUT, help="folder of cases.py")
    args = parser.parse_args()
    if not (args.scoreboard / "cases.py").is_file():
        parser.error(f"{args.scoreboard} holds no cases.py; name the scoreboard's folder with --scoreboard")
    sys.path.append(str(args.scoreboard))
    sys.dont_write_bytecode = True
    return args, import_module("cases")
