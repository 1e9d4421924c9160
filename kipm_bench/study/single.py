"""One run outside any study, for `solve`."""

import csv
import io
import json
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from kipm_bench.base.document import Entry
from kipm_bench.base.errors import InputError, located
from kipm_bench.base.text import inert
from kipm_bench.config.grid import single_run
from kipm_bench.config.sources import sources
from kipm_bench.kernels.catalogue import kernel_from_text
from kipm_bench.kernels.kernel import Kernel
from kipm_bench.methods.run import Outcome
from kipm_bench.problems.problem import Problem
from kipm_bench.results.records import Record
from kipm_bench.study.execute import execute


def load_problem(text: str, relax: bool) -> Problem:
    entry = Entry.of({"file": text, "relax": True} if relax and Path(text).exists() else text, "the problem")
    source, *more = islice(sources(entry, Path()), 2)
    if more:
        raise InputError(f"'{text}' names several problems; a config can run them all")
    with located(text):
        return source.load()


def solve_once(
    problem: Problem,
    kernel: str | Kernel | None,
    options: Mapping[str, Any],
    place: str,
    log: Callable[[dict[str, float]], None] | None = None,
) -> tuple[Record, Outcome]:
    """The outcome's y is in the user's sense. A kernel is a name, a formula or an object."""
    kernels = {"given": kernel_from_text(kernel) if isinstance(kernel, str) else kernel} if kernel else None
    record, outcome = execute(
        single_run(problem, {**options, **({"kernel": "given"} if kernel else {})}, kernels, place), log
    )
    if outcome.certificate is not None:
        outcome.x = outcome.y = None
    if problem.maximise and outcome.y is not None:
        outcome.y = -outcome.y
    return record, outcome


def solution_text(problem: Problem, record: Record, outcome: Outcome, as_json: bool) -> str:
    """Values by the user's own names, or the certificate if there is no solution."""
    columns = problem.column_names or [f"x{j + 1}" for j in range(problem.n)]
    rows = problem.row_names or [f"row {i + 1}" for i in range(problem.m)]
    vectors = {"x": (columns, outcome.x), "y": (rows, outcome.y)}
    vectors |= (
        {"ray": (columns, outcome.certificate)}
        if outcome.status == "unbounded"
        else {"farkas": (rows, outcome.certificate)}
    )
    named = {
        kind: dict(zip(names, values.tolist(), strict=True))
        for kind, (names, values) in vectors.items()
        if values is not None
    }
    if as_json:
        return json.dumps({"status": record["status"], "objective": record["objective"], **named}, indent=1) + "\n"
    text = io.StringIO()
    lines = [(kind, inert(name), value) for kind, values in named.items() for name, value in values.items()]
    csv.writer(text, lineterminator="\n").writerows([("kind", "name", "value"), *lines])
    return text.getvalue()
