"""Proofs that a problem has no optimum. A candidate is cleaned first, and only a clean one is accepted."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Sparse, largest
from kipm_bench.cones.shape import Shape
from kipm_bench.problems.problem import Problem
from kipm_bench.problems.transforms.auxiliary import inequalities_of
from kipm_bench.verdicts.cleaning import EXACT, Box, cleaned
from kipm_bench.verdicts.membership import is_inside_to_rounding, violations
from kipm_bench.verdicts.rational import exact_direction, exact_support, is_within_reach

_PROMISING = 1e-6  # a candidate's error over its margin, below which it is worth cleaning
_NOISE_LEVELS = (0.0, 1e-12, 1e-9, 1e-6)  # beside the largest entry


def farkas_certificate(problem: Problem, y: Floats) -> Floats | None:
    """Multipliers near y for which no x within its bounds lets y'Ax reach the least value that the rows allow."""
    if problem.lcp is not None:
        return farkas_certificate(inequalities_of(problem), y)
    if problem.cones:
        return _farkas_on_cones(problem, problem.cones, y)
    rows = Box(problem.row_lower, problem.row_upper)
    columns = Box(problem.lower, problem.upper)
    signs, opposite = columns.multipliers(), -problem.a.T

    def terms(y: Floats) -> Floats:
        return np.concatenate([rows.support(y), columns.support(signs.clip(opposite @ y))])

    y = rows.multipliers().clip(y)
    reduced = opposite @ y
    if not largest(reduced - signs.clip(reduced)) < _PROMISING * terms(y).sum():
        return None
    for candidate in _without_noise(y):
        proof = cleaned(opposite, candidate, rows.multipliers(), signs)
        if proof is None or not _falls(-terms(proof)):
            continue
        if is_within_reach(opposite, proof):
            exact = exact_direction(opposite, proof, rows.multipliers(), signs)
            if exact and exact_support(exact.vector, rows) + exact_support(exact.product, columns) > 0:
                return proof
        elif _is_clear(terms(proof), opposite, proof, _largest_finite(*rows, *columns)):
            return proof
    return None


def descent_ray(problem: Problem, ray: Floats) -> Floats | None:
    """A direction near `ray` along which the objective falls without end. A feasible point is needed besides."""
    if problem.kind in ("nonlinear", "complementarity"):
        return None
    matrix, rows = problem.a, Box(problem.row_lower, problem.row_upper).directions()
    if problem.q is not None:
        matrix, flat = sparse.vstack([matrix, problem.q], format="csc"), np.zeros(problem.n)
        rows = Box(np.concatenate([rows.lower, flat]), np.concatenate([rows.upper, flat]))
    columns = Box(problem.lower, problem.upper).directions()
    ray = columns.clip(ray)
    activity = matrix @ ray
    if not largest(activity - rows.clip(activity)) < _PROMISING * -(problem.c @ ray):
        return None
    for candidate in _without_noise(ray):
        proof = cleaned(matrix, candidate, columns, rows)
        if proof is None or not _falls(problem.c * proof):
            continue
        if problem.cones and not is_inside_to_rounding(problem.cones, proof, np.abs(proof)):
            continue
        if not problem.cones and is_within_reach(matrix, proof):
            exact = exact_direction(matrix, proof, columns, rows)
            if exact and exact_support(exact.vector, Box(problem.c, problem.c)) < 0:
                return proof
        elif _is_clear(-problem.c * proof, matrix, proof, largest(problem.c)):
            return proof
    return None


def _farkas_on_cones(problem: Problem, shape: Shape, y: Floats) -> Floats | None:
    """b'y > 0, with -A'y in the dual cone."""
    opposite, scalars = -problem.a.T, slice(shape.scalars)
    if not largest(violations(shape, opposite @ y)) < _PROMISING * (problem.b @ y):
        return None
    anything = Box(np.full(problem.m, -np.inf), np.full(problem.m, np.inf))
    signs = Box(problem.lower[scalars], problem.upper[scalars]).multipliers()
    for candidate in _without_noise(y):
        proof = cleaned(opposite[scalars], candidate, anything, signs)
        if proof is None or not _is_clear(problem.b * proof, opposite, proof, largest(problem.b)):
            continue
        if is_inside_to_rounding(shape, opposite @ proof, abs(opposite) @ np.abs(proof)):
            return proof
    return None


def _without_noise(vector: Floats) -> Iterator[Floats]:
    """The vector at length 1, with more and more of its smallest entries set to 0."""
    vector, kept_before = vector / largest(vector), -1
    for level in _NOISE_LEVELS:
        kept = np.abs(vector) > level
        if kept.sum() != kept_before:
            yield np.where(kept, vector, 0.0)
        kept_before = kept.sum()


def _largest_finite(*bounds: Floats) -> float:
    joined = np.concatenate(bounds)
    return largest(joined[np.isfinite(joined)])


def _falls(terms: Floats) -> bool:
    return bool(terms.sum() < -EXACT * np.abs(terms).sum())


def _is_clear(terms: Floats, matrix: Sparse, proof: Floats, data_size: float) -> bool:
    """Whether the margin outweighs the product's rounding at any point of the data's size."""
    return terms.sum() > EXACT * largest(abs(matrix) @ np.abs(proof)) * data_size
