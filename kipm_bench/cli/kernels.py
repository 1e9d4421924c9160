"""The kernel workbench: list, show, check and plot."""

import json
import textwrap
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kipm_bench.base.errors import InputError
from kipm_bench.cli.options import CHECK_FAILED, PATH, say

if TYPE_CHECKING:
    from kipm_bench.kernels.kernel import Kernel

_PRIMES = ("psi", "psi'", "psi''", "psi'''")
_FORMULA_MAY_START_WITH_MINUS = {"ignore_unknown_options": True}
_PLOT_POINTS = 1200
_dpsi = click.option("--dpsi", is_flag=True, help="The formula is psi', not psi.")
_config = click.option("--config", type=PATH, help="Also know the kernels that this config defines.")


def _parameters(command: Any) -> Any:
    for name in "qp":
        command = click.option(
            f"--{name}", f"-{name}", multiple=True, metavar="VALUE[,VALUE]", help=f"Values of {name}."
        )(command)
    return command


def _find(text: str, dpsi: bool, config: Path | None) -> "Kernel":
    from kipm_bench.config.reading import kernel_key, read_config
    from kipm_bench.kernels.catalogue import kernel_from_text

    return (read_config(config).kernels.get(kernel_key(text)) if config else None) or kernel_from_text(text, dpsi)


def _grid(kernel: "Kernel", **given: tuple[str, ...]) -> list[dict[str, float]]:
    from kipm_bench.base.document import Entry
    from kipm_bench.kernels.kernel import read_number

    axes: list[list[Any]] = [
        [read_number(Entry(text, f"--{name}")) for texts in given[name] for text in texts.split(",")] or [None]
        for name in kernel.parameters
    ]
    return [kernel.complete(dict(zip(kernel.parameters, values, strict=True))) for values in product(*axes)]


def _label(kernel: "Kernel", values: dict[str, float]) -> str:
    return ", ".join([kernel.name, *(f"{name} = {value:g}" for name, value in values.items())])


@click.group(invoke_without_command=True)
@click.pass_context
def kernels(context: click.Context) -> None:
    """List, show, check and plot kernel functions.

    \b
    Example:
      kipm-bench kernels check "(t^2 - 1)/2 + 1/t - 1"
    """
    if context.invoked_subcommand is None:
        context.invoke(list_kernels)


@kernels.command("list")
def list_kernels() -> None:
    """List the catalogue.

    \b
    Example:
      kipm-bench kernels list
    """
    from tabulate import tabulate

    from kipm_bench.kernels.catalogue import catalogue

    rows = [
        (name, ", ".join(one.ranges), "yes" * bool(one.step), ", ".join(one.lacks)) for name, one in catalogue().items()
    ]
    click.echo(tabulate(rows, ["kernel", "ranges", "step", "lacks"], maxcolwidths=[None, 26, None, 21]))


@kernels.command(context_settings=_FORMULA_MAY_START_WITH_MINUS)
@click.argument("text", metavar="NAME-OR-FORMULA")
@click.option(
    "--format", "form", type=click.Choice(["text", "latex"], case_sensitive=False), default="text", show_default=True
)
@click.option("--latex", is_flag=True, help="Short for --format latex.")
@_dpsi
@_config
def show(text: str, form: str, latex: bool, dpsi: bool, config: Path | None) -> None:
    """Print psi and three derivatives, and what is known of the kernel.

    \b
    Example:
      kipm-bench kernels show kheirfam-2015 --format latex
    """
    import sympy

    from kipm_bench.kernels.display import readable_formulas

    kernel, latex = _find(text, dpsi, config), latex or form == "latex"
    for name, formula in zip(_PRIMES, readable_formulas(kernel), strict=True):
        click.echo(
            f"\\[ \\{name}(t) = {sympy.latex(formula)} \\]"
            if latex
            else f"{name}(t) = {str(formula).replace('**', '^')}"
        )
    facts = {"ranges": ", ".join(kernel.ranges), "step": kernel.step, "bound": kernel.bound}
    facts |= {f"where {name}": part for name, part in kernel.let}
    facts |= {
        "complexity": kernel.complexity,
        "lacks": ", ".join(kernel.lacks),
        "source": kernel.source,
        "note": kernel.note,
    }
    for name, fact in facts.items():
        if fact:
            click.echo(f"{'% ' * latex}{name}: {' '.join(fact.split())}")


