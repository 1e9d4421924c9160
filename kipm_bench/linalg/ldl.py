"""LDL' of a quasi-definite matrix, without pivoting: left-looking, by supernodes, with BLAS for the large updates."""

from typing import NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices
from kipm_bench.base.jit import inlined, subroutine
from kipm_bench.linalg.lapack import NO, dgemm
from kipm_bench.linalg.pointers import Pointer, add_multiple, at, dot
from kipm_bench.linalg.symbolic import MAX_WIDTH, Structure

PLAIN_ORDER = 48  # up to which a matrix is one panel, factorised and solved by the plainest loops
_BLAS_FROM = 400  # multiplications in one update
_STRIP = 8  # columns of a panel that are factorised without BLAS
_PACKED_FROM = 4  # columns
_LOST_PIVOT = 1e-15  # a pivot this small beside its diagonal entry is rounding noise


class Factor(NamedTuple):
    structure: Structure
    values: Floats  # the matrix on entry to `factorise`, then L below the diagonal and D on it
    inverse_pivots: Floats
    diagonal: Floats  # the matrix's, to judge how much of a pivot cancelled
    signs: Floats
    links: Indices  # scratch: four runs of the matrix's order
    scratch: Floats


def allocate(structure: Structure, signs: Floats) -> Factor:
    size, bounds = len(signs), structure.row_start
    scratch = np.empty(((bounds[1:] - bounds[:-1]).max() + MAX_WIDTH) * MAX_WIDTH if size > PLAIN_ORDER else 0)
    values, links = np.empty(structure.value_start[-1]), np.empty(4 * size, np.int32)
    return Factor(structure, values, np.empty(size), np.empty(size), signs, links, scratch)


@inlined
def factorise(factor: Factor, shift: float) -> int:
    """Factorise with the diagonal multiplied by 1 + shift.

    Return the number of lost pivots. Their unknowns are set to zero, which is right for a dependent row.
    """
    size = len(factor.signs)
    if size <= PLAIN_ORDER:
        _note_diagonal(factor, 0, size, size, 0, shift)
        return _factorise_strip(factor, 0, size, size, size, 0)
    return _factorise_all(factor, shift)


@subroutine
def _factorise_all(factor: Factor, shift: float) -> int:
    structure, size, lost = factor.structure, len(factor.signs), 0
    # Each finished supernode waits in the list of the next one that it updates, from its row `cursor` on.
    waiting, following = at(factor.links, 0), at(factor.links, size)
    cursor, relative = at(factor.links, 2 * size), at(factor.links, 3 * size)
    first, row_start = at(structure.first, 0), at(structure.row_start, 0)
    for node in range(len(structure.first) - 1):
        waiting[node] = -1
    for node in range(len(structure.first) - 1):
        width, height = first[node + 1] - first[node], row_start[node + 1] - row_start[node]
        rows = at(structure.rows, row_start[node])
        for i in range(height):
            relative[rows[i]] = i
        _note_diagonal(factor, first[node], width, height, structure.value_start[node], shift)
        source = waiting[node]
        while source >= 0:
            after = following[source]
            cursor[source] = _subtract_update(factor, source, cursor[source], node)
            _wait_for_next(factor, source)
            source = after
        lost += _factorise_panel(factor, first[node], width, height, structure.value_start[node])
        cursor[node] = width
        _wait_for_next(factor, node)
    return lost


@inlined
def _wait_for_next(factor: Factor, node: int) -> None:
    structure, size = factor.structure, len(factor.signs)
    waiting = at(factor.links, 0)
    following = at(factor.links, size)
    cursor = at(factor.links, 2 * size)
    row_start = at(structure.row_start, node)
    if row_start[0] + cursor[node] < row_start[1]:
        target = at(structure.owner, 0)[at(structure.rows, row_start[0])[cursor[node]]]
        following[node] = waiting[target]
        waiting[target] = node


@inlined
def _subtract_update(factor: Factor, source: int, top: int, target: int) -> int:
    """Subtract L D L' of the source's rows from `top` on. Return its first row below the target's columns."""
    structure, relative = factor.structure, at(factor.links, 3 * len(factor.signs))
    first = at(structure.first, 0)
    row_start = at(structure.row_start, 0)
    value_start = at(structure.value_start, 0)
    width = first[source + 1] - first[source]
    height = row_start[source + 1] - row_start[source]
    target_height = row_start[target + 1] - row_start[target]
    rows, below = at(structure.rows, row_start[source] + top), height - top
    panel = at(factor.values, value_start[source])
    block = at(factor.values, value_start[source] + top)
    columns = 1
    while columns < below and rows[columns] < first[target + 1]:
        columns += 1
    scaled, product = at(factor.scratch, 0), at(factor.scratch, MAX_WIDTH * MAX_WIDTH)
    with_blas = width > 1 and width * columns * below >= _BLAS_FROM
    if with_blas:
        for k in range(width):
            for c in range(columns):
                scaled[c * width + k] = block[k * height + c] * panel[k * height + k]
        if relative[rows[below - 1]] - relative[rows[0]] == below - 1:  # the rows lie together in the target too
            corner = at(factor.values, value_start[target] + relative[rows[0]] * (target_height + 1))
            dgemm((NO, NO, below, columns, width, -1.0, block, height, scaled, width, 1.0, corner, target_height))
            return top + columns
        dgemm((NO, NO, below, columns, width, 1.0, block, height, scaled, width, 0.0, product, below))
    for c in range(columns):
        out = at(factor.values, value_start[target] + (rows[c] - first[target]) * target_height)
        if with_blas:
            for i in range(c, below):
                out[relative[rows[i]]] -= product[c * below + i]
        else:
            for k in range(width):
                weight = block[k * height + c] * panel[k * height + k]
                for i in range(c, below):
                    out[relative[rows[i]]] -= weight * block[k * height + i]
    return top + columns


