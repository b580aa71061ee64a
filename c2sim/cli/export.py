"""`c2sim export`."""

import sys
from collections.abc import Iterator
from pathlib import Path

from c2sim.cli.stored import reading, warn
from c2sim.errors import UsageError
from c2sim.export.output import check_outside, write_to_file, write_to_stdout
from c2sim.export.rows import OrderRow, TradeRow, order_rows, trade_rows
from c2sim.export.source import Source
from c2sim.export.tables import as_csv, as_json_lines
from c2sim.export.traffic import traffic
from gateways.recovery.damage import interpreting

_ENDINGS = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl", ".pcap": "pcap"}


def run(what: str, state: Path, port: str | None, output: Path | None, form: str | None) -> None:
    forms = ["pcap"] if what == "traffic" else ["csv", "jsonl"]
    form = form or _ENDINGS.get(output.suffix.lower() if output else "", forms[0])
    if form not in forms:
        raise UsageError(f"{what} can be written as {' or '.join(forms)}, not as {form}")
    if what == "traffic" and port is None:
        raise UsageError("traffic needs --port, with the name of a port or a feed")
    if output is not None:
        check_outside(output, state)
    elif form == "pcap" and sys.stdout.isatty():
        raise UsageError("pcap is not for a terminal; give --output FILE, or a pipe")
    chunks = _chunks(what, state, port, form)
    if output is None:
        write_to_stdout(chunks)
    else:
        write_to_file(output, chunks)


def _chunks(what: str, state: Path, port: str | None, form: str) -> Iterator[bytes]:
    """A generator, so that a failure to write is not taken for one to read."""
    with reading(state) as folder:
        source = Source(folder, warn)
        with interpreting(source.place):
            settings = source.settings()
        names = [each.name for each in settings.ports]
        names += [each.name for each in settings.feeds if what == "traffic"]
        if port is not None and port not in names:
            raise UsageError(f"--port {port}: expected one of {', '.join(names)}")
        as_table = as_csv if form == "csv" else as_json_lines
        with interpreting(source.place):
            if what == "orders":
                yield from as_table(OrderRow._fields, order_rows(source, port))
            elif what == "trades":
                yield from as_table(TradeRow._fields, trade_rows(source, port))
            else:
                yield from traffic(source, port or "")
