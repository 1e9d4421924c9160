"""The commands that read results: table, compare, export and report."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kipm_bench.base.errors import InputError
from kipm_bench.cli import options
from kipm_bench.cli.options import PATH, field_names, say

if TYPE_CHECKING:
    from kipm_bench.report.model import Table
    from kipm_bench.results.studies import Study

_folders = click.argument("folders", metavar="[DIR]...", type=PATH, nargs=-1)
_standalone = click.option("--standalone", is_flag=True, help="With --format latex: a whole document.")


def _format(*choices: str) -> Callable[[Any], Any]:
    return click.option(
        "--format", "form", type=click.Choice(choices, case_sensitive=False), default=choices[0], show_default=True
    )


def _open(folders: Sequence[Path], where: Sequence[str]) -> tuple[list["Study"], list[str], list[str]]:
    """The studies with only the wanted runs, the fields that can head rows, and those that can fill cells."""
    from kipm_bench.results.layout import AXES
    from kipm_bench.results.records import FINDINGS, MEASURED
    from kipm_bench.results.studies import matches, open_studies

    studies = open_studies(folders or [Path("results")])
    axes = ["study", *AXES, *(name for study in studies for name in study.labels)]
    values = [*MEASURED, *FINDINGS, *(name for study in studies for name in study.measures)]
    wanted = options.read_where(where, [*axes, *FINDINGS])
    studies = [
        replace(study, records=[record for record in study.records if matches(record, wanted)]) for study in studies
    ]
    if not any(study.records for study in studies):
        raise InputError("no run matches", "--where")
    return [study for study in studies if study.records], axes, values


def _print(tables: list["Table"], form: str, standalone: bool) -> None:
    from kipm_bench.report.formats import LATEX_DOCUMENT, render

    text = render(tables, form, max(40, shutil.get_terminal_size().columns))
    click.echo(LATEX_DOCUMENT % text if standalone and form == "latex" else text)


@click.command()
@_folders
@_format("text", "markdown", "latex", "csv")
@click.option("--rows", metavar="FIELD[,FIELD]", help="What heads the rows.")
@click.option("--columns", "--cols", metavar="FIELD[,FIELD]", help="What heads the columns.")
@click.option("--value", metavar="FIELD[,FIELD]", help="What fills the cells, such as inner, seconds or bound_ratio.")
@options.where
@click.option("--best/--no-best", default=None, help="Mark the least value of each row.")
@click.option("--summary/--no-summary", default=None, help="Add problems solved and geometric means.")
@click.option("--growth/--no-growth", default=None, help="Add the fitted power of n.")
@_standalone
def table(folders: tuple[Path, ...], form: str, where: tuple[str, ...], standalone: bool, **chosen: Any) -> None:
    """Print the tables of one or more studies.

    \b
    Example:
      kipm-bench table results/ --format latex
      kipm-bench table results/bouafia --rows n --columns kernel --where table=1
    """
    from kipm_bench.report.compare import comparison_table, comparisons_of
    from kipm_bench.report.tables import tables_of

    studies, axes, values = _open(folders, where)
    choice = {key: value for key, value in chosen.items() if value is not None}
    for key in choice.keys() & {"rows", "columns", "value"}:
        choice[key] = field_names(choice[key], values if key == "value" else axes, f"--{key}")
    if twice := set(choice.get("rows", ())) & set(choice.get("columns", ())):
        raise InputError(f"{twice.pop()} is in both --rows and --columns")
    tables = []
    for study in studies:
        tables += tables_of(study, choice)
        if study.presentation["comparisons"] and not choice and not where:
            tables += map(comparison_table, comparisons_of(study))
    _print(tables, form, standalone)


@click.command()
@_folders
@_format("text", "markdown", "latex", "csv")
@click.option("--baseline", help="The kernel or method to measure against.  [default: log]")
@click.option("--value", metavar="FIELD", help="What to compare.  [default: inner]")
@options.where
@_standalone
def compare(
    folders: tuple[Path, ...],
    form: str,
    baseline: str | None,
    value: str | None,
    where: tuple[str, ...],
    standalone: bool,
) -> None:
    """Rank kernels or methods: solved, means, wins, and ratios with intervals.

    \b
    Example:
      kipm-bench compare results/league --baseline log
    """
    from kipm_bench.report.compare import comparison_table, comparisons_of

    studies, _, values = _open(folders, where)
    choice = {"baseline": baseline, "value": value and field_names(value, values, "--value")}
    found = [
        one for study in studies for one in comparisons_of(study, {key: item for key, item in choice.items() if item})
    ]
    if not found:
        raise InputError("there is nothing to compare: no two settings have been run on the same problems")
    _print([comparison_table(one) for one in found], form, standalone)


@click.command()
@_folders
@_format("csv", "json")
@options.where
def export(folders: tuple[Path, ...], form: str, where: tuple[str, ...]) -> None:
    """Print the records, one a run.

    \b
    Example:
      kipm-bench export results/ --format json > runs.json
    """
    from kipm_bench.report import formats

    click.echo(formats.export([record for study in _open(folders, where)[0] for record in study.records], form))


@click.command()
@_folders
@click.option("--output", "-o", type=PATH, default="report.html", show_default=True)
@click.option("--figures", type=PATH, help="Also save each figure in this folder.")
@click.option(
    "--figure-format",
    type=click.Choice(["pdf", "svg", "png"], case_sensitive=False),
    multiple=True,
    help="[default: all three]",
)
@options.where
def report(
    folders: tuple[Path, ...],
    output: Path,
    figures: Path | None,
    figure_format: tuple[str, ...],
    where: tuple[str, ...],
) -> None:
    """Write tables, comparisons and figures as one HTML file that works offline.

    \b
    Example:
      kipm-bench report results/ --output report.html --figures figures/
    """
    from kipm_bench.report.figures import FORMATS
    from kipm_bench.report.page import page

    html = page(_open(folders, where)[0], figures, figure_format or FORMATS)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(html, encoding="utf-8")
    say(f"Wrote {output}")


COMMANDS = (table, compare, export, report)
