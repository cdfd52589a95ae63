"""A row of `LANES` numbers as one value, which LLVM keeps in vector registers.

Numba's loops keep their running sums in memory, which holds a small matrix product far below
the processor's peak. Calling BLAS instead would bring in threads of its own.
"""

from collections.abc import Callable, Iterable
from functools import partial, reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from gerrykern.kernels.sums.fastexp import emit_multiply_add, emit_repeated, emit_weight

# A row is several short vectors: LLVM takes one vector of 24 apart into single numbers.
_WIDTH, _PARTS = 8, 3
LANES = _WIDTH * _PARTS
_VECTOR = ir.VectorType(ir.DoubleType(), _WIDTH)
_VECTORS = ir.ArrayType(_VECTOR, _PARTS)


class _RowType(types.Type):
    pass


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTORS)


_ROW = _RowType("gerrykern.row")


def _joined(builder: Any, parts: Iterable[Any]) -> Any:
    return cgutils.pack_array(builder, list(parts))


def _parts(builder: Any, value: Any) -> list[Any]:
    """The vectors of a row. A number stands for a row full of it."""
    if value.type == _VECTORS:
        return [builder.extract_value(value, part) for part in range(_PARTS)]
    return [emit_repeated(builder, value, _VECTOR)] * _PARTS


def _addresses(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> list[Any]:
    data = context.make_array(array_type)(context, builder, array).data
    start = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return [
        builder.bitcast(builder.gep(start, [row.type(part * _WIDTH)]), _VECTOR.as_pointer())
        for part in range(_PARTS)
    ]


def _read(builder: Any, place: Any) -> Any:
    return builder.load(place, align=8)


@intrinsic
def load(typing_context: Any, array: Any, row: Any) -> Any:
    """``array[row]``, of a C-ordered array of `LANES` columns."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, array, *args)
        return _joined(builder, (_read(builder, place) for place in places))

    return _ROW(array, types.int64), generate


@intrinsic
def store(typing_context: Any, array: Any, row: Any, values: Any) -> Any:
    """``array[row] = values``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        places = _addresses(context, builder, array, *args[:2])
        for part, place in zip(_parts(builder, args[2]), places, strict=True):
            builder.store(part, place, align=8)

    return types.none(array, types.int64, _ROW), generate


def _lanewise(emit: Callable[..., Any], *operands: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        together = zip(*(_parts(builder, value) for value in args), strict=True)
        return _joined(builder, (emit(builder, *parts) for parts in together))

    return _ROW(*(kind if kind == _ROW else types.float64 for kind in operands)), generate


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

    return types.float64(_ROW), generate


@intrinsic
def add_product(typing_context: Any, out: Any, left: Any, steps: Any, right: Any) -> Any:
    """``out[:LANES] += A @ right``, where ``A[r, s]`` is ``left.flat[steps @ (r, s)]``.

    Six rows by one vector at a time: twelve running sums and their operands just fit the sixteen
    registers of AVX2. Two whole rows at a time spill, and run at under half the speed.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        across, along = cgutils.unpack_tuple(builder, args[2])
        factors = context.make_array(left)(context, builder, args[1]).data
        depth = builder.extract_value(context.make_array(right)(context, builder, args[3]).shape, 0)
        whole = depth.type
        running = [cgutils.alloca_once(builder, _VECTOR) for _ in range(6)]
        with cgutils.for_range(builder, whole(LANES // 6)) as block:
            rows = [builder.add(builder.mul(block.index, whole(6)), whole(r)) for r in range(6)]
            for part in range(_PARTS):
                places = [_addresses(context, builder, out, args[0], row)[part] for row in rows]
                for total, place in zip(running, places, strict=True):
                    builder.store(_read(builder, place), total)
                with cgutils.for_range(builder, depth) as s:
                    values = _read(
                        builder, _addresses(context, builder, right, args[3], s.index)[part]
                    )
                    for total, row in zip(running, rows, strict=True):
                        at = builder.add(builder.mul(row, across), builder.mul(s.index, along))
                        factor = _parts(builder, builder.load(builder.gep(factors, [at])))[0]
                        builder.store(
                            emit_multiply_add(builder, factor, values, builder.load(total)), total
                        )
                for total, place in zip(running, places, strict=True):
                    builder.store(builder.load(total), place, align=8)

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
