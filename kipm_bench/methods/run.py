"""What every method is given and what it returns."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from kipm_bench.base.arrays import Floats
from kipm_bench.base.jit import off_the_clock
from kipm_bench.kernels.kernel import Kernel
from kipm_bench.kernels.native import NativeKernel, native_kernel
from kipm_bench.verdicts.residuals import Residuals

_TRACE_POINTS = 256


@dataclass(frozen=True)
class Settings:
    """The numbers of one run. A setting that its method does not use is None."""

    method: str
    eps: float
    max_iterations: int
    time_limit: float
    kernel: Kernel | None = None
    p: float | None = None
    q: float | None = None
    r: float | None = None
    theta: float | None = None
    tau: float | None = None
    step: str | None = None
    damping: float | None = None
    stop: str | None = None
    mu0: float | None = None
    zeta: float | None = None
    newton: str | None = None
    fold: bool | None = None
    presolve: bool | None = None
    trace: bool | None = None
    constants: tuple[tuple[str, float], ...] = ()  # fitted values that a step formula uses


@dataclass
class Outcome:
    status: str
    message: str = ""
    x: Floats | None = None  # in the user's variables
    y: Floats | None = None
    residuals: Residuals | None = None
    certificate: Floats | None = None  # y for `infeasible`, a ray for `unbounded`
    outer: int = 0
    inner: int = 0
    details: dict[str, object] = field(default_factory=dict)  # further fields of the record


class Run:
    """One run's settings, its clock, which stands still during compilation, and its optional iteration log."""

    def __init__(self, settings: Settings, log: Callable[[dict[str, float]], None] | None = None) -> None:
        self.settings, self.log = settings, log
        self._started = time.perf_counter() - off_the_clock.seconds

    @property
    def seconds(self) -> float:
        return time.perf_counter() - off_the_clock.seconds - self._started

    @cached_property
    def kernel(self) -> NativeKernel:
        assert self.settings.kernel is not None
        with off_the_clock:
            return native_kernel(self.settings.kernel, self.settings.p, self.settings.q)

    def limit_reached(self, steps: int) -> str | None:
        if steps >= self.settings.max_iterations:
            return "iteration_limit"
        return "time_limit" if self.seconds >= self.settings.time_limit else None


class Trace:
    """Samples of a run's progress. When they grow too many, every other one goes and the stride doubles."""

    def __init__(self, run: Run) -> None:
        self.run, self.active = run, bool(run.settings.trace or run.log)
        self.stride = 1
        self.points: list[dict[str, float]] = []

    def wants(self, step: int) -> bool:
        return self.active and step % self.stride == 0 and not (self.points and self.points[-1]["step"] == step)

    def add(self, step: int, **values: float) -> None:
        self.points.append({"step": step} | {name: float(f"{value:.6g}") for name, value in values.items()})
        if self.run.log:
            self.run.log(self.points[-1])
        if len(self.points) > _TRACE_POINTS:
            self.stride *= 2
            self.points = [point for point in self.points if point["step"] % self.stride == 0]

    def details(self) -> dict[str, object]:
        if not (self.run.settings.trace and self.points):
            return {}
        return {"history": {name: [point[name] for point in self.points] for name in self.points[0]}}
