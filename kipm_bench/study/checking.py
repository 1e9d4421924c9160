"""Rerun a config, for comparison with its baseline."""

from typing import NamedTuple

from kipm_bench.config.grid import plan
from kipm_bench.config.reading import Config, Experiment
from kipm_bench.formulas.numbers import read_number
from kipm_bench.results.baseline import Baseline, Leeway, RunName, result_of
from kipm_bench.results.records import Record, parameter_field
from kipm_bench.study.runner import run_specs
from kipm_bench.verdicts.optimality import GAP_FACTOR


class Rerun(NamedTuple):
    results: Baseline
    leeways: dict[RunName, Leeway]


def rerun(config: Config, before: Baseline, jobs: int | None) -> Rerun:
    specs = plan(config)
    experiments = {experiment.name: experiment for experiment in config.experiments}
    records = {record.key: record for record in run_specs(specs, config.name, jobs)}
    found = Rerun({}, {})
    for spec in specs:
        record, experiment = records[spec.key], experiments[spec.experiment]
        name = RunName(record.experiment, record.problem, _varied_settings(record, experiment))
        while name in found.results:  # values that differ only beyond the digits shown
            name = name._replace(settings=f"{name.settings}'")
        found.results[name] = result_of(record)
        if name in before:
            found.leeways[name] = Leeway(
                outer=read_number(experiment.tolerance, {"count": before[name].outer}),
                inner=read_number(experiment.tolerance, {"count": before[name].inner}),
                objective=GAP_FACTOR * spec.settings.eps,
            )
    return found


def _varied_settings(record: Record, experiment: Experiment) -> str:
    """A run is named by the axes that its experiment varies, so a changed constant shows as a moved count."""
    varied = [key for key, values in experiment.axes.items() if len(values) > 1 or key == "kernel"]
    own = [parameter_field(name) for name, values in experiment.parameters.items() if len(values) > 1]
    first = [key for key in varied if key in ("method", "kernel")]
    late = ["eps"] if "eps" in varied else []  # baselines have always named it before the step
    rest = [key for key in varied if key not in (*first, *late)]
    split = sum(key in ("swap", "r", "transform", "theta", "tau") for key in rest)
    order = [*first, *own, *rest[:split], *late, *rest[split:]]
    return " ".join(f"{key}={record.shown(key)}" for key in order if record.get(key) is not None)
