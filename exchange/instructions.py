"""Order instructions (Rule 6.10(c))."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

# Routing.
ROUTABLE: Final = 0
BOOK_ONLY: Final = 1
POST_ONLY: Final = 2

# Routing options, short of a named destination.
SWPA: Final = 0
ROUT_RTI: Final = 1
ROUT_RTF: Final = 2

# Re-route instructions.
AGGRESSIVE: Final = 1
SUPER_AGGRESSIVE: Final = 2

# What becomes of an order that would lock or cross.
ADJUST_ONCE: Final = 0
ADJUST_MULTIPLE: Final = 1
CANCEL_BACK: Final = 2
NOT_APPLICABLE: Final = 3  # to a complex order, or a bulk message that does not ask for it

# Match trade prevention modifiers, and the identifiers that they go by.
MCN: Final = ord("N")
MCO: Final = ord("O")
MCB: Final = ord("B")
MCS: Final = ord("S")
MDC: Final = ord("D")
MDC_LEAVES_ONLY: Final = ord("d")
BY_FIRM: Final = ord("F")
BY_EFID: Final = ord("M")


@final
@mypyc_attr(acyclic=True)
class Instructions:
    """Orders share these, so a change is made to a copy. Zero means none."""

    def __init__(self) -> None:
        self.routing: i64 = ROUTABLE
        self.repricing: i64 = ADJUST_ONCE
        self.is_iso = False
        self.is_attributable = False
        self.min_qty: i64 = 0
        self.max_floor: i64 = 0
        self.display_range: i64 = 0
        self.stop_price: i64 = 0
        self.expire_ns: i64 = 0
        self.mtp: i64 = 0
        self.mtp_level: i64 = 0
        self.mtp_group: i64 = 0
        self.strategy: i64 = SWPA
        self.destination = ""  # the exchange that it is directed to
        self.reroute: i64 = 0
        self.custom_group: i64 = 0
        self.routing_firm = b""

    def copy(self) -> Instructions:
        other = Instructions()
        other.routing = self.routing
        other.repricing = self.repricing
        other.is_iso = self.is_iso
        other.is_attributable = self.is_attributable
        other.min_qty = self.min_qty
        other.max_floor = self.max_floor
        other.display_range = self.display_range
        other.stop_price = self.stop_price
        other.expire_ns = self.expire_ns
        other.mtp = self.mtp
        other.mtp_level = self.mtp_level
        other.mtp_group = self.mtp_group
        other.strategy = self.strategy
        other.destination = self.destination
        other.reroute = self.reroute
        other.custom_group = self.custom_group
        other.routing_firm = self.routing_firm
        return other

    def set_mtp(self, letters: bytes) -> None:
        """The modifier, the identifier and, if there is one, the trading group."""
        letters = letters.ljust(3, b"\0")
        self.mtp = letters[0]
        self.mtp_level = letters[1]
        self.mtp_group = letters[2]

    def has_mtp_of(self, other: Instructions) -> bool:
        same_action = self.mtp == other.mtp and self.mtp_level == other.mtp_level
        return same_action and self.mtp_group == other.mtp_group

    def adjusts(self) -> bool:
        return self.repricing == ADJUST_ONCE or self.repricing == ADJUST_MULTIPLE

    def decrements(self) -> bool:
        return self.mtp == MDC or self.mtp == MDC_LEAVES_ONLY


PLAIN: Final = Instructions()