@kernels.command(context_settings=_FORMULA_MAY_START_WITH_MINUS)
@click.argument("text", metavar="NAME-OR-FORMULA")
@_parameters
@_dpsi
@click.option("--d1", metavar="FORMULA", help="A claimed psi', to be checked.")
@click.option("--d2", metavar="FORMULA", help="A claimed psi''.")
@click.option("--d3", metavar="FORMULA", help="A claimed psi'''.")
@click.option("--step", metavar="FORMULA", help="A closed-form step in delta, to be checked.")
@_config
@click.option("--json", "as_json", is_flag=True)
@click.pass_context
def check(
    context: click.Context,
    text: str,
    p: tuple[str, ...],
    q: tuple[str, ...],
    dpsi: bool,
    step: str | None,
    config: Path | None,
    as_json: bool,
    **claims: str | None,
) -> None:
    """Test the definition of a kernel and the conditions for eligibility.

    Exits with 1 unless it is an eligible kernel and its step and all claims hold.

    \b
    Example:
      kipm-bench kernels check "(t^2-1)/2 + (t^(1-q)-1)/(q-1)" --q 2,3 --d1 "t - t^-q"
    """
    from dataclasses import replace

    from kipm_bench.kernels import eligibility

    kernel = _find(text, dpsi, config)
    kernel = replace(kernel, step=step or kernel.step)
    claimed = {int(name[1]): formula for name, formula in sorted(claims.items()) if formula}
    cases = [(values, eligibility.check(kernel, values, claimed)) for values in _grid(kernel, p=p, q=q)]
    decisive = {name: min(cases, key=lambda case: case[1][name].holds) for name in cases[0][1]}  # a failure, if any
    holds = {name: findings[name].holds for name, (_, findings) in decisive.items()}
    is_kernel = all(holds[name] for name in eligibility.DEFINITION)
    eligible = is_kernel and all(holds[name] for name in eligibility.ELIGIBILITY)
    caveat = "A pass is numerical evidence over the range shown, not a proof. A failure is confirmed in high precision."
    if as_json:
        conditions = {
            name: {"statement": eligibility.STATEMENTS[name], **asdict(findings[name]), "parameters": values}
            for name, (values, findings) in decisive.items()
        }
        found = {"kernel": kernel.name, "is_kernel": is_kernel, "eligible": eligible, "conditions": conditions}
        click.echo(json.dumps(found | {"parameters": [values for values, _ in cases], "caveat": caveat}, indent=1))
    else:
        for values, findings in cases:
            click.echo(_label(kernel, values) + "".join(f" (outside {one})" for one in kernel.violated_ranges(values)))
            for name, finding in findings.items():
                line = f"{'pass' if finding.holds else 'FAIL'}  {eligibility.STATEMENTS[name]}: {finding.detail}"
                click.echo(textwrap.fill(line, 80, initial_indent="  ", subsequent_indent=" " * 8))
        click.echo(f"Kernel: {'yes' if is_kernel else 'no'}. Eligible: {'yes' if eligible else 'no'}.")
        click.echo(textwrap.fill(caveat, 80))
    if not all(holds[name] for name in holds if name != "quadratic_growth"):
        context.exit(CHECK_FAILED)


@kernels.command(context_settings=_FORMULA_MAY_START_WITH_MINUS)
@click.argument("texts", metavar="NAME-OR-FORMULA...", nargs=-1, required=True)
@_parameters
@_dpsi
@click.option("--derivative", type=click.IntRange(0, 2), default=0, help="Draw psi' (1) or psi'' (2).")
@click.option("--t-max", type=click.FloatRange(1e-3, 1e9), default=4.0, show_default=True)
@click.option("--y-max", type=click.FloatRange(1e-9, 1e300))
@_config
@click.option("--output", "-o", type=PATH, default="kernels.png", show_default=True, help="A .pdf, .svg or .png file.")
def plot(
    texts: tuple[str, ...],
    p: tuple[str, ...],
    q: tuple[str, ...],
    dpsi: bool,
    derivative: int,
    t_max: float,
    y_max: float | None,
    config: Path | None,
    output: Path,
) -> None:
    """Draw kernels together.

    \b
    Example, Bouali's Figure 1:
      kipm-bench kernels plot bouali-2025 --p 1,0.85,0.5,0.2 --output figure-1.pdf
    """
    import numpy as np

    from kipm_bench.formulas.native import apply
    from kipm_bench.kernels.native import NativeKernel
    from kipm_bench.report.figures import kernel_figure, save

    t, curves = t_max * np.linspace(0, 1, _PLOT_POINTS)[1:] ** 2, {}
    for kernel in (_find(text, dpsi, config) for text in texts):
        for values in _grid(kernel, p=p, q=q):
            native = NativeKernel(kernel, values)
            curves[_label(kernel, values)] = apply(native.slopes, t, 2)[derivative - 1] if derivative else native.psi(t)
    if not any(np.isfinite(curve).any() for curve in curves.values()):
        raise InputError("no kernel has a finite value in this range")
    save(
        kernel_figure(t, curves, _PRIMES[derivative].replace("psi", "ψ") + "(t)", y_max),
        output,
        output.suffix[1:].lower(),
    )
    say(f"Wrote {output}")


COMMANDS = (kernels,)
