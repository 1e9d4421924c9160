"""The space of an LP or QP: Ax = b with lower and upper bounds, from any point.

Each finite bound is a pair: a slack z = sign (x[column] - bound), which need not hold yet, and its multiplier s.
"""

import math
from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices, unsigned
from kipm_bench.base.jit import compiled, implements, subroutine
from kipm_bench.linalg.analysis import analyse, hessian_of
from kipm_bench.linalg.iterative import Iterative, new_iterative, solve_iteratively
from kipm_bench.linalg.matrices import add_product, add_transposed_product
from kipm_bench.linalg.system import (
    DELTA,
    RHO,
    USUAL_DELTA,
    System,
    adapt_regularisation,
    add_h,
    largest_entry,
    refactor,
    solve_refined,
)
from kipm_bench.methods.mehrotra import step
from kipm_bench.methods.mehrotra.step import Tuning
from kipm_bench.problems.problem import Problem

_INEXACT = 1e-2


class Bounded(NamedTuple):
    system: System
    iterative: Iterative
    b: Floats
    c: Floats
    free: Indices  # the columns without a bound
    column: Indices  # of each pair
    sign: Floats
    bound: Floats
    x: Floats
    y: Floats
    z: Floats
    s: Floats
    dx: Floats
    dy: Floats
    dz: Floats
    ds: Floats
    primal: Floats  # residuals: b - Ax
    dual: Floats  # c + Qx - A'y - sum of sign s
    slack: Floats  # sign (x - bound) - z
    products: Floats
    rhs: Floats
    f: Floats  # scratch


class _Tolerances(NamedTuple):
    dual: float
    primal: float
    iterative: float  # for the primal error of a solve without a factorisation


def bounded_space(problem: Problem, tuning: Tuning) -> Bounded:
    m, n = problem.m, problem.n
    bounds = np.concatenate([problem.lower, problem.upper])
    finite = np.flatnonzero(np.isfinite(bounds))
    system = analyse(problem.a, hessian_of(problem.q, n))
    space = Bounded(
        system=system,
        iterative=new_iterative(system),
        b=np.ascontiguousarray(problem.b),
        c=np.ascontiguousarray(problem.c),
        free=unsigned(np.flatnonzero(np.isinf(problem.lower) & np.isinf(problem.upper))),
        column=unsigned(finite % n),
        sign=np.where(finite < n, 1.0, -1.0),
        bound=bounds[finite],
        **{name: np.zeros(n) for name in ("x", "dx", "dual", "f")},
        **{name: np.zeros(m) for name in ("y", "dy", "primal")},
        **{name: np.zeros(len(finite)) for name in ("z", "s", "dz", "ds", "slack", "products", "rhs")},
    )
    _start(space, np.ascontiguousarray(problem.lower), np.ascontiguousarray(problem.upper), tuning)
    return space


@compiled
def _solve_system(
    system: System, iterative: Iterative, f: Floats, g: Floats, dx: Floats, dy: Floats, tolerances: _Tolerances
) -> tuple[float, float]:
    """Without a factorisation for as long as that works. Return the errors over the tolerances."""
    if iterative.budget[0]:
        if solve_iteratively(iterative, system, f, g, dx, dy, tolerances.iterative):
            return 0.0, 0.0
        refactor(system)
    return solve_refined(system, f, g, dx, dy, tolerances.dual, tolerances.primal)


