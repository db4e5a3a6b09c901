"""Four numbers in one vector register, with the arithmetic of one number.

Numba's loops are not vectorised where they touch many arrays or choose between laws. Code written
on fours always is. Nothing here checks its indices, and all arrays are contiguous.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from femshell._jit import inner

Four: TypeAlias = Any
_VECTOR = ir.VectorType(ir.DoubleType(), 4)


class _FourType(types.Type):
    def __init__(self) -> None:
        super().__init__("femshell_four")


@register_model(_FourType)
class _FourModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_FOUR = _FourType()


def _vectors(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Return the arguments, with each plain number repeated four times."""
    vectors = []
    for kind, value in zip(kinds, values, strict=True):
        vector = value
        if kind != _FOUR:
            number = context.cast(builder, value, kind, types.float64)
            vector = ir.Constant(_VECTOR, ir.Undefined)
            for lane in range(4):
                vector = builder.insert_element(vector, number, cgutils.int32_t(lane))
        vectors.append(vector)
    return vectors


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def _typer(_: Any) -> Any:
        return lambda left, right: _FOUR if _FOUR in (left, right) else None

    @lower_builtin(operation, _FourType, _FourType)
    @lower_builtin(operation, _FourType, types.Number)
    @lower_builtin(operation, types.Number, _FourType)
    def _build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = _vectors(context, builder, signature.args, arguments)
        return getattr(builder, instruction)(left, right, flags=("contract",))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, "i" + _name), _instruction)


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_vectors(context, builder, signature.args, arguments))

    return build


@intrinsic
def four(_: Any, value: Any) -> Any:
    """Repeat a number."""
    return _FOUR(value), _lanewise(lambda _, x: x)


@intrinsic
def if_above(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Return ``then`` where left > right, and ``otherwise`` elsewhere."""
    choose = _lanewise(lambda code, a, b, x, y: code.select(code.fcmp_ordered(">", a, b), x, y))
    return _FOUR(left, right, then, otherwise), choose


@intrinsic
def larger(_: Any, left: Any, right: Any) -> Any:
    choose = _lanewise(lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b))
    return _FOUR(left, right), choose


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    choose = _lanewise(lambda code, a, b: code.select(code.fcmp_ordered("<", a, b), a, b))
    return _FOUR(left, right), choose


@intrinsic
def root(_: Any, value: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.sqrt.v4f64")
        return builder.call(function, [x])

    return _FOUR(value), _lanewise(emit)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """Return the sum of the four."""

    def emit(builder: Any, x: Any) -> Any:
        a, b, c, d = (builder.extract_element(x, cgutils.int32_t(lane)) for lane in range(4))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(value), _lanewise(emit)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, item: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), item.as_pointer())


@intrinsic
def get(_: Any, array: Any, index: Any) -> Any:
    """Return array.flat[index : index + 4]."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, _VECTOR), align=8)

    return _FOUR(array, types.intp), build


@intrinsic
def put(_: Any, array: Any, index: Any, values: Any) -> Any:
    """Set array.flat[index : index + 4]."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, _VECTOR)
        builder.store(arguments[2], address, align=8)

    return types.void(array, types.intp, values), build


@inner
def between(value: Four, low: Four, high: Four) -> Four:
    return smaller(larger(value, low), high)
