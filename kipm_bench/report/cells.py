"""One run in one cell, with its marks and its standing beside a published value."""

import math

from kipm_bench.report.model import Cell, number_text
from kipm_bench.results.layout import shown
from kipm_bench.results.records import FINDINGS, Record
from kipm_bench.results.studies import Study, matches

CLOSE = 0.05
MARKS = {
    "!": "! A parameter lies outside the kernel's stated range.",
    "~": "~ The row on which a constant was fitted. The other rows of that column are predictions.",
    "^": "^ The count exceeds the paper's bound, although the theorem's assumptions hold.",
    "'": "' The theorem's assumptions do not hold for this run, so the bound is only a yardstick.",
    "?": "? The run did not solve its problem.",
    "[": "[k] In k steps a safeguard put the classical direction in the place of the kernel's.",
}
_SHOWN_FOR_FAILURES = (
    "objective",
    "primal_residual",
    "dual_residual",
    "gap",
    "complementarity",
    "objective_error",
    "bound",
)


def cell_of(study: Study, record: Record, field: str) -> Cell:
    value, marks = record.get(field), "!" * record["out_of_range"]
    if field in FINDINGS:
        return Cell(shown(record, field), marks=marks)
    if any("row" in fit and matches(record, fit["row"]) for fit in fits_of(study, record).values()):
        marks += "~"
    if record["exceeds_bound"]:
        marks += "^"
    if field.startswith("bound") and record["bound_applies"] is False:
        marks += "'"
    if not record["solved"]:
        if field not in _SHOWN_FOR_FAILURES or value is None:
            failure = "wrong value" if record["status"] == "optimal" else record["status"].replace("_", " ")
            return Cell(failure, marks=marks, verdict="different" if record["published"].get(field) is not None else "")
        marks += "?"
    if value is None:
        return Cell("-" if record["status"] == "optimal" else record["status"])
    if field == "inner" and record["safeguards"]:
        marks += f"[{record['safeguards']}]"
    # The papers round a half upwards, and Python to the even digit.
    text = (
        f"{math.nextafter(value, math.inf):.2f}"
        if field in study.measures and 1 <= abs(value) < 1e9
        else number_text(value, field)
    )
    if record["status"] in ("infeasible", "unbounded"):
        text += f" ({record['status']})"
    return Cell(text, value, marks, verdict=_verdict(record, field))


def fits_of(study: Study, record: Record) -> dict[str, dict]:
    fits = study.presentation["experiments"][record["experiment"]]["fitted"]
    return {name: fits[name] for name in record["fitted"]}


def _verdict(record: Record, field: str) -> str:
    if field not in record["published"] or field == "seconds":  # timed on another machine
        return ""
    published = record["published"][field]
    if published is None:
        return "new"
    decimals = len(f"{published:.10f}".rstrip("0").partition(".")[2])
    if abs(record[field] - published) <= 0.5 * 10**-decimals * (1 + 1e-9):
        return "matching"
    return "close" if abs(record[field] - published) <= CLOSE * abs(published) else "different"


def published_cell(record: Record | None, field: str, decimals: bool) -> Cell:
    value = record["published"].get(field) if record else None
    if value is None:
        return Cell("-")
    return Cell(f"{value:.2f}" if decimals and float(f"{value:.2f}") == value else f"{value:.10g}", value)


def deviation_cell(ours: Cell, published: Cell) -> Cell:
    if ours.number is None or not published.number:
        return Cell()
    percent = 100 * (ours.number / published.number - 1)
    text = f"{percent:+.{2 if abs(percent) < 10 else 0}f}%"
    return Cell("0.00%" if abs(percent) < 0.005 else text, percent)
