"""Vectors of 32 floats for use inside kernels. Import this module late: it brings numba.

The compiler does not vectorise a search for the least of many dot products by itself. Spelled out
in these, it runs three times as fast. LLVM maps them to whatever registers the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 32

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)


class _Lanes(types.Type):
    pass


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _Lanes("Lanes")


@intrinsic
def load(typing: Any, array: Any, at: Any) -> Any:
    """`array[at : at + WIDTH]` of contiguous float32, with no check of its bounds."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())
        return builder.load(pointer, align=4)

    return _LANES(types.float32[::1], types.intp), build


@intrinsic
def filled(typing: Any, value: Any) -> Any:
    """The value in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _filled(builder, arguments[0])

    return _LANES(types.float32), build


@intrinsic
def add(typing: Any, a: Any, b: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments)

    return _LANES(_LANES, _LANES), build


@intrinsic
def add_scaled(typing: Any, total: Any, lanes: Any, factor: Any) -> Any:
    """`total + lanes * factor`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], _filled(builder, arguments[2]), flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(_LANES, _LANES, types.float32), build


def _choosing(comparison: str) -> Any:
    def choose(typing: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

        return _LANES(_LANES, _LANES), build

    return intrinsic(choose)


minimum, maximum = _choosing("<"), _choosing(">")


@intrinsic
def least(typing: Any, lanes: Any) -> Any:
    """The least of the lanes, none of which may be NaN."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _least(builder, arguments[0])

    return types.float32(_LANES), build


@intrinsic
def place_of_least(typing: Any, lanes: Any) -> Any:
    """The first lane that holds the least."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lowest = _filled(builder, _least(builder, arguments[0]))
        bits = builder.bitcast(builder.fcmp_unordered("==", arguments[0], lowest), ir.IntType(32))
        return builder.cttz(bits, cgutils.true_bit)

    return types.int32(_LANES), build


def _filled(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _INDICES([0] * WIDTH))


def _least(builder: Any, lanes: Any) -> Any:
    kind = ir.FunctionType(ir.FloatType(), [_VECTOR])
    name = f"llvm.vector.reduce.fmin.v{WIDTH}f32"
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [lanes], fastmath=["nnan"])
