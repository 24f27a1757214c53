"""Aids for kernels that jump around arrays far larger than the processor's cache."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sortscape.numerics.arrays import Array

#: How many entries ahead of its use a row is best requested.
AHEAD = 16
_CACHE_LINE_BYTES = 64
_FLOAT_BYTES = 8
#: LLVM's flags for a prefetch that is for reading, is to be kept in the cache, and is of data.
_PREFETCH_FLAGS = (0, 3, 1)


def aligned_zeros(rows: int, columns: int) -> Array:
    """Return zeros that begin at a cache line, so that a row of eight fills one and not two."""
    padded = np.zeros(rows * columns + _CACHE_LINE_BYTES // _FLOAT_BYTES)
    bytes_to_next_line = -padded.ctypes.data % _CACHE_LINE_BYTES
    first = bytes_to_next_line // _FLOAT_BYTES
    return padded[first : first + rows * columns].reshape(rows, columns)


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    """Return the signature and the code generator of `prefetch`, for these numba types."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        struct = context.make_array(array)(context, builder, arguments[0])
        index = context.cast(builder, arguments[1], row, types.intp)
        offset = builder.mul(builder.extract_value(struct.strides, 0), index)
        address = cgutils.pointer_add(builder, struct.data, offset, cgutils.voidptr_t)
        values = [address, *(cgutils.int32_t(flag) for flag in _PREFETCH_FLAGS)]
        function_type = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        function = builder.module.declare_intrinsic(
            "llvm.prefetch", [cgutils.voidptr_t], function_type
        )
        builder.call(function, values)

    return types.void(array, row), generate


#: `prefetch(array, row)` asks for a row early. It changes no result, so any kernel may call it.
prefetch = intrinsic(_prefetch)
