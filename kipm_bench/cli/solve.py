"""The solve command."""

import json
from pathlib import Path
from typing import Any

import click

from kipm_bench.cli.options import PATH, say
from kipm_bench.methods.settings import KEYS

_SUMMARY = ("problem", "method", "kernel", "status", "message", "objective", "outer", "inner", "safeguards")
_MEASURES = ("primal_residual", "dual_residual", "gap", "bound", "seconds")


def _with_settings(command: Any) -> Any:
    for name, key in reversed(KEYS.items()):
        flag = name.replace("_", "-")
        if key.kind == "flag":
            command = click.option(f"--{flag}/--no-{flag}", default=None, help=key.help)(command)
        else:
            help = "A kernel's name, or a formula for psi." if name == "kernel" else key.help
            command = click.option(f"--{flag}", metavar="|".join(key.choices) or key.kind.upper(), help=help)(command)
    return command


@click.command()
@click.argument("problem")
@_with_settings
@click.option("--allow-out-of-range", is_flag=True, default=None, help="Accept p and q outside the kernel's range.")
@click.option("--relax", is_flag=True, help="Treat integer columns as continuous.")
@click.option("--solution", type=PATH, help="Write x and y, or the certificate, to this .csv or .json file.")
@click.option("--json", "as_json", is_flag=True, help="Print the record as JSON, without the iteration log.")
@click.option("--quiet", is_flag=True, help="Leave out the iteration log.")
def solve(
    problem: str, kernel: str | None, relax: bool, solution: Path | None, as_json: bool, quiet: bool, **settings: Any
) -> None:
    """Solve one problem: a file, a collection's member, or a family's.

    The method defaults to predictor-corrector, and to kernel for a nonlinear objective.

    \b
    Example:
      kipm-bench solve model.mps --solution x.csv
      kipm-bench solve "paired m=5" --method kernel --kernel bouafia-2022 --step paper
    """
    from kipm_bench.study.single import load_problem, solution_text, solve_once

    headings: list[str] = []

    def log(line: dict[str, float]) -> None:
        if not headings:
            headings.extend(line)
            say("".join(f"{name:>12}" for name in headings))
        say("".join(f"{value:>12}" if name == "step" else f"{value:>12.3e}" for name, value in line.items()))

    loaded = load_problem(problem, relax)
    for note in loaded.notes:
        say(f"{loaded.name}: {note}")
    given = {name: value for name, value in settings.items() if value is not None}
    record, outcome = solve_once(loaded, kernel, given, "the command line", None if as_json or quiet else log)
    if as_json:
        click.echo(json.dumps(record, indent=1))
    for name in () if as_json else (*_SUMMARY, *_MEASURES):
        if record[name] not in (None, ""):
            form = ".3g" if name in _MEASURES else ".10g" if name == "objective" else ""
            click.echo(f"{name.replace('_', ' '):<16} {record[name]:{form}}")
    if solution:
        solution.write_text(
            solution_text(loaded, record, outcome, solution.suffix.lower() == ".json"), encoding="utf-8"
        )


COMMANDS = (solve,)
