"""One HTML file that needs nothing else."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from kipm_bench.base.folders import file_name
from kipm_bench.report.cells import CLOSE
from kipm_bench.report.compare import comparison_table, comparisons_of
from kipm_bench.report.figures import plots_of, save
from kipm_bench.report.tables import tables_of
from kipm_bench.results.studies import Study

_MOST_FAILURES_LISTED = 200


def page(studies: Sequence[Study], figure_folder: Path | None = None, figure_formats: Sequence[str] = ()) -> str:
    template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    sections = [_section(study, figure_folder, figure_formats) for study in studies]
    return environment.from_string(template).render(sections=sections, close=f"{CLOSE:.0%}")


def _section(study: Study, folder: Path | None, formats: Sequence[str]) -> dict[str, Any]:
    comparisons, records = comparisons_of(study), study.records
    plots, left_out = plots_of(study, comparisons)
    images = []
    for number, plot in enumerate(plots, 1):
        figure, image = plot.draw(), io.BytesIO()
        save(figure, image, "svg")
        images.append((plot.caption, base64.b64encode(image.getvalue()).decode()))
        for form in formats if folder else ():
            assert folder
            folder.mkdir(parents=True, exist_ok=True)
            save(figure, folder / f"{file_name(study.name)}-{number:02}-{file_name(plot.caption)[:-9]}.{form}", form)
    failures = [record for record in records if not record["solved"]]
    return {
        "study": study,
        "tables": tables_of(study),
        "comparisons": [comparison_table(comparison) for comparison in comparisons],
        "images": images,
        "left_out": left_out,
        "failure_count": len(failures),
        "failures": failures[:_MOST_FAILURES_LISTED],
        "kernels": {record["kernel"]: record["formulas"] for record in records if record["kernel"]},
        "notes": {record["problem"]: record["problem_notes"] for record in records if record["problem_notes"]},
        "machines": sorted({f"kipm-bench {record['version']} on {record['machine']}" for record in records}),
        "solvers": sorted({record["algorithm"].partition(" ")[2] for record in records} - {""}),
    }
