import subprocess
import sys

from processes import environment

SCRIPT = """
import importlib, pkgutil, seisdict
from seisdict.base.kernels import Kernel
from seisdict.programs.compile import compile_kernels

compile_kernels()
names = [each.name for each in pkgutil.walk_packages(seisdict.__path__, "seisdict.")]
sources = [name for name in names if "@kernel" in open(importlib.util.find_spec(name).origin).read()]
members = [each for name in sources for each in vars(importlib.import_module(name)).values()]
kernels = {each for each in members if isinstance(each, Kernel)}
called = {each for kernel in kernels for each in kernel.called}
print(len(kernels) > 20, *sorted(each.__name__ for each in kernels - called if not each.compiled))
"""


def test_compiling_ahead_reaches_every_kernel(tmp_path):
    assert (
        subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment(tmp_path), text=True)
        == "True\n"
    )
