"""What all figures share: a colour for each kernel, axes, labels and saving."""

import io
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from kipm_bench.base.errors import InputError
from kipm_bench.kernels.catalogue import catalogue
from kipm_bench.report.formats.shape import one_line
from kipm_bench.results.records import Record

FORMATS = ("pdf", "svg", "png")
DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>PX*"
_TEN = [to_hex(colour) for colour in colormaps["tab10"](range(10))]
_COLOURS = [
    *_TEN[:7],
    *_TEN[8:],
    *(to_hex(colormaps[name](k)) for k in (0, 4, 8, 12, 16, 2, 6, 10, 14) for name in ("tab20b",)),
]
_COLOURS += [to_hex(colormaps["Dark2"](k)) for k in range(7)] + [to_hex(colormaps["Set2"](k)) for k in range(5)]


class Plot(NamedTuple):
    caption: str
    draw: Callable[[], Figure]
    profile: Any = None  # the data of a performance profile, which the page draws itself


class Style(NamedTuple):
    colour: str
    dashes: int
    marker: str
    is_baseline: bool

    @property
    def line(self) -> dict[str, Any]:
        width, order = (2.4, 3) if self.is_baseline else (1.3, 2)
        return {"color": self.colour, "linestyle": DASHES[self.dashes], "linewidth": width, "zorder": order}


class Palette:
    """A kernel has one colour in every figure, and the logarithm's is black. Variants differ in dashes and marks."""

    def __init__(self, records: Iterable[Record]) -> None:
        names = dict.fromkeys(record.kernel or record.method for record in records)
        known = [name for name in catalogue() if name != "log"]
        self._colours = {"log": "#000000"} | {name: _COLOURS[k] for k, name in enumerate(known) if name in names}
        for name in (name for name in names if name not in self._colours):
            free = [colour for colour in _COLOURS[:9] if colour not in self._colours.values()]
            free = free or [colour for colour in _COLOURS if colour not in self._colours.values()] or _COLOURS
            self._colours[name] = free[zlib.crc32(name.encode("utf-8", "replace")) % len(free)]

    def colour(self, record: Record) -> str:
        return self._colours[record.kernel or record.method]

    def styles(self, samples: Iterable[Record], baselines: Iterable[bool] = ()) -> list[Style]:
        seen: Counter[str] = Counter()
        styles, flags = [], iter(baselines)
        for record in samples:
            colour = self.colour(record)
            variant, seen[colour] = seen[colour], seen[colour] + 1
            styles.append(Style(colour, variant % len(DASHES), _MARKERS[variant % len(_MARKERS)], next(flags, False)))
        return styles


def save(figure: Figure, target: Path | io.BytesIO, form: str) -> None:
    if form not in FORMATS:
        raise InputError(f"a figure's file name must end in .{', .'.join(FORMATS)}", str(target))
    # Journals refuse Type 3 fonts. A glyph that the font lacks is drawn as a box, which says enough.
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "kipm"}), warnings.catch_warnings(action="ignore"):
        figure.savefig(target, format=form, dpi=150)


def literal(text: str) -> str:
    """Matplotlib reads $...$ as mathematics and hides a label that starts with _."""
    text = one_line(text if len(text) <= 60 else text[:57] + "...").replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def canvas(panels: int = 1, height: float = 4.0) -> tuple[Figure, Any]:
    figure = Figure((7.0, height), layout="constrained")
    axes = figure.subplots(panels, sharex=True)
    for one in np.atleast_1d(axes):
        one.grid(alpha=0.25)
        one.spines[["top", "right"]].set_visible(False)
    return figure, axes


def with_legend(figure: Figure, axes: Any) -> Figure:
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside right upper", fontsize=8, frameon=False, handlelength=3
    )
    return figure


def plain_ticks(axis: Any) -> None:
    """Numbers, not powers, on a logarithmic axis."""
    low, high = axis.get_view_interval()
    span = high / low
    if span < 2.5:
        axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10]))  # so that 1 is among them
    else:
        axis.set_major_locator(
            LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if span < 12 else (1, 2, 5) if span < 500 else (1,))
        )
    axis.set_major_formatter(lambda value, _: f"{value:,.0f}" if 1e4 <= value < 1e10 else f"{value:g}")
    axis.set_minor_formatter(NullFormatter())
