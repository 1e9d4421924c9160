"""Stored studies, opened for reading: records joined with their labels, measures and published values."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from kipm_bench.base.errors import InputError
from kipm_bench.formulas.parser import parse_number
from kipm_bench.formulas.tree import evaluate
from kipm_bench.results import layout
from kipm_bench.results.records import Record
from kipm_bench.results.store import RECORDS_FILE, STUDY_FILE, read_description, read_records

comparable = lru_cache(maxsize=None)(layout.comparable)
Filter = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Study:
    name: str
    records: list[Record]  # of the present grid only, in its order
    planned: int
    presentation: dict[str, Any]
    config: str

    @property
    def labels(self) -> list[str]:
        return list(
            dict.fromkeys(name for about in self.presentation["experiments"].values() for name in about["labels"])
        )

    @property
    def measures(self) -> list[str]:
        return list(
            dict.fromkeys(name for about in self.presentation["experiments"].values() for name in about["measures"])
        )


def open_studies(paths: Iterable[Path]) -> list[Study]:
    """Each path is a study's folder, or a folder of such folders."""
    studies = []
    for path in paths:
        candidates = [path, *sorted(path.iterdir())] if path.is_dir() else []
        folders = [
            folder for folder in candidates if (folder / STUDY_FILE).exists() or (folder / RECORDS_FILE).exists()
        ]
        found = [study for study in map(_open, folders) if study.records]
        if not found:
            advice = "make some with `kipm-bench run CONFIG`; `kipm-bench init` copies example configs"
            raise InputError(f"there are no results here; {advice}", str(path))
        studies += found
    return studies


def _open(folder: Path) -> Study:
    description = read_description(folder)
    if description is None:
        raise InputError(
            f"{STUDY_FILE} is missing or damaged; `kipm-bench run` restores it and keeps the records", str(folder)
        )
    latest: dict[str, Record | None] = dict.fromkeys(description["keys"])
    for record in read_records(folder):
        if record["key"] in latest:
            latest[record["key"]] = record
    annotate = annotator(description["presentation"])
    records = [{"study": description["name"]} | annotate(record) for record in latest.values() if record]
    if len(records) < len(latest):
        logging.getLogger("kipm_bench").warning("%s: %d of %d runs have finished", folder, len(records), len(latest))
    return Study(description["name"], records, len(latest), description["presentation"], description.get("config", ""))


def annotator(presentation: dict[str, Any]) -> Callable[[Record], Record]:
    published = presentation["published"] or {"match": [], "rows": []}
    figures = {tuple(map(comparable, row["match"])): row["values"] for row in published["rows"]}

    def annotate(record: Record) -> Record:
        about = presentation["experiments"][record["experiment"]]
        record = record | about["labels"] | {name: _measure(text, record) for name, text in about["measures"].items()}
        record["published"] = figures.get(_published_key(record, published["match"]), {})
        return record

    return annotate


def unmatched_published(presentation: dict[str, Any], inputs: Iterable[Record], idle_kernels: set[str]) -> list[str]:
    """The published rows that belong to no run, as a misspelt name would cause. A known kernel may go unused."""
    if not (published := presentation["published"]):
        return []
    labelled = (record | presentation["experiments"][record["experiment"]]["labels"] for record in inputs)
    present = {_published_key(record, published["match"]) for record in labelled}
    rows = (dict(zip(published["match"], row["match"], strict=True)) for row in published["rows"])
    return [
        ", ".join(row.values())
        for row in rows
        if tuple(map(comparable, row.values())) not in present and row.get("kernel") not in idle_kernels
    ]


def _published_key(record: Record, match: Sequence[str]) -> tuple[object, ...]:
    return tuple(comparable(layout.shown(record, name)) for name in match)


def _measure(text: str, record: Record) -> float | None:
    try:
        return evaluate(parse_number(text, layout.FORMULA_FIELDS), record)
    except (InputError, KeyError, TypeError):  # the run lacks a field, or took no steps
        return None


def matches(record: Record, wanted: Filter) -> bool:
    """A formula setting matches by its text or by its value."""
    return all(
        {comparable(layout.shown(record, name)), comparable(layout.shown({name: record.get(name)}, name))}
        & set(map(comparable, values))
        for name, values in wanted.items()
    )
