"""What surrounds the papers' compiled loops: the form they run on, limits and Ctrl-C, and the final verdict."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, largest
from kipm_bench.base.errors import InputError
from kipm_bench.formulas.tape import Tape, record_objective
from kipm_bench.kernels.catalogue import catalogue
from kipm_bench.linalg.analysis import analyse, hessian_of, hessian_pattern
from kipm_bench.linalg.system import DELTA, RHO, USUAL_DELTA, USUAL_RHO
from kipm_bench.methods import predictor_corrector
from kipm_bench.methods.newton import Model, direction, new_state, update_residuals
from kipm_bench.methods.run import Outcome, Run, Trace
from kipm_bench.problems.problem import Point, Problem, unchanged
from kipm_bench.problems.transforms.folding import fold, unfolded
from kipm_bench.problems.transforms.forms import nonnegative, with_slacks, without_fixed
from kipm_bench.problems.transforms.scaling import scale
from kipm_bench.problems.validation import check_convex_at
from kipm_bench.verdicts.certificates import descent_ray, farkas_certificate
from kipm_bench.verdicts.optimality import Accuracy, shortfall
from kipm_bench.verdicts.residuals import measure

PAUSED, CONVERGED, LEFT_ORTHANT, STUCK = range(4)  # why a compiled loop returned

_SLICE_SECONDS = 0.05
_FIRST_SLICE_WORK = 50_000  # entries of the factor and of A, summed over the slice's steps
_LAST_MU = 1e-30
_ROUNDING = 1e-9  # relative residuals that rounding explains
_CENTRING_STEPS = 200
_CENTRING_DAMPING = 0.95


class Progress(NamedTuple):
    """A loop takes this and returns it, so that it can pause after any step."""

    reason: int
    mu: float
    outer: int
    inner: int
    proximity: float = 0.0
    worst_proximity: float = 0.0
    alpha: float = 0.0


Loop = Callable[[Progress, float, int], Progress]  # from the progress, the loop's eps and a budget of steps


@cache
def _no_tape() -> Tape:
    return record_objective("0", 1, {})


class Path:
    """A problem made ready for a loop: folded as it is, or else scaled, converted and perhaps embedded."""

    def __init__(self, problem: Problem, run: Run, needs_start: bool) -> None:
        self.problem, self.run, self.trace = problem, run, Trace(run)
        self.converted = run.settings.stop == "residual"
        self.embedded = self.converted and needs_start
        self.form = unchanged(problem)
        if self.converted:
            self.form = without_fixed(problem).then(scale).then(with_slacks).then(nonnegative)
        self.folded = (fold if run.settings.fold and not self.converted else unfolded)(self.form.problem)
        self.working = working = self.folded.problem
        m, n, tape = working.m, working.n, working.tape
        size = n + self.embedded
        self.n = float(self.form.problem.n + self.embedded)
        hessian = hessian_of(working.q, n) if tape is None else hessian_pattern(n, tape.lower_row, tape.lower_column)
        self.system = analyse(working.a, hessian)
        if self.converted:
            self.system.regularisation[RHO], self.system.regularisation[DELTA] = USUAL_RHO, USUAL_DELTA
        x, y, s = (part.copy() for part in working.start or (np.ones(size), np.zeros(m), np.ones(size)))
        weights = np.ones(size) if self.embedded else self.folded.column_weights
        self.state = new_state(x, y, s, weights, n)
        flags = (tape is not None, run.settings.newton != "printed", self.embedded)
        scratch = map(np.zeros, (m, n, n, m))
        self.model = Model(working.b, working.c, self.folded.row_weights, tape or _no_tape(), *flags, *scratch)
        self.is_plain = not (self.system.kept or self.converted or tape is not None)
        self.centring = 0
        self.outcome = Outcome("numerical_error")

    @property
    def gap(self) -> float:
        return float(self.state.weights @ (self.state.x * self.state.s))

    def centre(self, mu: float, is_close: Callable[[Floats], bool]) -> None:
        """Damped classical Newton steps towards the mu-centre, until the point is feasible and `is_close(v)`."""
        state, model = self.state, self.model
        for _ in range(_CENTRING_STEPS):
            update_residuals(self.system, model, state)
            errors = largest(model.primal) / (1 + largest(state.x)), largest(model.dual) / (1 + largest(state.s))
            if is_close(np.sqrt(state.x * state.s / mu)) and (self.embedded or max(errors) <= _ROUNDING / 100):
                return
            state.rhs[:] = mu - state.x * state.s
            direction(self.system, model, state, 1.0)
            shrink = max(largest(np.minimum(state.dx / state.x, 0)), largest(np.minimum(state.ds / state.s, 0)))
            alpha = _CENTRING_DAMPING / max(shrink, _CENTRING_DAMPING)
            for values, change in ((state.x, state.dx), (state.y, state.dy), (state.s, state.ds)):
                values += alpha * change
            self.centring += 1
        raise InputError("no strictly feasible point near the central path was found; give the problem a start")

    def follow(self, loop: Loop, mu: float) -> Progress:
        """Run the loop until it stops, a limit is reached, or the user's problem has its answer."""
        progress = Progress(PAUSED, mu, 0, self.centring)
        if not self.converted:
            return self._in_slices(loop, progress, self.run.settings.eps)
        # The loop's own rule says nothing of the problem that the user gave, so ask that one each time mu has halved.
        while mu > _LAST_MU:
            mu = min(mu, progress.mu) / 2
            progress = self._in_slices(loop, progress, max(self.n, 1) * mu)
            if self._answers_source() or progress.reason != CONVERGED:
                break
        return progress

    def _in_slices(self, loop: Loop, progress: Progress, eps: float) -> Progress:
        """Between slices Python sees the clock and Ctrl-C."""
        run, trace = self.run, self.trace
        size = max(1, _FIRST_SLICE_WORK // (1 + len(self.system.factor.values) + len(self.system.assembly.target)))
        while True:
            budget = min(size, run.settings.max_iterations - progress.inner)
            if trace.active:
                budget = min(budget, trace.stride - progress.inner % trace.stride)
            before, steps = run.seconds, progress.inner
            progress = loop(progress, eps, max(budget, 0))
            if progress.inner > steps and trace.wants(progress.inner):
                trace.add(progress.inner, psi=progress.proximity, gap=self.gap, alpha=progress.alpha)
            if progress.reason != PAUSED:
                return progress
            if limit := run.limit_reached(progress.inner):
                self.outcome.status = limit
                return progress
            if budget == size and run.seconds - before < _SLICE_SECONDS:
                size *= 2

    def _answers_source(self) -> bool:
        outcome, n = self.outcome, self.working.n
        x, y, s = self.state[:3]
        tau, kappa = (x[n], s[n]) if self.embedded else (1.0, 0.0)
        point = self.form.undo(x[:n] / tau, y / tau)
        residuals = measure(self.problem, *point)
        if outcome.residuals is None or residuals.worst < outcome.residuals.worst:
            (outcome.x, outcome.y), outcome.residuals = point, residuals
        if not shortfall(self.problem, *point, residuals, Accuracy.of_residual_test(self.run.settings.eps)):
            (outcome.x, outcome.y), outcome.residuals = point, residuals
            outcome.status = "optimal"
        elif tau < kappa and (proof := farkas_certificate(self.problem, point[1])) is not None:
            outcome.status, outcome.certificate = "infeasible", proof
        elif tau < kappa and descent_ray(self.problem, point[0] - self.form.undo(0 * x[:n], y)[0]) is not None:
            return True  # a ray alone leaves open whether any point is feasible, which `finish` settles
        return outcome.status in ("optimal", "infeasible")

    def finish(self, progress: Progress, failures: dict[int, str], implied_gap: Callable[[Point], float]) -> Outcome:
        """`implied_gap` is the largest duality gap that the stopping rule allows."""
        outcome = self.outcome
        outcome.outer, outcome.inner = progress.outer, progress.inner
        outcome.details |= {"folded": self.working is not self.form.problem, "embedded": self.embedded}
        outcome.details |= self.trace.details()
        if not self.converted:
            point = self.folded.unfold(Point(*self.state[:3]))
            outcome.x, outcome.y, outcome.residuals = point.x, point.y, measure(self.problem, *point)
            if progress.reason == CONVERGED:
                self._judge(point, implied_gap(point))
        elif self.embedded and outcome.status == "numerical_error":
            # tau may be vanishing without the iterate itself being an exact enough certificate.
            proof = confirm_no_optimum(self.problem, self.run)
            if proof.certificate is not None:
                outcome.status, outcome.certificate = proof.status, proof.certificate
                outcome.message = "the certificate comes from an auxiliary LP, whose steps are not counted"
        if outcome.status == "numerical_error" and not outcome.message:
            outcome.message = failures.get(progress.reason, "rounding errors stopped progress before eps was reached")
        return outcome

    def _judge(self, point: Point, implied_gap: float) -> None:
        outcome, residuals = self.outcome, self.outcome.residuals
        assert residuals is not None
        tolerance = max(self.run.settings.eps, _ROUNDING)
        rounding = _ROUNDING * (1 + abs(residuals.objective))
        if self.problem.tape is not None:
            check_convex_at(self.problem, point.x)
            rounding += tolerance * point.x.sum()
        if not residuals.dual <= tolerance:
            outcome.message = f"the stopping rule was met, but the dual residual is {residuals.dual:.2g}"
        elif not residuals.primal <= tolerance:
            outcome.message = f"the stopping rule was met, but the primal residual is {residuals.primal:.2g}"
        elif not residuals.complementarity <= implied_gap + rounding:
            outcome.message = f"the stopping rule was met, but the duality gap is {residuals.complementarity:.2g}"
        else:
            outcome.status = "optimal"

    def compare_with_bound(self, count: int, bound: float, assumptions_hold: bool) -> None:
        if 0 < bound < math.inf:
            applies = bool(assumptions_hold and not self.converted)
            self.outcome.details |= {"bound": bound, "bound_ratio": count / bound, "bound_applies": applies}
            self.outcome.details["exceeds_bound"] = applies and count > bound


def confirm_no_optimum(problem: Problem, run: Run) -> Outcome:
    """Check another method's finding that a problem is infeasible or unbounded, by looking for a certificate."""
    settings = replace(run.settings, kernel=catalogue()["log"], max_iterations=_CENTRING_STEPS, trace=False)
    proof = predictor_corrector.certify(problem, Run(settings))
    if proof.certificate is None:
        return Outcome("numerical_error", "the method found no optimum, but no certificate confirms that")
    return proof