@inlined
def _note_diagonal(factor: Factor, first: int, width: int, height: int, start: int, shift: float) -> None:
    panel, diagonal = at(factor.values, start), at(factor.diagonal, first)
    for c in range(width):
        diagonal[c] = panel[c * height + c]
        panel[c * height + c] += shift * diagonal[c]


@inlined
def _factorise_panel(factor: Factor, first: int, width: int, height: int, start: int) -> int:
    """Strip by strip. As in a recursive halving, 2^k finished strips update the next 2^k at once."""
    lost, scaled = 0, at(factor.scratch, 0)
    for done in range(0, width, _STRIP):
        corner = start + done * (height + 1)
        if done:
            sources = done & -done
            targets = min(sources, width - done)
            block = at(factor.values, corner - sources * height)
            for k in range(sources):
                pivot = block[k * height + k - sources]
                for c in range(targets):
                    scaled[c * sources + k] = block[k * height + c] * pivot
            out = at(factor.values, corner)
            dgemm((NO, NO, height - done, targets, sources, -1.0, block, height, scaled, sources, 1.0, out, height))
        lost += _factorise_strip(factor, first + done, min(_STRIP, width - done), height - done, height, corner)
    return lost


@inlined
def _factorise_strip(factor: Factor, first: int, width: int, height: int, stride: int, start: int) -> int:
    panel = at(factor.values, start)
    inverse = at(factor.inverse_pivots, first)
    signs = at(factor.signs, first)
    lost = 0
    for c in range(width):
        column = at(factor.values, start + c * stride)
        for k in range(c):
            earlier = at(factor.values, start + k * stride)
            weight = earlier[c] * panel[k * stride + k]
            for i in range(c, height):
                column[i] -= weight * earlier[i]
        if signs[c] * column[c] > _LOST_PIVOT * abs(at(factor.diagonal, first)[c]):
            scale = 1.0 / column[c]
        else:
            scale = column[c] = 0.0
            lost += 1
        inverse[c] = scale
        for i in range(c + 1, height):
            column[i] *= scale
    return lost


@inlined
def substitute(factor: Factor, vector: Floats) -> None:
    """Solve L D L' z = vector in place."""
    size = len(factor.signs)
    z = at(vector, 0)
    inverse = at(factor.inverse_pivots, 0)
    if size > PLAIN_ORDER:
        _substitute_forwards(factor, z)
        _substitute_backwards(factor, z)
        return
    for c in range(size):
        column = at(factor.values, c * size)
        for i in range(c + 1, size):
            z[i] -= column[i] * z[c]
    for c in range(size - 1, -1, -1):
        column, value = at(factor.values, c * size), z[c] * inverse[c]
        for i in range(c + 1, size):
            value -= column[i] * z[i]
        z[c] = value


@subroutine
def _substitute_forwards(factor: Factor, z: Pointer) -> None:
    """A supernode of several columns works on a packed copy of its part of z."""
    structure, packed = factor.structure, at(factor.scratch, 0)
    first = at(structure.first, 0)
    row_start = at(structure.row_start, 0)
    value_start = at(structure.value_start, 0)
    for node in range(len(structure.first) - 1):
        rows = at(structure.rows, row_start[node])
        height = row_start[node + 1] - row_start[node]
        width, panel = first[node + 1] - first[node], at(factor.values, value_start[node])
        if width < _PACKED_FROM:
            for c in range(width):
                known = z[first[node] + c]
                for i in range(c + 1, height):
                    z[rows[i]] -= panel[c * height + i] * known
            continue
        for i in range(height):
            packed[i] = z[rows[i]]
        for c in range(width):
            add_multiple(-packed[c], at(panel, c * height + c + 1), at(packed, c + 1), height - c - 1)
        for i in range(height):
            z[rows[i]] = packed[i]


@subroutine
def _substitute_backwards(factor: Factor, z: Pointer) -> None:
    structure = factor.structure
    packed = at(factor.scratch, 0)
    inverse = at(factor.inverse_pivots, 0)
    first = at(structure.first, 0)
    row_start = at(structure.row_start, 0)
    value_start = at(structure.value_start, 0)
    for node in range(len(structure.first) - 2, -1, -1):
        rows = at(structure.rows, row_start[node])
        height = row_start[node + 1] - row_start[node]
        width = first[node + 1] - first[node]
        panel = at(factor.values, value_start[node])
        own = at(z, first[node])
        is_packed = width >= _PACKED_FROM and height >= 4 * _PACKED_FROM
        for i in range(width, height * is_packed):
            packed[i] = z[rows[i]]
        for c in range(width - 1, -1, -1):
            value = own[c] * inverse[first[node] + c]
            if is_packed:
                value -= dot(at(panel, c * height + c + 1), at(packed, c + 1), height - c - 1)
            else:
                for i in range(c + 1, height):
                    value -= panel[c * height + i] * z[rows[i]]
            own[c] = packed[c] = value
