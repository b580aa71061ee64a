"""Tables for the terminal."""

from collections.abc import Iterable, Sequence

from gateways.feed_settings import FeedSettings
from gateways.settings import Settings
from gateways.udp_addresses import FeedAddresses


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Never wrapped or cut, so that an address or a symbol can be copied whole."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in lines
    )


def login_text(protocol: str, username: str, session_sub_id: str) -> str:
    if protocol == "fix":
        return f"49={username} 50={session_sub_id} 56=CTWO 57=TEST"
    if protocol == "boe3":
        return f"SessionId {username}, SessionSubId {session_sub_id}"
    return f"Username {username}, SessionSubID {session_sub_id}"


def connection_table(
    settings: Settings,
    control: str,
    ports: dict[str, str],
    feeds: dict[str, str],
    secondary: dict[str, str],
    recovery: dict[str, str],
    udp: dict[str, FeedAddresses],
) -> str:
    rows: list[Sequence[str]] = []
    for port in settings.ports:
        login = login_text(port.protocol, port.username, port.session_sub_id)
        protocol = port.protocol if port.kind == "order" else f"{port.protocol} {port.kind}"
        rows.append((port.name, protocol, ports[port.name], login))
        for site, addresses in (("secondary", secondary), ("recovery", recovery)):
            if port.name in addresses:
                rows.append((f"  {site}", protocol, addresses[port.name], "the same"))
    for feed in settings.feeds:
        rows.append((feed.name, feed.protocol, feeds[feed.name], ""))
        rows += udp_rows(feed, udp[feed.name]) if feed.name in udp else []
    rows.append(("control", "http", control, ""))
    return format_table(("NAME", "PROTOCOL", "ADDRESS", "LOGIN"), rows)


def udp_rows(feed: FeedSettings, addresses: FeedAddresses) -> list[Sequence[str]]:
    """A unit is named only where the units differ."""
    rows: list[Sequence[str]] = []
    for key, title in {"a": "A", "b": "B", "gap_a": "replay A", "gap_b": "replay B"}.items():
        found = {unit: getattr(each, key) for unit, each in addresses.units.items()}
        if len(set(found.values())) == 1:
            found = {0: found.popitem()[1]}
        rows += [
            (f"  {title}, unit {unit}" if unit else f"  {title}", "udp", address, "")
            for unit, address in found.items()
            if address is not None
        ]
    if feed.recovery is not None:
        logins = [
            f"Username {each.username}, SessionSubId {each.session_sub_id}"
            for each in feed.recovery.logins
        ]
        rows.append(("  gap server", "tcp", addresses.gap or "", "; ".join(logins)))
        rows += [
            (f"  spin, unit {unit}", "tcp", each.spin or "", "the same")
            for unit, each in addresses.units.items()
        ]
    return rows
