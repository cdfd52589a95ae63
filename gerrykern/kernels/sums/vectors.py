"""Four or eight adjacent numbers of an array as one value, read and written at any offset.

`lanes` does the same for whole rows of a fixed length. Nothing here checks its bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from gerrykern.kernels.sums.fastexp import emit_multiply_add, emit_repeated, emit_weight


class _VectorType(types.Type):
    def __init__(self, width: int, number: Any) -> None:
        self.code = ir.VectorType(number, width)
        super().__init__(f"gerrykern.vector{width} of {number}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.code)


_FOUR, _EIGHT = _VectorType(4, ir.DoubleType()), _VectorType(8, ir.DoubleType())
_SINGLES = _VectorType(8, ir.FloatType())


def _address(context: Any, builder: Any, array: Any, args: Any, kind: _VectorType) -> Any:
    data = context.make_array(array)(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), kind.code.as_pointer())


def _loader(kind: Any) -> Any:
    @intrinsic
    def load(typing_context: Any, array: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, array, args, kind), align=8)

        return kind(array, types.int64), generate

    return load


#: ``array.flat[at : at + 4]`` and ``array.flat[at : at + 8]``, of a C-ordered array.
four, eight = _loader(_FOUR), _loader(_EIGHT)
#: `eight`, of an array in single precision.
singles = _loader(_SINGLES)


@intrinsic
def put(typing_context: Any, array: Any, at: Any, values: Any) -> Any:
    """Write a vector to ``array.flat``, from `at` on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, args, values), align=8)

    return types.none(array, types.int64, values), generate


def _operand(builder: Any, value: Any, kind: _VectorType) -> Any:
    if value.type == kind.code:
        return value
    if value.type != kind.code.element:
        value = builder.fptrunc(value, kind.code.element)
    return emit_repeated(builder, value, kind.code)


@intrinsic
def scaled(typing_context: Any, vector: Any, factor: Any) -> Any:
    """``vector * factor``, for a factor that is a number or another vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(args[0], _operand(builder, args[1], vector))

    return vector(vector, factor), generate


@intrinsic
def fused(typing_context: Any, vector: Any, factor: Any, addend: Any) -> Any:
    """``vector * factor + addend``, where the last two are numbers or other vectors."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit_multiply_add(builder, *(_operand(builder, each, vector) for each in args))

    return vector(vector, factor, addend), generate


@intrinsic
def broadcast(typing_context: Any, number: Any) -> Any:
    """A vector of four, full of one number."""
    signature = _FOUR(types.float64)
    return signature, lambda _, builder, __, args: emit_repeated(builder, args[0], _FOUR.code)


@intrinsic
def weights_of(typing_context: Any, costs: Any) -> Any:
    """``2 ** -costs``."""
    return costs(costs), lambda _, builder, __, args: emit_weight(builder, *args)


@intrinsic
def dot(typing_context: Any, left: Any, right: Any) -> Any:
    """The inner product of two vectors of four."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        terms = builder.fmul(*args)
        a, b, c, d = (builder.extract_element(terms, ir.IntType(32)(i)) for i in range(4))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(_FOUR, _FOUR), generate
