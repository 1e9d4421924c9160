"""Read a config into experiments, with every key checked."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kipm_bench.base.document import Entry, parse_yaml, read_yaml_text
from kipm_bench.base.errors import excerpt
from kipm_bench.formulas.tree import CONSTANTS, FUNCTIONS
from kipm_bench.kernels.catalogue import catalogue
from kipm_bench.kernels.kernel import STEP_NAMES, Kernel, read_kernel, read_number
from kipm_bench.methods.settings import KEYS
from kipm_bench.results import layout
from kipm_bench.results.records import FINDINGS, MEASURED

CONFIG_KEYS = (
    "name",
    "description",
    "kernels",
    "defaults",
    "experiments",
    "published",
    "tables",
    "comparisons",
)
EXPERIMENT_KEYS = ("problems", "labels", "measures", "fitted", "allow_out_of_range", "tolerance", *KEYS)
_EXACT = Entry("0", "")
_SINGULARS = {"problem": "problems"}


@dataclass(frozen=True)
class Experiment:
    name: str
    place: str
    problems: list[Entry]
    axes: dict[str, list[Entry]]
    allow_out_of_range: bool = False
    constants: tuple[tuple[str, float], ...] = ()
    tolerance: Entry = _EXACT  # further steps by which `check` lets a count move, as a formula in `count`


@dataclass(frozen=True)
class Config:
    name: str
    path: Path
    text: str
    kernels: dict[str, Kernel]  # the catalogue and the config's own, by name in lower case
    experiments: list[Experiment]
    presentation: dict[str, Any]  # all that a table needs beyond the records


def kernel_key(name: str) -> str:
    return name.lower().replace("_", "-").replace(" ", "-")


def read_config(path: Path) -> Config:
    text = read_yaml_text(path)
    fields = parse_yaml(text, str(path)).fields(CONFIG_KEYS, required=("experiments",))
    kernels = dict(catalogue())
    for name, entry in (fields["kernels"].named() if _has_content(fields, "kernels") else {}).items():
        if kernel_key(name) in (*kernels, "all"):
            raise entry.error(f"there is already a kernel named {excerpt(name)}; choose another name")
        kernels[kernel_key(name)] = read_kernel(name, entry)
    defaults = _experiment_fields(fields["defaults"], ()) if _has_content(fields, "defaults") else {}
    experiments, about = [], {}
    for number, entry in enumerate(fields["experiments"].values(), 1):
        own = defaults | _experiment_fields(entry, ("name",))
        name = own["name"].text() if "name" in own else f"experiment {number}"
        if name in about:
            raise own.get("name", entry).error(f"there is already an experiment named {excerpt(name)}")
        if "problems" not in own:
            raise entry.error("the key 'problems' is missing")
        about[name] = _about(own)
        axes = {key: own[key].values() for key in KEYS if key in own} | _fitted_settings(own)
        allowed = "allow_out_of_range" in own and own["allow_out_of_range"].flag()
        constants = tuple((key, fit["value"]) for key, fit in about[name]["fitted"].items())
        tolerance = own.get("tolerance", _EXACT)
        if read_number(tolerance, {"count": 1}) < 0:
            raise tolerance.error("tolerance is a number of steps, and cannot be negative")
        experiments.append(Experiment(name, entry.place, own["problems"].values(), axes, allowed, constants, tolerance))
    name = fields["name"].text() if "name" in fields else path.stem
    return Config(name, path, text, kernels, experiments, _presentation(fields, about, path.parent))


def _has_content(fields: dict[str, Entry], key: str) -> bool:
    return key in fields and fields[key].content != ""


def _experiment_fields(entry: Entry, more: tuple[str, ...]) -> dict[str, Entry]:
    fields = entry.fields((*more, *EXPERIMENT_KEYS, *_SINGULARS))
    for singular, plural in _SINGULARS.items():
        if singular in fields and fields.setdefault(plural, fields[singular]) is not fields.pop(singular):
            raise entry.error(f"'{singular}' repeats the key '{plural}'; keep one")
    return fields


def _about(fields: dict[str, Entry]) -> dict[str, Any]:
    """An experiment's labels, measures and fitted constants."""
    own = {key: fields[key].fields() if key in fields else {} for key in ("labels", "measures", "fitted")}
    for name, entry in (own["labels"] | own["measures"]).items():
        if name in (*layout.AXES, *MEASURED, *FINDINGS, "study", "key", "given", "published", "fitted", "optimum"):
            raise entry.error(f"a record already has a field '{name}'; choose another name")
    return {
        "labels": {name: entry.text() for name, entry in own["labels"].items()},
        "measures": layout.read_measures(fields["measures"]) if "measures" in fields else {},
        "fitted": {name: _fit(name, entry) for name, entry in own["fitted"].items()},
    }


def _fit(name: str, entry: Entry) -> dict[str, Any]:
    """A step's constant is fitted on one `row`, which `calibrate` can repeat. A setting says `how` it was fitted."""
    taken = (*STEP_NAMES, *CONSTANTS, *FUNCTIONS, *(key for key in KEYS if KEYS[key].kind != "number"))
    if not re.fullmatch(r"[a-z]\w*", name, re.ASCII) or name in taken:
        raise entry.error(f"'{name}' is taken or is not a name; choose another")
    keys = ("value", "how" if name in KEYS else "row")
    fit = entry.fields(keys, required=keys)
    origin = {"how": fit["how"].text()} if name in KEYS else {"row": layout.read_filter(fit["row"], layout.AXES)}
    return {"value": read_number(fit["value"]), **origin}


def _fitted_settings(fields: dict[str, Entry]) -> dict[str, list[Entry]]:
    fits = fields["fitted"].fields() if "fitted" in fields else {}
    for key in KEYS:
        if key in fits and key in fields:
            raise fields[key].error(f"{key} is also given under `fitted`; keep one")
    return {key: [fit.fields()["value"]] for key, fit in fits.items() if key in KEYS}


def _presentation(fields: dict[str, Entry], about: dict[str, Any], folder: Path) -> dict[str, Any]:
    axes = [*layout.AXES, *(name for one in about.values() for name in one["labels"])]
    values = [*MEASURED, *FINDINGS, *(name for one in about.values() for name in one["measures"])]
    found: dict[str, Any] = {"experiments": about}
    found["description"] = fields["description"].text() if "description" in fields else ""
    found["published"] = (
        layout.read_published(fields["published"], folder, axes, values) if "published" in fields else None
    )
    for key, allowed in (("tables", layout.TABLE_KEYS), ("comparisons", layout.COMPARISON_KEYS)):
        entries = fields[key].values() if key in fields else []
        found[key] = [layout.read_layout(entry, allowed, axes, values) for entry in entries]
    return found
