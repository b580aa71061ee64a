"""A report as one HTML file that needs nothing else."""

from pathlib import Path

from c2sim.bench.output import charts, comparison, figures, panels, summary
from c2sim.bench.output.files import write_text
from c2sim.bench.output.pairs import match
from c2sim.bench.results import Result
from c2sim.decode.values import safe_name
from c2sim.templates import render


def write_page(result: Result, path: Path) -> None:
    _write(
        path,
        title="c2sim benchmark",
        opening=[*summary.circumstances(result), *summary.targets(result)],
        by_percentile=panels.by_percentile(result),
        against_load=panels.against_load(result),
        tables=[*summary.measurements(result), *summary.notes(result)],
    )


def write_comparison_page(before: Result, after: Result, path: Path) -> None:
    pairs = match(before, after).pairs
    _write(
        path,
        title="c2sim benchmark: two runs compared",
        opening=comparison.circumstances(before, after),
        by_percentile=panels.compared_by_percentile(pairs),
        against_load=panels.compared_against_load(pairs),
        tables=comparison.changes(before, after),
    )


def _write(path: Path, **content: object) -> None:
    page = render("bench/output/page.html.jinja", frame=charts, marks=figures, **content)
    # The template escapes markup; this shows control characters as the terminal's tables do.
    write_text("\n".join(safe_name(line) for line in page.split("\n")), path)
