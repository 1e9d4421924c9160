"""x >= 0."""

import math
from typing import NamedTuple

from kipm_bench.base.arrays import Floats
from kipm_bench.base.jit import implements
from kipm_bench.cones.interface import (
    State,
    add_second_order,
    gap_after,
    longest_steps,
    look_ahead,
    rescale,
    set_identity,
)


class Orthant(NamedTuple):
    rank: int


@implements(set_identity, Orthant)
def _set_identity(cone: Orthant, out: Floats, factor: float) -> None:
    for j in range(len(out)):
        out[j] = factor


@implements(rescale, Orthant, inline=True)
def _rescale(cone: Orthant, state: State) -> bool:
    positive = True
    for j in range(len(state.x)):
        state.products[j] = state.x[j] * state.s[j]
        positive &= (state.x[j] > 0.0) & (state.s[j] > 0.0)
    return positive


@implements(longest_steps, Orthant)
def _longest_steps(cone: Orthant, state: State) -> tuple[float, float]:
    primal = dual = math.inf
    for j in range(len(state.x)):
        if state.dx[j] < 0.0:
            primal = min(primal, -state.x[j] / state.dx[j])
        if state.ds[j] < 0.0:
            dual = min(dual, -state.s[j] / state.ds[j])
    return primal, dual


@implements(look_ahead, Orthant, inline=True)
def _look_ahead(cone: Orthant, state: State, alpha: float) -> None:
    for j in range(len(state.x)):
        x, s = state.x[j] + alpha * state.dx[j], state.s[j] + alpha * state.ds[j]
        state.v[j], state.rates[j] = x * s, state.dx[j] * s + state.ds[j] * x


@implements(gap_after, Orthant)
def _gap_after(cone: Orthant, state: State, primal: float, dual: float) -> float:
    total = 0.0
    for j in range(len(state.x)):
        total += state.weights[j] * (state.x[j] + primal * state.dx[j]) * (state.s[j] + dual * state.ds[j])
    return total


@implements(add_second_order, Orthant)
def _add_second_order(cone: Orthant, state: State, weight: float) -> None:
    for j in range(len(state.x)):
        state.rhs[j] += weight * state.dx[j] * state.ds[j]
