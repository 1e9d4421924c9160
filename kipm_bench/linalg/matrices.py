"""Sparse matrices as compiled code takes them."""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices, Sparse
from kipm_bench.base.jit import compiled, inlined
from kipm_bench.linalg.pointers import at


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


def transposed(a: Columns, m: int) -> Columns:
    """Of a matrix with m rows."""
    result = Columns(np.zeros(m + 2, np.int64), np.empty_like(a.row), np.empty_like(a.value))
    _transpose(a, result)
    return Columns(result.start[:-1], result.row, result.value)


@compiled
def _transpose(a: Columns, result: Columns) -> None:
    """A pattern has no values."""
    start = result.start
    for i in a.row:
        start[i + 2] += 1
    for i in range(2, len(start)):
        start[i] += start[i - 1]
    for j in range(len(a.start) - 1):
        for k in range(a.start[j], a.start[j + 1]):
            place = start[a.row[k] + 1]
            start[a.row[k] + 1] += 1
            result.row[place] = j
            if len(a.value):
                result.value[place] = a.value[k]


@inlined
def add_product(a: Columns, scale: float, x: Floats, out: Floats) -> None:
    """out += scale A x"""
    start, row, value = at(a.start, 0), at(a.row, 0), at(a.value, 0)
    total = at(out, 0)
    for j in range(len(a.start) - 1):
        weight = scale * x[j]
        for k in range(start[j], start[j + 1]):
            total[row[k]] += value[k] * weight


@inlined
def add_transposed_product(a: Columns, scale: float, y: Floats, out: Floats) -> None:
    """out += scale A'y"""
    start, row, value = at(a.start, 0), at(a.row, 0), at(a.value, 0)
    entries = at(y, 0)
    for j in range(len(a.start) - 1):
        total = 0.0
        for k in range(start[j], start[j + 1]):
            total += value[k] * entries[row[k]]
        out[j] += scale * total


class Hessian(NamedTuple):
    """A symmetric matrix: its diagonal, and the entries below it."""

    diagonal: Floats
    row: Indices
    column: Indices
    value: Floats
