"""The normal equations A G G'A' dy = g on a product of cones, as a sparse system like an LP's.

A linear entry is a column, as in an LP. A small or full second-order cone becomes the columns of A W. A large one keeps
its sparse columns: with h = 2 w_1^2 - 1 and r the rest of w,

    W^2/eta^2 = z z'/h + diag(0, I - 2 r r'/h),    z = (h, 2 w_1 r),

so it needs the one dense column A z, and one more row whose elimination subtracts the last term.
The semidefinite blocks add their Schur complement.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kipm_bench.base.arrays import Floats, Indices, Sparse
from kipm_bench.base.jit import compiled, subroutine
from kipm_bench.cones import second_order
from kipm_bench.cones.product import Product
from kipm_bench.cones.schur import Schur, fill_schur, plan_schur
from kipm_bench.cones.shape import Shape
from kipm_bench.linalg import system as linear
from kipm_bench.linalg.analysis import analyse, hessian_of
from kipm_bench.linalg.assembly import refresh_products
from kipm_bench.linalg.ldl import Factor
from kipm_bench.linalg.pointers import at, copy
from kipm_bench.linalg.system import SHIFT, System

_ALWAYS_DENSE = 6  # the size of a second-order cone
_LEAST_SHIFT, _LARGEST_SHIFT, _SHIFT_GROWTH, _SHIFT_DECAY = 1e-15, 1e-6, 4.0, 0.7  # relative to the diagonal
_STAND_IN_PIVOT = 1e-2  # for a lost one, relative to its diagonal entry
_FILL_ALLOWED = 3  # times a larger cone's nonzeros


class Normal(NamedTuple):
    system: System
    schur: Schur
    schur_values: Floats  # the system's own
    given: Floats  # the system's entries before scaling
    spare_column: Indices  # for each second-order cone: the column that goes with its extra row, or -1
    zeros: Floats
    g: Floats  # with the extra rows
    unused: Floats
    dy: Floats


def new_normal(a: Sparse, shape: Shape) -> Normal:
    m = a.shape[0]
    n = shape.vector_entries
    sizes = np.array(shape.second_order, np.int64)
    vectors = sparse.csc_array(a[:, :n])
    group = np.concatenate([np.arange(shape.linear), shape.linear + np.arange(len(sizes)).repeat(sizes)])
    membership = sparse.csc_array((np.ones(n), (np.arange(n), group)), (n, shape.linear + len(sizes)))
    touched = sparse.csc_array(abs(vectors) @ membership)  # each cone's rows
    nonzeros = np.bincount(group, np.diff(vectors.indptr), membership.shape[1])[shape.linear :]
    is_large = (sizes > _ALWAYS_DENSE) & (np.diff(touched.indptr)[shape.linear :] * sizes > _FILL_ALLOWED * nonzeros)
    large = np.cumsum(is_large) - 1
    stays_sparse = np.concatenate([np.zeros(shape.linear, bool), is_large.repeat(sizes)])
    stays_sparse[shape.heads] = False
    filled = sparse.coo_array(touched[:, group[~stays_sparse]])
    given = sparse.coo_array(vectors)
    tails = np.flatnonzero(stays_sparse)
    extra = np.arange(is_large.sum())
    rows = [given.row, filled.row, m + large[group[tails] - shape.linear], m + extra]
    columns = [given.col, np.flatnonzero(~stays_sparse)[filled.col], tails, n + extra]
    values = [given.data, np.zeros(filled.nnz + len(tails)), np.ones(len(extra))]
    entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
    wide = sparse.csc_array(entries, (m + len(extra), n + len(extra)))
    wide.sum_duplicates()
    schur, cliques = plan_schur(a, shape)
    system = analyse(wide, hessian_of(None, wide.shape[1]), cliques)
    coefficients = system.assembly.coefficient
    return Normal(
        system=system,
        schur=schur,
        schur_values=coefficients[len(coefficients) - sum(len(rows) * (len(rows) + 1) // 2 for rows in cliques) :],
        given=system.a.value.copy(),
        spare_column=np.where(is_large, n + large, -1),
        zeros=np.zeros(wide.shape[1]),
        g=np.zeros(wide.shape[0]),
        unused=np.zeros(wide.shape[1]),
        dy=np.zeros(wide.shape[0]),
    )


@compiled
def factorise_normal(normal: Normal, cone: Product) -> None:
    system, start = normal.system, normal.system.a.start
    for j in range(cone.blocks[0].order):
        system.d[j] = 1.0 / cone.scaling[j] ** 2
    for number in range(len(normal.spare_column)):
        block = cone.blocks[1 + number]
        if normal.spare_column[number] >= 0:
            _expand(normal, cone, block.start, block.order, block.eta, normal.spare_column[number])
            continue
        w = at(cone.scaling, block.start)
        first = start[block.start]
        height = start[block.start + 1] - start[block.start]
        for entry in range(first, first + height):
            second_order.apply(w, block.eta, block.order, at(normal.given, entry), at(system.a.value, entry), height)
    if len(normal.spare_column):
        refresh_products(system)
    fill_schur(normal.schur, cone, normal.schur_values)
    # The factor only preconditions, but for that it must reach every direction.
    factor, regularisation = system.factor, system.regularisation
    linear.refactor(system)
    while _has_lost_pivot(factor) and regularisation[SHIFT] < _LARGEST_SHIFT:
        regularisation[SHIFT] = max(_SHIFT_GROWTH * regularisation[SHIFT], _LEAST_SHIFT)
        linear.refactor(system)
    regularisation[SHIFT] *= _SHIFT_DECAY
    for k in range(len(factor.signs)):
        if factor.inverse_pivots[k] == 0.0 and factor.diagonal[k] != 0.0:
            factor.inverse_pivots[k] = factor.signs[k] / (_STAND_IN_PIVOT * abs(factor.diagonal[k]))


@subroutine
def _has_lost_pivot(factor: Factor) -> bool:
    """One that a larger diagonal can save."""
    lost = False
    for k in range(len(factor.signs)):
        lost |= factor.inverse_pivots[k] == 0.0 and factor.signs[k] * factor.diagonal[k] > 0.0
    return lost


@subroutine
def _expand(normal: Normal, cone: Product, head: int, size: int, eta: float, spare: int) -> None:
    """The head's column becomes A z. Each other column ends with its entry in the extra row."""
    a = normal.system.a
    d = normal.system.d
    sums = normal.dy
    w = at(cone.scaling, head)
    h = 2 * w[0] ** 2 - 1
    for k in range(a.start[head], a.start[head + 1]):
        sums[a.row[k]] = h * normal.given[k]
    for j in range(1, size):
        last = a.start[head + j + 1] - 1
        for k in range(a.start[head + j], last):
            sums[a.row[k]] += 2 * w[0] * w[j] * normal.given[k]
        a.value[last], d[head + j] = second_order.ROOT_2 * w[j], 1 / eta**2
    for k in range(a.start[head], a.start[head + 1]):
        a.value[k] = sums[a.row[k]] * eta / math.sqrt(h)
    d[spare] = 1 / eta**2


@compiled
def solve_normal(normal: Normal, g: Floats, dy: Floats) -> None:
    copy(at(g, 0), at(normal.g, 0), len(g))
    linear.solve(normal.system, normal.zeros, normal.g, normal.unused, normal.dy)
    copy(at(normal.dy, 0), at(dy, 0), len(g))
