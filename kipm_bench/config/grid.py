"""From experiments to the list of runs. Whatever is wrong with a config shows here, before anything runs."""

import hashlib
import importlib.metadata
import importlib.util
import json
import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from kipm_bench.base import limits
from kipm_bench.base.document import Entry
from kipm_bench.base.errors import InputError, excerpt, located, suggestion
from kipm_bench.base.folders import source_digest
from kipm_bench.config.reading import Config, Experiment, kernel_key
from kipm_bench.config.sources import Source, sources
from kipm_bench.formulas.parser import parse_number
from kipm_bench.formulas.tree import evaluate, names_in
from kipm_bench.kernels.catalogue import catalogue
from kipm_bench.kernels.kernel import PARAMETERS, Kernel
from kipm_bench.methods.registry import METHODS
from kipm_bench.methods.run import Settings
from kipm_bench.methods.settings import KEYS, NAMED_STEPS
from kipm_bench.problems.problem import Problem
from kipm_bench.results.records import Record

_ORDER = list(KEYS)
_ZERO_AT_ONE = 1e-9


@dataclass(frozen=True, slots=True)
class RunSpec:
    key: str  # changes with anything that could change the result
    experiment: str
    problem: Problem
    settings: Settings
    family: str | None
    seed: int | None
    given: tuple[tuple[str, str], ...]  # the settings that were typed as formulas

    def inputs(self) -> Record:
        """The part of the record that is known before the run."""
        return {"key": self.key} | _inputs(
            self.experiment, self.problem, self.settings, self.family, self.seed, self.given
        )


def plan(config: Config) -> list[RunSpec]:
    grids, total = [], 0
    for experiment in config.experiments:
        grid = _Grid(experiment, config.kernels)
        size = grid.size()
        for entry in experiment.problems:
            for source in sources(entry, config.path.parent):
                grids.append((grid, source))
                total += size
                if total > limits.GRID_RUNS:
                    raise InputError(f"the grid passes the limit of {limits.GRID_RUNS:,} runs", experiment.place)
    problems: dict[str, Problem] = {}
    specs: dict[str, RunSpec] = {}
    for grid, source in grids:
        if source.identity not in problems:
            with located(source.place):
                problems[source.identity] = problem = source.load()
            for note in problem.notes:
                logging.getLogger("kipm_bench").warning("%s: %s", problem.name, note)
        specs |= {spec.key: spec for spec in grid.runs(problems[source.identity], source)}
    return list(specs.values())


def single_run(
    problem: Problem, options: Mapping[str, Any], kernels: Mapping[str, Kernel] | None, place: str
) -> RunSpec:
    """For `solve`: options as a config would give them, one value each."""
    fields = Entry.of(dict(options), place).fields((*KEYS, "allow_out_of_range"))
    allowed = "allow_out_of_range" in fields and fields.pop("allow_out_of_range").flag()
    fields.setdefault("method", Entry("predictor-corrector" if problem.tape is None else "kernel", place))
    experiment = Experiment("solve", place, [], {key: [entry] for key, entry in fields.items()}, allowed)
    spec = next(_Grid(experiment, kernels or catalogue()).runs(problem, Source("", lambda: problem, place)))
    if unused := [key for key in fields if getattr(spec.settings, key) is None]:
        logging.getLogger("kipm_bench").warning("This run has no use for %s.", ", ".join(unused))
    return spec


