"""A power of two that LLVM can vectorise. Numba calls ``math.exp`` one number at a time."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gerrykern.kernels.jit import helper

#: Larger costs count as this one. A product of two weights then stays clear of subnormal
#: numbers, which some processors handle a hundred times more slowly.
MAX_COST = 480.0

# 2**-f = 1 + f * P(f) on [-1/2, 1/2] to a relative 3e-12. This form makes 2**0 exactly 1.
_NODES = 0.5 * np.cos(np.pi * (np.arange(8) + 0.5) / 8)
_C8, _C7, _C6, _C5, _C4, _C3, _C2, _C1 = np.polyfit(
    _NODES, np.expm1(-np.log(2) * _NODES) / _NODES, 7
)
_ROUNDER = 1.5 * 2.0**52


@intrinsic
def _exp2_minus(typing_context: Any, cost: Any) -> Any:
    # Written as LLVM instructions so that "reassoc" cannot cancel the rounding constant.
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real, whole = ir.DoubleType(), ir.IntType(64)
        strict = ("contract",)

        def multiply_add(a: Any, b: Any, c: Any) -> Any:
            return builder.fadd(builder.fmul(a, b, flags=strict), c, flags=strict)

        x, most = arguments[0], real(MAX_COST)
        x = builder.select(builder.fcmp_ordered("<", x, most), x, most)
        shifted = builder.fadd(x, real(_ROUNDER), flags=strict)  # low bits hold round(x)
        f = builder.fsub(x, builder.fsub(shifted, real(_ROUNDER), flags=strict), flags=strict)
        # Even and odd powers in two short chains: Horner's single chain waits on itself.
        square = builder.fmul(f, f, flags=strict)
        even, odd = real(_C8), real(_C7)
        for coefficient in (_C6, _C4, _C2, 1.0):
            even = multiply_add(even, square, real(coefficient))
        for coefficient in (_C5, _C3, _C1):
            odd = multiply_add(odd, square, real(coefficient))
        fraction = builder.bitcast(multiply_add(odd, f, even), whole)
        exponent = builder.shl(builder.bitcast(shifted, whole), whole(52))
        return builder.bitcast(builder.sub(fraction, exponent), real)

    return types.float64(types.float64), generate


@helper
def weight(cost: float) -> float:
    """``2 ** -cost``, for any cost above -1000."""
    return _exp2_minus(cost)
