"""The one test of a solution or a certificate, for every method, on the problem as the user gave it."""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices, largest
from kipm_bench.base.jit import compiled, inlined
from kipm_bench.problems.problem import Problem

CERTIFICATE_TOLERANCE = 1e-8
_DISTANT = 1e3  # times 1 + |value|: a bound so far away is not the one that a multiplier belongs to
_ROUNDING = 1e-13


class Residuals(NamedTuple):
    objective: float  # as minimised
    primal: float  # the worst violation of a row or bound, over 1 + the size of its terms
    dual: float  # the worst violation of a dual equation, over 1 + the size of its terms
    complementarity: float  # the sum of |multiplier| * |distance from its bound|, which is x's on a feasible point

    @property
    def gap(self) -> float:
        """With no term allowed to cancel another, this estimates the objective's relative error."""
        return self.complementarity / (1 + abs(self.objective))

    @property
    def worst(self) -> float:
        return max(self.primal, self.dual, self.gap) if self.gap == self.gap else np.inf


def measure(problem: Problem, x: Floats, y: Floats, s: Floats | None = None) -> Residuals:
    """Without `s`, the multipliers of the bounds are the best that y allows."""
    objective, gradient = problem.value_and_gradient(x)
    y = _allowed(y, problem.row_lower, problem.row_upper)
    activity, row_size, reduced, column_size = _products(problem, x, y)
    reduced = gradient - reduced
    column_size += np.abs(gradient)
    row_violation, _, row_gap = _judge(activity, problem.row_lower, problem.row_upper, row_size, y, np.abs(y), np.inf)
    violation, dual, gap = _judge(x, problem.lower, problem.upper, np.abs(x), reduced, column_size, _DISTANT)
    if s is not None:
        dual = max(dual, float((np.abs(reduced - s) / (1 + column_size)).max()))
    return Residuals(objective, max(row_violation, violation), dual, row_gap + gap)


def proves_infeasible(problem: Problem, y: Floats) -> bool:
    """Farkas: no x within its bounds lets y'Ax reach the least value that the rows' bounds allow."""
    y = _allowed(y, problem.row_lower, problem.row_upper)
    combined = problem.a.T @ y
    z = _allowed(-combined, problem.lower, problem.upper)
    terms = np.concatenate(
        [_support(y, problem.row_lower, problem.row_upper), _support(z, problem.lower, problem.upper)]
    )
    return _is_decisive(terms, np.abs(combined + z), largest(problem.a.data) * largest(y))


def proves_unbounded(problem: Problem, ray: Floats) -> bool:
    """The objective falls along `ray` without end, and no bound stops it. A feasible point is needed besides."""
    ray = _receding(ray, problem.lower, problem.upper)
    activity, entry = problem.a @ ray, largest(problem.a.data)
    errors = np.abs(activity - _receding(activity, problem.row_lower, problem.row_upper))
    if problem.q is not None:
        errors = np.concatenate([errors, np.abs(problem.q @ ray)])
        entry = max(entry, largest(problem.q.data))
    return problem.tape is None and _is_decisive(-problem.c * ray, errors, entry * largest(ray))


def _is_decisive(terms: Floats, errors: Floats, size: float) -> bool:
    """The margin must stand clear of rounding, and the errors be tiny beside both it and the size of the data."""
    margin, error = terms.sum(), errors.max(initial=0.0)
    clear = margin > _ROUNDING * np.abs(terms).sum()
    return bool(clear and error <= CERTIFICATE_TOLERANCE * min(margin, size))


def _allowed(multipliers: Floats, lower: Floats, upper: Floats) -> Floats:
    """A positive multiplier needs a lower bound and a negative one an upper bound."""
    return np.where(np.isfinite(np.where(multipliers > 0, lower, upper)), multipliers, 0.0)


def _support(multipliers: Floats, lower: Floats, upper: Floats) -> Floats:
    return multipliers * np.where(multipliers > 0, lower, np.where(multipliers < 0, upper, 0.0))


def _receding(direction: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.where(np.isinf(np.where(direction > 0, upper, lower)), direction, 0.0)


def _products(problem: Problem, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Ax, |A||x|, A'y and |A|'|y|."""
    rows, columns, a = np.zeros((2, problem.m)), np.zeros((2, problem.n)), problem.a
    _multiply(a.indptr.astype(np.int64), a.indices.astype(np.int32, copy=False), a.data, x, y, rows, columns)
    return rows[0], rows[1], columns[0], columns[1]


@compiled
def _multiply(start: Indices, row: Indices, value: Floats, x: Floats, y: Floats, rows: Floats, columns: Floats) -> None:
    for j in range(len(x)):
        for k in range(start[j], start[j + 1]):
            rows[0, row[k]] += value[k] * x[j]
            rows[1, row[k]] += abs(value[k] * x[j])
            columns[0, j] += value[k] * y[row[k]]
            columns[1, j] += abs(value[k] * y[row[k]])


@inlined
def _worse(worst: float, error: float) -> float:
    return max(worst, error) if error == error else np.inf


@compiled
def _judge(
    value: Floats, lower: Floats, upper: Floats, size: Floats, multiplier: Floats, dual_size: Floats, distant: float
) -> tuple[float, float, float]:
    primal = dual = gap = 0.0
    for k in range(len(value)):
        primal = _worse(primal, max(lower[k] - value[k], value[k] - upper[k], 0.0) / (1 + size[k]))
        distance = abs(value[k] - (lower[k] if multiplier[k] > 0 else upper[k]))
        if not distance < distant * (1 + abs(value[k])):
            dual = _worse(dual, abs(multiplier[k]) / (1 + dual_size[k]))
            distance = abs(value[k])
        gap += abs(multiplier[k]) * distance
    return primal, dual, gap
