"""Vectors of floats for use inside kernels. Import this module late: it brings numba.

The compiler does not vectorise a search for the least of many dot products by itself. Spelled out
in these, it runs three times as fast. LLVM maps them to whatever registers the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, register_model

WIDTH = 32 if "+avx512f" in get_host_cpu_features().split(",") else 16
"""Four vectors of this many floats, and their operands, fit the processor's registers."""

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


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
        return builder.load(_pointer(context, builder, array, arguments), align=4)

    return _LANES(types.float32[::1], types.intp), build


@intrinsic
def store(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    """Write the lanes to where `load` reads them."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _pointer(context, builder, array, arguments), align=4)

    return types.none(types.float32[::1], types.intp, _LANES), build


@intrinsic
def filled(typing: Any, value: Any) -> Any:
    """The value in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _filled(builder, arguments[0])

    return _LANES(types.float32), build


@intrinsic
def add_scaled(typing: Any, total: Any, lanes: Any, factor: Any) -> Any:
    """`total + lanes * factor`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], _filled(builder, arguments[2]), flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(_LANES, _LANES, types.float32), build


@intrinsic
def shifted(typing: Any, lanes: Any, value: Any) -> Any:
    """`lanes + value`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(arguments[0], _filled(builder, arguments[1]))

    return _LANES(_LANES, types.float32), build


@intrinsic
def add_square(typing: Any, total: Any, lanes: Any) -> Any:
    """`total + lanes * lanes`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[1], arguments[1], flags=["contract"])
        return builder.fadd(arguments[0], product, flags=["contract"])

    return _LANES(_LANES, _LANES), build


@intrinsic
def least_tagged(typing: Any, least: Any, lanes: Any, mask: Any, tag: Any) -> Any:
    """The lesser of `least` and the lanes, whose last bits, under `mask`, are set to `tag`.

    Positive floats are in the order of their bits, so one minimum finds a value and its tag.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old, new = (builder.bitcast(each, _INTEGERS) for each in arguments[:2])
        mask, tag = (_filled(builder, each, _INTEGERS) for each in arguments[2:])
        new = builder.or_(builder.and_(new, builder.not_(mask)), tag)
        return builder.bitcast(
            builder.select(builder.icmp_signed("<", new, old), new, old), _VECTOR
        )

    return _LANES(_LANES, _LANES, types.int32, types.int32), build


def _pointer(context: Any, builder: Any, array: Any, arguments: Any) -> Any:
    data = context.make_array(array)(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _filled(builder: Any, value: Any, kind: Any = _VECTOR) -> Any:
    first = builder.insert_element(kind(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, _INTEGERS([0] * WIDTH))
