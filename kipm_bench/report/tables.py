"""Records to tables, in a config's layout or a default one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from kipm_bench.report.axes import by_experiment, headings, separating, setting_axes, words
from kipm_bench.report.cells import MARKS, cell_of, deviation_cell, fits_of, published_cell
from kipm_bench.report.model import Cell, Column, Table
from kipm_bench.results.layout import shown
from kipm_bench.results.records import Record
from kipm_bench.results.studies import Filter, Study, matches

Layout = Mapping[str, Any]
Runs = Sequence[Record | None]  # one column's, row by row

_MOST_DEFAULT_COLUMNS = 12
_FIELD_NAMES = {"bound_ratio": "count/bound", "feasibility_steps": "feasibility", "centring_steps": "centring"}


def tables_of(study: Study, choice: Layout | None = None, wanted: Filter | None = None) -> list[Table]:
    """`choice` overrides the layouts. If it names rows or columns, there is one table of all that is wanted."""
    choice, records = choice or {}, [record for record in study.records if matches(record, wanted or {})]
    if "rows" in choice or "columns" in choice:
        return [build(study, records, {"title": study.name, **choice})] if records else []
    tables, covered = [], set()
    for layout in study.presentation["tables"]:
        if chosen := [record for record in records if matches(record, layout.get("where", {}))]:
            tables.append(build(study, chosen, {"title": study.name, **layout, **choice}))
            covered |= {record["key"] for record in chosen}
    for name, rest in by_experiment(record for record in records if record["key"] not in covered).items():
        tables.append(build(study, rest, {"title": f"{study.name}: {name}", **choice}))
    return tables


def _arrange(study: Study, records: list[Record], layout: Layout) -> tuple[list[str], list[str], list[str]]:
    """The axes of rows and of columns, and those that the layout left out although they vary."""
    across = list(layout.get("columns", ()))
    down = list(layout.get("rows", () if "problem" in across else ("problem",)))
    missing = separating(records, [*down, *across], ["problem", *setting_axes(study)])
    if "columns" in layout:
        return [*down, *missing], across, missing
    for axis in missing:
        fits = len(headings(records, [*across, axis]).drop_duplicates()) <= _MOST_DEFAULT_COLUMNS
        (across if fits and axis != "problem" else down).append(axis)
    return down, across, []


def build(study: Study, records: list[Record], layout: Layout) -> Table:
    down, across, added = _arrange(study, records, layout)
    frame = headings(records, [*down, *across])
    rows: list[list[str]] = frame[down].drop_duplicates().values.tolist() if down else [[]]
    kinds: list[list[str]] = frame[across].drop_duplicates().values.tolist() if across else [[]]
    ranks = [{value: rank for rank, value in enumerate(frame[axis].unique())} for axis in down]
    rows.sort(key=lambda row: [rank[value] for rank, value in zip(ranks, row, strict=True)])
    cells = {tuple(place): record for place, record in zip(frame.values.tolist(), records, strict=True)}
    groups: dict[object, list[tuple[list[str], Runs]]] = {}
    for kind in kinds:
        runs: Runs = [cells.get((*row, *kind)) for row in rows]
        groups.setdefault(_published_rows(study, runs) or tuple(kind), []).append((kind, runs))
    fields = layout.get("value", ["inner"])
    table = Table(layout["title"], down or [""], [tuple(row) or ("",) for row in rows], [])
    ours: dict[str, list[tuple[Column, Runs]]] = {field: [] for field in fields}
    for number, group in enumerate(groups.values()):
        for field in fields:
            for column, runs in _columns(study, across, group, field, len(fields) > 1, number):
                table.columns.append(column)
                ours[field] += [(column, runs)] if runs else []
    if layout.get("best"):
        _mark_best([column for column, _ in ours[fields[0]]])
    _add_footer(table, layout, [pair for pairs in ours.values() for pair in pairs])
    if len(fields) == 1 and "note" not in layout:
        table.notes.append(f"Cells show: {fields[0].replace('_', ' ')}.")
    table.notes += [layout["note"]] if "note" in layout else []
    table.notes += [f"{', '.join(added)} also varies, so it was added to the rows."] if added else []
    table.notes += _explanations(study, records, table)
    return table


def _published_rows(study: Study, runs: Runs) -> frozenset[tuple[str, ...]]:
    """Columns that answer to the same published values share one column of them."""
    match = (study.presentation["published"] or {}).get("match", ())
    return frozenset(tuple(shown(run, name) for name in match) for run in runs if run and run["published"])


def _columns(
    study: Study, across: list[str], group: list[tuple[list[str], Runs]], field: str, name_field: bool, number: int
) -> Iterator[tuple[Column, Runs]]:
    """Each column, with its runs if it shows our values."""
    titles = [words(study, across, kind) for kind, _ in group]
    match = (study.presentation["published"] or {}).get("match", ())
    common = words(
        study, across, [value if axis in match else "" for axis, value in zip(across, group[0][0], strict=True)]
    )
    suffix = (_FIELD_NAMES.get(field, field.replace("_", " ")),) if name_field or not across else ()
    any_run = [next(filter(None, row), None) for row in zip(*(runs for _, runs in group), strict=True)]
    published = [published_cell(run, field, field in study.measures) for run in any_run]
    is_published = any(cell.number is not None for cell in published)
    if is_published:
        yield Column((*common, *suffix, "published"), published, number), ()
    for title, (_, runs) in zip(titles, group, strict=True):
        fitted = ("(fitted)",) if any(run and run["fitted"] for run in runs) else ()
        ours = ("ours",) if is_published and title == common else ()
        cells = [cell_of(study, run, field) if run else Cell() for run in runs]
        yield Column((*title, *suffix, *ours, *fitted) or (field,), cells, number), runs
        if is_published and field != "seconds":
            yield Column((*title, *suffix, "dev."), list(map(deviation_cell, cells, published)), number), ()


def _mark_best(columns: list[Column]) -> None:
    for row, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        numbers = [cell.number for cell in cells if cell.number is not None and "?" not in cell.marks]
        for column, cell in zip(columns, cells, strict=True):
            column.cells[row] = cell._replace(best=bool(numbers) and cell.number == min(numbers))


def _add_footer(table: Table, layout: Layout, ours: list[tuple[Column, Runs]]) -> None:
    runs_of = {id(column): runs for column, runs in ours}
    lines = (
        {"solved": _solved, "geometric mean": _mean, "safeguard steps": _safeguards} if layout.get("summary") else {}
    )
    lines |= {"fitted power of n": _growth} if layout.get("growth") else {}
    count = len(table.rows)
    for name, summarise in lines.items():
        cells = [
            Cell() if column.heading[-1] == "dev." else summarise(column.cells[:count], runs_of.get(id(column), ()))
            for column in table.columns
        ]
        if any(cell.text for cell in cells):
            table.rows.append((name, *[""] * (len(table.stub) - 1)))
            table.footer += 1
            for column, cell in zip(table.columns, cells, strict=True):
                column.cells.append(cell)
    if layout.get("summary"):
        table.notes.append(
            "A geometric mean covers its column's solved cells; `kipm-bench compare` charges for failures."
        )


def _solved(cells: list[Cell], runs: Runs) -> Cell:
    solved = [run["solved"] for run in runs if run] if runs else [cell.number is not None for cell in cells]
    return Cell(f"{sum(solved)} of {len(solved)}")


def _mean(cells: list[Cell], runs: Runs) -> Cell:
    numbers = [cell.number for cell in cells if cell.number and cell.number > 0]
    mean = float(np.exp(np.log(numbers).mean())) if numbers else None
    return Cell(f"{mean:.1f}" if mean >= 10 else f"{mean:.3g}", mean) if mean else Cell()


def _safeguards(cells: list[Cell], runs: Runs) -> Cell:
    counts = [run["safeguards"] for run in runs if run and run["safeguards"] is not None]
    return Cell(str(sum(counts)), sum(counts)) if counts else Cell()


def _growth(cells: list[Cell], runs: Runs) -> Cell:
    """The least-squares slope of log value over log n, if the rows differ in n."""
    points = [(run["n"], cell.number) for run, cell in zip(runs, cells, strict=False) if run and (cell.number or 0) > 0]
    if len(points) < 2 or len({n for n, _ in points}) < len(points):
        return Cell()
    sizes, values = np.log(np.array(points, float)).T
    slope = float(np.polyfit(sizes, values, 1)[0])
    return Cell(f"{slope:z.2f}", slope)


def _explanations(study: Study, records: list[Record], table: Table) -> list[str]:
    notes = dict.fromkeys(
        _fit_note(name, fit, record["kernel"]) for record in records for name, fit in fits_of(study, record).items()
    )
    marks = "".join(cell.marks for column in table.columns for cell in column.cells)
    return [*notes, *(text for mark, text in MARKS.items() if mark in marks)]


def _fit_note(name: str, fit: dict, kernel: str) -> str:
    opening = f"Fitted, not derived: {name} = {fit['value']:g}"
    if "how" in fit:
        return f"{opening}. {fit['how']}"
    row = ", ".join(f"{key} = {' or '.join(values)}" for key, values in fit["row"].items())
    return f"{opening} for {kernel}, calibrated on the row {row}."
