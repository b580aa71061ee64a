"""`c2sim audit`."""

import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import msgspec

from c2sim.audit.tally import Audit, Count, audit
from c2sim.cli.stored import reading, warn
from c2sim.decode.values import counted
from c2sim.export.output import write_to_stdout
from c2sim.export.source import Source


def run(state: Path, port: str | None, examples: int, grace_ms: float, as_json: bool) -> None:
    with reading(state) as folder:
        result = audit(Source(folder, warn), port, examples, round(grace_ms * 1e6))
    if as_json:
        write_to_stdout([msgspec.json.format(msgspec.json.encode(result)), b"\n"])
    else:
        write_to_stdout(f"{line}\n".encode() for line in _lines(result))
    sys.exit(0 if result.is_clean() else 1)


def _lines(result: Audit) -> Iterator[str]:
    if not result.messages:
        yield "No client sent anything."
    for port, messages in sorted(result.messages.items()):
        counts = [each for each in result.habits if each.port == port]
        found = counted(len(counts), "bad habit") if counts else "no bad habits"
        yield f"{port}: {found} in {counted(messages, 'message')}"
        for count in counts:
            yield from _habit(count)


def _habit(count: Count) -> Iterator[str]:
    doubt = f", with {count.doubtful} doubtful" if count.doubtful else ""
    yield f"\n  {count.title} ({count.habit}): {count.count}{doubt}"
    yield textwrap.fill(count.rule, 100, initial_indent="    ", subsequent_indent="    ")
    for example in count.examples:
        yield f"    {example.time}  {example.detail}\n      {example.message}"
