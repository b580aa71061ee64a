"""`c2sim check`."""

import time
from collections import Counter
from pathlib import Path

from c2sim.cli.tables import connection_table, format_table
from c2sim.configuration.load import load_settings
from exchange.day.schedule import eastern_date
from gateways.assembly import build_catalog, build_clock


def run(file: Path | None) -> None:
    settings = load_settings(file)
    wall_ns = time.time_ns()
    today = eastern_date(build_clock(settings.clock, wall_ns).now_ns(wall_ns))
    listed = build_catalog(settings, today).series
    counts = Counter(series.option_class.symbol for series in listed)
    classes = [(c.symbol, c.allocation, c.ticks, str(counts[c.symbol])) for c in settings.classes]
    ports = {port.name: port.listen for port in settings.ports}
    feeds = {feed.name: feed.listen for feed in settings.feeds}
    sections = [
        format_table(("CLASS", "ALLOCATION", "TICKS", "SERIES"), classes),
        format_table(("SYMBOL", "SERIES"), [(each.symbol.decode(), each.name) for each in listed]),
        connection_table(settings, settings.control.listen, ports, feeds),
        f"{file or 'The default venue'} is valid.",
    ]
    print("\n\n".join(sections))
    if warning := settings.clock.unused_key():
        print(f"Warning: {warning}.")
