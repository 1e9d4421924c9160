"""One run, from its spec to its record."""

import importlib.metadata
import math
import os
import platform
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from kipm_bench.base.errors import InputError
from kipm_bench.base.version import __version__
from kipm_bench.config.grid import RunSpec
from kipm_bench.methods.registry import METHODS
from kipm_bench.methods.run import Outcome, Run
from kipm_bench.results.records import FORMAT_VERSION, Record, blank_results

SOLVED_WITHIN = 1e-6  # times 1 + |optimum|


def execute(spec: RunSpec, log: Callable[[dict[str, float]], None] | None = None) -> tuple[Record, Outcome]:
    solve = METHODS[spec.settings.method].load()
    run = Run(spec.settings, log)
    try:
        with np.errstate(all="ignore"):  # the methods test for overflow themselves
            outcome = solve(spec.problem, run)
    except MemoryError:
        outcome = Outcome("error", "the run ran out of memory")
    except InputError as error:
        outcome = Outcome("error", str(error))
    except (ArithmeticError, ValueError, RuntimeError) as error:
        outcome = Outcome("error", f"{type(error).__name__}: {error}")
    seconds = run.seconds
    results = {"outer": outcome.outer, "inner": outcome.inner, "seconds": seconds} | _verdict(spec, outcome)
    return failure_record(spec, outcome.message) | _finite(results | outcome.details), outcome


def failure_record(spec: RunSpec, message: str) -> Record:
    provenance = {"version": __version__, "machine": machine()}
    return {"format": FORMAT_VERSION} | spec.inputs() | blank_results("error", message) | provenance


def _verdict(spec: RunSpec, outcome: Outcome) -> Record:
    problem, residuals = spec.problem, outcome.residuals
    found: Record = {"status": outcome.status}
    if outcome.status in ("infeasible", "unbounded"):
        return found | {"solved": problem.optimum is None}
    if residuals is None:
        return found
    objective = -residuals.objective if problem.maximise else residuals.objective
    found |= {"objective": objective, "primal_residual": residuals.primal, "dual_residual": residuals.dual}
    found |= {"gap": residuals.gap, "complementarity": residuals.complementarity, "solved": outcome.status == "optimal"}
    if problem.optimum is not None:
        found["objective_error"] = error = abs(objective - problem.optimum) / (1 + abs(problem.optimum))
        # A run that asked for less than the benchmark's accuracy is held to the gap that it reports.
        allowance = 2 * residuals.gap if spec.settings.eps >= SOLVED_WITHIN else 0.0
        found["solved"] = found["solved"] and error <= SOLVED_WITHIN + allowance
    return found


def _finite(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_finite(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


@cache
def machine() -> str:
    listing = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    libraries = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "scipy", "numba"))
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}, {libraries}"
