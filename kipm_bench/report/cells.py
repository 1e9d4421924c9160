"""One run in one cell, with its marks and its standing beside a published value."""

import math

from kipm_bench.report.model import Cell, marks_for, number_text
from kipm_bench.results.annotation import agreement
from kipm_bench.results.layout import Fit
from kipm_bench.results.matching import matches
from kipm_bench.results.records import FINDINGS, Agreement, Record
from kipm_bench.results.studies import Study
from kipm_bench.verdicts.status import Status

STANDING_MARKS: dict[str, str] = {
    Agreement.EQUAL: "=",
    Agreement.NEAR: "≈",
    Agreement.CHAOTIC: "∈",
    Agreement.EXPLAINED: "†",
    Agreement.UNEXPLAINED: "≠",
}
MARKS = {
    "=": "= equals the paper's value.",
    "≈": "≈ is within 1% of it.",
    "≠": "≠ differs from it, unexplained.",
    "∈": "∈ is consistent with it: the count is chaotic, and the paper's lies in the range of disturbed runs.",
    "†": "† differs from it, but a run on the fitted problem gives it.",
    "!": "! A parameter lies outside the kernel's stated range.",
    "~": "~ The row on which a constant was fitted. The other rows of that column are predictions.",
    "^": "^ The count exceeds the paper's bound, although the theorem's assumptions hold.",
    "'": "' The theorem's assumptions do not hold, or its constants are unknown, so the bound is only a yardstick.",
    "?": "? Not solved: the run is inaccurate, at a point that is not optimal, or failed.",
    "[": "[k] In k steps the method overrode the kernel: it moved the target, or took the classical direction.",
    "+": "+ The count includes a restart.",
}
SHORT_FAILURES = {Status.ITERATION_LIMIT: "limit", Status.TIME_LIMIT: "time", Status.NUMERICAL_ERROR: "failed"}
_SHOWN_FOR_FAILURES = (
    "objective", "primal_residual", "dual_residual", "gap", "complementarity", "objective_error", "bound",
)  # fmt: skip


def interventions_of(record: Record) -> int:
    """Format 1 counted the safeguards alone."""
    return record.interventions or record.safeguards or 0


def cell_of(study: Study, record: Record, field: str, is_long: bool) -> Cell:
    value, marks = record.get(field), marks_for({"!": record.out_of_range})
    if field in FINDINGS:
        return Cell(record.shown(field), marks=marks + _method_marks(record))
    standing = _standing(record, field)
    is_calibration_row = any(
        fit.row is not None and matches(record, fit.row) for fit in fits_of(study, record).values()
    )
    is_yardstick = field.startswith("bound") and (record.bound_applies is False or record.bound_up_to_factor)
    marks += marks_for({"~": is_calibration_row, "^": record.exceeds_bound, "'": is_yardstick})
    if not is_long:
        marks = STANDING_MARKS.get(standing, "") + marks
    is_range = field == "inner" and record.is_chaotic
    if not record.solved:
        keeps_counts = record.status is Status.INACCURATE or is_range
        if value is None or not (keeps_counts or field in _SHOWN_FOR_FAILURES):
            return Cell(_failure(record, is_long), marks=marks, standing=standing)
        marks += "?"
    if value is None:
        return Cell("-" if record.status is Status.OPTIMAL else str(record.status))
    # The papers round a half upwards, and Python to the even digit.
    is_measure = field in record.measures and 1 <= abs(value) < 1e9
    text = f"{math.nextafter(value, math.inf):.2f}" if is_measure else number_text(value, field)
    if is_range:
        text = f"{record.inner_low}–{record.inner_high}"
    if record.status.has_certificate:
        text += f" ({record.status})"
    return Cell(text, value, marks + _method_marks(record), standing=standing)


def _method_marks(record: Record) -> str:
    overridden = interventions_of(record)
    return marks_for({f"[{overridden}]": overridden, "+": record.restarts})


def _failure(record: Record, is_long: bool) -> str:
    if record.status.has_certificate and record.certified_by:
        return "no answer"
    if record.status.is_answer:
        return "wrong value"
    return record.status.replace("_", " ") if is_long else SHORT_FAILURES.get(record.status, str(record.status))


def _standing(record: Record, field: str) -> str:
    if field not in record.published or field == "seconds":
        return ""
    found = agreement(record, field)
    if found is Agreement.UNEXPLAINED and record.agreement is Agreement.EXPLAINED:
        return Agreement.EXPLAINED
    return found or ("new" if record.status.met_stopping_rule else "")


def fits_of(study: Study, record: Record) -> dict[str, Fit]:
    fits = study.presentation.experiments[record.experiment].fitted
    return {name: fits[name] for name in record.fitted}


def published_cell(record: Record | None, field: str) -> Cell:
    value = record.published.get(field) if record else None
    if record is None or value is None:
        return Cell("-")
    has_two_decimals = field in record.measures and float(f"{value:.2f}") == value
    return Cell(f"{value:.2f}" if has_two_decimals else f"{value:.10g}", value)


def deviation_cell(ours: Cell, published: Cell) -> Cell:
    if ours.number is None or not published.number:
        return Cell()
    percent = 100 * (ours.number / published.number - 1)
    text = f"{percent:+.{2 if abs(percent) < 10 else 0}f}%"
    return Cell("0.00%" if abs(percent) < 0.005 else text, percent)
