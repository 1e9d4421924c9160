"""SciPy's BLAS and LAPACK for compiled code.

Each routine takes one tuple of its Fortran arguments, in their order. Matrices are by columns. Numbers are passed as
they are, and arrays as pointers.
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

NO, TRANSPOSED, LOWER, LEFT, VECTORS = (np.uint8(ord(letter)) for letter in "NTLLV")


def _routine(library: str, name: str) -> Any:
    symbol = f"kipm_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def typed(context: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            pointers = []
            for kind, value in zip(arguments, cgutils.unpack_tuple(builder, args[0]), strict=True):
                if isinstance(kind, types.Integer) and kind.bitwidth > 32:  # type: ignore[attr-defined]
                    value = builder.trunc(value, ir.IntType(32))
                pointer = value if isinstance(kind, types.CPointer) else cgutils.alloca_once_value(builder, value)
                pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
            kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
            builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), pointers)
            return context.get_dummy_value()

        return types.void(arguments), generate

    return intrinsic(typed)


dgemm, dgemv, dsymv, dsyrk, dsyr2k, dtrmm = (
    _routine("blas", name) for name in ("dgemm", "dgemv", "dsymv", "dsyrk", "dsyr2k", "dtrmm")
)
dpotrf, dsyevd, dsygst, dstev, dgetrf, dgetrs = (
    _routine("lapack", name) for name in ("dpotrf", "dsyevd", "dsygst", "dstev", "dgetrf", "dgetrs")
)
