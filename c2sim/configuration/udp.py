"""Checks the feeds' UDP and recovery tables."""

from ipaddress import IPv4Address

from c2sim.configuration.shape import KeyProblemError, check_unique, not_among
from gateways.addresses import parse_address
from gateways.feed_settings import RECOVERABLE, FeedSettings, UdpSettings
from gateways.settings import Settings
from gateways.udp_addresses import CHANNEL_KEYS, as_configured, feed_addresses, units_of


def check_udp(settings: Settings) -> dict[str, str]:
    """It returns the gap and spin servers' addresses, by key."""
    listeners: dict[str, str] = {}
    # Each address and the first key that gives it, for each copy of each feed's channels.
    destinations: dict[tuple[str, int, str], str] = {}
    for index, feed in enumerate(settings.feeds):
        prefix = f"feeds[{index}]"
        if feed.recovery is not None:
            _check_recovery(feed, f"{prefix}.recovery")
        if feed.udp is None:
            continue
        _check_tables(feed, feed.udp, units_of(settings, feed), prefix)
        for key, address in _destinations(feed.udp).items():
            if fixed := _check_destination(address, feed.udp, f"{prefix}.{key}"):
                destinations.setdefault((fixed, index, key.split(".")[-1]), f"{prefix}.{key}")
        listeners |= {f"{prefix}.{key}": at for key, at in _listeners(settings, feed).items()}
    check_unique((key, address) for (address, _, _), key in destinations.items())
    return listeners


def checked_address(address: str, key: str) -> tuple[str, int]:
    try:
        return parse_address(address)
    except ValueError as error:
        raise KeyProblemError(key, f"{error}, got {address!r}") from None


def _check_recovery(feed: FeedSettings, key: str) -> None:
    assert feed.recovery is not None
    if feed.protocol not in RECOVERABLE:
        kinds = ", ".join(RECOVERABLE)
        raise KeyProblemError(key, f"{feed.protocol} has no gap or spin server; only {kinds} do")
    if feed.udp is None:
        raise KeyProblemError(key, "it needs a udp table, since gaps are replayed over UDP")
    if not feed.recovery.logins:
        raise KeyProblemError(f"{key}.logins", "expected at least one login")
    check_unique(
        (f"{key}.logins[{i}]", f"{each.username} {each.session_sub_id}")
        for i, each in enumerate(feed.recovery.logins)
    )
    checked_address(feed.recovery.spin_listen, f"{key}.spin_listen")


def _check_tables(feed: FeedSettings, udp: UdpSettings, units: list[int], prefix: str) -> None:
    _ip(udp.interface, f"{prefix}.udp.interface")
    if udp.units and feed.protocol == "opra":
        raise KeyProblemError(f"{prefix}.udp.units", "OPRA has no matching units")
    check_unique((f"{prefix}.udp.units[{i}].unit", each.unit) for i, each in enumerate(udp.units))
    for index, each in enumerate(udp.units):
        if each.unit not in units:
            raise not_among(f"{prefix}.udp.units[{index}].unit", each.unit, units)
    if feed.recovery is None:
        given = [key for key in _destinations(udp) if ".gap_" in key]
        given += [f"udp.units[{i}].spin_listen" for i, at in enumerate(udp.units) if at.spin_listen]
        if given:
            raise KeyProblemError(f"{prefix}.{given[0]}", "it needs a recovery table")
    elif udp.gap_a is None and {each.unit for each in udp.units if each.gap_a} != set(units):
        problem = "missing; expected the address on which the gap server replays"
        raise KeyProblemError(f"{prefix}.udp.gap_a", problem)


def _destinations(udp: UdpSettings) -> dict[str, str]:
    tables = {"udp": udp, **{f"udp.units[{i}]": each for i, each in enumerate(udp.units)}}
    return {
        f"{name}.{key}": getattr(table, key)
        for name, table in tables.items()
        for key in CHANNEL_KEYS
        if getattr(table, key) is not None
    }


def _listeners(settings: Settings, feed: FeedSettings) -> dict[str, str]:
    found: dict[str, str] = {}
    feed_addresses(settings, feed, as_configured, found.setdefault)
    return found


def _check_destination(address: str, udp: UdpSettings, key: str) -> str:
    """It returns the address in full, unless that is a free port."""
    host, port = checked_address(address, key)
    ip = _ip(host, key)
    if IPv4Address(udp.interface).is_loopback and not (ip.is_loopback or ip.is_multicast):
        problem = f"{host} cannot be reached from loopback; set udp.interface to send to it"
        raise KeyProblemError(key, problem)
    return f"{host}:{port}" if port else ""


def _ip(text: str, key: str) -> IPv4Address:
    try:
        ip = IPv4Address(text)
    except ValueError:
        raise KeyProblemError(key, f"expected an IPv4 address in numbers, got {text!r}") from None
    if ip.is_unspecified or (ip.is_multicast and key.endswith("interface")):
        raise KeyProblemError(key, f"expected the address of one machine, got {text!r}")
    return ip
