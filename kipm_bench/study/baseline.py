"""Committed iteration counts, and what has moved since."""

import csv
import io
from pathlib import Path

from kipm_bench.base.errors import InputError
from kipm_bench.base.folders import write_atomically
from kipm_bench.base.text import decode, read_bytes
from kipm_bench.config.grid import plan
from kipm_bench.config.reading import Config
from kipm_bench.kernels.kernel import read_number
from kipm_bench.results.layout import shown
from kipm_bench.study.runner import run_specs

# A last-digit difference in pow or tan can move the step at which Psi passes tau, but only among very many steps.
STEPS_PER_ALLOWED_STEP = 1_000_000
_COLUMNS = ["experiment", "problem", "settings", "status", "outer", "inner"]

Counts = dict[tuple[str, str, str], tuple[str, int, int]]


def rerun(config: Config, jobs: int | None) -> Counts:
    """A run is named by the axes that its experiment varies, so a changed constant shows as a moved count."""
    axes = {
        one.name: [key for key, values in one.axes.items() if len(values) > 1 or key == "kernel"]
        for one in config.experiments
    }
    specs, counts = plan(config), {}
    records = {record["key"]: record for record in run_specs(specs, config.name, jobs)}
    for record in (records[spec.key] for spec in specs):
        settings = " ".join(
            f"{key}={shown(record, key)}" for key in axes[record["experiment"]] if record[key] is not None
        )
        counts[record["experiment"], record["problem"], settings] = (
            record["status"],
            record["outer"] or 0,
            record["inner"] or 0,
        )
    return counts


def write_baseline(path: Path, counts: Counts) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *((*run, *found) for run, found in counts.items())])
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, text.getvalue())


def read_baseline(path: Path) -> Counts:
    if not path.is_file():
        raise InputError("there is no baseline; make one with `kipm-bench check --update`", str(path))
    reader, counts = csv.reader(io.StringIO(decode(read_bytes(path), str(path)))), {}
    try:
        if next(reader, None) != _COLUMNS:
            raise ValueError
        for experiment, problem, settings, status, outer, inner in filter(None, reader):
            counts[experiment, problem, settings] = (status, int(outer), int(inner))
    except (ValueError, csv.Error):
        raise InputError(f"expected the columns {','.join(_COLUMNS)}", f"{path}, line {reader.line_num}") from None
    return counts


def differences(baseline: Counts, now: Counts, config: Config) -> list[str]:
    found, tolerances = [], {experiment.name: experiment.tolerance for experiment in config.experiments}
    for run in baseline | now:
        name = ", ".join(filter(None, run))
        if run not in baseline or run not in now:
            found.append(f"{name}: {'not in the baseline' if run in now else 'in the baseline, but no longer run'}")
            continue
        (status, outer, inner), (new_status, new_outer, new_inner) = baseline[run], now[run]
        moved = [f"status {status} -> {new_status}"] if status != new_status else []
        for label, old, new in (("outer", outer, new_outer), ("inner", inner, new_inner)):
            if abs(new - old) > read_number(tolerances[run[0]], {"count": old}) + old // STEPS_PER_ALLOWED_STEP:
                moved.append(f"{label} {old} -> {new}")
        if moved:
            found.append(f"{name}: {', '.join(moved)}")
    return found
