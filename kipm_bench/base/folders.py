"""Where the tool keeps things, and how it writes them safely."""

import hashlib
import os
import re
import tempfile
import threading
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent.parent


@cache
def cache_folder() -> Path:
    """The user's cache, or a temporary folder where that cannot be written."""
    folder = Path(os.environ.get("KIPM_BENCH_CACHE") or platformdirs.user_cache_dir("kipm-bench"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="kipm-bench-"))
        os.environ["KIPM_BENCH_CACHE"] = str(folder)  # so that workers share it
    return folder


def bundled_folder() -> Path:
    """Holds configs/, problems/ and results/baselines/: inside a wheel, or at the top of a clone."""
    packaged = PACKAGE / "bundled"
    return packaged if packaged.is_dir() else PACKAGE.parent


def write_atomically(path: Path, text: str) -> None:
    """A reader sees the old content or the new, never a part."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.{threading.get_ident()}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def file_name(name: str) -> str:
    """A portable name inside a folder for any text. Different texts get different names."""
    plain = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:60]
    reserved = re.fullmatch(r"baselines|con|prn|aux|nul|com\d|lpt\d", plain, re.IGNORECASE)
    if plain == name and not reserved:
        return name
    return f"{plain or 'study'}-{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:8]}"


@cache
def source_digest(*parts: str) -> str:
    """A fingerprint of the package's own source in these folders and files."""
    paths = (path for part in parts for path in sorted((PACKAGE / part).rglob("*.py")) or [PACKAGE / part])
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
