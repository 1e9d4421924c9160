"""A problem made ready for a loop: folded as it is, or else scaled, converted and perhaps embedded."""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats
from kipm_bench.cones.interface import Cone, State, new_state, rescale, set_identity
from kipm_bench.cones.orthant import Orthant
from kipm_bench.linalg.system import DELTA, RHO, USUAL_DELTA, USUAL_RHO
from kipm_bench.methods.newton.interface import Model, Newton, new_model
from kipm_bench.methods.newton.standard import Standard, new_standard, plain
from kipm_bench.methods.settings import Settings
from kipm_bench.problems.problem import Point, Problem, Transformed, unchanged
from kipm_bench.problems.transforms.folding import Folded, fold, unfolded
from kipm_bench.problems.transforms.forms import nonnegative, with_slacks, without_fixed
from kipm_bench.problems.transforms.scaling import scale


class UserPoint(NamedTuple):
    x: Floats
    y: Floats
    s: Floats | None  # only where the problem was not converted


class Workspace(NamedTuple):
    form: Transformed
    folded: Folded
    converted: bool
    cone: Cone
    newton: Newton
    state: State

    @property
    def model(self) -> Model:
        return self.newton.model

    @property
    def n(self) -> float:
        """The rank of the cone that the method runs on, before folding."""
        return float(self.state.weights.sum())

    @property
    def gap(self) -> float:
        return float(self.state.weights @ self.state.products)

    @property
    def is_folded(self) -> bool:
        return self.folded.problem is not self.form.problem

    @property
    def tau_is_vanishing(self) -> bool:
        return self.model.embedded and self.state.x[-1] < self.state.s[-1]

    def for_feasible_steps(self) -> Newton:
        """The quickest Newton step that serves when eta is always 0."""
        newton = self.newton
        is_plain = isinstance(newton, Standard) and not (newton.system.kept or newton.nonlinear or self.converted)
        return plain(newton) if is_plain else newton

    def start_at(self, zeta: float) -> None:
        set_identity(self.cone, self.state.x, zeta)
        set_identity(self.cone, self.state.s, zeta)
        self.state.y[:] = 0.0
        rescale(self.cone, self.state)

    def user_point(self) -> UserPoint:
        state, n = self.state, len(self.model.c)
        if not self.converted:
            return UserPoint(*self.folded.unfold(Point(state.x, state.y, state.s)))
        tau = state.x[n] if self.model.embedded else 1.0
        return UserPoint(*self.form.undo(state.x[:n] / tau, state.y / tau), None)

    def user_ray(self) -> Floats:
        return self.form.undo_direction(self.state.x[: len(self.model.c)])


def prepare(problem: Problem, settings: Settings, needs_start: bool) -> Workspace:
    """Without a start of the problem's own, the point is x = s = 1, y = 0."""
    embedded = needs_start and problem.needs_embedding
    converted = embedded or not problem.is_standard
    form = _standard_form(problem, settings) if converted else unchanged(problem)
    folded = (fold if settings.fold and not converted else unfolded)(form.problem)
    working = folded.problem
    size = working.n + embedded
    start = working.start or Point(np.ones(size), np.zeros(working.m), np.ones(size))
    weights = folded.column_weights if working is not form.problem else np.ones(working.rank + embedded)
    state = new_state(start.x.copy(), start.y.copy(), start.s.copy(), weights)
    model = new_model(working.b, working.c, folded.row_weights, folded.column_weights, embedded)
    cone, newton = _cone_and_newton(working, model, state, settings, converted)
    workspace = Workspace(form, folded, converted, cone, newton, state)
    if working.start is None:
        workspace.start_at(1.0)
    else:
        rescale(cone, state)
    return workspace


def _standard_form(problem: Problem, settings: Settings) -> Transformed:
    scaled = without_fixed(problem).then(scale if settings.scale else unchanged)
    return scaled.then(with_slacks).then(nonnegative)


def _cone_and_newton(
    problem: Problem, model: Model, state: State, settings: Settings, converted: bool
) -> tuple[Cone, Newton]:
    frozen = settings.matrix == "frozen"
    newton = new_standard(problem, model, state, frozen, corrected=settings.newton != "printed")
    if converted:
        newton.system.regularisation[RHO], newton.system.regularisation[DELTA] = USUAL_RHO, USUAL_DELTA
    return Orthant(len(state.x)), newton
