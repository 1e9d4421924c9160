"""Run a config: decide what is left to do, hand it to a back end, and store each record as it arrives."""

import logging
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from kipm_bench.base.errors import InputError
from kipm_bench.base.folders import file_name
from kipm_bench.config.grid import RunSpec, plan
from kipm_bench.config.reading import Config
from kipm_bench.methods.settings import KEYS
from kipm_bench.results.layout import shown
from kipm_bench.results.records import FAILURES, Record
from kipm_bench.results.store import Writer, read_records
from kipm_bench.results.studies import Filter, matches, unmatched_published
from kipm_bench.study.cluster import run_on_cluster
from kipm_bench.study.local import run_locally

_SELDOM_VARIED = ("trace", "max_iterations", "time_limit")


class Summary(NamedTuple):
    folder: Path
    reused: int
    statuses: Counter[str]  # of the runs made now


def selected(config: Config, specs: list[RunSpec], wanted: Filter | None) -> list[RunSpec]:
    if not wanted:
        return specs
    about = config.presentation["experiments"]
    chosen = [spec for spec in specs if matches(spec.inputs() | about[spec.experiment]["labels"], wanted)]
    if not chosen:
        raise InputError("the selection matches no run; `run --list` shows the grid", str(config.path))
    return chosen


def run_specs(
    specs: Sequence[RunSpec], label: str, jobs: int | None, scheduler: str | None = None
) -> Generator[Record, None, None]:
    """Largest problems first, so that no long run starts last. The bar shows only on a terminal."""
    ordered = sorted(specs, key=lambda spec: -spec.problem.a.nnz)
    with closing(run_on_cluster(ordered, scheduler) if scheduler else run_locally(ordered, jobs)) as records:
        yield from tqdm(records, label, len(specs), leave=False, unit="run", disable=None)


def run_study(
    config: Config,
    out: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    wanted: Filter | None = None,
    redo: str | None = None,
) -> Summary:
    """`redo` is None, "failed" or "all"."""
    specs = plan(config)
    chosen = selected(config, specs, wanted)
    used = {spec.settings.kernel.name for spec in specs if spec.settings.kernel}
    idle = {kernel.name for kernel in config.kernels.values()} - used
    if unmatched := unmatched_published(config.presentation, (spec.inputs() for spec in specs), idle):
        logging.getLogger("kipm_bench").warning(
            "%d published rows belong to no run of this config, the first being: %s", len(unmatched), unmatched[0]
        )
    with Writer(out / file_name(config.name)) as writer:
        stored = {record["key"]: record["status"] for record in read_records(writer.folder)}
        keys = [spec.key for spec in specs]
        if stale := len(stored.keys() - set(keys)):
            logging.getLogger("kipm_bench").warning(
                "%d stored records belong to other settings, data or code. They are kept, but not used or shown.", stale
            )
        writer.describe({"name": config.name, "config": config.text, "presentation": config.presentation, "keys": keys})
        todo = [
            spec
            for spec in chosen
            if spec.key not in stored or redo == "all" or (redo == "failed" and stored[spec.key] in FAILURES)
        ]
        statuses: Counter[str] = Counter()
        with closing(run_specs(todo, config.name, jobs, scheduler)) as records:
            for record in records:
                writer.append(record)
                statuses[record["status"]] += 1
    return Summary(writer.folder, len(chosen) - len(todo), statuses)


def describe(spec: RunSpec) -> str:
    record = spec.inputs()
    settings = (f"{key}={shown(record, key)}" for key in KEYS if record[key] is not None and key not in _SELDOM_VARIED)
    return f"{spec.experiment}\t{spec.problem.name}\t{' '.join(settings)}"
