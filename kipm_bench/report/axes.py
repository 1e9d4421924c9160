"""Which fields tell runs apart. No table or figure may merge two runs, so each one asks here."""

from collections.abc import Iterable, Sequence

import pandas as pd

from kipm_bench.methods.settings import KEYS
from kipm_bench.results.layout import shown
from kipm_bench.results.records import Record
from kipm_bench.results.studies import Study

_SELF_EXPLAINING = ("study", "experiment", "problem", "family", "method", "kernel")


def setting_axes(study: Study) -> list[str]:
    """Most telling first."""
    return [*list(KEYS)[:2], *study.labels, *list(KEYS)[2:], "experiment"]


def headings(records: Sequence[Record], axes: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {axis: [shown(record, axis) for record in records] for axis in axes}, range(len(records)), dtype=object
    )


def separating(records: Sequence[Record], fixed: Sequence[str], candidates: Iterable[str]) -> list[str]:
    """The candidates that it takes, beyond `fixed`, to give every record a place of its own."""
    frame, added = headings(records, fixed), []
    repeats = frame.duplicated().sum() if fixed else len(records) - 1
    for axis in (*candidates, "key"):
        if repeats and axis not in frame:
            wider = frame.assign(**{axis: [shown(record, axis) for record in records]})
            if (fewer := wider.duplicated().sum()) < repeats:
                frame, repeats = wider, fewer
                added.append(axis)
    return added


def words(study: Study, axes: Iterable[str], values: Iterable[str]) -> tuple[str, ...]:
    """Such as ("log", "theta=0.5")."""
    plain = {*_SELF_EXPLAINING, *study.labels}
    return tuple(
        value if axis in plain and not value.isdigit() else f"{axis}={value}"
        for axis, value in zip(axes, values, strict=True)
        if value
    )


def name_of(study: Study, record: Record, axes: Sequence[str]) -> str:
    name = " ".join(words(study, axes, [shown(record, axis) for axis in axes])) or record["kernel"] or record["method"]
    return name + " (fitted)" * bool(record["fitted"])


def by_experiment(records: Iterable[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(record["experiment"], []).append(record)
    return groups