class _Grid:
    """One experiment's settings. An axis multiplies only the runs that use it."""

    def __init__(self, experiment: Experiment, kernels: Mapping[str, Kernel]) -> None:
        self.experiment, self.kernels = experiment, kernels
        self.axes = dict(experiment.axes)
        self.step_constants = [name for name, _ in experiment.constants if name not in KEYS]
        if "kernel" in self.axes:
            self.axes["kernel"] = [
                Entry(name, entry.source, entry.line)
                for entry in self.axes["kernel"]
                for name in (kernels if entry.text().lower() == "all" else [entry.text()])
            ]
        for key, entries in self.axes.items():  # also those that no run uses, which would else hide a mistake
            for entry in entries if KEYS[key].kind == "number" else ():
                with located(entry.place):
                    parse_number(entry.text(), ("n", "m", "p", "q", "r"))

    def size(self) -> int:
        """An upper bound, found without listing the runs."""
        return math.prod(map(len, self.axes.values()))

    def runs(self, problem: Problem, source: Source) -> Iterator[RunSpec]:
        experiment = self.experiment
        for values, given in self.combinations(problem, 0, {}, ()):
            if problem.tape is None and problem.start is None and values["method"] in ("kernel", "aet"):
                values["stop"] = "residual"
            if values["method"] == "infeasible" and not problem.is_standard:
                values["stop"] = "residual"
            has_formula = values.get("step", "paper") not in NAMED_STEPS
            constants = tuple(
                (name, value)
                for name, value in experiment.constants
                if name in values or (has_formula and name in self.step_constants)
            )
            settings = Settings(**_fallbacks(values) | values, constants=constants)
            about = (experiment.name, problem, settings, source.family, source.seed, given)
            yield RunSpec(hashlib.sha256(json.dumps(_inputs(*about)).encode()).hexdigest()[:20], *about)

    def combinations(
        self, problem: Problem, position: int, values: dict[str, Any], given: tuple[tuple[str, str], ...]
    ) -> Iterator[tuple[dict[str, Any], tuple[tuple[str, str], ...]]]:
        if position == len(_ORDER):
            yield dict(values), given
            return
        key = _ORDER[position]
        if key == "r" and "kernel" in values:
            self.check_parameters(values, problem)
        entries = self.entries(key, values)
        if not entries:
            yield from self.combinations(problem, position + 1, values, given)
        for entry in entries:
            value, is_formula = self.resolve(key, entry, values, problem)
            typed = ((key, entry.text()),) if is_formula else ()
            yield from self.combinations(problem, position + 1, values | {key: value}, given + typed)

    def entries(self, key: str, values: dict[str, Any]) -> list[Entry]:
        """The values that this key takes, given the earlier keys. Empty if the run has no use for it."""
        default: str | None = None
        if key == "method":
            default = "kernel"
        elif key in PARAMETERS:
            if "kernel" not in values or key not in values["kernel"].parameters:
                return []
            if key not in self.axes:
                with located(self.experiment.place):
                    default = repr(values["kernel"].complete({name: 0.0 for name in PARAMETERS if name != key})[key])
        elif key not in ("eps", "max_iterations", "time_limit"):
            defaults = METHODS[values["method"]].defaults
            if key not in defaults or (key == "damping" and values["step"] != "ratio"):
                return []
            default = defaults[key]
        return self.axes.get(key) or ([] if default is None else [Entry(default, self.experiment.place)])

    def resolve(self, key: str, entry: Entry, values: dict[str, Any], problem: Problem) -> tuple[Any, bool]:
        """The value, and whether it came from a formula with names in it."""
        rule = KEYS[key]
        if key == "method":
            return _method(entry, problem), False
        if key == "kernel":
            if kernel_key(entry.text()) not in self.kernels:
                raise entry.error(f"unknown kernel {excerpt(entry.text())}; {suggestion(entry.text(), self.kernels)}")
            return self.kernels[kernel_key(entry.text())], False
        if key == "step":
            return self.step(entry, values["kernel"]), False
        if rule.kind in ("flag", "choice"):
            return entry.flag() if rule.kind == "flag" else entry.choice(rule.choices, key), False
        names = {"n": problem.n, "m": problem.m} | {name: values[name] for name in "pqr" if name in values}
        try:
            value, is_formula = _number(entry.text(), tuple(names.items()))
        except InputError as error:
            raise entry.error(f"{key}: {error}") from None
        if not rule.above < value < rule.below or (rule.kind == "count" and not value.is_integer()):
            wanted = f"above {round(rule.above, 9):g}" + (f" and below {rule.below:g}" if rule.below < math.inf else "")
            where = f" on {problem.name}" if is_formula else ""
            if entry.text() == "0" and len(self.axes.get(key, ())) > 1:
                wanted += "; if that is a decimal comma, write a point"
            raise entry.error(
                f"{key} = {value:g}{where}, but it must be a {'whole ' * (rule.kind == 'count')}number {wanted}"
            )
        return int(value) if rule.kind == "count" else value, is_formula

    def step(self, entry: Entry, kernel: Kernel) -> str:
        name = kernel_key(entry.text())
        if name == "paper" and not kernel.step:
            raise entry.error(f"the kernel '{kernel.name}' has no closed-form step; use theory, or give it a `step`")
        if name in NAMED_STEPS:
            return name
        try:
            kernel.parse(entry.text(), ("delta", *kernel.parameters, *self.step_constants, "n"))
        except InputError as error:
            is_word = name.replace("-", "").isalpha()
            raise entry.error(
                f"unknown step '{name}'; {suggestion(name, NAMED_STEPS)}" if is_word else str(error)
            ) from None
        return entry.text()

    def check_parameters(self, values: dict[str, Any], problem: Problem) -> None:
        kernel = values["kernel"]
        parameters = {name: values[name] for name in kernel.parameters}
        at = ", ".join(f"{name} = {value:g}" for name, value in parameters.items())
        violated = kernel.violated_ranges(parameters)
        culprit = next((name for name in parameters if name in self.axes and name in "".join(violated)), "kernel")
        with located(self.axes[culprit][0].place if culprit in self.axes else self.experiment.place):
            if violated and not self.experiment.allow_out_of_range:
                raise InputError(
                    f"the kernel '{kernel.name}' needs {violated[0]}, but on {problem.name} {at}; "
                    "change it, or set `allow_out_of_range: true` to run it anyway"
                )
            try:
                at_one = evaluate(kernel.formula, parameters | {"t": 1.0})
            except InputError as error:
                point = f"t = 1 with {at}" if at else "t = 1"
                raise InputError(f"the kernel '{kernel.name}' has no value at {point}: {error}") from None
            if abs(at_one) > _ZERO_AT_ONE:
                function = "psi" if kernel.psi else "psi'"
                raise InputError(
                    f"'{kernel.name}' is no kernel: {function}(1) = {at_one:g}; see `kipm-bench kernels check`"
                )


