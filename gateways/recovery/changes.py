"""Carries a changed configuration into a restored venue.

Some values can be set both there and through the control API. Whichever changed last holds.
"""

from collections.abc import Iterable

from exchange.access.ports import NOTIONAL_LIMITS
from exchange.exchange import Exchange
from exchange.prices import DOLLAR
from exchange.switches import to_bits
from gateways.assembly import build_destinations, set_risk_limits, starting_catalog
from gateways.ports.port import Port
from gateways.settings import PortSettings, Settings
from gateways.venue import Venue


def added_series(settings: Settings, known: set[str], wall_ns: int) -> list[str]:
    """A chain gains some as the months pass."""
    return [name for name in starting_catalog(settings, wall_ns).by_name if name not in known]


def list_added_series(
    exchange: Exchange, settings: Settings, renamed: Iterable[str], wall_ns: int
) -> None:
    catalog = exchange.catalog
    known = {*renamed, *(series.name for series in catalog.series)}
    for name, configured in starting_catalog(settings, wall_ns).by_name.items():
        if name not in known:
            series = catalog.add(catalog.classes[configured.option_class.symbol], configured.osi)
            series.expires = configured.expires
            if series.expires and series.osi.expiry < exchange.day.date:
                catalog.remove(series)
            exchange.day.add_book(series)


def apply_changes(venue: Venue, old: Settings) -> None:
    new, exchange = venue.settings, venue.exchange
    for before, port in zip(old.ports, venue.ports.values(), strict=False):
        _change_port(port, before)
    for was, now in zip(old.classes, new.classes, strict=False):
        option_class = exchange.catalog.classes[now.symbol]
        if was.disabled != now.disabled:
            option_class.switched_off = to_bits(now.disabled)
        if (was.protections, old.price_protections) != (now.protections, new.price_protections):
            option_class.protections = option_class.standing_protections
    for efid in exchange.risk.efids.values():
        if _risk_terms(old, efid.name) != _risk_terms(new, efid.name):
            set_risk_limits(exchange, efid, new.risk)
    stored, given = build_destinations(old.routing), build_destinations(new.routing)
    for letter in stored.by_exchange | given.by_exchange:
        if stored.of(letter) != given.of(letter):
            exchange.router.destinations.by_exchange[letter] = given.of(letter)
    for line in new.physical_ports:
        if line not in old.physical_ports:
            venue.physical_ports[line.name].set_speed(line.bandwidth_mbps, line.delay_us)


def _change_port(port: Port, old: PortSettings) -> None:
    new = port.settings
    for name in ("max_order_size", *NOTIONAL_LIMITS):
        if getattr(old, name) != getattr(new, name):
            unit = DOLLAR if name in NOTIONAL_LIMITS else 1
            setattr(port.rules, name, getattr(new, name) * unit)
    if old.enabled != new.enabled:
        port.is_enabled = new.enabled
    if old.heartbeat_timeout != new.heartbeat_timeout:
        port.set_heartbeat_timeout(new.heartbeat_timeout)


def _risk_terms(settings: Settings, efid: bytes) -> list[object]:
    risk = settings.risk
    limits = [each for each in risk.limits if each.efid.encode() == efid]
    return [(each, each.rolling and risk.percentage_interval) for each in limits]
