"""A report, laid out for the terminal."""

from textwrap import fill

from c2sim.bench.output.sections import Facts, Report, Section
from c2sim.bench.output.summary import summarize
from c2sim.bench.results import Result
from c2sim.cli.tables import format_table
from c2sim.decode.values import safe_name

_WIDTH = 110


def format_result(result: Result) -> str:
    return format_report(summarize(result))


def format_report(report: Report) -> str:
    parts = []
    for part in report:
        lines = _facts(part) if isinstance(part, Facts) else _section(part)
        if not part.is_empty():
            parts.append("\n".join([safe_name(part.title), *lines]))
    return "\n\n".join(parts)


def _facts(facts: Facts) -> list[str]:
    pairs = [(safe_name(name), value) for name, value in facts.values.items()]
    width = max((len(name) for name, _ in pairs), default=0)
    return [_wrapped(f"  {name:{width}}  ", value) for name, value in pairs]


def _section(section: Section) -> list[str]:
    lines = [f"  {line}" for line in _table(section).split("\n")] if section.rows else []
    return lines + [_wrapped("  - ", remark) for remark in section.remarks]


def _table(section: Section) -> str:
    rows = [section.header, *(row.cells for row in section.rows)]
    lines = [[safe_name(cell) for cell in row] for row in rows]
    for column in section.figures:
        width = max(len(line[column]) for line in lines)
        for line in lines:
            line[column] = line[column].rjust(width)
    return format_table(lines[0], lines[1:])


def _wrapped(lead: str, text: str) -> str:
    """Words stay whole, so that a path or an option can be copied."""
    wrapped = fill(
        safe_name(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return wrapped or lead.rstrip()
