"""Figures of a study: performance profiles, growth in n, heat maps and convergence traces."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from kipm_bench.base.arrays import Floats
from kipm_bench.base.errors import InputError
from kipm_bench.methods.settings import KEYS
from kipm_bench.report.axes import by_experiment, name_of, separating, setting_axes
from kipm_bench.report.compare import Comparison
from kipm_bench.report.formats import one_line
from kipm_bench.results.layout import shown
from kipm_bench.results.records import Record
from kipm_bench.results.studies import Study

FORMATS = ("pdf", "svg", "png")
_MOST_OF_A_KIND, _MOST_LINES, _MOST_PROFILES = 12, 10, 30
_MOST_LABELLED_CELLS, _MOST_TICKS = 100, 12
_DASHES = ("-", "--", "-.", ":")
_TRACED = {"psi": "Psi(v), or the method's proximity", "primal": "primal residual", "gap": "gap", "alpha": "step size"}


class Plot(NamedTuple):
    caption: str
    draw: Callable[[], Figure]


def plots_of(study: Study, comparisons: Sequence[Comparison]) -> tuple[list[Plot], int]:
    """The plots, and how many more were left out to keep the page short."""
    kinds = [[Plot(f"Performance profile. {one.title}", partial(_profile, one)) for one in comparisons]]
    for find in (_growth_plots, _heat_maps, _trace_plots):
        kinds.append(
            [plot for name, records in by_experiment(study.records).items() for plot in find(study, name, records)]
        )
    return [plot for kind in kinds for plot in kind[:_MOST_OF_A_KIND]], sum(
        len(kind[_MOST_OF_A_KIND:]) for kind in kinds
    )


def save(figure: Figure, target: Path | io.BytesIO, form: str) -> None:
    if form not in FORMATS:
        raise InputError(f"a figure's file name must end in .{', .'.join(FORMATS)}", str(target))
    # Journals refuse Type 3 fonts. A glyph that the font lacks is drawn as a box, which says enough.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "kipm"}), warnings.catch_warnings(action="ignore"):
        figure.savefig(target, format=form, dpi=150)


def _literal(text: str) -> str:
    """Matplotlib reads $...$ as mathematics and hides a label that starts with _."""
    text = one_line(text if len(text) <= 60 else text[:57] + "...").replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def _style(index: int) -> dict[str, Any]:
    return {"color": colormaps["tab10"](index % 10), "linestyle": _DASHES[index // 10 % len(_DASHES)]}


def _canvas(panels: int = 1, height: float = 4.2) -> tuple[Figure, Any]:
    figure = Figure((7.5, height), layout="constrained")
    axes = figure.subplots(panels, sharex=True)
    for one in np.atleast_1d(axes):
        one.grid(alpha=0.3)
    return figure, axes


def _legend(figure: Figure, axes: Any, title: str | None = None) -> Figure:
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="outside right upper",
        fontsize=8,
        title=title,
        title_fontsize=8,
        frameon=False,
    )
    return figure


def _plain_ticks(axis: Any, span: float) -> None:
    """Numbers, not powers, on a logarithmic axis."""
    axis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if span < 12 else (1, 2, 5) if span < 500 else (1,)))
    axis.set_major_formatter(lambda value, _: f"{value:,.0f}" if 1e4 <= value < 1e10 else f"{value:g}")
    axis.set_minor_formatter(NullFormatter())


def _groups(records: Iterable[Record], name: Callable[[Record], str]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for record in records:
        groups.setdefault(name(record), []).append(record)
    return groups


def _in_batches(title: str, lines: Mapping[str, Any], draw: Callable[[dict[str, Any]], Figure]) -> Iterator[Plot]:
    items = iter(lines.items())
    while batch := dict(islice(items, _MOST_LINES)):
        yield Plot(title, partial(draw, batch))


def _profile(comparison: Comparison) -> Figure:
    ratios = comparison.ratios_to_best()
    # A few far-off contenders would otherwise squeeze all the others against the left edge.
    worst = np.where(np.isfinite(ratios), ratios, 1.0).max(axis=1)
    edge = 1.1 * max(2.0, np.quantile(worst, 0.85, method="higher"))
    order = np.argsort(np.log(np.minimum(ratios, edge)).mean(axis=1), kind="stable")[:_MOST_PROFILES]
    figure, axes = _canvas(height=max(4.2, 0.19 * len(order) + 0.4))
    for index, k in enumerate(order):
        steps = np.unique(np.concatenate([[1.0, edge], ratios[k][np.isfinite(ratios[k])]]))
        share = np.searchsorted(np.sort(ratios[k]), steps, "right") / ratios.shape[1]
        axes.step(steps, share, where="post", label=_literal(comparison.names[k]), **_style(index))
    axes.set(xscale="log", xlim=(1, edge), ylim=(0, 1.02), ylabel="share of problems solved")
    axes.set_xlabel(_literal(f"within this factor of the best ({comparison.field})"))
    _plain_ticks(axes.xaxis, edge)
    return _legend(figure, axes, f"the best {len(order)} of {len(ratios)}" if len(order) < len(ratios) else None)


def _growth_plots(study: Study, experiment: str, records: list[Record]) -> Iterator[Plot]:
    generated = [record for record in records if record["problem"].startswith(f"{record['family']} m=")]
    for family, members in _groups(generated, lambda record: record["family"]).items():
        if len({record["n"] for record in members}) >= 3 and any(
            record["solved"] and record["inner"] for record in members
        ):
            axes = separating(members, ["n"], [*setting_axes(study), "seed", "m"])
            lines = _groups(members, partial(name_of, study, axes=axes))
            yield from _in_batches(f"Newton steps against n. {experiment}, {family}", lines, _growth)


def _growth(lines: dict[str, list[Record]]) -> Figure:
    figure, axes = _canvas()
    for index, (name, records) in enumerate(lines.items()):
        records = sorted(records, key=lambda record: record["n"])
        sizes, style = [record["n"] for record in records], _style(index)
        counts = [record["inner"] if record["solved"] and record["inner"] else np.nan for record in records]
        failed = sum(not record["solved"] for record in records)
        axes.loglog(
            sizes,
            counts,
            marker="o",
            markersize=4,
            label=_literal(name) + f" ({failed} failed)" * bool(failed),
            **style,
        )
        if any(record["bound_applies"] for record in records):
            axes.loglog(sizes, [record["bound"] or np.nan for record in records], **style | {"linestyle": ":"})
    if any(record["bound_applies"] for records in lines.values() for record in records):
        axes.plot([], [], ":", color="black", label="the paper's bound")
    axes.set(xlabel="n", ylabel="Newton steps")
    _plain_ticks(axes.xaxis, np.divide(*axes.get_xlim()[::-1]))
    _plain_ticks(axes.yaxis, np.divide(*axes.get_ylim()[::-1]))
    return _legend(figure, axes)


def _heat_maps(study: Study, experiment: str, records: list[Record]) -> Iterator[Plot]:
    """Over the two numeric settings with most values, one map for each choice of all the others."""
    for kernel, members in _groups(records, lambda record: record["kernel"] or record["method"]).items():
        counts = {key: len({shown(record, key) for record in members}) for key in KEYS if KEYS[key].kind == "number"}
        across, down = sorted(counts, key=lambda key: -counts[key])[:2]
        if counts[down] > 1 and len(separating(members, ["problem"], [across, down])) > 1:
            rest = ["problem", *separating(members, ["problem", across, down], setting_axes(study))]
            for name, cells in _groups(members, partial(name_of, study, axes=rest)).items():
                if len(cells) > max(counts[across], counts[down]):
                    caption = f"Newton steps over {across} and {down}. {experiment}, {kernel}, {name}"
                    yield Plot(caption, partial(_heat_map, cells, across, down))


def _heat_map(records: list[Record], across: str, down: str) -> Figure:
    xs, ys = (
        [*dict.fromkeys(shown(r, key) for r in sorted(records, key=lambda r: r[key] or 0))] for key in (across, down)
    )
    grid, figure = np.full((len(ys), len(xs)), np.nan), Figure((7.5, 3.6), layout="constrained")
    axes, places = figure.subplots(), [(ys.index(shown(r, down)), xs.index(shown(r, across))) for r in records]
    for place, record in zip(places, records, strict=True):
        grid[place] = max(record["inner"], 1) if record["solved"] else np.nan
    known = grid[np.isfinite(grid)] if np.isfinite(grid).any() else np.ones(1)
    norm = LogNorm(known.min(), max(known.max(), 1.01 * known.min()))
    image = axes.imshow(grid, colormaps["viridis"].with_extremes(bad="lightgrey"), norm, origin="lower", aspect="auto")
    for (y, x), record in zip(places, records, strict=True) if grid.size <= _MOST_LABELLED_CELLS else ():
        dark = record["solved"] and norm(grid[y, x]) < 0.6
        text = str(record["inner"]) if record["solved"] else "failed"
        axes.text(x, y, text, ha="center", va="center", fontsize=8, color="white" if dark else "black")
    for axis, names, key in ((axes.xaxis, xs, across), (axes.yaxis, ys, down)):
        stride = -(-len(names) // _MOST_TICKS)
        axis.set_ticks(range(0, len(names), stride), [_literal(name) for name in names[::stride]])
        axis.set_label_text(key)
    _plain_ticks(figure.colorbar(image, label="Newton steps (grey: failed)").ax.yaxis, known.max() / known.min())
    return figure


def _trace_plots(study: Study, experiment: str, records: list[Record]) -> Iterator[Plot]:
    traced = [record for record in records if record.get("history")]
    for problem, members in _groups(traced, lambda record: record["problem"]).items():
        axes = separating(members, ["problem"], setting_axes(study))
        lines = {name_of(study, record, axes): record["history"] for record in members}
        yield from _in_batches(f"Convergence. {experiment}, {problem}", lines, _traces)


def _traces(lines: dict[str, dict[str, list[float | None]]]) -> Figure:
    fields = [field for field in _TRACED if any(field in trace for trace in lines.values())]
    figure, panels = _canvas(len(fields), 2.0 * len(fields))
    for axes, field in zip(panels, fields, strict=True):
        for index, (name, trace) in enumerate(lines.items()):
            values = [
                value if value and value > 0 else np.nan for value in trace.get(field, [None] * len(trace["step"]))
            ]
            axes.plot(trace["step"], values, label=_literal(name), linewidth=1, **_style(index))
        axes.set_yscale("log")
        axes.set_ylabel(_TRACED[field].replace(", or", ", or\n"), fontsize=9)
    panels[-1].set_xlabel("Newton step")
    return _legend(figure, panels[0])


def kernel_figure(t: Floats, curves: Mapping[str, Floats], label: str, top: float | None) -> Figure:
    figure, axes = _canvas()
    for index, (name, values) in enumerate(curves.items()):
        axes.plot(t, np.where(np.isfinite(values), values, np.nan), label=_literal(name), **_style(index))
    # A barrier is unbounded near 0, so the frame follows the rest of the curves.
    body = np.concatenate([values[(t > 0.1 * t[-1]) & np.isfinite(values)] for values in curves.values()] + [[0.0]])
    top = top or 1.1 * min(np.abs(body).max(), 3 * np.quantile(np.abs(body), 0.9)) or 1.0
    axes.set(xlabel="t", ylabel=label, xlim=(0, t[-1]), ylim=(-top if body.min() < -1e-9 else 0, top))
    return _legend(figure, axes)
