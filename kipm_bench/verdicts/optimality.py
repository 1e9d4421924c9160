"""When a point counts as optimal, and a run as having solved its problem."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Sparse
from kipm_bench.base.clock import off_the_clock
from kipm_bench.problems.problem import Problem
from kipm_bench.problems.transforms.auxiliary import inequalities_of
from kipm_bench.verdicts.cleaning import DENSE_ENTRIES, Box, cleaned
from kipm_bench.verdicts.rational import is_refuted
from kipm_bench.verdicts.residuals import DISTANT, Residuals
from kipm_bench.verdicts.status import Status

GAP_FACTOR = 100  # times eps: the most that an optimal objective may be off, whatever the kernel and tau
SOLVED_WITHIN = 1e-6  # times 1 + |optimum|
ROUNDING = 1e-9  # relative residuals that rounding explains


class Accuracy(NamedTuple):
    """What a point must reach. It depends on eps and on the kind of stopping rule, and on nothing else."""

    eps: float
    residual: float
    gap: float

    @classmethod
    def of_residual_test(cls, eps: float) -> "Accuracy":
        return cls(eps, residual=eps, gap=eps)

    @classmethod
    def of_papers_rule(cls, eps: float, embedded: bool) -> "Accuracy":
        """In the embedding the residuals fall only as fast as the gap."""
        return cls(eps, residual=max(GAP_FACTOR * eps if embedded else eps, ROUNDING), gap=GAP_FACTOR * eps)


def shortfall(problem: Problem, x: Floats, y: Floats, residuals: Residuals, accuracy: Accuracy) -> str | None:
    """Why the point is not optimal, or None if it is."""
    if not residuals.dual <= accuracy.residual:
        return f"the dual residual is {residuals.dual:.2g}"
    if not residuals.primal <= accuracy.residual:
        return f"the primal residual is {residuals.primal:.2g}"
    if not residuals.gap <= accuracy.gap:
        return f"the relative duality gap is {residuals.gap:.2g}"
    if _can_be_audited(problem):
        with off_the_clock:  # the benchmark's work, the same for every method
            if not _is_bracketed(problem, x, y, residuals.objective, GAP_FACTOR * accuracy.eps):
                return "no exactly feasible primal and dual points were found nearby"
    return None


def is_feasible(problem: Problem, x: Floats, residuals: Residuals, eps: float) -> bool:
    return residuals.primal <= eps and (not _can_be_audited(problem) or _feasible_near(problem, x) is not None)


def objective_error(objective: float, optimum: float) -> float:
    return abs(objective - optimum) / (1 + abs(optimum))


def is_solved(status: Status, objective: float | None, optimum: float | None, eps: float, borrowed: bool) -> bool:
    """`borrowed` says that another method found the answer. A known optimum can only take a success away."""
    if borrowed or not status.is_answer:
        return False
    if optimum is None:
        return True
    if status.has_certificate or objective is None:
        return False
    # A run that asked for less than the benchmark's accuracy is held to its own.
    return objective_error(objective, optimum) <= (GAP_FACTOR * eps if eps >= SOLVED_WITHIN else SOLVED_WITHIN)


def _can_be_audited(problem: Problem) -> bool:
    """A strictly feasible start already shows that there is an optimum, and that small residuals move it little."""
    width = problem.m + (0 if problem.kind == "linear" else problem.n)
    is_polyhedral = problem.kind in ("linear", "quadratic", "complementarity")
    return is_polyhedral and problem.start is None and max(width, 1) * problem.n <= DENSE_ENTRIES


def _confirmed(matrix: Sparse, point: Floats, entries: Box, rows: Box) -> Floats | None:
    clean = cleaned(matrix, point, entries, rows)
    return None if clean is None or is_refuted(matrix, clean, entries, rows) else clean


def _feasible_near(problem: Problem, x: Floats) -> Floats | None:
    return _confirmed(problem.a, x, Box(problem.lower, problem.upper), Box(problem.row_lower, problem.row_upper))


def _is_bracketed(problem: Problem, x: Floats, y: Floats, objective: float, tolerance: float) -> bool:
    """Whether clean primal and dual points enclose the optimum within the tolerance of this objective."""
    if problem.lcp is not None:
        return _feasible_near(inequalities_of(problem), x) is not None
    feasible = _feasible_near(problem, x)
    if feasible is None:
        return False
    above, below = problem.value_and_gradient(feasible)[0], _dual_bound(problem, x, y)
    return max(abs(above - objective), abs(below - objective)) <= tolerance * (1 + abs(objective))


def _dual_bound(problem: Problem, x: Floats, y: Floats) -> float:
    """The value of Wolfe's dual at a clean point near (y, x), or minus infinity."""
    reach = DISTANT * (1 + np.abs(x))
    columns = Box(
        np.where(x - problem.lower < reach, problem.lower, -np.inf),
        np.where(problem.upper - x < reach, problem.upper, np.inf),
    )
    rows, signs = Box(problem.row_lower, problem.row_upper), columns.multipliers()
    matrix, point, entries = -problem.a.T, y, rows.multipliers()
    if problem.q is not None:
        matrix, point = sparse.hstack([matrix, problem.q]), np.concatenate([y, x])
        free = np.full(problem.n, np.inf)
        entries = Box(np.concatenate([entries.lower, -free]), np.concatenate([entries.upper, free]))
    clean = _confirmed(matrix, point, entries, Box(signs.lower - problem.c, signs.upper - problem.c))
    if clean is None:
        return -np.inf
    clean_y, clean_x = clean[: problem.m], clean[problem.m :]
    reduced = signs.clip(problem.c + matrix @ clean)
    curvature = 0.0 if problem.q is None else clean_x @ (problem.q @ clean_x) / 2
    return float(rows.support(clean_y).sum() + columns.support(reduced).sum() - curvature + problem.constant)
