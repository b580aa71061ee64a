"""Tables for the terminal."""

from collections.abc import Iterable, Sequence

from gateways.settings import Settings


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
) -> str:
    rows: list[Sequence[str]] = []
    for port in settings.ports:
        login = login_text(port.protocol, port.username, port.session_sub_id)
        protocol = port.protocol if port.kind == "order" else f"{port.protocol} {port.kind}"
        rows.append((port.name, protocol, ports[port.name], login))
        for site, addresses in (("secondary", secondary), ("recovery", recovery)):
            if port.name in addresses:
                rows.append((f"  {site}", protocol, addresses[port.name], "the same"))
    rows += [(feed.name, feed.protocol, feeds[feed.name], "") for feed in settings.feeds]
    rows.append(("control", "http", control, ""))
    return format_table(("NAME", "PROTOCOL", "ADDRESS", "LOGIN"), rows)
