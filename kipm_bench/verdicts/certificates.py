"""Proofs that a problem has no optimum. A candidate is cleaned first, and only a clean one is accepted."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Sparse, largest
from kipm_bench.problems.problem import Problem
from kipm_bench.verdicts.cleaning import EXACT, Box, cleaned
from kipm_bench.verdicts.rational import exact_direction, exact_support, is_within_reach

_PROMISING = 1e-6  # a candidate's error over its margin, below which it is worth cleaning
_NOISE_LEVELS = (0.0, 1e-12, 1e-9, 1e-6)  # beside the largest entry


def farkas_certificate(problem: Problem, y: Floats) -> Floats | None:
    """Multipliers near y for which no x within its bounds lets y'Ax reach the least value that the rows allow."""
    rows, columns = Box(problem.row_lower, problem.row_upper), Box(problem.lower, problem.upper)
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
    if problem.tape is not None:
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
        if is_within_reach(matrix, proof):
            exact = exact_direction(matrix, proof, columns, rows)
            if exact and exact_support(exact.vector, Box(problem.c, problem.c)) < 0:
                return proof
        elif _is_clear(-problem.c * proof, matrix, proof, largest(problem.c)):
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
