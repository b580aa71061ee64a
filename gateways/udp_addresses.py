"""Where each unit of a feed goes over UDP, and where its gap and spin servers listen."""

from collections.abc import Callable
from functools import cache

import msgspec

from gateways.addresses import format_address, parse_address
from gateways.feed_settings import FeedSettings, UnitSettings
from gateways.settings import Settings

CHANNEL_KEYS = ("a", "b", "gap_a", "gap_b")

Place = Callable[[str, str], str]  # from a feed's key and its address, the address to use


class UnitAddresses(msgspec.Struct, frozen=True, omit_defaults=True):
    a: str
    b: str | None = None
    gap_a: str | None = None
    gap_b: str | None = None
    spin: str | None = None


class FeedAddresses(msgspec.Struct, frozen=True, omit_defaults=True):
    interface: str
    units: dict[int, UnitAddresses]
    gap: str | None = None


def units_of(settings: Settings, feed: FeedSettings) -> list[int]:
    """OPRA's one line counts as unit 1."""
    return sorted({each.unit for each in settings.classes if feed.protocol != "opra"}) or [1]


def as_configured(key: str, address: str) -> str:
    return address


def feed_addresses(
    settings: Settings,
    feed: FeedSettings,
    destination: Place = as_configured,
    listener: Place = as_configured,
) -> FeedAddresses:
    """Units that share a key share its address, even if that is a free port."""
    udp, recovery, destination = feed.udp, feed.recovery, cache(destination)
    assert udp is not None
    own = {each.unit: (f"udp.units[{i}]", each) for i, each in enumerate(udp.units)}
    units = {}
    for unit in units_of(settings, feed):
        table, given = own.get(unit, ("", UnitSettings(unit)))
        found = {}
        for key in CHANNEL_KEYS:
            if getattr(given, key) is not None:
                found[key] = destination(f"{table}.{key}", getattr(given, key))
            elif getattr(udp, key) is not None:
                found[key] = destination(f"udp.{key}", getattr(udp, key))
        if given.spin_listen is not None:
            found["spin"] = listener(f"{table}.spin_listen", given.spin_listen)
        elif recovery is not None:
            host, port = parse_address(recovery.spin_listen)
            address = format_address(host, port and port + unit - 1)
            found["spin"] = listener(f"recovery.spin_listen (unit {unit})", address)
        units[unit] = UnitAddresses(**found)
    gap = None if recovery is None else listener("recovery.gap_listen", recovery.gap_listen)
    return FeedAddresses(udp.interface, units, gap)


def gap_server_name(feed: str) -> str:
    """No configured name has a slash."""
    return f"{feed}/gap"


def spin_server_name(feed: str, unit: int) -> str:
    return f"{feed}/spin-{unit}"
