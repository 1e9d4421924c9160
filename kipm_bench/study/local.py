"""Run specs on local processes.

A pool from a library fails all its pending work when one process dies, and cannot stop a single one that hangs.
Here each worker holds one run at a time, so a crash, a hang or a lack of memory costs exactly that run.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

from kipm_bench.base.folders import PACKAGE
from kipm_bench.config.grid import RunSpec
from kipm_bench.results.records import Record
from kipm_bench.study.execute import failure_record

GRACE_SECONDS = 15.0  # beyond a run's time limit, before its worker counts as hung
_COMPILE_SECONDS = 600.0
_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)
_START = "import sys; sys.path.append(sys.argv[1]); from kipm_bench.study.worker import main; main()"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """Its messages are a record, True or False as compiling starts or ends, and None once it has ended."""

    def __init__(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(PACKAGE.parent)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            start_new_session=True,
        )
        self.spec: RunSpec | None = None
        self.deadline, self.compiling, self.hung = math.inf, True, False
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def _listen(self, inbox: "queue.SimpleQueue[tuple[_Worker, Any]]") -> None:
        assert self.process.stdout
        with self.process.stdout, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                inbox.put((self, pickle.load(self.process.stdout)))
        inbox.put((self, None))

    def give(self, spec: RunSpec) -> None:
        assert self.process.stdin
        no_problem: Any = None
        message = replace(spec, problem=no_problem) if self.spec and self.spec.problem is spec.problem else spec
        self.spec = spec
        self.set_deadline(self.compiling)
        with contextlib.suppress(OSError):  # it has died, and its listener says so
            pickle.dump(pickle.dumps(message), self.process.stdin)
            self.process.stdin.flush()

    def set_deadline(self, compiling: bool) -> None:
        assert self.spec
        self.compiling = compiling
        self.deadline = time.monotonic() + (
            _COMPILE_SECONDS if compiling else self.spec.settings.time_limit + GRACE_SECONDS
        )

    def stop(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()

    def obituary(self) -> Record:
        assert self.spec
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.stop()
        if self.hung:
            return failure_record(self.spec, "the worker hung past the time limit and was stopped") | {
                "status": "time_limit"
            }
        code = self.process.returncode
        cause = f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"
        return failure_record(self.spec, f"the worker {cause}" + (", perhaps for lack of memory" if code == -9 else ""))


def run_locally(specs: Sequence[RunSpec], jobs: int | None = None) -> Generator[Record, None, None]:
    """Yield one record for each spec, as they finish. Close the generator to stop the workers."""
    pending, inbox = deque(specs), queue.SimpleQueue[tuple[_Worker, Any]]()
    workers: list[_Worker] = []
    jobs = jobs or usable_cores()
    try:
        while pending or workers:
            while pending and len(workers) < jobs:
                workers.append(_Worker(inbox))
                workers[-1].give(pending.popleft())
            for late in (worker for worker in workers if time.monotonic() > worker.deadline):
                late.hung, late.deadline = True, math.inf
                late.process.kill()
            try:
                worker, message = inbox.get(timeout=0.2)
            except queue.Empty:
                continue
            if worker not in workers:
                continue
            if isinstance(message, bool):
                worker.set_deadline(message)
                continue
            if message and pending and not worker.hung:
                worker.give(pending.popleft())
            else:
                message = message or worker.obituary()
                worker.stop()
                workers.remove(worker)
            yield message
    finally:
        for worker in workers:
            worker.stop()
