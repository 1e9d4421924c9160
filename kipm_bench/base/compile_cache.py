"""Where compiled code is kept, and how processes take turns to make it. Other users of numba are never touched."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock, Timeout

from kipm_bench.base.clock import off_the_clock
from kipm_bench.base.errors import warn
from kipm_bench.base.folders import cache_folder, source_digest
from kipm_bench.base.interrupts import interrupts_deferred

_QUIET_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 20.0, 100.0
_ANNOUNCE_AGAIN_SECONDS = 120
_nesting = threading.local()


@cache
def compiled_folder() -> Path:
    # Numba notices a change in a function's own file, but not in the functions that it calls.
    digest = source_digest("base", "formulas", "kernels", "linalg", "cones", "problems", "verdicts", "methods")
    folder = cache_folder() / "compiled" / f"{digest}-{numba.__version__}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def keep_on_disk(function: Any, announce: bool = False) -> None:
    """Give one of numba's dispatchers or C functions a cache in our folder, leaving numba's setting as it was."""
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(compiled_folder())
    try:
        function.enable_caching()
    finally:
        config.CACHE_DIR = before
    store = function._cache
    load, save = store.load_overload, store.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            found = load(*arguments)
        except Exception:  # unpickling a damaged file can raise anything; it is simply made again
            found = None
            with suppress(OSError):
                store.flush()
        if found is None and announce:
            _announce()
        return found

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError):  # a full disk only costs the next command its time
            save(*arguments)

    store.load_overload, store.save_overload = load_or_forget, save_if_possible
    function.compile = _in_turn(function.compile)


def _in_turn(compile_or_load: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(*arguments: Any) -> Any:
        with compiling():
            return compile_or_load(*arguments)

    return wrapped


@contextmanager
def compiling() -> Iterator[None]:
    """Off the clock, and under a lock between processes, so that one worker compiles and the others load its result."""
    if getattr(_nesting, "inside", False):
        yield
        return
    with off_the_clock:
        off_the_clock.observer(True)
        lock = _turn()
        _nesting.inside = True
        try:
            with interrupts_deferred():
                yield
        finally:
            _nesting.inside = False
            if lock:
                lock.release()
            off_the_clock.observer(False)


def _turn() -> FileLock | None:
    """The lock only saves work, since cache files are written atomically. Without it we compile for ourselves."""
    lock = FileLock(compiled_folder() / "lock")
    for seconds in (_QUIET_WAIT_SECONDS, _LONGEST_WAIT_SECONDS):
        try:
            lock.acquire(timeout=seconds, poll_interval=0.005)
            return lock
        except Timeout:
            warn(f"Waiting up to {_LONGEST_WAIT_SECONDS:.0f} s for another process that is compiling.")
        except (OSError, NotImplementedError):  # a file system without locks
            break
    return None


def _announce() -> None:
    said = compiled_folder() / "announced"  # a file, so that one worker speaks for all
    with suppress(OSError):
        if not said.exists() or time.time() - said.stat().st_mtime > _ANNOUNCE_AGAIN_SECONDS:
            said.touch()
            warn("Compiling the iteration loops. This happens once and is cached.")