@compiled
def _start(space: Bounded, lower: Floats, upper: Floats, tuning: Tuning) -> None:
    """Mehrotra's start: least-squares x and y, with slacks and multipliers shifted well inside."""
    system = space.system
    x = space.x
    y = space.y
    z = space.z
    s = space.s
    gradient = space.f
    tolerances = _Tolerances(tuning.start_accuracy, tuning.start_accuracy, tuning.start_accuracy)
    system.regularisation[RHO], system.regularisation[DELTA] = 0.0, USUAL_DELTA
    if not space.iterative.budget[0]:
        refactor(system)
    for j in range(len(x)):
        space.f[j] = -min(max(0.0, lower[j]), upper[j])
    _solve_system(system, space.iterative, space.f, space.b, x, space.dy, tolerances)
    for j in range(len(x)):
        gradient[j] = space.c[j]
    add_h(system, 1.0, x, gradient)
    _solve_system(system, space.iterative, gradient, space.primal, space.dx, y, tolerances)
    add_transposed_product(system.a, -1.0, y, gradient)
    z_shift = s_shift = tuning.start_margin
    for k in range(len(z)):
        j = space.column[k]
        z[k], s[k] = space.sign[k] * (x[j] - space.bound[k]), space.sign[k] * gradient[j]
        s[k] = max(s[k], 0.0) if upper[j] - lower[j] < math.inf else s[k]
        z_shift, s_shift = max(z_shift, -1.5 * z[k]), max(s_shift, -1.5 * s[k])
    for k in range(len(z)):
        z[k], s[k] = z[k] + z_shift, s[k] + s_shift
    farthest = tuning.far_bound * _median(z)
    gap = 0.0
    z_sum = 0.0
    s_sum = 0.0
    for k in range(len(z)):
        gap = gap + min(z[k], farthest) * s[k]
        z_sum = z_sum + min(z[k], farthest)
        s_sum = s_sum + s[k]
    z_shift, s_shift = gap / (2 * s_sum), gap / (2 * z_sum)
    for k in range(len(z)):
        near, j = min(z[k], farthest) + z_shift, space.column[k]
        z[k] += z_shift
        s[k] = (s[k] + s_shift) * near / z[k]  # a far bound starts with a small multiplier
        if upper[j] - lower[j] == math.inf:
            x[j] = space.bound[k] + space.sign[k] * z[k]


@subroutine
def _median(values: Floats) -> float:
    """Of positive values, to a tenth of a percent, by bisection on their logarithm."""
    low, high = math.inf, 0.0
    for value in values:
        low, high = min(low, value), max(high, value)
    while 1.001 * low < high < math.inf:
        middle, below = math.sqrt(low) * math.sqrt(high), 0
        for value in values:
            below += value <= middle
        low, high = (low, middle) if 2 * below > len(values) else (middle, high)
    return high


@implements(step.measure, Bounded)
def _measure(space: Bounded) -> tuple[float, float, float, float, float]:
    x, y, z, s = space.x, space.y, space.z, space.s
    primal = dual = objective = error = multiplier = 0.0
    for i in range(len(y)):
        space.primal[i] = space.b[i]
    add_product(space.system.a, -1.0, x, space.primal)
    for j in range(len(x)):
        space.dual[j] = space.c[j]
    add_h(space.system, 1.0, x, space.dual)
    for j in range(len(x)):
        objective += x[j] * (space.c[j] + space.dual[j]) / 2
    add_transposed_product(space.system.a, -1.0, y, space.dual)
    for k in range(len(z)):
        space.products[k] = z[k] * s[k]
        space.dual[space.column[k]] -= space.sign[k] * s[k]
        space.slack[k] = space.sign[k] * (x[space.column[k]] - space.bound[k]) - z[k]
        primal = max(primal, abs(space.slack[k]) / (1 + z[k]))
        error += s[k] * (z[k] + abs(space.slack[k]))
    for i in range(len(y)):
        primal, multiplier = max(primal, abs(space.primal[i])), max(multiplier, abs(y[i]))
        error += abs(space.primal[i] * y[i])
    for j in range(len(x)):
        dual = max(dual, abs(space.dual[j]))
        error += abs(space.dual[j] * x[j])
    return primal, dual, objective, error, multiplier


@implements(step.factorise, Bounded)
def _factorise(space: Bounded, tuning: Tuning, mu: float) -> None:
    """A curvature on each column slows its steps and leaves the solution as it is."""
    d = space.system.d
    for j in range(len(d)):
        d[j] = tuning.rho
    for j in space.free:
        d[j] += tuning.free_curvature * mu / (1 + abs(space.x[j])) ** 2
    for k in range(len(space.z)):
        d[space.column[k]] += space.s[k] / space.z[k]
    if not space.iterative.budget[0]:
        refactor(space.system)


