"""CSV and JSON, for programs. A table must be in its long form."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from kipm_bench.base.text import inert
from kipm_bench.report.model import Table, marks_for
from kipm_bench.results.records import Record


def _inert(value: Any) -> Any:
    if isinstance(value, dict | list):
        return json.dumps(value) if value else ""
    return inert(value) if isinstance(value, str) else value


def _csv(names: Sequence[str], rows: Iterable[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows([_inert(row.get(name)) for name in names] for row in rows)
    return text.getvalue().removesuffix("\n")


def as_csv(tables: Iterable[Table]) -> str:
    """One file for all tables: the union of their columns, with full numbers, and marks and notes apart."""
    rows = [_row(table, k) for table in tables for k in range(len(table.rows))]
    names = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name in ("marks", "notes"))
    return _csv(names, rows)


def _row(table: Table, k: int) -> dict[str, Any]:
    row: dict[str, Any] = {"title": table.title}
    row |= {name or "name": text for name, text in zip(table.stub, table.rows[k], strict=True)}
    marks = []
    for column in table.columns:
        name, cell = " ".join(column.heading).replace("dev.", "dev. %"), column.cells[k]
        while name in row:
            name += "'"
        row[name] = cell.number if cell.number is not None else "" if cell.text == "-" else cell.text
        is_range = "–" in cell.text and cell.number is not None
        if own := marks_for({"best": cell.best, cell.marks: True, f" range {cell.text}": is_range}):
            marks.append(f"{name}: {own}")
    return row | {"marks": "; ".join(marks), "notes": "" if k else " ".join(table.notes)}


def export(records: Sequence[Record], form: str) -> str:
    rows = [record.as_exported() for record in records]
    if form == "json":
        return "[" + ",\n ".join(map(json.dumps, rows)) + "]"
    return _csv(list(dict.fromkeys(name for row in rows for name in row)), rows)
