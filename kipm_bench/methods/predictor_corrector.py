"""A practical infeasible method for LP and convex QP: Mehrotra's, with the corrector taken from a kernel."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kipm_bench.base.arrays import Floats, largest
from kipm_bench.linalg.system import DELTA, RHO, USUAL_DELTA, USUAL_RHO, adapt_regularisation, refactor, solve_refined
from kipm_bench.methods.bounded import BoundedNewton, Iterate, advance, longest_step, mean_product
from kipm_bench.methods.corrector import kernel_corrector
from kipm_bench.methods.run import Outcome, Run, Trace
from kipm_bench.problems.problem import Problem, Transformed
from kipm_bench.problems.transforms.auxiliary import elastic, recession
from kipm_bench.problems.transforms.forms import with_slacks, without_fixed
from kipm_bench.problems.transforms.presolve import presolve
from kipm_bench.problems.transforms.scaling import scale
from kipm_bench.verdicts.certificates import descent_ray, farkas_certificate
from kipm_bench.verdicts.optimality import Accuracy, is_feasible, shortfall
from kipm_bench.verdicts.residuals import measure


@dataclass(frozen=True)
class Tuning:
    """One set for all problems. The numbers refer to the scaled problem."""

    one_step_length: bool = False  # for x and for (y, s) alike
    rho: float = USUAL_RHO
    free_curvature: float = 0.1  # a free column is damped like one this far from a bound, relative to its size
    start_margin: float = 1e-2
    start_accuracy: float = 1e-6
    far_bound: float = 1e3  # times the median slack
    sigma_range: tuple[float, float] = (1e-8, 0.99)
    trusted_predictor: float = 0.3  # after a shorter affine step, the second-order term is scaled down
    solve_accuracy: float = 1e-2  # of the present residuals
    predictor_slack: float = 100.0  # the predictor may be that much less accurate
    least_tolerance: float = 1e-12
    step_fraction: tuple[float, float] = (0.9, 1 - 1e-8)  # of the way to the boundary
    blocking_product: float = 0.01  # times the next mu
    test_from: float = 100.0  # times eps: the error estimate below which the user's problem is consulted
    ray_from: float = 1e6
    patience: int = 25  # iterations in which some residual must halve


_FIRST = Tuning()
_CAUTIOUS = Tuning(one_step_length=True, rho=1e-10, start_margin=1.0, step_fraction=(0.9, 0.99))

Verdict = Callable[[Floats, Floats, float], str | None]  # from x, y and the estimated relative error


def solve(problem: Problem, run: Run) -> Outcome:
    solver = _Solver(problem, run)
    status = solver.optimise((presolve if run.settings.presolve else without_fixed)(problem), _FIRST)
    status = status or solver.certify()
    if not status:
        solver.restarts += 1
        status = solver.optimise(without_fixed(problem), _CAUTIOUS)
    return solver.finish(status)


def certify(problem: Problem, run: Run) -> Outcome:
    """Look only for a proof that the problem is infeasible or unbounded."""
    solver = _Solver(problem, run)
    return solver.finish(solver.certify())


class _Solver:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.eps = problem, run, run.settings.eps
        self.outcome = Outcome("numerical_error", "progress stopped before the residuals reached eps")
        self.trace = Trace(run)
        self.safeguards = self.restarts = 0

    def finish(self, status: str | None) -> Outcome:
        outcome = self.outcome
        if status:
            outcome.status, outcome.message = status, ""
        outcome.outer = outcome.inner
        outcome.details |= {"safeguards": self.safeguards, "restarts": self.restarts} | self.trace.details()
        return outcome

    def optimise(self, reduced: Transformed, tuning: Tuning) -> str | None:
        form, outcome = reduced.then(scale).then(with_slacks), self.outcome

        def verdict(x: Floats, y: Floats, error: float) -> str | None:
            if error <= tuning.test_from * self.eps:
                point = form.undo(x.copy(), y.copy())
                residuals = measure(self.problem, *point)
                if outcome.residuals is None or residuals.worst < outcome.residuals.worst:
                    (outcome.x, outcome.y), outcome.residuals = point, residuals
                if not shortfall(self.problem, *point, residuals, Accuracy.of_residual_test(self.eps)):
                    (outcome.x, outcome.y), outcome.residuals = point, residuals
                    return "optimal"
            return self.test_farkas(form.undo(x, y)[1]) if largest(y) > tuning.ray_from else None

        return self.iterate(form.problem, tuning, verdict)

    def test_farkas(self, y: Floats) -> str | None:
        self.outcome.certificate = farkas_certificate(self.problem, y)
        return None if self.outcome.certificate is None else "infeasible"

    def certify(self) -> str | None:
        """Minimise the violation, whose multipliers prove infeasibility. If it is zero, look for a ray."""
        scaled = without_fixed(self.problem).then(scale)
        form = scaled.then(elastic).then(with_slacks)

        def feasibility(x: Floats, y: Floats, error: float) -> str | None:
            x, y = form.undo(x, y)
            feasible = is_feasible(self.problem, x, measure(self.problem, x, y), self.eps**1.5)
            return self.test_farkas(y) or ("feasible" if feasible else None)

        status = self.iterate(form.problem, _FIRST, feasibility)
        if status != "feasible":
            return status
        form = scaled.then(recession).then(without_fixed).then(with_slacks)
        origin = form.undo(np.zeros(form.problem.n), np.zeros(form.problem.m))[0]

        def descent(x: Floats, y: Floats, error: float) -> str | None:
            ray = form.undo(x, y)[0] - origin
            self.outcome.certificate = descent_ray(self.problem, ray)
            if self.outcome.certificate is not None:
                return "unbounded"
            return "bounded" if error <= self.eps**2 else None

        status = self.iterate(form.problem, _FIRST, descent)
        return None if status == "bounded" else status

    def iterate(self, problem: Problem, tuning: Tuning, verdict: Verdict) -> str | None:
        """Step until there is a verdict or a limit. None means that progress stopped."""
        if problem.n == 0:
            return verdict(np.zeros(0), problem.b.copy(), np.inf) or verdict(np.zeros(0), np.zeros(problem.m), 0.0)
        newton = BoundedNewton(problem)
        _start(newton, problem, tuning)
        point, steps = newton.point, (newton.zeros(), newton.zeros())
        records: tuple[float, ...] = (np.inf, np.inf, np.inf)
        idle, length = 0, 0.0
        while idle < tuning.patience:
            primal, dual, objective, error = newton.measure()
            if not np.isfinite(error):
                return None
            relative = error / (problem.unit + abs(objective + problem.constant))
            if self.trace.wants(self.outcome.inner):
                self.trace.add(self.outcome.inner, primal=primal, dual=dual, gap=relative, alpha=length)
            if status := verdict(point.x, point.y, relative) or self.run.limit_reached(self.outcome.inner):
                return status
            halved = tuple(
                new if new < old / 2 else old for new, old in zip((primal, dual, error), records, strict=True)
            )
            records, idle = halved, idle + 1 if halved == records else 0
            length = self.step(newton, *steps, primal, dual, tuning)
            self.outcome.inner += 1
        return None

    def step(
        self, newton: BoundedNewton, affine: Iterate, step: Iterate, primal: float, dual: float, tuning: Tuning
    ) -> float:
        """Scale, factorise, predict, correct, advance."""
        point = newton.point
        products = point.z * point.s
        mu = mean_product(point, affine, 0.0, 0.0)
        tolerances = [
            max(tuning.solve_accuracy * min(size, mu**0.5), tuning.least_tolerance) for size in (dual, primal)
        ]
        if len(newton.free):
            newton.pairs.proximal[newton.free] = (
                tuning.rho + tuning.free_curvature * mu / (1 + abs(point.x[newton.free])) ** 2
            )
        newton.factorise()

        rhs = products
        if mu > 0:
            newton.solve(-products, affine, *(tuning.predictor_slack * tolerance for tolerance in tolerances))
            reach = min(1.0, longest_step(point.z, affine.z)[0]), min(1.0, longest_step(point.s, affine.s)[0])
            least, most = tuning.sigma_range
            sigma = max(least, min(most, mean_product(point, affine, *reach) / mu) ** 3)
            corrector = kernel_corrector(self.run.kernel, products, mu, sigma)
            if corrector is None:
                self.safeguards += 1
                corrector = sigma * mu - products
            rhs = corrector - min(1.0, min(reach) / tuning.trusted_predictor) * affine.z * affine.s

        adapt_regularisation(newton.system, *newton.solve(rhs, step, *tolerances))
        lengths = _step_lengths(point, step, tuning)
        advance(point, step, *lengths)
        return min(lengths)


def _step_lengths(point: Iterate, step: Iterate, tuning: Tuning) -> tuple[float, float]:
    """Mehrotra's rule: go as near the boundary as leaves the blocking pair a fair product."""
    (primal, i), (dual, j) = longest_step(point.z, step.z), longest_step(point.s, step.s)
    full_primal, full_dual = min(primal, 1.0), min(dual, 1.0)
    wanted = tuning.blocking_product * mean_product(point, step, full_primal, full_dual)
    least, most = tuning.step_fraction

    def length(longest: float, product: float) -> float:
        return min(1.0, longest * min(most, max(least, 1 - wanted / product if product > 0 else 0.0)))

    primal = length(primal, point.z[i] * (point.s[i] + full_dual * step.s[i])) if primal < np.inf else 1.0
    dual = length(dual, point.s[j] * (point.z[j] + full_primal * step.z[j])) if dual < np.inf else 1.0
    return (min(primal, dual), min(primal, dual)) if tuning.one_step_length else (primal, dual)


