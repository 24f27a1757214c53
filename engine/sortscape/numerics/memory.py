"""For kernels that jump around arrays far larger than the processor's cache."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sortscape.numerics.arrays import Array

#: How many entries ahead of its use a row is best requested.
AHEAD = 16
_CACHE_LINE = 64


def aligned_zeros(rows: int, columns: int) -> Array:
    """A row of eight numbers then fills one cache line, and not parts of two."""
    spare = np.zeros(rows * columns + _CACHE_LINE // 8)
    first = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[first : first + rows * columns].reshape(rows, columns)


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        struct = context.make_array(array)(context, builder, arguments[0])
        place = context.cast(builder, arguments[1], row, types.intp)
        offset = builder.mul(builder.extract_value(struct.strides, 0), place)
        address = cgutils.pointer_add(builder, struct.data, offset, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return types.void(array, row), generate


#: `prefetch(array, row)` asks for a row early. It changes no result, so any kernel may call it.
prefetch = intrinsic(_prefetch)
