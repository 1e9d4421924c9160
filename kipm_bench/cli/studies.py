"""The commands that run configs: run, check and calibrate."""

from pathlib import Path

import click

from kipm_bench.base.errors import InputError
from kipm_bench.cli import options
from kipm_bench.cli.options import PATH, say


@click.command()
@click.argument("paths", metavar="CONFIG...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, default="results", show_default=True, help="The study gets a folder in here.")
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
@options.where
@click.option("--list", "--dry-run", "only_list", is_flag=True, help="Print the grid and run nothing.")
@click.option("--redo-failed", is_flag=True, help="Run again what hit a limit or an error.")
@click.option("--redo-all", "--force", is_flag=True, help="Run everything again.")
def run(
    paths: tuple[Path, ...],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    where: tuple[str, ...],
    only_list: bool,
    redo_failed: bool,
    redo_all: bool,
) -> None:
    """Run a config's grid, or what is left of it.

    \b
    Example:
      kipm-bench run configs/bouafia.yaml --where m=5,25
    """
    from kipm_bench.config.grid import plan
    from kipm_bench.config.reading import read_config
    from kipm_bench.results.layout import AXES
    from kipm_bench.study.runner import describe, run_study, selected

    for config in [read_config(path) for path in paths]:
        labels = [name for about in config.presentation["experiments"].values() for name in about["labels"]]
        wanted = options.read_where(where, [*AXES, *labels])
        if only_list:
            specs = selected(config, plan(config), wanted)
            click.echo("\n".join(map(describe, specs)))
            say(f"{len(specs)} runs.")
            continue
        summary = run_study(
            config, out, jobs, scheduler, wanted, "all" if redo_all else "failed" if redo_failed else None
        )
        made = (
            ", ".join(f"{count} {status}" for status, count in summary.statuses.most_common()) or "nothing left to run"
        )
        reused = f"; {summary.reused} already stored" if summary.reused else ""
        say(f"{config.name}: {made}{reused}. See them with: kipm-bench table {summary.folder}")


@click.command()
@click.argument("paths", metavar="CONFIG...", type=PATH, nargs=-1, required=True)
@click.option("--update", is_flag=True, help="Write the counts as the new baselines.")
@click.option("--baselines", type=PATH, default="results/baselines", show_default=True, help="The baselines' folder.")
@options.jobs
@click.pass_context
def check(context: click.Context, paths: tuple[Path, ...], update: bool, baselines: Path, jobs: int | None) -> None:
    """Rerun configs and name each count that moved from its baseline.

    A count may move by one step in a million, rounded down, plus its experiment's `tolerance`.

    \b
    Example:
      kipm-bench check configs/bouafia.yaml configs/kraria.yaml
    """
    from kipm_bench.base.folders import file_name
    from kipm_bench.config.reading import read_config
    from kipm_bench.study import baseline

    failed = False
    for config in [read_config(path) for path in paths]:
        path = baselines / f"{file_name(config.name)}.csv"
        before = {} if update else baseline.read_baseline(path)
        counts = baseline.rerun(config, jobs)
        if update:
            baseline.write_baseline(path, counts)
            say(f"{config.name}: wrote {len(counts)} counts to {path}")
            continue
        moved = baseline.differences(before, counts, config)
        for line in moved:
            click.echo(f"{config.name}: {line}")
        click.echo(
            f"{config.name}: {len(moved)} of {len(before | counts)} runs moved"
            if moved
            else f"{config.name}: all {len(counts)} runs match"
        )
        failed |= bool(moved)
    if failed:
        context.exit(options.CHECK_FAILED)


@click.command()
@click.argument("path", metavar="CONFIG", type=PATH)
def calibrate(path: Path) -> None:
    """Fit a config's `fitted` constants again, each on its one row.

    \b
    Example:
      kipm-bench calibrate configs/bouafia.yaml
    """
    from tabulate import tabulate

    from kipm_bench.config.reading import read_config
    from kipm_bench.study import calibration

    fits = list(calibration.calibrate(read_config(path)))
    if not fits:
        raise InputError("no experiment has a `fitted` constant with a `row`", str(path))
    click.echo(tabulate(fits, [name.replace("_", " ") for name in calibration.Fit._fields], floatfmt=".8g"))


COMMANDS = (run, check, calibrate)
