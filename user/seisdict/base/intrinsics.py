"""Teach Numba the operations of `vectors`."""

import operator
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from seisdict.base import vectors


class _Vector(types.Type):
    pass


VECTOR, MACHINE_VECTOR = _Vector(f"vector{vectors.LANES}"), ir.VectorType(ir.FloatType(), vectors.LANES)
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, MACHINE_VECTOR))


def _is_place(array: Any, offset: Any) -> bool:
    floats = isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"
    return floats and isinstance(offset, types.Integer)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any = MACHINE_VECTOR) -> Any:
    first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(first, [offset]), kind.as_pointer())


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(MACHINE_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vectors.LANES)(None))


@lower_builtin(vectors.load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=4)


@lower_builtin(vectors.store, types.Array, types.Integer, _Vector)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


@lower_builtin(vectors.repeat, types.Number)
def _repeat(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _in_every_lane(builder, context.cast(builder, arguments[0], signature.args[0], types.float32))


@lower_builtin(vectors.load_repeated, types.Array, types.Integer)
def _load_repeated(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place = _address(context, builder, signature, arguments, ir.FloatType())
    return _in_every_lane(builder, builder.load(place))


def _arithmetic(instruction: str, _: Any, builder: Any, __: Any, arguments: Any) -> Any:
    return getattr(builder, instruction)(*arguments, flags=["contract"])


for reader in (vectors.load, vectors.load_repeated):
    type_callable(reader)(lambda _: lambda array, offset: VECTOR if _is_place(array, offset) else None)
type_callable(vectors.store)(
    lambda _: lambda array, offset, v: types.none if _is_place(array, offset) else None
)
type_callable(vectors.repeat)(lambda _: lambda number: VECTOR)
for name in ("add", "sub", "mul"):
    for operation in (getattr(operator, name), getattr(operator, f"i{name}")):
        type_callable(operation)(lambda _: lambda left, right: VECTOR if left == right == VECTOR else None)
        lower_builtin(operation, _Vector, _Vector)(partial(_arithmetic, f"f{name}"))
