"""scons book | pdf | data | check | test | install"""

import os
import subprocess
import sys

from SCons.Script import ARGLIST, COMMAND_LINE_TARGETS, Action, Default, Environment, GetOption, Help

USAGE = """
scons book      draw the figures of the five papers in book/; takes -j, -c and quick=y
scons pdf       set the five papers with their figures; needs Madagascar and TeX Live
scons data      fetch the public field data that the book uses
scons check     build the book and compare its SNRs with the recorded ones
scons test      run the tests
scons install   register the programs with the Madagascar in RSFROOT; undo=y takes that back
"""

SETTINGS = [f"{key}={value}" for key, value in ARGLIST]
BOOK = ["-m", "SCons", "-Q", "-C", "book", f"-j{GetOption('num_jobs')}", *SETTINGS]
COMMANDS = {
    "book": BOOK,
    "pdf": [*BOOK, "pdf"],
    "data": [*BOOK, "data"],
    "check": [*BOOK, "check"],
    "test": ["-m", "pytest"],
    "install": ["-m", "seisdict", "install", *SETTINGS],
}


def python(arguments):
    """Run in the user's own environment, which says where Madagascar and the data are."""
    path = os.pathsep.join(filter(None, [os.path.abspath("user"), os.environ.get("PYTHONPATH")]))
    return subprocess.call([sys.executable, *arguments], env={**os.environ, "PYTHONPATH": path})


env = Environment(tools=[])
Help(USAGE)

# Each command decides for itself what is out of date. Its target is a name that no file has.
for name, arguments in COMMANDS.items():
    action = Action(lambda target, source, env, arguments=arguments: python(arguments), None)
    step = env.AlwaysBuild(env.Command(f".scons-{name}", [], action))
    env.SideEffect(".scons-turn", step)  # one at a time, even with -j
    env.Alias(name, step)

Default(env.AlwaysBuild(env.Alias("usage", [], Action(lambda target, source, env: print(USAGE), None))))

if GetOption("clean") and "book" in (COMMAND_LINE_TARGETS or ["book"]):
    sys.exit(python([*BOOK, "-c"]))
