"""What a method may ask of a cone.

Under Nesterov and Todd's scaling x and s become one point, whose squared eigenvalues are the `products`. On the orthant
they are x_j s_j. A method works on those alone: it measures them with a kernel, and says in `rhs` how each should
change. Their number is the cone's rank.
"""

from typing import Any, NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats
from kipm_bench.base.jit import inlined, verb

Cone = Any  # Orthant or Product


class State(NamedTuple):
    x: Floats
    y: Floats
    s: Floats
    dx: Floats
    dy: Floats
    ds: Floats
    # One entry for each eigenvalue:
    weights: Floats  # how many it stands for, in a folded problem
    products: Floats
    rhs: Floats
    v: Floats
    rates: Floats
    terms: Floats  # psi(v), then psi'(v)


def new_state(x: Floats, y: Floats, s: Floats, weights: Floats) -> State:
    rank = len(weights)
    return State(
        x=x,
        y=y,
        s=s,
        dx=np.zeros_like(x),
        dy=np.zeros_like(y),
        ds=np.zeros_like(s),
        weights=weights,
        products=np.zeros(rank),
        rhs=np.zeros(rank),
        v=np.zeros(rank),
        rates=np.zeros(rank),
        terms=np.zeros(2 * rank),
    )


@verb
def set_identity(cone: Cone, out: Floats, factor: float) -> None:
    """The point whose eigenvalues all equal the factor."""


@verb
def rescale(cone: Cone, state: State) -> bool:
    """Bring the scaling and the products up to date. Return whether x and s are strictly inside."""
    raise NotImplementedError


@verb
def longest_steps(cone: Cone, state: State) -> tuple[float, float]:
    """How far x stays inside along dx, and s along ds."""
    raise NotImplementedError


@verb
def look_ahead(cone: Cone, state: State, alpha: float) -> None:
    """Put the products after a step of alpha in `v`, and their derivatives in alpha in `rates`."""


@verb
def gap_after(cone: Cone, state: State, primal: float, dual: float) -> float:
    """x's after steps of these lengths."""
    raise NotImplementedError


@verb
def add_second_order(cone: Cone, state: State, weight: float) -> None:
    """Add this much of the present direction's product dx ds to the next right-hand side."""


@inlined
def take_step(cone: Cone, state: State, primal: float, dual: float) -> bool:
    """Return whether x and s are still strictly inside."""
    for j in range(len(state.x)):
        state.x[j] += primal * state.dx[j]
        state.s[j] += dual * state.ds[j]
    for i in range(len(state.y)):
        state.y[i] += dual * state.dy[i]
    return rescale(cone, state)


@inlined
def weighted_sum(weights: Floats, values: Floats) -> float:
    total = 0.0
    for j in range(len(weights)):
        total += weights[j] * values[j]
    return total


@inlined
def duality_gap(state: State) -> float:
    return weighted_sum(state.weights, state.products)
