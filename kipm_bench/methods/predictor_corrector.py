"""A practical infeasible method: Mehrotra's, with the corrector taken from a kernel."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats
from kipm_bench.methods.far_bounds import first_without_far_bounds
from kipm_bench.methods.mehrotra.bounded import bounded_space
from kipm_bench.methods.mehrotra.corrector import REPLACED, RETARGETED, corrector_of
from kipm_bench.methods.mehrotra.standard import standard_space
from kipm_bench.methods.mehrotra.step import Space, Tuning, measure, step
from kipm_bench.methods.run import Outcome, Run, Trace
from kipm_bench.methods.workspace import guard_for, standard_form
from kipm_bench.problems.problem import Problem, unchanged
from kipm_bench.problems.transforms.auxiliary import elastic, inequalities_of, recession
from kipm_bench.problems.transforms.conic import elastic_on_cones, recession_on_cones, split_blocks
from kipm_bench.problems.transforms.forms import with_slacks, without_fixed
from kipm_bench.problems.transforms.presolve import presolve
from kipm_bench.problems.transforms.scaling import scale
from kipm_bench.verdicts.judge import Judge, Verdict
from kipm_bench.verdicts.status import Status

_FIRST = Tuning()
_CAUTIOUS = Tuning(one_step_length=True, rho=1e-10, start_margin=1.0, most_fraction=0.99, free_curvature=0.1)


class _Restart(NamedTuple):
    tuning: Tuning
    may_scale: bool = True


_RESTARTS = (
    _Restart(_CAUTIOUS),
    _Restart(_CAUTIOUS._replace(free_curvature=10.0), may_scale=False),  # scaling can hide a row's violation
    _Restart(_CAUTIOUS._replace(start_margin=1e10, rho=1e-20)),  # steps stall where the solution dwarfs the start
)


class _Iterate(NamedTuple):
    x: Floats
    y: Floats
    error: float  # estimated, and relative to the objective
    multiplier: float  # the largest


Goal = Callable[[_Iterate], bool]  # whether it is reached


@first_without_far_bounds
def solve(problem: Problem, run: Run) -> Outcome:
    solver, restarts = _Solver(problem, run), 0
    scaled = bool(run.settings.scale)
    solver.optimise(_FIRST, bool(run.settings.presolve), scaled)
    if not solver.has_ended:
        solver.certify()
    for restart in _RESTARTS if _is_bounded_form(problem) else _RESTARTS[:1]:
        if not solver.has_ended:
            restarts += 1
            solver.optimise(restart.tuning, presolved=False, scaled=scaled and restart.may_scale)
    changes = solver.corrector_changes
    return Outcome(
        solver.verdict(),
        outer=solver.steps,
        inner=solver.steps,
        safeguards=changes[REPLACED],
        retargets=changes[RETARGETED],
        interventions=changes[REPLACED] + changes[RETARGETED],
        restarts=restarts,
        history=solver.trace.history(),
    )


def certify(problem: Problem, run: Run) -> Verdict:
    """Look only for a proof that the problem is infeasible or unbounded."""
    solver = _Solver(problem, run)
    solver.certify()
    return solver.verdict()


def _is_bounded_form(problem: Problem) -> bool:
    return problem.kind in ("linear", "quadratic")


def _on_cones(tuning: Tuning) -> Tuning:
    """After a short step a cone needs more centring and more room. Its free variables, being split, more damping."""
    return tuning._replace(least_sigma_power=1.5, least_fraction=0.6, cone_fraction_gain=0.39, free_curvature=1.0)


class _Solver:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self.run = run
        self.eps = run.settings.eps
        self.judge, self.trace = Judge(problem, self.eps), Trace(run)
        self.scale = scale if run.settings.scale else unchanged
        self.steps = 0
        self.corrector_changes: Counter[int] = Counter()

    @property
    def has_ended(self) -> bool:
        return self.judge.verdict.status is not Status.NUMERICAL_ERROR

    def verdict(self) -> Verdict:
        if not self.has_ended:
            self.judge.give_up(Status.NUMERICAL_ERROR, "progress stopped before the residuals reached eps")
        return self.judge.verdict

    def optimise(self, tuning: Tuning, presolved: bool, scaled: bool) -> None:
        problem = self.problem
        if _is_bounded_form(problem):
            reduced = presolve(problem) if presolved else without_fixed(problem)
            form = reduced.then(scale if scaled else unchanged).then(with_slacks)
        else:
            split = split_blocks(problem) if presolved and problem.cones else unchanged(problem)
            form = split.then(lambda inner: standard_form(inner, scaled))

        def has_answer(point: _Iterate) -> bool:
            if point.error <= tuning.test_from * self.eps:
                return self.judge.accepts_point(*form.undo(point.x, point.y))
            if point.multiplier <= tuning.ray_from:
                return False
            x, y = form.undo(point.x, point.y)
            return self.judge.accepts_farkas(y if problem.lcp is None else x)

        self.iterate(form.problem, tuning, has_answer)

    def certify(self) -> None:
        """Minimise the violation, whose multipliers prove infeasibility. If it is zero, look for a ray."""
        # An LCP has no objective to fall, so only its inequalities are in question.
        is_lcp = self.problem.lcp is not None
        problem = inequalities_of(self.problem) if is_lcp else self.problem
        judge = Judge(problem, self.eps) if is_lcp else self.judge
        if problem.cones:
            scaled = standard_form(problem, bool(self.run.settings.scale))
            relaxed = scaled.then(elastic_on_cones)
        else:
            scaled = without_fixed(problem).then(self.scale)
            relaxed = scaled.then(elastic).then(with_slacks)

        def feasibility_is_settled(point: _Iterate) -> bool:
            x, y = relaxed.undo(point.x, point.y)
            return self.judge.accepts_farkas(y) or judge.is_feasible(x, y)

        if not self.iterate(relaxed.problem, _FIRST, feasibility_is_settled) or self.has_ended or is_lcp:
            return
        if problem.cones:
            directions = scaled.then(recession_on_cones)
        else:
            directions = scaled.then(recession).then(without_fixed).then(with_slacks)

        def descent_is_settled(point: _Iterate) -> bool:
            return judge.accepts_ray(directions.undo_direction(point.x)) or point.error <= self.eps**2

        if self.iterate(directions.problem, _FIRST, descent_is_settled) and judge.ray is not None:
            judge.call_unbounded()

    def iterate(self, problem: Problem, tuning: Tuning, is_reached: Goal) -> bool:
        """Step until the goal is reached, which returns True, or until a limit is, or progress stops."""
        if problem.n == 0:
            nothing, zeros = np.zeros(0), np.zeros(problem.m)
            violated = _Iterate(nothing, problem.b * 1.0, math.inf, math.inf)
            return is_reached(violated) or is_reached(_Iterate(nothing, zeros, 0.0, 0.0))
        tuning = _on_cones(tuning) if problem.cones else tuning
        space: Space = (bounded_space if _is_bounded_form(problem) else standard_space)(problem, tuning)
        corrector = corrector_of(self.run.kernel)._replace(v=np.empty(len(space.rhs)))
        records, idle, length = [math.inf] * 3, 0, 0.0
        while idle < tuning.patience:
            primal, dual, objective, error, multiplier = measure(space)
            if not math.isfinite(error):
                break
            relative = error / (problem.unit + abs(objective + problem.constant))
            if self.trace.wants(self.steps):
                self.trace.add(self.steps, primal=primal, dual=dual, gap=relative, alpha=length)
            if is_reached(_Iterate(space.x, space.y, relative, multiplier)):
                return True
            if limit := self.run.limit_reached(self.steps):
                self.judge.give_up(limit)
                break
            idle += 1
            for k, size in enumerate((primal, dual, error)):
                if size < records[k] / 2:
                    records[k], idle = size, 0
            with guard_for(problem):
                length, change = step(space, corrector, tuning, primal, dual)
            self.corrector_changes[change] += 1
            self.steps += 1
        return False
