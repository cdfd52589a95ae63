"""A row of `LANES` numbers as one value, which LLVM keeps in vector registers.

Numba's loops keep their running sums in memory, which holds a small matrix product far below
the processor's peak. Calling BLAS instead would bring in threads of its own.
"""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from itertools import chain
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from gerrykern.kernels.sums.fastexp import emit_multiply_add, emit_repeated, emit_weight

# A row is several short vectors: LLVM takes one vector of 24 apart into single numbers.
_WIDTH, _PARTS = 8, 3
LANES = _WIDTH * _PARTS


class _RowType(types.Type):
    def __init__(self, number: Any) -> None:
        self.vector = ir.VectorType(number, _WIDTH)
        super().__init__(f"gerrykern.row of {number}")


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ir.ArrayType(numba_type.vector, _PARTS))


_DOUBLE, _SINGLE = _RowType(ir.DoubleType()), _RowType(ir.FloatType())


def _row_of(array: Any) -> _RowType:
    return _SINGLE if array.dtype == types.float32 else _DOUBLE


def _joined(builder: Any, parts: Iterable[Any]) -> Any:
    return cgutils.pack_array(builder, list(parts))


def _parts(builder: Any, value: Any, row: _RowType = _DOUBLE) -> list[Any]:
    """The vectors of a row. A number stands for a `row` full of it."""
    if isinstance(value.type, ir.ArrayType):
        return [builder.extract_value(value, part) for part in range(_PARTS)]
    if value.type != row.vector.element:
        value = builder.fptrunc(value, row.vector.element)
    return [emit_repeated(builder, value, row.vector)] * _PARTS


def _addresses(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> list[Any]:
    data = context.make_array(array_type)(context, builder, array).data
    start, pointer = builder.mul(row, row.type(LANES)), _row_of(array_type).vector.as_pointer()
    return [
        builder.bitcast(builder.gep(data, [builder.add(start, row.type(part * _WIDTH))]), pointer)
        for part in range(_PARTS)
    ]


def _read(builder: Any, place: Any) -> Any:
    return builder.load(place, align=4)


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """``array[row]``, of a C-ordered array of `LANES` columns in either precision."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, array, *args)
        return _joined(builder, (_read(builder, place) for place in places))

    return _row_of(array)(array, types.int64), generate


@intrinsic
def store(typing_context: Any, array: Any, row: Any, values: Any) -> Any:
    """``array[row] = values``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, array, *args[:2])
        for part, place in zip(_parts(builder, args[2]), places, strict=True):
            builder.store(part, place, align=4)

    return types.none(array, types.int64, _row_of(array)), generate


def _lanewise(emit: Callable[..., Any], *operands: Any) -> Any:
    row = _SINGLE if _SINGLE in operands else _DOUBLE

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        together = zip(*(_parts(builder, value, row) for value in args), strict=True)
        return _joined(builder, (emit(builder, *parts) for parts in together))

    kinds = (row if isinstance(kind, _RowType) else types.float64 for kind in operands)
    return row(*kinds), generate


@intrinsic
def times(typing_context: Any, a: Any, b: Any) -> Any:
    """``a * b``."""
    return _lanewise(lambda builder, a, b: builder.fmul(a, b), a, b)


@intrinsic
def minus(typing_context: Any, a: Any, b: Any) -> Any:
    """``a - b``."""
    return _lanewise(lambda builder, a, b: builder.fsub(a, b), a, b)


@intrinsic
def multiply_add(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c``."""
    return _lanewise(emit_multiply_add, a, b, c)


@intrinsic
def weights(typing_context: Any, costs: Any) -> Any:
    """``2 ** -costs``."""
    return _lanewise(emit_weight, costs)


@intrinsic
def lane_sum(typing_context: Any, values: Any) -> Any:
    """The sum of a row."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = reduce(builder.fadd, _parts(builder, args[0]))
        lanes = [builder.extract_element(vector, ir.IntType(32)(i)) for i in range(_WIDTH)]
        return reduce(partial(builder.fadd, flags=("reassoc", "nsz")), lanes)

    return types.float64(_DOUBLE), generate


@intrinsic
def add_product(typing_context: Any, out: Any, left: Any, steps: Any, right: Any) -> Any:
    """``out[:LANES] += A @ right``, where ``A[r, s]`` is ``left.flat[steps @ (r, s)]``.

    `out` is in double precision, and the product in that of its factors. Twelve running sums and
    their operands just fit the sixteen registers of AVX2: six rows by one vector of doubles, or
    four whole rows of singles. Two whole rows of doubles spill, and run at under half the speed.
    """
    kind = _row_of(right)
    height, width = (4, _PARTS) if kind == _SINGLE else (6, 1)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        across, along = cgutils.unpack_tuple(builder, args[2])
        factors = context.make_array(left)(context, builder, args[1]).data
        depth = builder.extract_value(context.make_array(right)(context, builder, args[3]).shape, 0)
        whole = depth.type
        running = [
            [cgutils.alloca_once(builder, kind.vector) for _ in range(width)] for _ in range(height)
        ]

        def add_block(rows: list[Any], parts: slice) -> None:
            for total in chain(*running):
                builder.store(kind.vector(None), total)
            with cgutils.for_range(builder, depth) as s:
                places = _addresses(context, builder, right, args[3], s.index)[parts]
                values = [_read(builder, place) for place in places]
                for totals, row in zip(running, rows, strict=True):
                    at = builder.add(builder.mul(row, across), builder.mul(s.index, along))
                    factor = _parts(builder, builder.load(builder.gep(factors, [at])), kind)[0]
                    for total, value in zip(totals, values, strict=True):
                        more = emit_multiply_add(builder, factor, value, builder.load(total))
                        builder.store(more, total)
            for totals, row in zip(running, rows, strict=True):
                places = _addresses(context, builder, out, args[0], row)[parts]
                for total, place in zip(totals, places, strict=True):
                    value = builder.fpext(builder.load(total), _DOUBLE.vector)
                    builder.store(builder.fadd(_read(builder, place), value), place, align=8)

        with cgutils.for_range(builder, whole(LANES // height)) as block:
            first = builder.mul(block.index, whole(height))
            rows = [builder.add(first, whole(r)) for r in range(height)]
            for part in range(0, _PARTS, width):
                add_block(rows, slice(part, part + width))

    return types.none(out, left, types.UniTuple(types.int64, 2), right), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start loading ``array[row]``, of a C-ordered array of eight columns, into the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for column in (0, 7):  # a row may straddle two cache lines
            at = builder.add(builder.mul(args[1], args[1].type(8)), args[1].type(column))
            place = builder.bitcast(builder.gep(data, [at]), byte)
            builder.call(function, [place, flag(0), flag(3), flag(1)])

    return types.none(array, types.int64), generate
