"""Sparse matrices as compiled code takes them."""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices, Sparse


class Columns(NamedTuple):
    """A sparse matrix by columns."""

    start: Indices
    row: Indices
    value: Floats


def columns_of(matrix: Sparse) -> Columns:
    """Of a matrix stored by rows, this is the transpose."""
    start = matrix.indptr.astype(np.int64, copy=False)
    row = matrix.indices.astype(np.int32, copy=False)
    return Columns(start, row, np.ascontiguousarray(matrix.data, float))


class Hessian(NamedTuple):
    """A symmetric matrix: its diagonal, and the entries below it."""

    diagonal: Floats
    row: Indices
    column: Indices
    value: Floats
