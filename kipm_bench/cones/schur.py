"""What the semidefinite blocks add to the normal equations: <A_i, W A_j W> for each pair of constraints on a block.

A block's constraints are sorted, densest first, and each is set against the later ones in the cheapest of three ways:
entry by entry, through the few columns of W that it touches, or through all of W A_j W.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from kipm_bench.base import limits
from kipm_bench.base.arrays import Floats, Indices, Sparse
from kipm_bench.base.errors import InputError
from kipm_bench.base.jit import compiled, subroutine
from kipm_bench.cones.product import SEMIDEFINITE, Product
from kipm_bench.cones.shape import Shape
from kipm_bench.linalg.dense import congruence, mirror_lower
from kipm_bench.linalg.lapack import LOWER, NO, dsyr2k, dsyrk
from kipm_bench.linalg.pointers import Pointer, add_multiple, at, copy, dot, fill
from kipm_bench.linalg.tiny import TINY_ORDER

_CANCELLED = 1e-9  # of its terms: a diagonal entry that has lost too many digits


class Schur(NamedTuple):
    """A member is one constraint's matrix on one block, as the sum of value (e_hub e_spoke' + e_spoke e_hub')/2."""

    block_start: Indices  # each block's first member
    start: Indices  # each member's first entry
    hub: Indices  # entries with one hub stand together
    spoke: Indices
    value: Floats


def plan_schur(a: Sparse, shape: Shape) -> tuple[Schur, list[Indices]]:
    """Also returns each block's constraints, in the order of its members."""
    blocks = list(shape.matrix_blocks())
    starts, orders = (np.array([getattr(block, name) for block in blocks], np.int64) for name in ("start", "order"))
    entries = sparse.coo_array(a[:, shape.vector_entries :])
    column = entries.col + np.int64(shape.vector_entries)
    block = np.searchsorted(starts, column, "right") - 1
    i, j = np.divmod(column - starts[block], orders[block])
    pairs, member = np.unique(block * a.shape[0] + entries.row, return_inverse=True)
    # The busier index of an entry is its hub, so that a matrix with one full row has one hub.
    line, counts = np.unique(
        np.concatenate([member * limits.MATRIX_ORDER + i, member * limits.MATRIX_ORDER + j]),
        return_inverse=True,
        return_counts=True,
    )[1:]
    load_i, load_j = counts[line].reshape(2, -1)
    kept = (load_i > load_j) | ((load_i == load_j) & (i <= j))
    member, i, j, value = member[kept], i[kept], j[kept], (entries.data * np.where(i == j, 1.0, 2.0))[kept]
    sizes, (member_block, member_row) = np.bincount(member, minlength=len(pairs)), np.divmod(pairs, max(a.shape[0], 1))
    ranking = np.lexsort((-sizes, member_block))
    order = np.lexsort((i, np.argsort(ranking)[member]))
    block_start = np.searchsorted(member_block[ranking], np.arange(len(blocks) + 1))
    if np.diff(block_start).max(initial=0) > limits.SCHUR_ORDER:
        raise InputError(f"a semidefinite block has more than the limit of {limits.SCHUR_ORDER:,} constraints")
    start = np.concatenate([[0], np.cumsum(sizes[ranking])]).astype(np.int64)
    schur = Schur(
        block_start.astype(np.int64), start, i[order].astype(np.int32), j[order].astype(np.int32), value[order]
    )
    return schur, np.split(member_row[ranking], block_start[1:-1]) if blocks else []


@compiled
def fill_schur(schur: Schur, cone: Product, out: Floats) -> None:
    """Block after block, the lower triangle by columns."""
    w, position, number = at(cone.trial_x, 0), 0, 0
    for block in cone.blocks:
        if block.kind != SEMIDEFINITE:
            continue
        n, last = block.order, schur.block_start[number + 1]
        dsyrk((LOWER, NO, n, n, 1.0, at(cone.scaling, block.start), n, 0.0, w, n))
        mirror_lower(w, n)
        for member in range(schur.block_start[number], last):
            if schur.start[member + 1] - schur.start[member] <= 2:
                _by_entries(schur, member, last, w, n, at(out, position))
            else:
                _by_columns(schur, member, last, w, n, cone, at(out, position))
                if out[position] < _CANCELLED * _size_of_terms(schur, member, w, n):
                    _by_scaling(schur, member, last, at(cone.scaling, block.start), n, cone, at(out, position))
            position += last - member
        number += 1


