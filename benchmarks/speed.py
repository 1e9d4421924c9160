"""Measure kipm-bench's speed as ratios from one run: python benchmarks/speed.py [PART ...]

The parts are netlib, maros-meszaros, step, growth, start-up and workers. The first two need their collections.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import numba
import transcriptions

from kipm_bench import InputError
from kipm_bench.base.document import Entry
from kipm_bench.config.sources import sources
from kipm_bench.problems.problem import Problem
from kipm_bench.study.single import load_problem, solve_once

REPEAT_BELOW_SECONDS = 0.5


def record(problem: Problem, kernel: str | None = None, **settings: Any) -> dict[str, Any]:
    """The best of three, unless a run is long enough to time once."""
    runs = [solve_once(problem, kernel, settings, "the benchmark")[0]]
    while len(runs) < 3 and runs[0]["seconds"] < REPEAT_BELOW_SECONDS:
        runs.append(solve_once(problem, kernel, settings, "the benchmark")[0])
    return min(runs, key=lambda run: run["seconds"])


def timed(action: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        action()
        times.append(time.perf_counter() - started)
    return min(times)


def beside(collection: str, rival: str) -> None:
    problems = [source.load() for source in sources(Entry(f"{collection}/*", "the benchmark"), Path())]
    pairs = [[record(problem, method=method) for method in ("predictor-corrector", rival)] for problem in problems]
    means, totals = (
        [summary([pair[k]["seconds"] for pair in pairs]) for k in (0, 1)] for summary in (geometric_mean, sum)
    )
    for k, name in enumerate(("ours", rival)):
        solved, steps = (
            sum(pair[k]["solved"] for pair in pairs),
            geometric_mean(max(pair[k]["inner"], 1) for pair in pairs),
        )
        print(
            f"{collection}, {name}: {solved} of {len(pairs)} solved, {steps:.1f} iterations, "
            f"mean {1e3 * means[k]:.1f} ms, total {totals[k]:.1f} s"
        )
    print(
        f"{collection}, ours over {rival}: geometric mean {means[0] / means[1]:.2f}, total {totals[0] / totals[1]:.2f}"
    )
    for label, low, high in (("under 1 ms", 0, 1e-3), ("1 to 10 ms", 1e-3, 1e-2), ("over 10 ms", 1e-2, math.inf)):
        if ratios := [ours["seconds"] / theirs["seconds"] for ours, theirs in pairs if low <= theirs["seconds"] < high]:
            print(f"  on the {len(ratios)} problems that {rival} needs {label} for: {geometric_mean(ratios):.2f}")


@numba.njit(error_model="numpy")
def paired_by_hand(m: int, p: float, q: float) -> int:
    """One block of the paired family under bouafia-2020 and its own step."""
    x1, x2, s1, s2, mu, inner = 1.0, 1.0, 1.0, 2.0, 1.0, 0
    exponent, constant = -(p + 2) * (q + 1) / ((p + 1) * q), 4 * p * math.pi + 11

    def terms(t: float) -> tuple[float, float]:
        tangent, power = math.tan(math.pi / (2 * t + 2)), t ** (1 - q)
        raised = tangent**p
        slope = 2 * t - power / t - 2 * raised * (tangent + 1 / tangent) / (t + 1) ** 2
        return t * t + (power - q) / (q - 1) + 4 / (math.pi * p) * (raised - 1), slope

    while 2 * m * mu >= 1e-4:
        mu *= 0.5
        while True:
            v1, v2 = math.sqrt(x1 * s1 / mu), math.sqrt(x2 * s2 / mu)
            (psi1, slope1), (psi2, slope2) = terms(v1), terms(v2)
            if psi1 + psi2 <= 2:
                break
            r1, r2 = -mu * v1 * slope1, -mu * v2 * slope2
            ds = (r1 / s1 + r2 / s2) / (x1 / s1 + x2 / s2)
            alpha = (4 * math.sqrt(m * (slope1**2 + slope2**2)) + 2) ** exponent / constant
            dx = (r1 - x1 * ds) / s1
            x1, x2, s1, s2, inner = x1 + alpha * dx, x2 - alpha * dx, s1 + alpha * ds, s2 + alpha * ds, inner + 1
    return inner


def step() -> None:
    dense = load_problem("dense-lp m=5", False)
    assert dense.start
    ours = record(dense, "log", method="kernel", step="paper", theta=0.99, eps=1e-8)
    plain = (
        dense.a.toarray(),
        None,
        dense.start,
        transcriptions.log_psi,
        transcriptions.log_dpsi,
        transcriptions.log_step,
    )
    counts: list[int] = []
    theirs = timed(lambda: counts.append(transcriptions.generic(*plain, 0.99, 10, 1e-8)[1]), 1) / counts[0]
    each = ours["seconds"] / ours["inner"]
    print(
        f"dense 5 by 10: {1e6 * each:.2f} us a step, {theirs / each:.1f} times faster than NumPy "
        f"({ours['inner']} and {counts[0]} steps)"
    )
    ours = record(
        load_problem("paired m=25", False), "bouafia-2020", method="kernel", step="paper", p=2.5, q=2.4, eps=1e-4
    )
    steps = paired_by_hand(25, 2.5, 2.4)
    each, by_hand = ours["seconds"] / ours["inner"], timed(lambda: paired_by_hand(25, 2.5, 2.4)) / steps
    print(
        f"folded paired: {1e6 * each:.3f} us a step, {each / by_hand:.2f} times the hand-written loop "
        f"({ours['inner']} and {steps} steps)"
    )


def growth() -> None:
    for n in (10**4, 10**5, 10**6):
        problem, settings = load_problem(f"banded m={n // 2}", False), {"method": "kernel", "step": "theory"}
        short, long = (record(problem, max_iterations=steps, **settings)["seconds"] for steps in (1, 41))
        tracemalloc.start()
        solve_once(problem, None, settings | {"max_iterations": 1}, "the benchmark")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"banded n={n}: per variable, {1e9 * (long - short) / 40 / n:.0f} ns a step, "
            f"{1e9 * short / n:.0f} ns to set up, {peak / n:.0f} bytes"
        )


def command(*arguments: object, **environment: str) -> Callable[[], Any]:
    line = [sys.executable, "-m", "kipm_bench", *map(str, arguments)]
    return lambda: subprocess.run(line, check=True, capture_output=True, env=os.environ | environment)


def config(folder: Path, name: str, experiment: str) -> Path:
    (folder / f"{name}.yaml").write_text(f"experiments: [{{{experiment}}}]\n")
    return folder / f"{name}.yaml"


def start_up() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = config(folder, "small", "problems: {family: paired, m: [5, 25]}, kernel: bouafia-2022, step: paper")
        for label, action in (
            ("run of the generic method", command("run", small, "--out", folder, KIPM_BENCH_CACHE=str(folder / "a"))),
            ("solve", command("solve", "sparse-lp m=100", KIPM_BENCH_CACHE=str(folder / "b"))),
        ):
            print(f"first {label}, compiling included: {timed(action, 1):.1f} s")
        print(f"--help: {timed(command('--help')):.2f} s; table: {timed(command('table', folder / 'small')):.2f} s")
        load_problem("netlib/afiro", False)
        print(f"solve netlib/afiro: {timed(command('solve', 'netlib/afiro')):.2f} s")


def workers() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run = ("run", "--redo-all", "--out", folder)
        grid = "problems: {{family: paired, m: {}}}, kernel: bouafia-2020, step: {}, eps: 1e-4"
        long = config(folder, "long", grid.format(list(range(20, 68)), "paper"))
        one, two = (timed(command(*run, long, "--jobs", jobs), 1) for jobs in (1, 2))
        print(f"two workers over one: {one / two:.2f} times the throughput ({one:.0f} s and {two:.0f} s)")
        for count in (10_000, 100_000):
            axes = f", theta: {[0.9 + k / 2000 for k in range(100)]}, tau: {list(range(2, 2 + count // 100))}"
            seconds = timed(command(*run, config(folder, f"tiny{count}", grid.format(1, "ratio") + axes)), 1)
            print(f"{count} tiny runs: {1e3 * seconds / count:.2f} ms a run, all included")
        print(f"report on 10000: {timed(command('report', folder / 'tiny10000', '-o', folder / 'r.html'), 1):.1f} s")


PARTS: dict[str, Callable[[], None]] = {
    "netlib": lambda: beside("netlib", "highs"),
    "maros-meszaros": lambda: beside("maros-meszaros", "piqp"),
    "step": step,
    "growth": growth,
    "start-up": start_up,
    "workers": workers,
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - PARTS.keys():
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        try:
            PARTS[part]()
        except InputError as error:
            print(f"{part} is skipped: {error}")
