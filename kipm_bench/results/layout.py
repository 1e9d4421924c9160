"""The parts of a config that shape its tables. They are stored with the results as plain data."""

import csv
import io
import math
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from kipm_bench.base import limits
from kipm_bench.base.document import Entry, canonical_key
from kipm_bench.base.errors import InputError, excerpt, located, suggestion
from kipm_bench.base.text import decode, read_bytes
from kipm_bench.formulas.parser import parse_number
from kipm_bench.formulas.tree import evaluate
from kipm_bench.methods.settings import KEYS
from kipm_bench.results.records import MEASURED

AXES = ("experiment", "problem", "family", "seed", "m", "n", *KEYS)
FORMULA_FIELDS = (*MEASURED, "m", "n")
TABLE_KEYS = ("title", "where", "rows", "columns", "value", "best", "summary", "growth", "note")
COMPARISON_KEYS = ("title", "where", "baseline", "value", "note")
PUBLISHED_KEYS = ("file", "match", "values")


def shown(record: Mapping[str, Any], field: str) -> str:
    """A field as a heading: a formula as it was typed, since its value changes with the problem."""
    value = record.get("given", {}).get(field, record.get(field))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def comparable(text: str) -> object:
    """Equal for `1e-4` and `0.0001`, and for `log n` and `LN(n)`."""
    text = text.strip().lower()
    if re.search(r"\d|\bn\b", text):
        try:
            node = parse_number(text, ("n", "m", "p", "q", "r"))
            return node if re.search(r"(?<![a-z])[nmpqr](?![a-z])", text) else f"{evaluate(node, {}):.10g}"
        except InputError:
            pass
    return text


def field_name(entry: Entry, known: Collection[str]) -> str:
    name = canonical_key(entry.text())
    if name not in known:
        raise entry.error(f"unknown field {excerpt(entry.text())}; {suggestion(name, known)}")
    return name


def read_filter(entry: Entry, known: Collection[str]) -> dict[str, list[str]]:
    return {name: [item.text() for item in value.values()] for name, value in entry.fields(known).items()}


def read_layout(entry: Entry, keys: Collection[str], axes: Collection[str], values: Collection[str]) -> dict[str, Any]:
    """One table or one comparison."""
    layout: dict[str, Any] = {}
    for key, value in entry.fields(keys).items():
        if key in ("rows", "columns", "value"):
            layout[key] = [field_name(item, values if key == "value" else axes) for item in value.values()]
        elif key == "where":
            layout[key] = read_filter(value, axes)
        else:
            layout[key] = value.flag() if key in ("best", "summary", "growth") else value.text()
    if twice := set(layout.get("rows", ())) & set(layout.get("columns", ())):
        raise entry.error(f"{twice.pop()} is in both rows and columns")
    return layout


def read_measures(entry: Entry) -> dict[str, str]:
    for value in entry.fields().values():
        with located(value.place):
            parse_number(value.text(), FORMULA_FIELDS)
    return {name: value.text() for name, value in entry.fields().items()}


def read_published(entry: Entry, folder: Path, axes: Collection[str], values: Collection[str]) -> dict[str, Any]:
    """`match` names the columns that identify a run, and `values` maps each of our fields to a column."""
    fields = entry.fields(PUBLISHED_KEYS, required=PUBLISHED_KEYS)
    match = [field_name(item, axes) for item in fields["match"].values()]
    columns = {name: canonical_key(column.text()) for name, column in fields["values"].fields(values).items()}
    path = folder / fields["file"].text()
    rows: dict[tuple[object, ...], dict[str, Any]] = {}
    for place, row in _read_csv(path, [*match, *columns.values()]):
        key = tuple(comparable(row[name]) for name in match)
        if key in rows:
            raise InputError(f"an earlier row has the same {', '.join(match)}", place)
        figures = {name: _figure(row[column], place) for name, column in columns.items()}
        rows[key] = {"match": [row[name] for name in match], "values": figures}
    return {"match": match, "rows": list(rows.values())}


def _read_csv(path: Path, needed: list[str]) -> list[tuple[str, dict[str, str]]]:
    text = decode(read_bytes(path, limits.YAML_BYTES), str(path))
    reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.lstrip().partition("\n")[0].count))
    try:
        lines = [
            (f"{path}, line {reader.line_num}", [cell.strip() for cell in row])
            for row in reader
            if "".join(row).strip()
        ]
    except csv.Error as error:
        raise InputError(str(error), f"{path}, line {reader.line_num}") from None
    header = [canonical_key(name) for name in lines[0][1]] if lines else []
    for name in needed:
        if header.count(name) != 1:
            raise InputError(f"its first line must name the column '{name}' once", str(path))
    for place, row in lines[1:]:
        if len(row) != len(header):
            raise InputError(f"{len(row)} cells, but the first line has {len(header)}", place)
        for name, cell in zip(header, row, strict=True):
            if name in needed and re.fullmatch(r"[-\d.]+,[\d.]+", cell):
                raise InputError(f"write {excerpt(cell)} with a decimal point and no separator of thousands", place)
    return [(place, dict(zip(header, row, strict=True))) for place, row in lines[1:]]


def _figure(text: str, place: str) -> float | None:
    if text in ("", "-", "–"):
        return None
    try:
        if math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{excerpt(text)} is not a number; leave the cell empty where the paper has none", place)
