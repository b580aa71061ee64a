"""`c2sim check`."""

import time
from collections import Counter
from pathlib import Path

from c2sim.cli.tables import connection_table, format_table
from c2sim.configuration.load import load_settings
from c2sim.configuration.token import check_exposure
from c2sim.configuration.warnings import warnings_about
from gateways.assembly import starting_catalog
from gateways.udp_addresses import feed_addresses


def run(file: Path | None) -> None:
    settings = load_settings(file)
    check_exposure(settings.control)
    listed = list(starting_catalog(settings, time.time_ns()).by_name.values())
    counts = Counter(series.option_class.symbol for series in listed)
    classes = [(c.symbol, c.allocation, c.ticks, str(counts[c.symbol])) for c in settings.classes]
    ports = {port.name: port.listen for port in settings.ports}
    feeds = {feed.name: feed.listen for feed in settings.feeds}
    secondary = {p.name: p.secondary_listen for p in settings.ports if p.secondary_listen}
    recovery = {p.name: p.recovery_listen for p in settings.ports if p.recovery_listen}
    udp = {feed.name: feed_addresses(settings, feed) for feed in settings.feeds if feed.udp}
    sections = [
        format_table(("CLASS", "ALLOCATION", "TICKS", "SERIES"), classes),
        format_table(("SYMBOL", "SERIES"), [(each.symbol.decode(), each.name) for each in listed]),
        connection_table(settings, settings.control.listen, ports, feeds, secondary, recovery, udp),
        f"{file or 'The default venue'} is valid.",
    ]
    print("\n\n".join(sections))
    for warning in warnings_about(settings):
        print(f"Warning: {warning}.")
