"""Kernels or methods against each other over a set of problems. A failure is charged, never left out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kipm_bench.base.arrays import Floats
from kipm_bench.base.errors import InputError, suggestion
from kipm_bench.report.axes import by_experiment, name_of, separating, setting_axes
from kipm_bench.report.model import Cell, Column, Table
from kipm_bench.results.records import Record
from kipm_bench.results.studies import Filter, Study, matches

_PENALTY = 10  # a failure costs this many times the worst success on its problem
_SHIFT_STEPS, _SHIFT_SECONDS = 10.0, 0.01
_RESAMPLES = 2000
_FEWEST_FOR_INTERVAL = 5  # problems


@dataclass(frozen=True)
class Comparison:
    title: str
    field: str
    names: list[str]
    costs: Floats  # contender by problem; infinity for a failure
    baselines: list[int]  # for each contender
    notes: list[str]

    def ratios_to_best(self) -> Floats:
        """What a Dolan-More profile is drawn from. A count of 0 is taken as 1."""
        costs = np.maximum(self.costs, 1e-9 if self.field == "seconds" else 1.0)
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(costs), np.inf, costs / costs.min(axis=0))


def comparisons_of(
    study: Study, choice: Mapping[str, Any] | None = None, wanted: Filter | None = None
) -> list[Comparison]:
    """Those that the config asks for, or else one for each experiment."""
    records = [record for record in study.records if matches(record, wanted or {})]
    groups = [
        ({"title": study.name} | layout, [record for record in records if matches(record, layout.get("where", {}))])
        for layout in study.presentation["comparisons"]
    ] or [({"title": f"{study.name}: {name}"}, group) for name, group in by_experiment(records).items()]
    if not study.presentation["comparisons"] and all(
        len(group) == len({r["problem"] for r in group}) for _, group in groups
    ):
        groups = [({"title": study.name}, records)]  # each experiment is one contender
    found = (_compare(study, group, {**layout, **(choice or {})}) for layout, group in groups if group)
    return [comparison for comparison in found if comparison]


def _compare(study: Study, records: list[Record], layout: Mapping[str, Any]) -> Comparison | None:
    field = layout.get("value", ["inner"])[0]
    axes = separating(records, ["problem", "problem_hash"], setting_axes(study))
    runs: dict[str, dict[tuple[str, str], Record]] = {}
    for record in records:
        runs.setdefault(name_of(study, record, axes), {})[record["problem"], record["problem_hash"]] = record
    every = dict.fromkeys(problem for own in runs.values() for problem in own)
    problems = [problem for problem in every if all(problem in own for own in runs.values())]
    if len(runs) < 2 or not problems:
        return None
    if any(record["solved"] and not isinstance(record.get(field), int | float) for record in records):
        raise InputError(f"not every solved run has a number for {field}, so it cannot be compared")
    costs = [
        [own[problem][field] if own[problem]["solved"] else np.inf for problem in problems] for own in runs.values()
    ]
    notes = [layout["note"]] if "note" in layout else []
    if len(problems) < len(every):
        notes.append(
            f"{len(every) - len(problems)} problems are left out because some contender has not been run on them."
        )
    samples = {name: own[problems[0]] for name, own in runs.items()}
    baselines = _baselines(samples, axes, layout.get("baseline"))
    return Comparison(layout["title"], field, list(runs), np.array(costs, float), baselines, notes)


def _baselines(samples: dict[str, Record], axes: list[str], wanted: str | None) -> list[int]:
    """Of the contenders with the baseline's kernel or method, the one that shares most other settings."""
    records, name = list(samples.values()), (wanted or "log").lower()
    aliases = [{label.lower(), str(record["kernel"]).lower(), record["method"]} for label, record in samples.items()]
    candidates = [k for k, own in enumerate(aliases) if name in own]
    if wanted and not candidates:
        raise InputError(f"the baseline '{wanted}' is not among the contenders; {suggestion(wanted, samples)}")
    candidates = candidates or [0]
    return [
        max(candidates, key=lambda k: sum(records[k].get(axis) == record.get(axis) for axis in axes))
        for record in records
    ]


def comparison_table(comparison: Comparison) -> Table:
    costs, base = comparison.costs, comparison.baselines
    shift = _SHIFT_SECONDS if comparison.field == "seconds" else _SHIFT_STEPS
    solved, count = np.isfinite(costs), costs.shape[1]
    worst = np.where(solved, costs, 0.0).max(axis=0)
    charge = _PENALTY * np.maximum(np.where(solved.any(axis=0), worst, worst.max()), shift / 10)
    logs = np.log(np.maximum(np.where(solved, costs, charge), 0.0) + shift)
    means = np.exp(logs.mean(axis=1)) - shift
    resamples = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    resampled = np.exp(logs @ resamples.T / count) - shift
    with np.errstate(all="ignore"):
        ratios, (low, high) = means / means[base], np.quantile(resampled / resampled[base], [0.025, 0.975], axis=1)
    order = np.argsort(means, kind="stable")
    wins, losses = (costs < costs[base]).sum(axis=1), (costs > costs[base]).sum(axis=1)

    def column(heading: tuple[str, ...], values: Any, form: str) -> Column:
        return Column(heading, [Cell(format(values[k], form), float(values[k])) for k in order], 0)

    columns = [
        column(("solved", f"of {count}"), solved.sum(axis=1), "d"),
        column(("mean",), means, ".3g" if means.max() < 10 else ".1f"),
        column(("wins",), wins, "d"),
        column(("ties",), count - wins - losses, "d"),
        column(("losses",), losses, "d"),
        column(("ratio",), ratios, ".3f"),
        Column(
            ("95%", "interval"),
            [
                Cell("" if base[k] == k or count < _FEWEST_FOR_INTERVAL else f"{low[k]:.3f}–{high[k]:.3f}")
                for k in order
            ],
            0,
        ),
    ]
    against = comparison.names[base[0]]
    if len(set(base)) > 1:
        against = "the baseline of the last column"
        columns.append(Column(("baseline",), [Cell(comparison.names[base[k]]) for k in order], 1))
    method = (
        f"The mean of {comparison.field} is geometric, shifted by {shift:g}, and charges a failure {_PENALTY} times "
        f"the worst success on that problem. Wins, ties, losses and the ratio of means are against {against}. "
        f"The interval comes from {_RESAMPLES} resamples of the problems, if there are {_FEWEST_FOR_INTERVAL} or more."
    )
    return Table(comparison.title, [""], [(comparison.names[k],) for k in order], columns, [method, *comparison.notes])
