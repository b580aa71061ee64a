"""Every reason for refusing a request or cancelling an order, in one table."""

from typing import Final, final

from mypy_extensions import i64

MAX_TEXT: Final = 60  # the shortest text field of any protocol


@final
class Reason:
    def __init__(self, name: str, rule: str, code: str, text: str, fix_reason: i64 = 0) -> None:
        self.name = name  # stable
        self.rule = rule  # empty where only the wire specification speaks
        self.code: i64 = ord(code)  # Cboe's reason letter
        self.text = text
        self.fix_reason = fix_reason  # OrdRejReason (103)
        REASONS[name] = self


@final
class Refusal:
    """A reason applied to one request. The text names the value at fault and fits any wire."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        self.reason = reason
        rule = f" (Rule {reason.rule})" if reason.rule else ""
        self.text = (detail or reason.text)[: MAX_TEXT - len(rule)] + rule


REASONS: Final[dict[str, Reason]] = {}

MALFORMED: Final = Reason("malformed", "", "Z", "A field is missing or invalid")
NOT_BUILT: Final = Reason("not-built", "", "A", "The instruction is not built yet")
NOT_ON_C2: Final = Reason("not-on-c2", "", "A", "The instruction belongs to another exchange")
DURING_REPLAY: Final = Reason("during-replay", "", "y", "Received before Replay Complete")
RATE_LIMIT: Final = Reason("rate-limit", "6.8(c)", "K", "Over the port's message rate", 3)
EFID_NOT_ALLOWED: Final = Reason("efid-not-allowed", "6.8(b)", "A", "EFID not allowed on this port")
UNKNOWN_SERIES: Final = Reason("unknown-series", "", "Y", "The series is not listed", 1)
SERIES_CLOSED: Final = Reason(
    "series-closed", "6.1", "A", "The series is closed; queuing is not built yet", 2
)
DUPLICATE_ID: Final = Reason("duplicate-id", "", "D", "ClOrdID belongs to a live order", 6)
BAD_SIZE: Final = Reason("bad-size", "", "M", "OrderQty must be 1 to 999,999", 3)
OVER_MAX_SIZE: Final = Reason("over-max-size", "6.14(c)(2)", "M", "Over the port's maximum size", 3)
BAD_PRICE: Final = Reason("bad-price", "", "Z", "Price must be 0.01 to 999,999.99")
OFF_TICK: Final = Reason("off-tick", "6.4", "Z", "Price is off the minimum increment")
TOO_MANY_ORDERS: Final = Reason("too-many-orders", "", "o", "Too many open orders on the port", 3)
UNKNOWN_ORDER: Final = Reason("unknown-order", "", "O", "ClOrdID matches no live order", 5)
TOO_LATE: Final = Reason("too-late", "", "J", "Too late: the order has filled")

USER_REQUESTED: Final = Reason("user-requested", "", "U", "User requested")
NO_LIQUIDITY: Final = Reason("no-liquidity", "6.10", "N", "No liquidity left")
EXPIRED: Final = Reason("expired", "6.10", "X", "Day order expired")
MODIFY_REFUSED: Final = Reason("modify-refused", "6.14(c)(6)", "U", "Its modify was refused")
DISCONNECTED: Final = Reason("disconnected", "6.14(c)(8)", "A", "Cancel on disconnect")
