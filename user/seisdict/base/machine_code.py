"""Run what Numba compiled earlier, without importing Numba.

Its code calls only Python, the C library and three small extension modules of Numba's, which load alone.
`compiler` checks that of each kernel before it keeps the code in this form.
"""

import builtins
import ctypes
import functools
import importlib.util
import os
import pickle
import sys
from collections.abc import Callable
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

# Compiled code holds the class of its result and its exceptions as pickles. Numba's own reader of them
# would import all of Numba; this one is loads(bytes(start, length)).
UNPICKLE = """
declare i64 @PyBytes_FromStringAndSize(i64, i64)
declare i64 @PyObject_CallOneArg(i64, i64)
declare void @Py_DecRef(i64)
define i64 @unpickle(i64 %start, i32 %length, i64 %hash) {{
  %size = sext i32 %length to i64
  %bytes = call i64 @PyBytes_FromStringAndSize(i64 %start, i64 %size)
  %object = call i64 @PyObject_CallOneArg(i64 {loads}, i64 %bytes)
  call void @Py_DecRef(i64 %bytes)
  ret i64 %object
}}
"""
_loads = functools.cache(pickle.loads)
_in_use: list[object] = []  # what machine code points into


class MachineCode(NamedTuple):
    object_file: bytes  # empty if the code cannot run without Numba
    entry_point: str  # the symbol that takes and returns Python objects
    environment: str  # the symbol that must point to its environment
    constants: list[Any]  # which that holds, such as the types of the arrays that it returns

    def loaded(self) -> Callable[..., Any]:
        functions, engine = _extension("_dynfunc"), _engine("")
        _define_symbols()
        engine.add_object_file(llvm.ObjectFileRef.from_data(self.object_file))
        engine.finalize_object()
        _in_use.append(environment := functions.Environment({}))
        environment.consts[:] = self.constants
        slot = engine.get_global_value_address(self.environment)
        ctypes.c_void_p.from_address(slot).value = id(environment)
        address = engine.get_function_address(self.entry_point)
        return functions.make_function(sys.modules[__name__], "kernel", "", address, environment, None)


@functools.cache
def toolchain() -> str:
    """All that machine code depends on besides its source."""
    settings = sorted(each for each in os.environ.items() if each[0].startswith("NUMBA_"))
    settings = [each for each in settings if each[0] not in ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")]
    versions = (sys.version, np.__version__, llvmlite.__version__, (_numba() / "_version.py").read_text())
    return repr([llvm.get_process_triple(), llvm.get_host_cpu_name(), cpu_features(), versions, settings])


@functools.cache
def cpu_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every system
        return ""


@functools.cache
def symbols() -> dict[str, int]:
    """The addresses that Numba gives to its code, by name."""
    helpers, runtime = _extension("_helperlib").c_helpers, _extension("core.runtime._nrt_python").c_helpers
    errors = [each for each in vars(builtins).values() if isinstance(each, type)]
    return {
        "_Py_NoneStruct": id(None),
        **{f"PyExc_{each.__name__}": id(each) for each in errors if issubclass(each, BaseException)},
        **{f"numba_{name}": place for name, place in (helpers | _extension("_dynfunc").c_helpers).items()},
        **{name if name.startswith("_") else f"NRT_{name}": place for name, place in runtime.items()},
    }


@functools.cache
def _define_symbols() -> None:
    # As importing Numba would: should that happen later, arrays must be freed as they were allocated.
    _extension("core.runtime._nrt_python").memsys_use_cpython_allocator()
    unpickle = _engine(UNPICKLE.format(loads=id(_loads))).get_function_address("unpickle")
    for name, address in (symbols() | {"numba_unpickle": unpickle}).items():
        if name.startswith("PyExc_") or not llvm.address_of_symbol(name):  # else Numba itself is loaded
            llvm.add_symbol(name, address)


def _engine(source: str) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=0, jit=True)
    _in_use.append(engine := llvm.create_mcjit_compiler(llvm.parse_assembly(source), machine))
    return engine


@functools.cache
def _extension(name: str) -> ModuleType:
    """Loaded from its file, since an import would run the package's __init__ first."""
    if (full_name := f"numba.{name}") in sys.modules:
        return sys.modules[full_name]
    stem = _numba().joinpath(*name.split("."))
    path = next(each for suffix in EXTENSION_SUFFIXES if (each := Path(f"{stem}{suffix}")).exists())
    spec = importlib.util.spec_from_file_location(full_name, path)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules.pop(full_name, None)  # so that a later import of Numba binds it as usual
    return module


@functools.cache
def _numba() -> Path:
    spec = importlib.util.find_spec("numba")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'numba'", name="numba")
    return Path(spec.origin).parent