@subroutine
def _by_entries(schur: Schur, member: int, last: int, w: Pointer, n: int, out: Pointer) -> None:
    start = at(schur.start, member)
    hub = at(schur.hub, 0)
    spoke = at(schur.spoke, 0)
    value = at(schur.value, 0)
    fill(out, 0.0, last - member)
    for own in range(start[0], start[1]):
        first = at(w, hub[own] * n)
        second = at(w, spoke[own] * n)
        weight = value[own] / 2
        for other in range(last - member):
            total = 0.0
            for k in range(start[other], start[other + 1]):
                total += value[k] * (first[hub[k]] * second[spoke[k]] + first[spoke[k]] * second[hub[k]])
            out[other] += weight * total


@subroutine
def _by_columns(schur: Schur, member: int, last: int, w: Pointer, n: int, cone: Product, out: Pointer) -> None:
    """W A W = PU' + UP', where P has W's column for each hub, and U the sum of its spokes' columns."""
    start = at(schur.start, member)
    hub = at(schur.hub, 0)
    spoke = at(schur.spoke, 0)
    value = at(schur.value, 0)
    p = at(cone.scratch.first, 0)
    u = at(cone.scratch.second, 0)
    whole = at(cone.trial_s, 0)
    hubs = 0
    for k in range(start[0], start[1]):
        if k == start[0] or hub[k] != hub[k - 1]:
            copy(at(w, hub[k] * n), at(p, hubs * n), n)
            fill(at(u, hubs * n), 0.0, n)
            hubs += 1
        add_multiple(value[k] / 2, at(w, spoke[k] * n), at(u, (hubs - 1) * n), n)
    needs_most_entries = n > TINY_ORDER and (start[last - member] - start[0]) * hubs > n * n * (0.3 + hubs / 25)
    if needs_most_entries:
        dsyr2k((LOWER, NO, n, hubs, 1.0, p, n, u, n, 0.0, whole, n))
    for other in range(last - member):
        total = 0.0
        for k in range(start[other], start[other + 1]):
            if needs_most_entries:
                total += value[k] * whole[min(hub[k], spoke[k]) * n + max(hub[k], spoke[k])]
            else:
                for c in range(0, hubs * n, n):
                    total += value[k] * (p[c + hub[k]] * u[c + spoke[k]] + u[c + hub[k]] * p[c + spoke[k]])
        out[other] = total


@subroutine
def _size_of_terms(schur: Schur, member: int, w: Pointer, n: int) -> float:
    """Of those that the member's diagonal entry is summed from."""
    total = 0.0
    for k in range(schur.start[member], schur.start[member + 1]):
        total += abs(schur.value[k] * w[schur.hub[k] * n + schur.spoke[k]])
    return total * total


@subroutine
def _by_scaling(schur: Schur, member: int, last: int, g: Pointer, n: int, cone: Product, out: Pointer) -> None:
    """W A W as G (G'AG) G', which is dearer and loses half as many digits. A constraint with no interior needs it."""
    start, hub, spoke, value = at(schur.start, member), at(schur.hub, 0), at(schur.spoke, 0), at(schur.value, 0)
    whole = at(cone.trial_s, 0)
    fill(whole, 0.0, n * n)
    for k in range(start[0], start[1]):
        whole[hub[k] * n + spoke[k]] += value[k] / 2
        whole[spoke[k] * n + hub[k]] += value[k] / 2
    congruence(g, whole, whole, n, True, cone.scratch)
    out[0] = dot(whole, whole, n * n)
    congruence(g, whole, whole, n, False, cone.scratch)
    for other in range(1, last - member):
        out[other] = 0.0
        for k in range(start[other], start[other + 1]):
            out[other] += value[k] * whole[hub[k] * n + spoke[k]]
