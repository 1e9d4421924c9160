"""Scale rows, columns and objective by powers of two, which costs no rounding."""

import math

import numpy as np

from kipm_bench.base.arrays import Floats, Indices, columns_from, owners
from kipm_bench.base.jit import compiled
from kipm_bench.problems.problem import Problem, Transformed

_MAX_SWEEPS = 40
_NEGLIGIBLE = 1e-9
_CURVATURE_WEIGHT = 20.0  # a diagonal entry of Q counts as this many entries of A
_SETTLED = 0.05  # in binary digits


def scale(problem: Problem) -> Transformed:
    """For an LP or QP. The entries of A and Q's diagonal come as close to 1 as they can, measured in logarithms."""
    a, q, column_of = problem.a, problem.q, owners(problem.a.indptr)
    row_logs, column_logs = np.zeros(problem.m), np.zeros(problem.n)
    counts = np.bincount(a.indices, minlength=problem.m).astype(float)
    start, rows = a.indptr.astype(np.int64), a.indices.astype(np.uint32)
    curvature = np.zeros(problem.n) if q is None else q.diagonal()
    _balance(start, rows, np.log2(np.abs(a.data)), counts, curvature, row_logs, column_logs, np.empty(problem.m))
    rows, columns = np.exp2(np.rint(row_logs)), np.exp2(np.rint(column_logs))
    # A is unchanged if x and the right-hand side shrink by one factor, so that factor is free to bring both near 1.
    size = _typical(
        problem.row_lower * rows, problem.row_upper * rows, problem.lower / columns, problem.upper / columns
    )
    rows, columns = rows / size, columns * size
    q_values = np.empty(0) if q is None else q.data * columns[q.indices] * columns[owners(q.indptr)]
    cost = 1 / _typical(problem.c * columns, curvature * columns**2)
    scaled = Problem(
        problem.name,
        columns_from(a.data * rows[a.indices] * columns[column_of], a.indices, a.indptr, a.shape),
        cost * problem.c * columns,
        problem.row_lower * rows,
        problem.row_upper * rows,
        problem.lower / columns,
        problem.upper / columns,
        None if q is None else columns_from(cost * q_values, q.indices, q.indptr, q.shape),
        cost * problem.constant,
        cost * problem.unit,
    )
    return Transformed(scaled, lambda x, y: (x * columns, y * rows / cost))


def _typical(*vectors: Floats) -> float:
    """The power of two nearest the geometric mean of the magnitudes, leaving out those that are noise for zero."""
    sizes = np.abs(np.concatenate(vectors))
    sizes = sizes[sizes < np.inf]
    sizes = sizes[sizes > _NEGLIGIBLE * sizes.max(initial=0.0)]
    return 2.0 ** round(np.log2(sizes).sum() / len(sizes)) if len(sizes) else 1.0


@compiled
def _balance(
    start: Indices,
    row: Indices,
    logs: Floats,
    counts: Floats,
    curvature: Floats,
    rows: Floats,
    columns: Floats,
    sums: Floats,
) -> None:
    """Curtis and Reid's problem, by alternating means. Its solution ignores how the user scaled A."""
    for _ in range(_MAX_SWEEPS):
        for i in range(len(rows)):
            sums[i] = 0.0
        for j in range(len(columns)):
            for k in range(start[j], start[j + 1]):
                sums[row[k]] += logs[k] + columns[j]
        for i in range(len(rows)):
            rows[i] = -sums[i] / max(counts[i], 1.0)
        change = 0.0
        for j in range(len(columns)):
            weight = _CURVATURE_WEIGHT if curvature[j] > 0 else 0.0
            total = weight * math.log2(curvature[j]) / 2 if curvature[j] > 0 else 0.0
            for k in range(start[j], start[j + 1]):
                total += logs[k] + rows[row[k]]
            mean = -total / max(start[j + 1] - start[j] + weight, 1.0)
            change, columns[j] = max(change, math.fabs(mean - columns[j])), mean
        if change < _SETTLED:
            break
