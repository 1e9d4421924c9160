"""How one action, or one run, is timed."""

import time
from collections.abc import Callable
from typing import Any

from kipm_bench.problems.problem import Problem
from kipm_bench.results.records import Record
from kipm_bench.study.single import solve_once

REPEAT_BELOW_SECONDS = 0.5


def record(problem: Problem, kernel: str | None = None, **settings: Any) -> Record:
    """The best of three, unless a run is long enough to time once."""
    runs: list[Record] = []
    while not runs or (len(runs) < 3 and runs[0].seconds < REPEAT_BELOW_SECONDS):
        runs.append(solve_once(problem, settings | {"kernel": kernel}, "the benchmark").record)
    return min(runs, key=lambda run: run.seconds)


def timed(action: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)
