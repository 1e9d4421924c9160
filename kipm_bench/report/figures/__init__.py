"""Figures. Each is drawn only where it shows something that its table does not."""

from collections.abc import Sequence

from kipm_bench.report.compare import Comparison
from kipm_bench.report.figures.comparisons import profile_plots, ratio_plots
from kipm_bench.report.figures.runs import growth_plots, heat_maps, published_plots, trace_plots
from kipm_bench.report.figures.style import Palette, Plot
from kipm_bench.results.studies import Study

_MOST_OF_A_KIND = 6


def plots_of(study: Study, comparisons: Sequence[Comparison], palette: Palette) -> tuple[list[Plot], int]:
    """The plots, and how many more were left out to keep the page short."""
    kinds = [
        list(published_plots(study, palette)),
        *(list(find(comparisons, palette)) for find in (ratio_plots, profile_plots)),
        *(list(find(study, palette)) for find in (growth_plots, heat_maps, trace_plots)),
    ]
    shown = [plot for kind in kinds for plot in kind[:_MOST_OF_A_KIND]]
    return shown, sum(map(len, kinds)) - len(shown)
