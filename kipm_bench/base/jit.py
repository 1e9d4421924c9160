"""Compilation with numba: cached in the user's folder, done once for all workers, and kept off the clock."""

import logging
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import event

from kipm_bench.base.folders import cache_folder, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime (_nrt) compiled code cannot allocate, and passing an array costs no reference count.
_njit: Any = numba.njit  # its stubs lack the options below
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_ANNOUNCE_AGAIN_SECONDS = 120


@cache
def compiled_folder() -> Path:
    # Numba notices a change in a function's own file, but not in the functions that it calls.
    digest = source_digest("base", "formulas", "linalg", "problems", "verdicts", "methods")
    folder = cache_folder() / "compiled" / f"{digest}-{numba.__version__}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def cached(decorator: Callable[[Any], Any], function: Any) -> Any:
    """Apply a numba decorator with its cache in our folder, leaving numba's setting as it was."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(compiled_folder())
    try:
        return decorator(function)
    finally:
        config.CACHE_DIR = before


def compiled(function: Function) -> Function:
    """A compiled function that Python calls."""
    return cast(Function, cached(_njit(cache=True, nogil=True, **_OPTIONS), function))


def subroutine(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, _njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine on the path of every step, where the cost of passing its arrays would show."""
    return cast(Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _Pause(threading.local):
    """Spans time that a run's clock leaves out: compiling, and loading compiled code or a library."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._started = 0.0

    def __enter__(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._started = time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._started


class _Compilation(event.Listener):
    """Holds a lock between processes while numba works, so that one worker compiles and the others load its result."""

    def __init__(self) -> None:
        self.observer: Callable[[bool], None] = lambda compiling: None
        self._lock = FileLock(compiled_folder() / "lock", thread_local=True)

    def on_start(self, event: Any) -> None:
        off_the_clock.__enter__()
        if not self._lock.is_locked:
            self.observer(True)
        self._lock.acquire(poll_interval=0.005)

    def on_end(self, event: Any) -> None:
        self._lock.release()
        if not self._lock.is_locked:
            self.observer(False)
        off_the_clock.__exit__()


class _Announcer(event.Listener):
    def on_start(self, event: Any) -> None:
        if not event.data["dispatcher"].py_func.__module__.startswith(("kipm_bench.methods", "kipm_bench.linalg")):
            return
        said = compiled_folder() / "announced"  # a file, so that one worker speaks for all
        if not said.exists() or time.time() - said.stat().st_mtime > _ANNOUNCE_AGAIN_SECONDS:
            said.touch()
            logging.getLogger("kipm_bench").warning("Compiling the iteration loops. This happens once and is cached.")

    def on_end(self, event: Any) -> None:
        pass


off_the_clock = _Pause()
compilation = _Compilation()
event.register("numba:compiler_lock", compilation)
event.register("numba:compile", _Announcer())