@lru_cache(maxsize=4096)
def _number(text: str, values: tuple[tuple[str, float], ...]) -> tuple[float, bool]:
    node = parse_number(text, tuple(dict(values)))
    return evaluate(node, dict(values)), bool(names_in(node))


def _method(entry: Entry, problem: Problem) -> str:
    name = entry.choice(METHODS, "method")
    method = METHODS[name]
    objective = "nonlinear" if problem.tape is not None else "linear" if problem.q is None else "quadratic"
    if objective not in method.objectives:
        able = ", ".join(other for other in METHODS if objective in METHODS[other].objectives)
        raise entry.error(f"{name} cannot take the {objective} objective of {problem.name}; {able} can")
    if method.package and not importlib.util.find_spec(method.package):
        raise entry.error(f"{name} is not installed; get it with `pip install {method.package}`")
    return name


def _fallbacks(values: dict[str, Any]) -> dict[str, Any]:
    """The defaults that depend on other settings."""
    follows_path = "theta" in values
    tiny_steps = follows_path and values.get("step") not in ("ratio", "line-search")
    return {
        "eps": 1e-8 if follows_path and values.get("stop") != "residual" else 1e-7,
        "max_iterations": 10**10 if tiny_steps else 10**5 if follows_path else 500,
        "time_limit": 3600.0,
    }


@cache
def algorithm_digest(method: str) -> str:
    """Any change to the code behind a method, or to an outside solver's version, makes its records stale."""
    package = METHODS[method].package
    own = source_digest("formulas", "kernels", "linalg", "problems", "verdicts", "methods")
    return f"{own} {package} {importlib.metadata.version(package)}" if package else own


def _inputs(
    experiment: str,
    problem: Problem,
    settings: Settings,
    family: str | None,
    seed: int | None,
    given: tuple[tuple[str, str], ...],
) -> Record:
    kernel = settings.kernel
    record: Record = {"experiment": experiment, "problem": problem.name, "m": problem.m, "n": problem.n}
    record |= {key: getattr(settings, key) for key in KEYS} | {"kernel": kernel and kernel.name}
    record |= {"family": family, "seed": seed, "given": dict(given), "fitted": dict(settings.constants)}
    record["out_of_range"] = bool(kernel and kernel.violated_ranges({name: record[name] for name in kernel.parameters}))
    formulas = {name: getattr(kernel, name) for name in ("psi", "dpsi", "step", "bound")} if kernel else {}
    record["formulas"] = {name: text for name, text in formulas.items() if text}
    if kernel and kernel.let:
        record["formulas"]["let"] = dict(kernel.let)
    record |= {"optimum": problem.optimum, "problem_hash": problem.digest, "problem_notes": "; ".join(problem.notes)}
    return record | {"algorithm": algorithm_digest(settings.method)}
