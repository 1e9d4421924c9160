"""Which reading of a paper gives its published values. Readings are chosen on some cells and scored on the others."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from kipm_bench.base.errors import InputError, listed
from kipm_bench.report.axes import grouped, place_of, setting_axes
from kipm_bench.report.model import Cell, Column, Table, counted
from kipm_bench.report.statistics import first_half
from kipm_bench.results.annotation import published_key
from kipm_bench.results.layout import Filter
from kipm_bench.results.matching import matches
from kipm_bench.results.records import Agreement, Record
from kipm_bench.results.studies import Study

_MOST_READINGS = 100_000


class Score(NamedTuple):
    equal: int
    near: int  # within 1%, the equal ones included


class Reading(NamedTuple):
    values: tuple[str, ...]
    chosen_on: Score
    held_out: Score


class Ranking(NamedTuple):
    axes: list[str]
    readings: list[Reading]  # best first, by the cells for choosing alone
    choosing_cells: int
    held_out_cells: int
    is_fitted: bool

    @property
    def ties(self) -> int:
        """How many further readings do as well as the first, on the cells for choosing."""
        return sum(one.chosen_on == self.readings[0].chosen_on for one in self.readings) - 1


def rank_readings(study: Study, choose_on: Filter, seed: int = 0) -> Ranking:
    """A reading is one value of each setting that varies among the runs of a published cell."""
    runs = [record for record in study.records if record.agreement]
    cells = grouped(runs, lambda record: repr(published_key(record, study.presentation)))
    # The default limit on steps follows the step rule, and is no part of a reading.
    axes = _varying_within(list(cells.values()), [axis for axis in setting_axes(study) if axis != "max_iterations"])
    if not axes:
        raise InputError("no published cell has several runs, so there are no readings to rank", study.name)
    choosing = (
        {name for name, own in cells.items() if matches(own[0], choose_on)} if choose_on else first_half(cells, seed)
    )
    if not 0 < len(choosing) < len(cells):
        raise InputError(f"it must take some of the {len(cells)} published cells and leave some", "--choose-on")
    by_place = {name: {place_of(run, axes): run for run in own} for name, own in cells.items()}
    unused = {name: {tuple(map(bool, place)) for place in places} for name, places in by_place.items()}

    def run_of(cell: str, values: tuple[str, ...]) -> Record | None:
        """A run that has no use for a setting stands for all its values."""
        masked = (tuple(value * is_used for value, is_used in zip(values, mask, strict=True)) for mask in unused[cell])
        return next(filter(None, map(by_place[cell].get, masked)), None)

    def score(names: Sequence[str], values: tuple[str, ...]) -> Score:
        found = [run.agreement for name in names if (run := run_of(name, values))]
        return Score(found.count(Agreement.EQUAL), found.count(Agreement.EQUAL) + found.count(Agreement.NEAR))

    held_out = [name for name in cells if name not in choosing]
    readings = [
        Reading(values, score(list(choosing), values), score(held_out, values)) for values in _readings(runs, axes)
    ]
    readings.sort(key=lambda reading: reading.chosen_on, reverse=True)
    return Ranking(axes, readings, len(choosing), len(held_out), any(run.is_fitted for run in runs))


def _varying_within(cells: list[list[Record]], candidates: list[str]) -> list[str]:
    varying = [axis for axis in candidates if any(len({run.shown(axis) for run in runs}) > 1 for runs in cells)]
    tell_apart = all(len({place_of(run, varying[:-1]) for run in runs}) == len(runs) for runs in cells)
    return varying[:-1] if varying[-1:] == ["experiment"] and tell_apart else varying


def _readings(runs: Sequence[Record], axes: list[str]) -> list[tuple[str, ...]]:
    """The combinations that were run, without those that only leave open a setting of another."""
    places = dict.fromkeys(place_of(run, axes) for run in runs)
    if len(places) > _MOST_READINGS:
        raise InputError(f"these are more readings than the limit of {_MOST_READINGS:,}")
    partial = {
        blanked for place in places for blanked in product(*({value, ""} for value in place)) if blanked != place
    }
    return [place for place in places if place not in partial]


def ranking_table(study: Study, ranking: Ranking, most: int) -> Table:
    shown = ranking.readings[:most]

    def column(part: str, count: int, name: str, values: list[int], group: int) -> Column:
        return Column((f"{part} {count} cells", name), [Cell(str(value), value) for value in values], group)

    columns = [
        column("chosen on", ranking.choosing_cells, "equal", [one.chosen_on.equal for one in shown], 0),
        column("chosen on", ranking.choosing_cells, "within 1%", [one.chosen_on.near for one in shown], 0),
        column("held out:", ranking.held_out_cells, "equal", [one.held_out.equal for one in shown], 1),
        column("held out:", ranking.held_out_cells, "within 1%", [one.held_out.near for one in shown], 1),
    ]
    best, others = ranking.readings[0], ranking.readings[1:]
    settings = listed((f"{axis} = {value}" for axis, value in zip(ranking.axes, best.values, strict=True) if value), 40)
    notes = [
        f"{counted(len(ranking.readings), 'reading')} were tried. The best has {settings}. "
        f"It equals {best.held_out.equal} of the {ranking.held_out_cells} cells that had no part in the choice, "
        f"and no other equals more than {max((one.held_out.equal for one in others), default=0)}."
    ]
    if ranking.ties:
        notes.append(f"The first {ranking.ties + 1} tie on the cells for choosing, so those do not tell them apart.")
    if ranking.is_fitted:
        notes.append("Some runs use fitted values, which may have seen the held-out cells.")
    return Table(
        "Readings by the cells they match",
        ranking.axes,
        [one.values for one in shown],
        columns,
        notes,
        study=study.name,
    )
