"""Runs of ordinary MPS lines, read at once. Anything else, and so every error, is left to the line-by-line reader."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise, repeat
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kipm_bench.base.arrays import Floats, Indices

if TYPE_CHECKING:
    from kipm_bench.problems.readers.mps import Reader

_OBJECTIVE, _UNKNOWN = -1, -2
_LONGEST_RUN = 20_000  # lines, so that a run's words stay in the processor's cache


class Run(NamedTuple):
    text: str
    counts: Indices | None  # the words on each line; None for a line that needs the reader's attention


def runs_of(text: str) -> Iterator[Run]:
    codes = np.frombuffer(f"\n{text}\n\n".encode("ascii", "replace"), np.uint8)
    breaks = np.flatnonzero(codes == ord("\n"))[:-1]
    is_blank = codes <= ord(" ")
    counts = np.diff(np.searchsorted(np.flatnonzero(is_blank[:-1] > is_blank[1:]), breaks))
    special = ~is_blank[breaks[:-1] + 1]
    for mark in (mark for mark in "$*'" if mark in text):
        special[np.searchsorted(breaks, np.flatnonzero(codes == ord(mark))) - 1] = True
    lines = np.flatnonzero(special)
    cuts = np.unique(np.concatenate([lines, lines + 1, np.arange(0, len(counts), _LONGEST_RUN), [len(counts)]]))
    for first, last in pairwise(cuts.tolist()):
        yield Run(text[breaks[first] : breaks[last] - 1], None if special[first] else counts[first:last])


def read_run(reader: Reader, run: Run) -> bool:
    """Whether the run was read. If not, the reader is unchanged."""
    if run.counts is None or reader.section not in _READERS:
        return False
    words, counts = run.text.split(), run.counts[run.counts > 0]
    return 0 < len(words) == counts.sum() and _READERS[reader.section](reader, words, counts)


def _values(words: list[str]) -> Floats | None:
    try:
        values = np.fromiter(map(float, words), float, len(words))
    except ValueError:
        return None
    return values if np.isfinite(values).all() and "_" not in "".join(words) else None


def _rows(reader: Reader, words: list[str], counts: Indices) -> bool:
    kinds, names = words[::2], words[1::2]
    objective = [names.pop(kinds.index("N"))] if "N" in kinds and (counts == 2).all() else []
    kinds = [kind for kind in kinds if kind != "N"]
    distinct = {*names, *objective}
    if (counts != 2).any() or len(kinds) != len(names) or set(kinds) - set("ELG"):
        return False
    if len(distinct) < len(counts) or not (
        distinct.isdisjoint(reader.free_rows) and reader.rows.keys().isdisjoint(distinct)
    ):
        return False
    for name in objective:
        reader.row(["N", name])
    reader.rows.update(zip(names, range(len(reader.rows), len(reader.rows) + len(names)), strict=True))
    reader.kinds += kinds
    return True


class _Pairs(NamedTuple):
    """Lines of a name and one or two pairs of a row and a value."""

    leaders: list[str]
    names: list[str]
    values: Floats


def _pairs(words: list[str], counts: Indices) -> _Pairs | None:
    if not ((counts == 3) | (counts == 5)).all():
        return None
    if len(words) == 3 * len(counts):
        leaders, names, numerals = words[::3], words[1::3], words[2::3]
    else:
        table, starts = np.fromiter(words, object, len(words)), np.cumsum(counts) - counts
        rest = np.delete(table, starts)
        leaders, names, numerals = table[starts].tolist(), rest[::2].tolist(), rest[1::2].tolist()
    values = _values(numerals)
    return None if values is None else _Pairs(leaders, names, values)


def _columns(reader: Reader, words: list[str], counts: Indices) -> bool:
    pairs = _pairs(words, counts)
    if pairs is None:
        return False
    places = reader.row_places(_OBJECTIVE)
    rows = np.fromiter(map(places.get, pairs.names, repeat(_UNKNOWN)), np.int32, len(pairs.names))
    if (rows == _UNKNOWN).any():
        return False
    if reader.inside_markers:
        reader.meet_integers()
    known = reader.columns
    new = [name for name in dict.fromkeys(pairs.leaders) if name not in known]
    known.update(zip(new, range(len(known), len(known) + len(new)), strict=True))
    columns = np.fromiter(map(known.__getitem__, pairs.leaders), np.int32, len(counts)).repeat(counts // 2)
    is_cost = rows == _OBJECTIVE
    reader.cost.update(zip(columns[is_cost].tolist(), pairs.values[is_cost].tolist(), strict=True))
    reader.batches.append((rows[~is_cost], columns[~is_cost], pairs.values[~is_cost]))
    reader.coefficient_count += int(is_cost.sum() + np.count_nonzero(pairs.values[~is_cost]))
    reader.last_column = pairs.leaders[-1]
    if reader.inside_markers:
        reader.marked.update(columns.tolist())
    return True


def _is_first_set(reader: Reader, names: list[str]) -> bool:
    return set(names) == {reader.first_sets.get(reader.section, names[0])}


def _row_values(reader: Reader, words: list[str], counts: Indices) -> bool:
    pairs, stored = _pairs(words, counts), reader.row_values[reader.section]
    if pairs is None or not _is_first_set(reader, pairs.leaders):
        return False
    values = dict(zip(pairs.names, pairs.values.tolist(), strict=True))
    if len(values) < len(pairs.names) or not (values.keys() <= reader.rows.keys() and stored.keys().isdisjoint(values)):
        return False
    stored.update(values)
    return reader.is_in_first_set(pairs.leaders[0])


def _bounds(reader: Reader, words: list[str], counts: Indices) -> bool:
    values = _values(words[3::4]) if (counts == 4).all() else None
    if values is None or not _is_first_set(reader, words[1::4]) or set(words[::4]) - {"UP", "LO", "FX"}:
        return False
    kinds = np.array(words[::4])
    columns = np.fromiter(map(reader.columns.get, words[2::4], repeat(_UNKNOWN)), np.int32, len(counts))
    if (columns == _UNKNOWN).any() or (values[kinds == "UP"] < 0).any():
        return False
    changes = []
    for stored, chosen in ((reader.lower, kinds != "UP"), (reader.upper, kinds != "LO")):
        new = dict(zip(columns[chosen].tolist(), values[chosen].tolist(), strict=True))
        if len(new) < chosen.sum() or not stored.keys().isdisjoint(new):
            return False
        changes.append((stored, new))
    for stored, new in changes:
        stored.update(new)
    return reader.is_in_first_set(words[1])


_READERS: dict[str, Callable[[Reader, list[str], Indices], bool]] = {
    "ROWS": _rows,
    "COLUMNS": _columns,
    "RHS": _row_values,
    "RANGES": _row_values,
    "BOUNDS": _bounds,
}