@implements(step.solve, Bounded)
def _solve(space: Bounded, dual_tolerance: float, primal_tolerance: float, is_final: bool) -> None:
    z, s, rhs = space.z, space.s, space.rhs
    for j in range(len(space.f)):
        space.f[j] = space.dual[j]
    for k in range(len(rhs)):
        space.f[space.column[k]] -= space.sign[k] * (rhs[k] - s[k] * space.slack[k]) / z[k]
    iterative_tolerance = 0.0
    if space.iterative.budget[0]:  # an error that leaves the gap as it is will do
        multipliers = 1.0
        for i in range(len(space.y)):
            multipliers += abs(space.y[i])
            space.dy[i] *= is_final  # the predictor starts afresh, and the corrector from it
        harmless = _INEXACT * step.mean_product(space, 0.0, 0.0) * len(z) / multipliers
        iterative_tolerance = max(min(harmless, _INEXACT), _INEXACT * largest_entry(space.primal))
    tolerances = _Tolerances(dual_tolerance, primal_tolerance, iterative_tolerance)
    errors = _solve_system(space.system, space.iterative, space.f, space.primal, space.dx, space.dy, tolerances)
    for k in range(len(rhs)):
        space.dz[k] = space.sign[k] * space.dx[space.column[k]] + space.slack[k]
        space.ds[k] = (rhs[k] - s[k] * space.dz[k]) / z[k]
    if is_final:
        adapt_regularisation(space.system, errors[0], errors[1])


@subroutine
def _longest_step(values: Floats, direction: Floats) -> tuple[float, int]:
    """How far the values stay positive, and which one stops them."""
    length, blocking = math.inf, 0
    for k in range(len(values)):
        if direction[k] * length < -values[k]:
            length, blocking = -values[k] / direction[k], k
    return length, blocking


@implements(step.reach, Bounded)
def _reach(space: Bounded) -> tuple[float, float]:
    return _longest_step(space.z, space.dz)[0], _longest_step(space.s, space.ds)[0]


@implements(step.mean_product, Bounded)
def _mean_product(space: Bounded, primal: float, dual: float) -> float:
    total = 0.0
    for k in range(len(space.z)):
        total += (space.z[k] + primal * space.dz[k]) * (space.s[k] + dual * space.ds[k])
    return total / max(len(space.z), 1)


@implements(step.add_second_order, Bounded)
def _add_second_order(space: Bounded, weight: float) -> None:
    for k in range(len(space.rhs)):
        space.rhs[k] += weight * space.dz[k] * space.ds[k]


@subroutine
def _length(tuning: Tuning, longest: float, product: float, wanted: float) -> float:
    fraction = 1 - wanted / product if product > 0 else 0.0
    return min(1.0, longest * min(tuning.most_fraction, max(tuning.least_fraction, fraction)))


@implements(step.advance, Bounded)
def _advance(space: Bounded, tuning: Tuning) -> float:
    """Mehrotra's rule: go as near the boundary as leaves the blocking pair a fair product."""
    z, s, dz, ds = space.z, space.s, space.dz, space.ds
    primal, i = _longest_step(z, dz)
    dual, j = _longest_step(s, ds)
    full_primal, full_dual = min(primal, 1.0), min(dual, 1.0)
    wanted = tuning.blocking_product * step.mean_product(space, full_primal, full_dual)
    primal = _length(tuning, primal, z[i] * (s[i] + full_dual * ds[i]), wanted) if primal < math.inf else 1.0
    dual = _length(tuning, dual, s[j] * (z[j] + full_primal * dz[j]), wanted) if dual < math.inf else 1.0
    if tuning.one_step_length:
        primal = dual = min(primal, dual)
    for j in range(len(space.x)):
        space.x[j] += primal * space.dx[j]
    for i in range(len(space.y)):
        space.y[i] += dual * space.dy[i]
    for k in range(len(z)):
        z[k] += primal * dz[k]
        s[k] += dual * ds[k]
    return min(primal, dual)
