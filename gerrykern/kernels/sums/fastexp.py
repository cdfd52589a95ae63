"""A power of two and a logarithm that LLVM can vectorise, as it cannot those of ``math``."""

from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gerrykern.kernels.jit import helper, signed
from gerrykern.kernels.sums.layout import MAX_COST

#: `MAX_COST` for single precision.
MAX_SINGLE_COST = 50.0


def _polynomial(degree: int) -> list[float]:
    """Coefficients, from the highest, of 2**-f on [-1/2, 1/2]. Their form makes 2**0 exactly 1."""
    nodes = 0.5 * np.cos(np.pi * (np.arange(degree) + 0.5) / degree)
    return [*np.polyfit(nodes, np.expm1(-np.log(2) * nodes) / nodes, degree - 1).tolist(), 1.0]


# By a number's bits: those of its fraction, its largest cost, and a polynomial that is good to a
# relative 3e-12 or 1e-8.
_PRECISIONS = {64: (52, MAX_COST, _polynomial(8)), 32: (23, MAX_SINGLE_COST, _polynomial(6))}

# The code is written as LLVM instructions, so that "reassoc" cannot cancel the rounding constant.
_FUSE = ("contract",)


def emit_multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """Instructions for ``a * b + c``, fused where the processor can."""
    return builder.fadd(builder.fmul(a, b, flags=_FUSE), c, flags=_FUSE)


def emit_repeated(builder: Any, number: Any, vector: Any) -> Any:
    """Instructions for a `vector` full of one number."""
    first = builder.insert_element(vector(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))


def emit_weight(builder: Any, cost: Any) -> Any:
    """Instructions for ``2 ** -cost``, of a number or of a vector."""
    real = cost.type
    size = 32 if getattr(real, "element", real) == ir.FloatType() else 64
    bits, most, coefficients = _PRECISIONS[size]
    whole, rounder = ir.IntType(size), real(1.5 * 2.0**bits)
    if isinstance(real, ir.VectorType):
        whole = ir.VectorType(whole, real.count)
    x = builder.select(builder.fcmp_ordered("<", cost, real(most)), cost, real(most))
    shifted = builder.fadd(x, rounder, flags=_FUSE)  # its low bits hold round(x)
    f = builder.fsub(x, builder.fsub(shifted, rounder, flags=_FUSE), flags=_FUSE)
    # Even and odd powers in two short chains: Horner's single chain waits on itself.
    square = builder.fmul(f, f, flags=_FUSE)
    even, odd = (
        reduce(lambda a, b: emit_multiply_add(builder, a, square, b), map(real, chain))
        for chain in (coefficients[::2], coefficients[1::2])
    )
    fraction = builder.bitcast(emit_multiply_add(builder, odd, f, even), whole)
    exponent = builder.shl(builder.bitcast(shifted, whole), whole(bits))
    return builder.bitcast(builder.sub(fraction, exponent), real)


@intrinsic
def weight(typing_context: Any, cost: Any) -> Any:
    """``2 ** -cost``, for any cost above -1000."""
    return types.float64(types.float64), lambda _, builder, __, args: emit_weight(builder, *args)


@intrinsic
def single_weight(typing_context: Any, cost: Any) -> Any:
    """`weight` in single precision."""
    return types.float32(types.float32), lambda _, builder, __, args: emit_weight(builder, *args)


_TO_ONE = int(np.float64(1.0).view(np.int64) - np.sqrt(0.5).view(np.int64))
_LN2 = float(np.log(2))


@helper
def logarithm(x: float) -> float:
    """The natural logarithm of a positive number that is not subnormal, to a relative 1e-15."""
    bits = np.float64(x).view(np.int64)
    exponent = ((bits + _TO_ONE) >> 52) - 1023
    near_one = signed(bits - (exponent << 52)).view(np.float64)  # from sqrt(1/2) to sqrt(2)
    s = (near_one - 1.0) / (near_one + 1.0)
    z = s * s  # the series of 2 artanh(s)
    tail = 1 / 11 + z * (1 / 13 + z * (1 / 15 + z * (1 / 17 + z / 19)))
    series = 1.0 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * tail))))
    return 2.0 * s * series + _LN2 * np.int32(exponent)
