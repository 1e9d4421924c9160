"""The Newton system, in three verbs: `analyse` (in analysis.py) once, then `update` and `solve` at each step.

    [ -(H + D)  A' ] [dx]   [f]         H positive semidefinite, D diagonal and positive
    [     A     0  ] [dy] = [g]

A column that H does not couple to another, and that is not dense, is eliminated first. With e for those columns and
k for the kept ones, what is factorised is

    [ -(H + D)_k - rho    A_k'                            ]
    [       A_k           A_e (H + D + rho)_e^-1 A_e' + delta ]

Where many columns are full, their part of that product comes from BLAS, as a Gram matrix.
For an LP without dense columns this is the normal equations. Refinement removes the effect of rho and delta.
"""

import math
from typing import NamedTuple

from kipm_bench.base.arrays import Floats, Indices
from kipm_bench.base.jit import compiled, inlined, pasted, subroutine
from kipm_bench.linalg.lapack import LOWER, NO, dsyrk
from kipm_bench.linalg.ldl import Factor, factorise, substitute
from kipm_bench.linalg.matrices import Columns, Hessian, add_product, add_transposed_product
from kipm_bench.linalg.pointers import add_multiple, at, copy, fill
from kipm_bench.linalg.reductions import largest_entry

RHO, DELTA, SHIFT = range(3)  # places in System.regularisation
USUAL_RHO, USUAL_DELTA = 1e-13, 1e-10  # for scaled problems
ELIMINATED, IN_GRAM = -1, -2  # in System.column_place
GRAM_COLUMNS = 256  # at a time
_LEAST_DELTA = 1e-18
_SHIFT_STEP, _LARGEST_SHIFT = 2e-15, 1e-13  # relative to the diagonal
_GROWTH = 100.0
_FIRST_RAISED_RHO = 1e-12
_LARGEST_FOR_ACCURACY, _LARGEST_REGULARISATION = 1e-8, 1e-6
_MAX_REFINEMENTS = 10
_USEFUL_REDUCTION = 0.7


class Assembly(NamedTuple):
    """The reduced matrix as a sum: values[target] += coefficient * weights[source]."""

    target: Indices
    source: Indices
    coefficient: Floats
    weights: Floats  # one for each column, one for each entry of H, then 1 and delta


class Gram(NamedTuple):
    columns: Indices
    scratch: Floats
    first_term: int  # of its lower triangle, in the assembly


class System(NamedTuple):
    a: Columns
    h: Hessian
    d: Floats
    regularisation: Floats
    assembly: Assembly
    gram: Gram
    factor: Factor
    row_place: Indices  # of each row in the reduced matrix
    column_place: Indices  # of each kept column; negative for an eliminated one
    a_place: Indices  # of the row of each entry of A
    kept: int
    work: float  # multiplications in a factorisation, roughly
    reduced: Floats  # scratch
    refinement: Floats  # scratch
    refinements: Indices  # one number: how many the last checked solve needed


@inlined
def update(system: System) -> None:
    """Factorise for the present `d` and `h`."""
    assembly = system.assembly
    regularisation = system.regularisation
    n = len(system.d)
    weights, values = at(assembly.weights, 0), at(system.factor.values, 0)
    target, source = at(assembly.target, 0), at(assembly.source, 0)
    for k in range(len(system.h.value)):
        weights[n + k] = system.h.value[k]
    while True:
        for j in range(n):
            diagonal = system.d[j] + system.h.diagonal[j] + regularisation[RHO]
            weights[j] = 1.0 / diagonal if system.column_place[j] < 0 else diagonal
        weights[len(assembly.weights) - 1] = regularisation[DELTA]
        if len(system.gram.columns):
            _form_gram(system.gram, system.a, len(system.row_place), assembly)
        for k in range(len(system.factor.values)):
            values[k] = 0.0
        for k in range(len(assembly.target)):
            values[target[k]] += assembly.coefficient[k] * weights[source[k]]
        lost = factorise(system.factor, regularisation[SHIFT])
        # In the normal equations a lost pivot is a dependent row. Among pivots of both signs it is instability.
        if lost == 0 or system.kept == 0 or regularisation[DELTA] >= _LARGEST_REGULARISATION:
            return
        regularisation[DELTA] *= _GROWTH


@subroutine
def _form_gram(gram: Gram, a: Columns, m: int, assembly: Assembly) -> None:
    product = at(gram.scratch, 0)
    slab = at(gram.scratch, m * m)
    term = gram.first_term
    for first in range(0, len(gram.columns), GRAM_COLUMNS):
        count = min(GRAM_COLUMNS, len(gram.columns) - first)
        fill(slab, 0.0, m * count)
        for c in range(count):
            j = gram.columns[first + c]
            root = math.sqrt(assembly.weights[j])
            row = at(a.row, 0)
            value = at(a.value, 0)
            for k in range(a.start[j], a.start[j + 1]):
                slab[c * m + row[k]] = root * value[k]
        dsyrk((LOWER, NO, m, count, 1.0, slab, m, 1.0 if first else 0.0, product, m))
    for j in range(m):
        copy(at(product, j * m + j), at(assembly.coefficient, term), m - j)
        term += m - j


