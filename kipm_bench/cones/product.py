"""A product of linear entries, second-order cones and semidefinite blocks, and last the embedding's tau, if any.

Its scaling G takes a scaled vector to the space of x, and its adjoint takes one from the space of s.
"""

import math
from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices
from kipm_bench.base.jit import compiled, implements, subroutine
from kipm_bench.cones import interface, second_order, semidefinite
from kipm_bench.cones.interface import State
from kipm_bench.cones.shape import Shape
from kipm_bench.linalg.dense import Scratch, congruence, new_scratch
from kipm_bench.linalg.pointers import add_multiple, at, copy, dot, fill

_LINEAR, SECOND_ORDER, SEMIDEFINITE = range(3)
_DIFFERENCE = 1e-6  # times alpha, for the products' derivatives
_BLOCK = np.dtype([("kind", np.int64), ("start", np.int64), ("order", np.int64), ("first", np.int64), ("eta", float)])


class Product(NamedTuple):
    blocks: Indices  # records: where a block's entries `start`, and where its products do (`first`)
    identity: Floats
    scaling: Floats  # by block: sqrt(x/s), the vector w, or the matrix G
    point: Floats  # x and s once they are scaled
    roots: Floats  # of the products; that point's eigenvalues
    scaled_dx: Floats
    scaled_ds: Floats
    correction: Floats  # the part of the next scaled right-hand side that is no function of the eigenvalues
    trial_x: Floats  # scratch
    trial_s: Floats
    scratch: Scratch
    step_tolerance: float  # to which a large block's longest step is estimated; 0 for exact


def new_product(shape: Shape, embedded: bool, step_tolerance: float = 0.0) -> Product:
    """For a shape without free entries."""
    parts = [(_LINEAR, shape.linear), *((SECOND_ORDER, k) for k in shape.second_order)]
    parts += [*((SEMIDEFINITE, n) for n in shape.semidefinite), (_LINEAR, int(embedded))]
    kinds, orders = np.array(parts).T
    sizes = np.where(kinds == SEMIDEFINITE, orders**2, orders)
    ranks = np.where(kinds == SECOND_ORDER, 2, orders)
    blocks = np.zeros(len(parts), _BLOCK)
    blocks["kind"], blocks["order"] = kinds, orders
    blocks["start"], blocks["first"] = np.cumsum(sizes) - sizes, np.cumsum(ranks) - ranks
    vectors = ("scaling", "point", "scaled_dx", "scaled_ds", "correction", "trial_x", "trial_s")
    return Product(
        blocks=blocks,
        identity=np.append(shape.identity(), np.ones(int(embedded))),
        roots=np.zeros(ranks.sum()),
        scratch=new_scratch(max(shape.semidefinite, default=1)),
        step_tolerance=step_tolerance,
        **{name: np.zeros(sizes.sum()) for name in vectors},
    )


@implements(interface.set_identity, Product)
def _set_identity(cone: Product, out: Floats, factor: float) -> None:
    for j in range(len(out)):
        out[j] = factor * cone.identity[j]


@compiled
def _rescale(cone: Product, state: State) -> bool:
    inside = True
    for block in cone.blocks:
        x = at(state.x, block.start)
        s = at(state.s, block.start)
        scaling = at(cone.scaling, block.start)
        point = at(cone.point, block.start)
        products, n = at(state.products, block.first), block.order
        if block.kind == _LINEAR:
            for j in range(n):
                products[j], scaling[j], point[j] = x[j] * s[j], math.sqrt(x[j] / s[j]), math.sqrt(x[j] * s[j])
                inside &= (x[j] > 0.0) & (s[j] > 0.0)
        elif block.kind == SECOND_ORDER:
            block.eta = second_order.rescale(x, s, n, scaling, point, products)
            inside &= block.eta > 0.0
        elif inside and semidefinite.rescale(x, s, n, scaling, products, cone.scratch):
            for j in range(n):
                point[j * n + j] = math.sqrt(products[j])
        else:
            return False
    for j in range(len(cone.roots)):
        cone.roots[j] = math.sqrt(state.products[j])
    return inside


@implements(interface.rescale, Product)
def _rescale_product(cone: Product, state: State) -> bool:
    return _rescale(cone, state)


@compiled
def apply_scaling(cone: Product, vector: Floats, out: Floats, adjoint: bool) -> None:
    """`out` may be the vector."""
    for block in cone.blocks:
        scaling = at(cone.scaling, block.start)
        source = at(vector, block.start)
        target = at(out, block.start)
        n = block.order
        if block.kind == _LINEAR:
            for j in range(n):
                target[j] = scaling[j] * source[j]
        elif block.kind == SECOND_ORDER:
            second_order.apply(scaling, block.eta, n, source, target, 1)
        else:
            congruence(scaling, source, target, n, adjoint, cone.scratch)


