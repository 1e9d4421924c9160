"""Join records with their labels, measures and published values, and say how they stand beside those."""

from collections.abc import Iterable, Sequence

from kipm_bench.base.errors import InputError
from kipm_bench.formulas.parser import parse_number
from kipm_bench.formulas.tree import evaluate, names_in
from kipm_bench.results.layout import Presentation
from kipm_bench.results.matching import comparable
from kipm_bench.results.records import MEASURED, Agreement, Record

FORMULA_FIELDS = (*MEASURED, "m", "n")  # what a measure may use
NEAR = 0.01


def annotate(records: Sequence[Record], presentation: Presentation) -> None:
    figures = {tuple(map(comparable, row.match)): row.values for row in presentation.published.rows}
    for record in records:
        about = presentation.experiments[record.experiment]
        record.labels = dict(about.labels)
        record.measures = {name: _measure(text, record) for name, text in about.measures.items()}
        record.stands_for = about.stand_ins.printed.get(record.problem) if about.stand_ins else None
        record.published = dict(figures.get(published_key(record, presentation), {})) if figures else {}
        record.agreement = next((agreement(record, name) for name in record.published if name != "seconds"), None)
    fitted = [record for record in records if record.stands_for and record.agreement is Agreement.EQUAL]
    explained = {_cell_and_reading(record, presentation) for record in fitted}
    for record in records if explained else ():
        if record.agreement is Agreement.UNEXPLAINED and _cell_and_reading(record, presentation) in explained:
            record.agreement = Agreement.EXPLAINED


def published_key(record: Record, presentation: Presentation) -> tuple[object, ...]:
    """Equal for the runs that answer to one published row."""
    return tuple(
        comparable(record.stands_for if name == "problem" and record.stands_for else record.shown(name))
        for name in presentation.published.match
    )


def _cell_and_reading(record: Record, presentation: Presentation) -> tuple[object, ...]:
    """A fitted problem explains a cell only for the reading that it was run under."""
    settings = (record.shown(name) for name in record.settings if name not in ("spread", "repair"))
    return (*published_key(record, presentation), *settings)


def agreement(record: Record, name: str) -> Agreement | None:
    published, ours = record.published.get(name), record.get(name)
    if published is None or name == "seconds":  # timed on another machine
        return None
    if name == "inner" and record.is_chaotic:
        assert record.inner_low is not None and record.inner_high is not None
        return Agreement.CHAOTIC if record.inner_low <= published <= record.inner_high else Agreement.UNEXPLAINED
    if not isinstance(ours, int | float) or not record.status.met_stopping_rule:
        return Agreement.UNEXPLAINED
    if abs(ours - published) <= _last_digit(published) / 2 * (1 + 1e-9):
        return Agreement.EQUAL
    return Agreement.NEAR if abs(ours - published) <= NEAR * abs(published) else Agreement.UNEXPLAINED


def _last_digit(published: float) -> float:
    """The place of the last digit that is not 0, or else of the units."""
    mantissa, exponent = f"{published:.11e}".split("e")
    return min(1.0, 10.0 ** (int(exponent) - len(mantissa.rstrip("0").partition(".")[2])))


def unmatched_rows(presentation: Presentation, records: Iterable[Record], idle_kernels: set[str]) -> list[str]:
    """The published rows that belong to no run, as a misspelt name would cause. A known kernel may go unused."""
    present = {published_key(record, presentation) for record in records}
    rows = (dict(zip(presentation.published.match, row.match, strict=True)) for row in presentation.published.rows)
    return [
        ", ".join(row.values())
        for row in rows
        if tuple(map(comparable, row.values())) not in present and row.get("kernel") not in idle_kernels
    ]


def _measure(text: str, record: Record) -> float | None:
    try:
        formula = parse_number(text, FORMULA_FIELDS)
        return evaluate(formula, {name: getattr(record, name) for name in names_in(formula)})
    except (InputError, TypeError):  # the run lacks a field, or took no steps
        return None
