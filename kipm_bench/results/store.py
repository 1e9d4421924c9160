"""A study's folder.

    study.json      the present grid's keys and how to show it; replaced atomically
    records.jsonl   one record a line; only ever appended to, and the last line with a key counts
    lock            held by the one command that writes

A line without its newline is a write that was cut off. Readers skip it and the next writer removes it.
"""

from __future__ import annotations

import json
import logging
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from kipm_bench.base.errors import InputError
from kipm_bench.base.folders import write_atomically
from kipm_bench.results.records import FORMAT_VERSION, Record

STUDY_FILE, RECORDS_FILE = "study.json", "records.jsonl"
_SYNC_SECONDS = 1.0
_TAIL_BYTES = 2**16


def _check_format(content: dict[str, Any], place: str) -> None:
    if content["format"] > FORMAT_VERSION:
        cause = f"these results have format {content['format']}, but this kipm-bench reads up to {FORMAT_VERSION}"
        raise InputError(f"{cause}; upgrade kipm-bench", place)


def read_description(folder: Path) -> dict[str, Any] | None:
    """None if study.json is missing or damaged. The next `run` writes it anew."""
    path = folder / STUDY_FILE
    try:
        description = json.loads(path.read_bytes())
        _check_format(description, str(path))
    except InputError:
        raise
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None
    return description if description.keys() >= {"name", "keys", "presentation"} else None


def read_records(folder: Path) -> Iterator[Record]:
    path = folder / RECORDS_FILE
    if not path.exists():
        return
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            if not line.endswith(b"\n"):
                return
            try:
                record = json.loads(line)
                _check_format(record, f"{path}, line {number}")
                _ = record["key"], record["status"]
            except InputError:
                raise
            except (ValueError, KeyError, TypeError):
                logging.getLogger("kipm_bench").warning(
                    "%s, line %d is damaged and is skipped; `run` redoes it", path, number
                )
            else:
                yield record


class Writer:
    """Use in a `with` block. Each record reaches the operating system before `append` returns."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = FileLock(folder / "lock")
        self._synced = time.monotonic()

    def __enter__(self) -> Writer:
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                "another run is writing here; wait for it, or choose another --out", str(self.folder)
            ) from None
        try:
            read_description(self.folder)  # refuses a newer format before anything is touched
            self._file = (self.folder / RECORDS_FILE).open("a+b", buffering=0)
            self._drop_torn_line()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            with self._file:
                os.fsync(self._file.fileno())
        finally:
            self._lock.release()

    def _drop_torn_line(self) -> None:
        end = size = self._file.seek(0, os.SEEK_END)
        while end > 0:
            start = self._file.seek(max(0, end - _TAIL_BYTES))
            newline = self._file.read(end - start).rfind(b"\n")
            end = start + newline + 1
            if newline >= 0:
                break
        if end < size:
            self._file.truncate(end)

    def describe(self, description: dict[str, Any]) -> None:
        write_atomically(self.folder / STUDY_FILE, json.dumps({"format": FORMAT_VERSION} | description))

    def append(self, record: Record) -> None:
        rest = (json.dumps(record, allow_nan=False, separators=(",", ":")) + "\n").encode()
        while rest:
            rest = rest[self._file.write(rest) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()
