"""A feed's configuration."""

from typing import Literal

import msgspec

from gateways.setting_values import (
    FREE_LOOPBACK_PORT,
    Address,
    Code,
    Hops,
    Interface,
    Lap,
    Limit,
    Name,
    ShortPassword,
    Unit,
)
from protocols.pitch import session

RECOVERABLE = ("pitch", "complex-pitch", "top")  # the feeds with gap and spin servers


class UnitSettings(msgspec.Struct, frozen=True):
    """What is left out is the feed's."""

    unit: Unit
    a: Address | None = None
    b: Address | None = None
    gap_a: Address | None = None
    gap_b: Address | None = None
    spin_listen: Address | None = None


class UdpSettings(msgspec.Struct, frozen=True):
    a: Address
    b: Address | None = None
    gap_a: Address | None = None
    gap_b: Address | None = None
    interface: Interface = "127.0.0.1"
    ttl: Hops | None = None
    mapping_lap: Lap = 300.0
    units: list[UnitSettings] = []


class LoginSettings(msgspec.Struct, frozen=True):
    username: Code
    session_sub_id: Code = "0001"
    password: ShortPassword = ""


class RecoverySettings(msgspec.Struct, frozen=True):
    logins: list[LoginSettings]
    gap_listen: Address = FREE_LOOPBACK_PORT
    spin_listen: Address = FREE_LOOPBACK_PORT  # of unit 1; each unit has the next port
    requests_per_second: Limit = session.GAP_REQUESTS_PER_SECOND
    requests_per_minute: Limit = session.GAP_REQUESTS_PER_MINUTE
    requests_per_day: Limit = session.GAP_REQUESTS_PER_DAY
    max_messages_behind: Limit = session.GAP_MAX_MESSAGES_BEHIND


class FeedSettings(msgspec.Struct, frozen=True):
    name: Name
    protocol: Literal["pitch", "complex-pitch", "complex-auction", "top", "opra"]
    listen: Address = FREE_LOOPBACK_PORT
    udp: UdpSettings | None = None
    recovery: RecoverySettings | None = None
