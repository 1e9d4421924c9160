"""From the `problems` of a config, or the argument of `solve`, to problems."""

import logging
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

from kipm_bench.base import limits
from kipm_bench.base.document import Entry
from kipm_bench.base.errors import InputError, excerpt, located
from kipm_bench.base.folders import bundled_folder
from kipm_bench.kernels.kernel import read_number
from kipm_bench.problems import collections
from kipm_bench.problems.families.linear import FAMILIES, arguments_of
from kipm_bench.problems.problem import Problem
from kipm_bench.problems.readers import read_problem

_LARGEST_ARGUMENT = 2**32 - 1


class Source(NamedTuple):
    """A problem that has been found but not yet read or generated."""

    identity: str
    load: Callable[[], Problem]
    place: str
    family: str | None = None  # or collection
    seed: int | None = None


def sources(entry: Entry, folder: Path) -> Iterator[Source]:
    """Paths are relative to `folder`."""
    if isinstance(entry.content, dict):
        if "family" in entry.fields():
            return _generated(entry)
        fields = entry.fields(("file", "relax", "family"), required=("file",))
        return _files(fields["file"], folder, "relax" in fields and fields["relax"].flag())
    text = entry.text().replace("\\", "/")
    head, _, rest = text.partition("/")
    if not _is_file(folder / text):
        if head.lower() in collections.COLLECTIONS:
            return _members(head.lower(), rest or "*", entry)
        family, *settings = re.split(r"[\s:,]+", text)  # as in `paired m=5`
        if family.lower() in FAMILIES and all("=" in setting for setting in settings):
            pairs = dict(setting.split("=", 1) for setting in settings)
            return _generated(Entry.of({"family": family} | pairs, entry.place))
    return _files(entry, folder, False)


def _is_file(path: Path) -> bool:
    try:
        return path.exists() and not path.is_dir()
    except (OSError, ValueError):  # a name that is too long, or holds a null
        return False


def _generated(entry: Entry) -> Iterator[Source]:
    family = entry.fields()["family"].choice(FAMILIES, "family")
    fields = entry.fields(("family", *arguments_of(family)), required=("m",))
    axes = {name: fields[name].values() for name in arguments_of(family) if name in fields}
    if math.prod(map(len, axes.values())) > limits.GRID_RUNS:
        raise entry.error(f"these are more problems than the limit of {limits.GRID_RUNS:,}")
    for values in product(*axes.values()):
        arguments: dict[str, int] = {}
        for name, value in zip(axes, values, strict=True):
            number, least = read_number(value, arguments), 0 if name == "seed" else 1
            if not (least <= number <= _LARGEST_ARGUMENT and number.is_integer()):
                raise value.error(
                    f"{name} must be a whole number from {least} to {_LARGEST_ARGUMENT:,}, not {number:g}"
                )
            arguments[name] = int(number)
        name = " ".join([family, *(f"{key}={value}" for key, value in arguments.items())])
        yield Source(name, partial(_generate, family, arguments, name), entry.place, family, arguments.get("seed"))


def _generate(family: str, arguments: dict[str, int], name: str) -> Problem:
    return replace(FAMILIES[family](**arguments), name=name)


def _files(entry: Entry, folder: Path, relax: bool) -> Iterator[Source]:
    text = entry.text().replace("\\", "/")
    path = folder / (Path.home() / text[2:] if text.startswith("~/") else text)
    candidates = [path, bundled_folder() / "problems" / f"{text.lower()}.yaml"]
    found = [candidate for candidate in candidates if _is_file(candidate)][:1]
    if not found and "*" in path.name and "**" not in path.name:
        found = sorted(filter(_is_file, path.parent.glob(path.name)))
    if not found:
        raise entry.error(
            f"there is no file {excerpt(str(path), 200)}; a problem is a file, a collection's member such as "
            "netlib/afiro, or a family such as {family: paired, m: 5}"
        )
    for file in found:
        yield Source(f"{file.resolve()} {relax}", partial(read_problem, file, relax), entry.place)


def _members(collection: str, pattern: str, entry: Entry) -> Iterator[Source]:
    with located(entry.place):
        members = collections.select(collection, pattern)
    paths = {member: path for member in members if (path := member.find())}
    if missing := [member.name for member in members if member not in paths]:
        advice = f"get the collection with `kipm-bench fetch {collection}`"
        if not paths or "*" not in pattern:
            raise entry.error(f"{collection}/{missing[0]} is not on this machine; {advice}")
        logging.getLogger("kipm_bench").warning(
            "%s: %d of %d problems are not on this machine and are left out; %s",
            entry.place,
            len(missing),
            len(members),
            advice,
        )
    for member, path in paths.items():
        yield Source(str(path), partial(_read_member, member, path), entry.place, collection)


def _read_member(member: collections.Member, path: Path) -> Problem:
    problem = read_problem(path)
    if not member.is_in(path):
        raise InputError(
            f"this is not the file of the manifest; delete it and fetch {member.collection} again", str(path)
        )
    return replace(problem, name=member.name, optimum=member.optimum)
