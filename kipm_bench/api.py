"""The public functions, for notebooks and scripts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from kipm_bench.base.arrays import Floats
from kipm_bench.base.document import Entry
from kipm_bench.config.reading import read_config
from kipm_bench.kernels.kernel import Kernel, read_kernel
from kipm_bench.problems.readers.arrays import from_arrays
from kipm_bench.problems.validation import validated
from kipm_bench.results.studies import open_studies
from kipm_bench.study.runner import run_study
from kipm_bench.study.single import load_problem, solve_once

_Path = str | PathLike[str]


@dataclass(frozen=True)
class Solution:
    status: str
    objective: float | None
    x: Floats | None
    y: Floats | None  # the objective's rate of change with each row's right-hand side
    certificate: Floats | None  # Farkas multipliers if infeasible, a ray if unbounded
    record: dict[str, Any]


def define_kernel(
    name: str, *, psi: str | None = None, dpsi: str | None = None, step: str | None = None, ranges: Sequence[str] = ()
) -> Kernel:
    """A kernel for `solve`, by psi or by its derivative, as formulas in t, p and q."""
    fields = {"psi": psi, "dpsi": dpsi, "step": step, "ranges": ranges}
    return read_kernel(name, Entry.of({key: value for key, value in fields.items() if value}, f"the kernel '{name}'"))


def solve(
    problem: _Path | Mapping[str, Any],
    *,
    kernel: str | Kernel | None = None,
    relax: bool = False,
    **settings: float | str,
) -> Solution:
    """Solve one problem.

    `problem` is a file, a name such as "netlib/afiro" or "paired m=5", or a mapping of arrays A, b, c and optionally
    Q, x0, y0, s0. `settings` are a config's, with one value each.
    """
    loaded = (
        validated(from_arrays("arrays", problem)) if isinstance(problem, Mapping) else load_problem(str(problem), relax)
    )
    record, outcome = solve_once(loaded, kernel, settings, "solve()")
    return Solution(record["status"], record["objective"], outcome.x, outcome.y, outcome.certificate, record)


def run(
    config: _Path, *, out: _Path = "results", jobs: int | None = None, scheduler: str | None = None
) -> pd.DataFrame:
    """Run what is left of a config, and return all its results."""
    return load_results(run_study(read_config(Path(config)), Path(out), jobs, scheduler).folder)


def load_results(*folders: _Path) -> pd.DataFrame:
    """One row a run, with the columns of `kipm-bench export`."""
    studies = open_studies(map(Path, folders or ["results"]))
    return pd.DataFrame([record for study in studies for record in study.records])
