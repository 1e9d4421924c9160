"""Where the reduced matrix has entries. Its nodes are the kept columns, and then the rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kipm_bench.base import limits
from kipm_bench.base.arrays import Indices, Mask, owners
from kipm_bench.base.errors import InputError
from kipm_bench.base.jit import compiled
from kipm_bench.linalg.matrices import Columns, Hessian
from kipm_bench.linalg.pointers import at


class Cliques(NamedTuple):
    start: Indices
    rows: Indices
    largest: int
    entries: int  # of their lower triangles


class Graph(NamedTuple):
    """Symmetric, and without its diagonal."""

    start: Indices
    neighbours: Indices


def cliques_of(sets: Sequence[Indices]) -> Cliques:
    sizes = [len(rows) for rows in sets]
    entries = sum(size * (size + 1) // 2 for size in sizes)
    if entries > limits.FACTOR_NONZEROS:
        raise InputError(f"the Newton matrix would have more than the limit of {limits.FACTOR_NONZEROS:,} entries")
    rows = np.concatenate([np.empty(0, np.int32), *sets]).astype(np.int32)
    return Cliques(np.cumsum([0, *sizes]), rows, max(sizes, default=0), entries)


def reduced_pattern(a: Columns, h: Hessian, m: int, keep: Mask, eliminated: Mask, cliques: Cliques) -> Graph:
    """Each eliminated column is a clique, and so is each other entry. The pattern is their union."""
    counts, kept = a.start[1:] - a.start[:-1], int(keep.sum())
    members = [kept + a.row[eliminated.repeat(counts)], kept + cliques.rows]
    sizes = [counts[eliminated], np.diff(cliques.start)]
    if kept:
        node, in_kept = np.cumsum(keep) - 1, keep.repeat(counts)
        heads = np.concatenate([node[owners(a.start)[in_kept]], node[h.row]])
        members.append(np.column_stack([heads, np.concatenate([kept + a.row[in_kept], node[h.column]])]).ravel())
        sizes.append(np.full(len(heads), 2))
    joined = np.concatenate(members).astype(np.int32)
    start = np.cumsum(np.concatenate([[0], *sizes]))
    size = kept + m
    owned_start, owned = np.zeros(size + 2, np.int64), np.empty(len(joined), np.int32)
    _transpose(start, joined, owned_start, owned)
    room = min(int((np.diff(start) ** 2).sum()), size * size, 2 * limits.FACTOR_NONZEROS)
    graph = Graph(np.zeros(size + 1, np.int64), np.empty(room + size, np.int32))  # untouched memory costs nothing
    if not _unite(start, joined, owned_start, owned, graph.start, graph.neighbours, np.full(size, -1, np.int32)):
        raise InputError(f"the Newton matrix would have more than the limit of {limits.FACTOR_NONZEROS:,} entries")
    return Graph(graph.start, graph.neighbours[: graph.start[-1]])


@compiled
def _transpose(start: Indices, members: Indices, owned_start: Indices, owned: Indices) -> None:
    """List each node's cliques."""
    for node in members:
        owned_start[node + 2] += 1
    for node in range(2, len(owned_start)):
        owned_start[node] += owned_start[node - 1]
    for clique in range(len(start) - 1):
        for k in range(start[clique], start[clique + 1]):
            owned[owned_start[members[k] + 1]] = clique
            owned_start[members[k] + 1] += 1


@compiled
def _unite(
    start: Indices,
    members: Indices,
    owned_start: Indices,
    owned: Indices,
    out_start: Indices,
    out: Indices,
    last_seen: Indices,
) -> bool:
    """Return whether there was room."""
    count = 0
    seen = at(last_seen, 0)
    member = at(members, 0)
    neighbours = at(out, 0)
    for node in range(len(last_seen)):
        if count + len(last_seen) > len(out):
            return False
        seen[node] = node
        for k in range(owned_start[node], owned_start[node + 1]):
            for entry in range(start[owned[k]], start[owned[k] + 1]):
                neighbours[count] = member[entry]
                count += seen[member[entry]] != node
                seen[member[entry]] = node
        out_start[node + 1] = count
    return True
