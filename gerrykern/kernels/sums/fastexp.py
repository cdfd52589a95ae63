"""A power of two that LLVM can vectorise. Numba calls ``math.exp`` one number at a time."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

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