def _start(newton: BoundedNewton, problem: Problem, tuning: Tuning) -> None:
    """Mehrotra's start: least-squares x and y, with slacks and multipliers shifted well inside."""
    system, pairs, (x, y, z, s), accuracy = newton.system, newton.pairs, newton.point, tuning.start_accuracy
    pairs.proximal[:] = tuning.rho
    system.regularisation[RHO], system.regularisation[DELTA] = 0.0, USUAL_DELTA
    refactor(system)
    solve_refined(system, -np.clip(0.0, problem.lower, problem.upper), problem.b, x, y, accuracy, accuracy)
    gradient = problem.value_and_gradient(x)[1]
    solve_refined(system, gradient, np.zeros(problem.m), np.empty(problem.n), y, accuracy, accuracy)
    if not len(z):
        return
    reduced = gradient - problem.a.T @ y
    boxed = np.isfinite(problem.upper - problem.lower)[pairs.column]
    z[:] = pairs.sign * (x[pairs.column] - pairs.bound)
    s[:] = np.maximum(pairs.sign * reduced[pairs.column], np.where(boxed, 0.0, -np.inf))
    z += max(-1.5 * z.min(), tuning.start_margin)
    s += max(-1.5 * s.min(), tuning.start_margin)
    near = np.minimum(z, tuning.far_bound * np.partition(z, len(z) // 2)[len(z) // 2])
    z_shift, s_shift = near @ s / (2 * s.sum()), near @ s / (2 * near.sum())
    z += z_shift
    s[:] = (s + s_shift) * (near + z_shift) / z  # a far bound starts with a small multiplier
    x[pairs.column[~boxed]] = (pairs.bound + pairs.sign * z)[~boxed]
