"""Runs of LANES floats that a kernel holds in vector registers, with +, − and ×.

Numba vectorises a simple loop by itself, but cannot keep several running sums in registers, and spends more
on entering a short loop than on its arithmetic. Lanes never mix, so their number changes no result.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

_asked: str | None = config.CPU_FEATURES  # type: ignore[attr-defined]
_features = get_host_cpu_features() if _asked is None else _asked
LANES = 32 if "+avx512f" in _features else 16  # floats in two registers


class _Vector(types.Type):
    pass


_VECTOR, _MACHINE_VECTOR = _Vector(f"vector{LANES}"), ir.VectorType(ir.FloatType(), LANES)
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _MACHINE_VECTOR))


def _holds_floats(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(first, [arguments[1]]), _MACHINE_VECTOR.as_pointer())


@intrinsic
def _load(_: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_VECTOR(array, types.intp), emit) if _holds_floats(array) else None


@intrinsic
def _store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return (types.void(array, types.intp, _VECTOR), emit) if _holds_floats(array) else None


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_MACHINE_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def _repeat(_: Any, value: Any) -> Any:
    return _VECTOR(types.float32), lambda _, builder, __, arguments: _in_every_lane(builder, arguments[0])


@intrinsic
def _load_repeated(_: Any, array: Any, offset: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.bitcast(_address(context, builder, signature, arguments), ir.FloatType().as_pointer())
        return _in_every_lane(builder, builder.load(place))

    return (_VECTOR(array, types.intp), emit) if _holds_floats(array) else None


def _define(instruction: str, *operators: Any) -> None:
    def typed(_: Any, left: Any, right: Any) -> Any:
        def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return _VECTOR(_VECTOR, _VECTOR), emit

    apply: Any = intrinsic(typed)

    def for_vectors(left: Any, right: Any) -> Any:
        return (lambda left, right: apply(left, right)) if left == right == _VECTOR else None

    for each in operators:
        overload(each, strict=False)(for_vectors)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)

# Offsets count floats from the start of a C-ordered array of any shape, and are not checked.
load: Any = _load  # load(array, offset): the LANES floats from there on
store: Any = _store  # store(array, offset, vector)
repeat: Any = _repeat  # repeat(number): it, in every lane
load_repeated: Any = _load_repeated  # load_repeated(array, offset): that one float, in every lane
