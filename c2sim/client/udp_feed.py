"""Where a feed's datagrams go, and how to reach its gap and spin servers."""

from dataclasses import dataclass, field
from typing import Any, Self


@dataclass(frozen=True)
class UdpUnit:
    a: str
    b: str | None = None
    gap_a: str | None = None
    gap_b: str | None = None
    spin: str | None = None


@dataclass(frozen=True)
class UdpFeed:
    """With no `gap` server, a reader only arbitrates between A and B."""

    units: dict[int, UdpUnit]
    gap: str | None = None
    username: str = ""
    session_sub_id: str = "0001"
    password: str = field(default="", repr=False)
    interface: str = "127.0.0.1"  # on which to join multicast groups

    @classmethod
    def from_ready(cls, entry: dict[str, Any], **changes: str) -> Self:
        """Of one feed under `udp` in a ready file. That has no login, so give one here."""
        units = {int(unit): UdpUnit(**each) for unit, each in entry["units"].items()}
        fields: dict[str, Any] = {**entry, **changes, "units": units}
        return cls(**fields)

    def __str__(self) -> str:
        return f"UDP {self.units[min(self.units)].a}"
