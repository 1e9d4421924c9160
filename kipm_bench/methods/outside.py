"""Established solvers as methods. What they return is judged by our residual test, not by their own status."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats
from kipm_bench.base.jit import off_the_clock
from kipm_bench.methods.path import confirm_no_optimum
from kipm_bench.methods.run import Outcome, Run, Settings
from kipm_bench.problems.problem import Problem
from kipm_bench.verdicts.optimality import Accuracy, shortfall
from kipm_bench.verdicts.residuals import measure

# Each solver scales its tolerances in its own way, so it is asked for more than the test needs.
# At the default eps the first factor gives each one its own default tolerances.
_STRICTER = (1e1, 1e3, 1e5)
_STOPPED_EARLY = "the solver stopped, but its answer fails the residual test"
_LARGEST_COUNT = 2**31 - 1


class _Answer(NamedTuple):
    status: str  # in the solver's words
    iterations: int
    x: Floats
    y: Floats


_Solver = Callable[[Problem, Settings, float], _Answer]  # the last argument is the solver's tolerance


def _judged(solver: _Solver) -> Callable[[Problem, Run], Outcome]:
    """Our methods go on until the test passes. So that a solver may too, one that stops early is asked for more."""

    def solve(problem: Problem, run: Run) -> Outcome:
        first = outcome = _attempt(solver, problem, run.settings, _STRICTER[0])
        for restarts, stricter in enumerate(_STRICTER[1:], 1):
            if outcome.message != _STOPPED_EARLY or run.seconds > run.settings.time_limit:
                break
            outcome = _attempt(solver, problem, run.settings, stricter)
            outcome.details["restarts"] = restarts
        return outcome if outcome.status == "optimal" else first

    return solve


def _attempt(solver: _Solver, problem: Problem, settings: Settings, stricter: float) -> Outcome:
    run = Run(settings)
    answer = solver(problem, settings, settings.eps / stricter)
    seconds, words = run.seconds, answer.status.lower()
    residuals = measure(problem, answer.x, answer.y) if len(answer.x) == problem.n else None
    if residuals and not shortfall(problem, answer.x, answer.y, residuals, Accuracy.of_residual_test(settings.eps)):
        outcome = Outcome("optimal")
    elif "infeasible" in words or "unbounded" in words:
        proof = confirm_no_optimum(problem, run)
        outcome = Outcome(proof.status, proof.message, certificate=proof.certificate)
    elif "time" in words or "iter" in words:
        outcome = Outcome("time_limit" if "time" in words else "iteration_limit")
    else:
        outcome = Outcome("numerical_error", _STOPPED_EARLY)
    if residuals:
        outcome.x, outcome.y, outcome.residuals = answer.x, answer.y, residuals
    outcome.outer = outcome.inner = answer.iterations
    outcome.details = {"solver_status": answer.status, "seconds": seconds, "restarts": 0}
    return outcome


@_judged
def highs(problem: Problem, settings: Settings, tolerance: float) -> _Answer:
    with off_the_clock:
        import highspy
    solver: Any = highspy.Highs()
    a = problem.a
    options: dict[str, Any] = {"output_flag": False, "solver": "ipm", "run_crossover": "off", "threads": 1}
    options |= {"presolve": "on" if settings.presolve else "off", "time_limit": settings.time_limit}
    options |= {"ipm_iteration_limit": min(settings.max_iterations, _LARGEST_COUNT)}
    options |= {"ipm_optimality_tolerance": max(tolerance, 1e-12)}
    options |= {f"{side}_feasibility_tolerance": max(10 * tolerance, 1e-10) for side in ("primal", "dual")}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    by_columns, minimise, continuous = 1, 1, np.zeros(problem.n, np.int32)
    model: list[Any] = [problem.n, problem.m, a.nnz, by_columns, minimise, problem.constant, problem.c]
    model += [problem.lower, problem.upper, problem.row_lower, problem.row_upper]
    solver.passModel(*model, a.indptr.astype(np.int32), a.indices.astype(np.int32), a.data, continuous)
    solver.run()
    solution, iterations = solver.getSolution(), max(solver.getInfo().ipm_iteration_count, 0)
    x = np.array(solution.col_value if solution.value_valid else [])
    y = np.array(solution.row_dual) if len(solution.row_dual) == problem.m else np.zeros(problem.m)
    return _Answer(solver.modelStatusToString(solver.getModelStatus()), iterations, x, y)


def _upper_triangle(problem: Problem) -> Any:
    return sparse.csc_matrix((problem.n, problem.n) if problem.q is None else sparse.triu(problem.q))


@_judged
def clarabel(problem: Problem, settings: Settings, tolerance: float) -> _Answer:
    with off_the_clock:
        import clarabel
    stacked = sparse.vstack([problem.a, sparse.eye_array(problem.n)], format="csr")
    low, high = np.concatenate([problem.row_lower, problem.lower]), np.concatenate([problem.row_upper, problem.upper])
    equal = np.flatnonzero(low == high)
    below, above = (np.flatnonzero(np.isfinite(bound) & (low < high)) for bound in (high, low))
    rows, signs = np.concatenate([equal, below, above]), np.repeat([1.0, -1.0], [len(equal) + len(below), len(above)])
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads, options.time_limit = False, 1, settings.time_limit
    options.max_iter = min(settings.max_iterations, _LARGEST_COUNT)
    options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = tolerance
    solution = clarabel.DefaultSolver(
        _upper_triangle(problem),
        problem.c,
        sparse.csc_matrix(sparse.diags_array(signs) @ stacked[rows]),
        np.where(signs > 0, high[rows], -low[rows]),
        [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(below) + len(above))],
        options,
    ).solve()
    y = np.bincount(rows, -signs * np.array(solution.z), len(low))[: problem.m]
    return _Answer(str(solution.status), solution.iterations, np.array(solution.x), y.astype(float))


@_judged
def piqp(problem: Problem, settings: Settings, tolerance: float) -> _Answer:
    """PIQP has no time limit of its own; in a study, the runner stops a worker that overruns."""
    with off_the_clock:
        import piqp
    solver, by_rows = piqp.SparseSolver(), problem.a.tocsr()
    equal = problem.row_lower == problem.row_upper
    options = solver.settings
    options.max_iter = min(settings.max_iterations, _LARGEST_COUNT)
    options.eps_abs = options.eps_duality_gap_abs = tolerance
    options.eps_rel = options.eps_duality_gap_rel = tolerance / 10
    equations = sparse.csc_matrix(by_rows[equal]), problem.b[equal]
    inequalities = sparse.csc_matrix(by_rows[~equal]), problem.row_lower[~equal], problem.row_upper[~equal]
    solver.setup(_upper_triangle(problem), problem.c, *equations, *inequalities, problem.lower, problem.upper)
    status, y = solver.solve(), np.empty(problem.m)
    y[equal], y[~equal] = -solver.result.y, solver.result.z_l - solver.result.z_u
    return _Answer(status.name, solver.result.info.iter, np.array(solver.result.x), y)