@inlined
def solve(system: System, f: Floats, g: Floats, dx: Floats, dy: Floats) -> None:
    start = at(system.a.start, 0)
    place = at(system.a_place, 0)
    value = at(system.a.value, 0)
    z, weights = at(system.reduced, 0), at(system.assembly.weights, 0)
    for i in range(len(g)):
        z[system.row_place[i]] = g[i]
    for j in range(len(f)):
        if system.column_place[j] < 0:
            scaled = weights[j] * f[j]
            for k in range(start[j], start[j + 1]):
                z[place[k]] += value[k] * scaled
        else:
            z[system.column_place[j]] = f[j]
    substitute(system.factor, system.reduced)
    for i in range(len(g)):
        dy[i] = z[system.row_place[i]]
    for j in range(len(f)):
        if system.column_place[j] < 0:
            total = -f[j]
            for k in range(start[j], start[j + 1]):
                total += value[k] * z[place[k]]
            dx[j] = weights[j] * total
        else:
            dx[j] = z[system.column_place[j]]


@inlined
def add_h(system: System, scale: float, x: Floats, out: Floats) -> None:
    """out += scale H x"""
    h, entries, total = system.h, at(x, 0), at(out, 0)
    for j in range(len(h.diagonal)):
        total[j] += scale * h.diagonal[j] * entries[j]
    row, column, value = at(h.row, 0), at(h.column, 0), at(h.value, 0)
    k = 0
    while k < len(h.value):  # a column's entries follow one another, so its sum can stay in a register
        j = column[k]
        gathered = total[j]
        while k < len(h.value) and column[k] == j:
            total[row[k]] += scale * value[k] * entries[j]
            gathered += scale * value[k] * entries[row[k]]
            k += 1
        total[j] = gathered


@subroutine
def _has_lost_pivot(system: System) -> bool:
    lost = False
    for inverse in system.factor.inverse_pivots:
        lost = lost or inverse == 0.0
    return lost


@compiled
def adapt_regularisation(system: System, f_error: float, g_error: float) -> None:
    """Learn from a solve that missed its tolerances. Too little shows in the pivots or in f; too much, in g."""
    if max(f_error, g_error) <= 1.0:
        return
    regularisation = system.regularisation
    if _has_lost_pivot(system):
        regularisation[SHIFT] = min(2 * regularisation[SHIFT] + _SHIFT_STEP, _LARGEST_SHIFT)
        regularisation[DELTA] = min(regularisation[DELTA] * _GROWTH, USUAL_DELTA)
    elif system.kept and f_error > g_error:
        regularisation[DELTA] = min(regularisation[DELTA] * _GROWTH, _LARGEST_FOR_ACCURACY)
    else:
        regularisation[DELTA] = max(regularisation[DELTA] / _GROWTH, _LEAST_DELTA)


@compiled
def refactor(system: System) -> None:
    """`update`, for callers off the path of the smallest steps."""
    update(system)


@pasted
def refactor_stably(system: System) -> None:
    """Where no delta saves the pivots, eliminated columns of almost no curvature have swamped them. Rho caps those."""
    regularisation = system.regularisation
    refactor(system)
    while system.kept and regularisation[RHO] < _LARGEST_FOR_ACCURACY and _has_lost_pivot(system):
        regularisation[RHO] = max(_GROWTH * regularisation[RHO], _FIRST_RAISED_RHO)
        regularisation[DELTA] = USUAL_DELTA
        refactor(system)


@compiled
def solve_refined(
    system: System, f: Floats, g: Floats, dx: Floats, dy: Floats, f_tolerance: float, g_tolerance: float
) -> tuple[float, float]:
    """Refine until each block's residual is within its tolerance. Return each residual over its tolerance.

    An infinite `f_tolerance` spares the check.
    """
    n, m, scratch = len(f), len(g), system.refinement
    rf = scratch[:n]
    ex = scratch[n : 2 * n]
    rg = scratch[2 * n : 2 * n + m]
    ey = scratch[2 * n + m :]
    best = (math.inf, math.inf)
    for attempt in range(1 + _MAX_REFINEMENTS):
        # The first solve goes straight to dx and dy. A refined one replaces them only if it is better.
        x, y = (ex, ey) if attempt else (dx, dy)
        solve(system, rf if attempt else f, rg if attempt else g, x, y)
        if f_tolerance == math.inf:
            return 0.0, 0.0
        if attempt:
            add_multiple(1.0, at(dx, 0), at(x, 0), n)
            add_multiple(1.0, at(dy, 0), at(y, 0), m)
        system.refinements[0] = attempt
        for j in range(n):
            rf[j] = f[j] + system.d[j] * x[j]
        copy(at(g, 0), at(rg, 0), m)
        add_h(system, 1.0, x, rf)
        add_transposed_product(system.a, -1.0, y, rf)
        add_product(system.a, -1.0, x, rg)
        errors = (largest_entry(rf) / f_tolerance, largest_entry(rg) / g_tolerance)
        if attempt:
            if not max(errors) < max(best):
                break
            copy(at(x, 0), at(dx, 0), n)
            copy(at(y, 0), at(dy, 0), m)
        stalled, best = max(errors) > _USEFUL_REDUCTION * max(best), errors
        if max(errors) <= 1.0 or stalled:
            break
    return best
