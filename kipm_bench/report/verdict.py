"""What a study found, in a few computed lines."""

from collections import Counter
from collections.abc import Iterator, Sequence

from kipm_bench.base.errors import listed
from kipm_bench.report.axes import grouped
from kipm_bench.report.cells import interventions_of
from kipm_bench.report.compare import Comparison
from kipm_bench.report.model import Line, counted
from kipm_bench.results.annotation import published_key
from kipm_bench.results.records import Agreement, Record
from kipm_bench.results.studies import Study
from kipm_bench.verdicts.status import Status

_BEST_FIRST = list(Agreement)


def verdict_of(study: Study, comparisons: Sequence[Comparison]) -> list[Line]:
    """`comparisons` are those that the config asks for."""
    lines = [*_readings(study), *map(_comparison, comparisons), *_bounds(study.records)]
    lines.append(Line(_runs(study), is_headline=not lines))
    if overridden := sum(map(interventions_of, study.records)):
        steps = sum(record.inner or 0 for record in study.records if record.safeguards is not None)
        lines.append(Line(f"predictor-corrector overrode the kernel in {overridden:,} of {steps:,} steps"))
    if study.has_older_verdicts:
        lines.append(Line("an earlier release judged these runs, by weaker tests; `kipm-bench run` does them again"))
    return lines


def standings(study: Study, records: Sequence[Record]) -> Counter[Agreement]:
    """Published cells by agreement. One with several runs counts by the worst, so a grid cannot pick its hits."""
    return Counter(max(cell, key=_BEST_FIRST.index) for cell in _agreements_by_cell(study, records))


def _agreements_by_cell(study: Study, records: Sequence[Record]) -> list[list[Agreement]]:
    cells = grouped((one for one in records if one.agreement), lambda one: published_key(one, study.presentation))
    return [[run.agreement for run in runs if run.agreement] for runs in cells.values()]


def _readings(study: Study) -> Iterator[Line]:
    every_cell = standings(study, study.records).total()
    for name, records in grouped(study.records, lambda record: record.labels.get("reading", "")).items():
        found = standings(study, records)
        if not found:
            continue
        total = found.total() if any(record.stands_for for record in records) else every_cell
        close = found[Agreement.EQUAL] + found[Agreement.NEAR]
        details = _details(found, total)
        if any(len(set(cell)) > 1 for cell in _agreements_by_cell(study, records)):
            details.append("each by the worst of its runs; `kipm-bench readings` ranks those")
        subject = {"": "our runs", "stated": "as stated"}.get(name, name) + _fitted(study, records)
        text = f"{subject}: {close} of {total} published cells within 1%"
        if details:
            text += f" ({', '.join(details)})"
        yield Line(text, study.presentation.readings.get(name, ""), is_headline=True)


def _details(found: Counter[Agreement], total: int) -> list[str]:
    details = []
    if found[Agreement.EQUAL] or found[Agreement.NEAR]:
        details.append(f"{found[Agreement.EQUAL]} equal")
    if found[Agreement.CHAOTIC]:
        details.append(f"{found[Agreement.CHAOTIC]} more consistent with a chaotic count")
    if found[Agreement.EXPLAINED]:
        details.append(f"{found[Agreement.EXPLAINED]} explained by fitted problems")
    if found[Agreement.CHAOTIC] or found[Agreement.EXPLAINED]:
        details.append(f"{found[Agreement.UNEXPLAINED]} unexplained")
    if total > found.total():
        details.append(f"{total - found.total()} not run")
    return details


def _fitted(study: Study, records: Sequence[Record]) -> str:
    about = study.presentation.experiments
    constants = {
        (name, value, repr(about[run.experiment].fitted[name])) for run in records for name, value in run.fitted.items()
    }
    parts = [counted(len(constants), "fitted constant")] if constants else []
    if any(record.stands_for for record in records):
        parts.append("fitted problems")
    return f", with {listed(parts)}" if parts else ""


def _comparison(comparison: Comparison) -> Line:
    rivals, title = comparison.rivals, comparison.layout.title
    if not any(one.duel.interval for one in rivals):
        return Line(f"{title}: too few problems for a finding", is_headline=True)
    entrants, controls = ([one for one in rivals if one.is_control == wanted] for wanted in (False, True))
    better = [one for one in entrants if one.duel.finding == "better"]
    worse = sum(one.duel.finding == "worse" for one in entrants)
    baselines = {one.baseline for one in rivals}
    baseline = baselines.pop() if len(baselines) == 1 else "their baseline"
    text = f"{title}: {len(better)} of {len(entrants)} beat {baseline}"
    if better:
        winners = [f"{one.name} {one.duel.ratio:.3f}" for one in better]
        text += f" ({listed(winners, most=4)})"
    text += f", {worse} worse"
    if controls:
        differing = sum(one.duel.finding in ("better", "worse") for one in controls)
        text += f"; {differing} of {len(controls)} controls differ from it"
    if any(one.differences for one in rivals):
        text += "; further settings differ"
    return Line(text, is_headline=True)


def _bounds(records: Sequence[Record]) -> Iterator[Line]:
    covered = [record for record in records if record.bound_applies and not record.bound_up_to_factor]
    if covered:
        exceeding = sum(bool(run.exceeds_bound) for run in covered)
        nearest = max(run.bound_ratio or 0 for run in covered)
        text = f"proved bound: exceeded in {exceeding} of the {counted(len(covered), 'run')} that it covers"
        yield Line(
            f"{text}; count/bound is at most {nearest:.3f}", is_headline=not any(run.agreement for run in records)
        )


def _runs(study: Study) -> str:
    def outcome(record: Record) -> str:
        if record.solved:
            return "solved"
        if record.status.has_certificate and record.certified_by:
            return "with no answer of their own"
        return "at a wrong value" if record.status.is_answer else str(record.status).replace("_", " ")

    outcomes = Counter({"solved": 0, str(Status.INACCURATE): 0}) | Counter(map(outcome, study.records))
    return f"{counted(len(study.records), 'run')}: " + ", ".join(
        f"{count:,} {name}" for name, count in outcomes.most_common()
    )
