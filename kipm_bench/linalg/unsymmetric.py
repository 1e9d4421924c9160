"""Solve (M + D) x = f, for a square M and a diagonal D: by LAPACK if M is dense or small, and else by SuperLU."""

import ctypes
import weakref
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from scipy import sparse

from kipm_bench.base.arrays import Floats, Indices, Sparse
from kipm_bench.base.jit import subroutine
from kipm_bench.linalg.lapack import NO, dgetrf, dgetrs
from kipm_bench.linalg.matrices import Columns, columns_of
from kipm_bench.linalg.pointers import at, copy, fill

_FACTORISE, _SOLVE = range(2)
_ALWAYS_DENSE, _DENSE_SHARE = 200, 0.03


class Unsymmetric(NamedTuple):
    matrix: Columns
    d: Floats
    vector: Floats  # f going in, and x coming out
    factors: Floats  # LAPACK's
    pivots: Indices  # and then its status
    superlu: int  # the address of a Python function, or 0


def new_unsymmetric(matrix: Sparse) -> Unsymmetric:
    """With SuperLU, compiled code calls Python. Defer Ctrl-C around it, since no exception can pass through."""
    n = matrix.shape[0]
    d = np.ones(n)
    vector = np.zeros(n)
    pivots = np.zeros(n + 1, np.int32)
    if n <= _ALWAYS_DENSE or matrix.nnz >= _DENSE_SHARE * n * n:
        return Unsymmetric(columns_of(matrix), d, vector, np.zeros(n * n), pivots, 0)
    from scipy.sparse.linalg import splu

    factors: Any = None

    @ctypes.CFUNCTYPE(None, ctypes.c_int64)
    def superlu(task: int) -> None:
        nonlocal factors
        if task == _SOLVE:
            vector[:] = factors.solve(vector) if factors else np.nan
            return
        try:
            factors = splu(sparse.csc_array(matrix + sparse.diags_array(d)))
        except (RuntimeError, ValueError, MemoryError):
            factors = None

    weakref.finalize(pivots, lambda kept_alive: None, superlu)
    return Unsymmetric(
        columns_of(matrix), d, vector, np.zeros(0), pivots, ctypes.cast(superlu, ctypes.c_void_p).value or 0
    )


@intrinsic
def _call_python(context: Any, address: Any, task: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        from llvmlite import ir

        kind = ir.FunctionType(ir.VoidType(), [args[1].type])
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), [args[1]])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64), generate


_call: Any = _call_python


@subroutine
def factorise(system: Unsymmetric) -> None:
    if system.superlu:
        _call(system.superlu, _FACTORISE)
        return
    n = len(system.d)
    factors = at(system.factors, 0)
    matrix = system.matrix
    fill(factors, 0.0, n * n)
    for j in range(n):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            factors[j * n + matrix.row[k]] = matrix.value[k]
        factors[j * n + j] += system.d[j]
    dgetrf((n, n, factors, n, at(system.pivots, 0), at(system.pivots, n)))


@subroutine
def solve(system: Unsymmetric, out: Floats) -> None:
    """For the f in `system.vector`."""
    n, vector = len(system.d), at(system.vector, 0)
    if system.superlu:
        _call(system.superlu, _SOLVE)
    else:
        dgetrs((NO, n, 1, at(system.factors, 0), n, at(system.pivots, 0), vector, n, at(system.pivots, n)))
    copy(vector, at(out, 0), n)