@compiled
def scaled_rhs(cone: Product, state: State, out: Floats) -> None:
    """What the scaled dx and ds must add up to, for the products to change by `rhs`. It uses up the correction."""
    copy(at(cone.correction, 0), at(out, 0), len(out))
    fill(at(cone.correction, 0), 0.0, len(out))
    for block in cone.blocks:
        rhs = at(state.rhs, block.first)
        roots = at(cone.roots, block.first)
        target = at(out, block.start)
        n = block.order
        if block.kind == SECOND_ORDER:
            second_order.add_spectral(at(cone.point, block.start), n, rhs[0] / roots[0], rhs[1] / roots[1], target)
        else:
            stride = 1 if block.kind == _LINEAR else n + 1
            for j in range(n):
                target[j * stride] += rhs[j] / roots[j]


@implements(interface.gap_after, Product)
def _gap_after(cone: Product, state: State, primal: float, dual: float) -> float:
    total = interface.duality_gap(state)
    if primal or dual:
        point = at(cone.point, 0)
        dx = at(cone.scaled_dx, 0)
        ds = at(cone.scaled_ds, 0)
        size = len(cone.point)
        total += primal * dot(dx, point, size) + dual * dot(point, ds, size) + primal * dual * dot(dx, ds, size)
    return total


@implements(interface.add_second_order, Product)
def _add_second_order(cone: Product, state: State, weight: float) -> None:
    for block in cone.blocks:
        a = at(cone.scaled_dx, block.start)
        b = at(cone.scaled_ds, block.start)
        out = at(cone.correction, block.start)
        roots, n = at(cone.roots, block.first), block.order
        if block.kind == _LINEAR:
            for j in range(n):
                out[j] = weight * a[j] * b[j] / roots[j]
        elif block.kind == SECOND_ORDER:
            second_order.second_order_term(at(cone.point, block.start), 2 * roots[0] * roots[1], a, b, n, weight, out)
        else:
            semidefinite.second_order_term(roots, a, b, n, weight, out)


@compiled
def _longest_step(cone: Product, scaled_change: Floats) -> float:
    least = 0.0
    for block in cone.blocks:
        change = at(scaled_change, block.start)
        roots = at(cone.roots, block.first)
        n = block.order
        own = 0.0
        if block.kind == _LINEAR:
            for j in range(n):
                own = min(own, change[j] / roots[j])
        elif block.kind == SECOND_ORDER:
            own = second_order.least_relative_change(at(cone.point, block.start), 2 * roots[0] * roots[1], change, n)
        else:
            own = semidefinite.least_relative_change(roots, change, n, cone.step_tolerance, cone.scratch)
        least = min(least, own) if own == own else -math.inf
    return -1.0 / least if least < 0.0 else math.inf


@implements(interface.longest_steps, Product)
def _longest_steps(cone: Product, state: State) -> tuple[float, float]:
    return _longest_step(cone, cone.scaled_dx), _longest_step(cone, cone.scaled_ds)


@subroutine
def _products_after(cone: Product, alpha: float, out: Floats) -> None:
    """NaN beyond the boundary."""
    size = len(cone.point)
    for trial, change in ((cone.trial_x, cone.scaled_dx), (cone.trial_s, cone.scaled_ds)):
        copy(at(cone.point, 0), at(trial, 0), size)
        add_multiple(alpha, at(change, 0), at(trial, 0), size)
    for block in cone.blocks:
        x = at(cone.trial_x, block.start)
        s = at(cone.trial_s, block.start)
        products = at(out, block.first)
        n = block.order
        if block.kind == _LINEAR:
            for j in range(n):
                products[j] = x[j] * s[j]
        elif block.kind == SECOND_ORDER:
            second_order.products_of(x, s, n, products)
        elif not semidefinite.products_of(x, s, n, products, False, cone.scratch):
            products[0] = math.nan


@implements(interface.look_ahead, Product)
def _look_ahead(cone: Product, state: State, alpha: float) -> None:
    """By a central difference, since eigenvalues twice cost less than eigenvectors once."""
    _products_after(cone, alpha * (1 - _DIFFERENCE), state.v)
    _products_after(cone, alpha * (1 + _DIFFERENCE), state.rates)
    for j in range(len(state.v)):
        before, after = state.v[j], state.rates[j]
        state.v[j] = (before + after) / 2
        state.rates[j] = (after - before) / (2 * _DIFFERENCE * alpha)
