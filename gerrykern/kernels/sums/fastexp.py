"""A power of two and a logarithm that LLVM can vectorise, as it cannot those of ``math``."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gerrykern.kernels.jit import helper, signed

#: Larger costs count as this one. A product of two weights then stays clear of subnormal
#: numbers, which some processors handle a hundred times more slowly.
MAX_COST = 480.0

# 2**-f = 1 + f * P(f) on [-1/2, 1/2] to a relative 3e-12. This form makes 2**0 exactly 1.
_NODES = 0.5 * np.cos(np.pi * (np.arange(8) + 0.5) / 8)
_C8, _C7, _C6, _C5, _C4, _C3, _C2, _C1 = np.polyfit(
    _NODES, np.expm1(-np.log(2) * _NODES) / _NODES, 7
).tolist()
_ROUNDER = 1.5 * 2.0**52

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
    real, whole = cost.type, ir.IntType(64)
    if isinstance(real, ir.VectorType):
        whole = ir.VectorType(whole, real.count)
    x = builder.select(builder.fcmp_ordered("<", cost, real(MAX_COST)), cost, real(MAX_COST))
    shifted = builder.fadd(x, real(_ROUNDER), flags=_FUSE)  # its low bits hold round(x)
    f = builder.fsub(x, builder.fsub(shifted, real(_ROUNDER), flags=_FUSE), flags=_FUSE)
    # Even and odd powers in two short chains: Horner's single chain waits on itself.
    square = builder.fmul(f, f, flags=_FUSE)
    even, odd = real(_C8), real(_C7)
    for coefficient in (_C6, _C4, _C2, 1.0):
        even = emit_multiply_add(builder, even, square, real(coefficient))
    for coefficient in (_C5, _C3, _C1):
        odd = emit_multiply_add(builder, odd, square, real(coefficient))
    fraction = builder.bitcast(emit_multiply_add(builder, odd, f, even), whole)
    exponent = builder.shl(builder.bitcast(shifted, whole), whole(52))
    return builder.bitcast(builder.sub(fraction, exponent), real)


@intrinsic
def weight(typing_context: Any, cost: Any) -> Any:
    """``2 ** -cost``, for any cost above -1000."""
    return types.float64(types.float64), lambda _, builder, __, args: emit_weight(builder, *args)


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
