import subprocess
import sys

from processes import environment

SCRIPT = """
import importlib, pkgutil, seisdict
from seisdict.base.kernels import _Kernel, _names_in
from seisdict.programs.compile import compile_kernels

compile_kernels()
names = [each.name for each in pkgutil.walk_packages(seisdict.__path__, "seisdict.")]
sources = [name for name in names if "@kernel" in open(importlib.util.find_spec(name).origin).read()]
members = [each for name in sources for each in vars(importlib.import_module(name)).values()]
kernels = {each for each in members if isinstance(each, _Kernel)}
called = {id(k._function.__globals__.get(name)) for k in kernels for name in _names_in(k._function.__code__)}
print(len(kernels) > 20, *sorted(k.__name__ for k in kernels if not k._ready and id(k) not in called))
"""


def test_compiling_ahead_reaches_every_kernel(tmp_path):
    assert (
        subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment(tmp_path), text=True)
        == "True\n"
    )
