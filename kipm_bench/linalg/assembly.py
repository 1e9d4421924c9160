"""The list of terms from which the reduced matrix is summed."""

from kipm_bench.base.arrays import Floats, Indices
from kipm_bench.base.jit import compiled, inlined
from kipm_bench.linalg.pointers import at
from kipm_bench.linalg.symbolic import Structure
from kipm_bench.linalg.system import IN_GRAM, System


@inlined
def _locate(structure: Structure, i: int, j: int) -> int:
    """Where entry (i, j) of the reduced matrix, or its mirror image, is stored."""
    row, column = max(i, j), min(i, j)
    node = at(structure.owner, 0)[column]
    bounds = at(structure.row_start, node)
    offset = column - at(structure.first, 0)[node]
    rows = at(structure.rows, bounds[0])
    low = offset
    length = bounds[1] - bounds[0] - offset
    if rows[low + length - 1] - column == length - 1:  # no row is skipped
        low, length = low + row - column, 1
    while length > 1:
        half = length >> 1
        low += half * (rows[low + half] <= row)
        length -= half
    return at(structure.value_start, 0)[node] + offset * (bounds[1] - bounds[0]) + low


@inlined
def _add_term(system: System, term: int, i: int, j: int, source: int, coefficient: float) -> int:
    at(system.assembly.target, 0)[term] = _locate(system.factor.structure, i, j)
    at(system.assembly.source, 0)[term] = source
    at(system.assembly.coefficient, 0)[term] = coefficient
    return term + 1


@compiled
def plan_assembly(system: System, clique_start: Indices, clique_rows: Indices) -> None:
    """The columns' terms come first. Last come the cliques' lower triangles, by columns, for their owner to fill."""
    start = system.a.start
    place = at(system.a_place, 0)
    h = system.h
    value: Floats = at(system.a.value, 0)
    n = len(system.d)
    one = len(system.assembly.weights) - 2
    term = 0
    for j in range(n):
        own = system.column_place[j]
        if own >= 0:
            term = _add_term(system, term, own, own, j, -1.0)
        for k in range(start[j], start[j + 1] if own != IN_GRAM else 0):
            if own >= 0:
                term = _add_term(system, term, place[k], own, one, value[k])
            else:
                for other in range(start[j], k + 1):
                    term = _add_term(system, term, place[k], place[other], j, value[k] * value[other])
    for k in range(len(h.value)):
        term = _add_term(system, term, system.column_place[h.row[k]], system.column_place[h.column[k]], n + k, -1.0)
    for row in system.row_place:
        term = _add_term(system, term, row, row, one + 1, 1.0)
    for clique in range(len(clique_start) - 1):
        for k in range(clique_start[clique], clique_start[clique + 1]):
            for other in range(k, clique_start[clique + 1]):
                i, j = system.row_place[clique_rows[k]], system.row_place[clique_rows[other]]
                term = _add_term(system, term, i, j, one, 0.0)


@compiled
def refresh_products(system: System) -> None:
    """After the values of A have changed."""
    start = system.a.start
    value = at(system.a.value, 0)
    coefficient = at(system.assembly.coefficient, 0)
    term = 0
    for j in range(len(system.d)):
        own = system.column_place[j]
        term += own >= 0
        for k in range(start[j], start[j + 1] if own != IN_GRAM else 0):
            if own >= 0:
                coefficient[term] = value[k]
                term += 1
            else:
                for other in range(start[j], k + 1):
                    coefficient[term] = value[k] * value[other]
                    term += 1
