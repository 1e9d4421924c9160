"""A general LP or QP in the forms that the methods work on."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Mask, Sparse, columns_from, starts_of
from kipm_bench.problems.problem import Problem, Transformed, standard_problem, unchanged


def restricted(problem: Problem, rows: Mask, columns: Mask, fixed: Floats) -> Transformed:
    """Keep these rows and columns. The other columns take their values in `fixed`; the other rows get y = 0."""
    if rows.all() and columns.all():
        return unchanged(problem)
    fixed = np.where(columns, 0.0, fixed)
    constant, gradient = problem.value_and_gradient(fixed)
    activity = problem.a @ fixed
    q = None if problem.q is None else _submatrix(problem.q, columns, columns)
    smaller = Problem(
        problem.name,
        _submatrix(problem.a, rows, columns),
        gradient[columns],
        (problem.row_lower - activity)[rows],
        (problem.row_upper - activity)[rows],
        problem.lower[columns],
        problem.upper[columns],
        q if q is not None and q.nnz else None,
        constant,
        problem.unit,
    )

    def undo(x: Floats, y: Floats) -> tuple[Floats, Floats]:
        whole_x, whole_y = fixed.copy(), np.zeros(problem.m)
        whole_x[columns], whole_y[rows] = x, y
        return whole_x, whole_y

    return Transformed(smaller, undo)


def _submatrix(matrix: Sparse, rows: Mask, columns: Mask) -> Sparse:
    kept = rows[matrix.indices] & columns.repeat(matrix.indptr[1:] - matrix.indptr[:-1])
    starts = starts_of(kept)[matrix.indptr[np.append(columns, True)]]
    new_rows = starts_of(rows)
    return columns_from(matrix.data[kept], new_rows[matrix.indices[kept]], starts, (new_rows[-1], len(starts) - 1))


def without_fixed(problem: Problem) -> Transformed:
    """A fixed column has no interior, and a row without bounds says nothing."""
    bounded = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
    return restricted(problem, bounded, problem.lower < problem.upper, problem.lower)


def with_slacks(problem: Problem) -> Transformed:
    """Ax = b with bounds on x. Every row must have a bound."""
    low = problem.row_lower
    high = problem.row_upper
    a = problem.a
    q = problem.q
    n = problem.n
    rows = np.flatnonzero(low < high)
    if not len(rows):
        return unchanged(problem)
    from_low = np.abs(low) <= np.abs(high)
    b = np.where(from_low, low, high)
    zeros = np.zeros(len(rows))
    total = n + len(rows)
    values = np.concatenate([a.data, np.where(from_low[rows], -1.0, 1.0)])
    pointers = np.concatenate([a.indptr, a.nnz + 1 + np.arange(len(rows))])
    if q is not None:
        q = columns_from(q.data, q.indices, np.concatenate([q.indptr, np.full(len(rows), q.nnz)]), (total, total))
    wider = Problem(
        problem.name,
        columns_from(values, np.concatenate([a.indices, rows]), pointers, (problem.m, total)),
        np.concatenate([problem.c, zeros]),
        b,
        b,
        np.concatenate([problem.lower, zeros]),
        np.concatenate([problem.upper, (high - low)[rows]]),
        q,
        problem.constant,
        problem.unit,
    )
    return Transformed(wider, lambda x, y: (x[:n], y))


def nonnegative(problem: Problem) -> Transformed:
    """From Ax = b with bounds to standard form: shift or reflect, split free columns, and give each box a row."""
    if problem.is_standard:
        return unchanged(problem)
    lower = problem.lower
    upper = problem.upper
    m = problem.m
    n = problem.n
    free = np.flatnonzero(np.isinf(lower) & np.isinf(upper))
    boxed = np.flatnonzero(np.isfinite(upper - lower))
    reflected = np.abs(upper) < np.abs(lower)
    origin = np.nan_to_num(np.where(reflected, upper, lower), neginf=0.0)
    signs = np.concatenate([np.where(reflected, -1.0, 1.0), np.full(len(free), -1.0)])
    total, box = len(signs) + len(boxed), np.arange(len(boxed))
    to_source = sparse.csc_array((signs, (np.concatenate([np.arange(n), free]), np.arange(len(signs)))), (n, total))
    box_entries = (np.tile(box, 2), np.concatenate([boxed, len(signs) + box]))
    constant, gradient = problem.value_and_gradient(origin)
    standard = standard_problem(
        problem.name,
        sparse.vstack(
            [problem.a @ to_source, sparse.csc_array((np.ones(2 * len(box)), box_entries), (len(box), total))]
        ),
        np.concatenate([problem.b - problem.a @ origin, (upper - lower)[boxed]]),
        to_source.T @ gradient,
        None if problem.q is None else to_source.T @ problem.q @ to_source,
    )
    return Transformed(
        replace(standard, constant=constant, unit=problem.unit), lambda x, y: (origin + to_source @ x, y[:m])
    )
