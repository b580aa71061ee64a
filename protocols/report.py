"""An answer about an order, before a codec writes it as BOE or FIX."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

ACKNOWLEDGED: Final = 0
MODIFIED: Final = 1
CANCELLED: Final = 2
EXECUTED: Final = 3
RESTATED: Final = 4
REJECTED: Final = 5
MODIFY_REJECTED: Final = 6
CANCEL_REJECTED: Final = 7
PURGE_REJECTED: Final = 8
MASS_CANCELLED: Final = 9

# Restatements, by BOE's letters. It sends the last two as acknowledgments.
RELOAD: Final = ord("L")
REPRICE: Final = ord("P")
DECREMENT: Final = ord("W")
REROUTE: Final = ord("R")
CARRIED: Final = ord("C")
DONE_FOR_DAY: Final = ord("D")

# MultilegReportingType.
LEG: Final = ord("2")
PACKAGE: Final = ord("3")


@final
@mypyc_attr(acyclic=True)
class Extra:
    """The fields that a plain order's reports do without."""

    def __init__(self) -> None:
        self.max_floor: i64 = 0
        self.stop_px: i64 = 0
        self.secondary_order_id: i64 = 0
        self.restatement: i64 = 0
        self.day_order_qty: i64 = 0  # these three, once it is carried from an earlier day
        self.day_cum_qty: i64 = 0
        self.day_avg_px: i64 = 0
        self.is_from_batch = False  # of a Bulk Order
        self.is_cancel_pending = False
        self.mass_cancel_id = b""
        self.cancelled_count: i64 = 0
        self.multileg: i64 = 0  # the rest are of a complex order, and take the place of its echo's
        self.symbol = b""
        self.side: i64 = 0
        self.open_close: i64 = 0
        self.leg_ref_id = b""
        self.secondary_exec_id: i64 = 0
        self.is_limit_zero = False  # these two tell a price of 0 from none
        self.rests_at_zero = False
        self.is_mirrored = False  # its owner knows it as a buy of the flipped legs


NO_EXTRA: Final = Extra()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Report:
    """A one-letter field holds its byte. Zero or empty means that a field does not apply."""

    def __init__(self, kind: i64, time_ns: i64) -> None:
        self.kind = kind
        self.time_ns = time_ns
        self.unit: i64 = 0  # 0 on a rejection
        self.echo = b""  # of the new order's entry
        self.request_echo = b""  # of the refused cancel's or modify's entry
        self.cl_ord_id = b""  # the order's, or a refused request's
        self.request_cl_ord_id = b""  # that of the request which cancelled the order
        self.orig_cl_ord_id = b""
        self.order_id: i64 = 0
        self.clearing_firm = b""
        self.capacity: i64 = 0
        self.ord_type: i64 = 0
        self.price: i64 = 0
        self.order_qty: i64 = 0
        self.leaves_qty: i64 = 0
        self.cum_qty: i64 = 0
        self.avg_px: i64 = 0
        self.working_price: i64 = 0
        self.base_liquidity: i64 = 0
        self.sub_liquidity: i64 = 0
        self.exec_id: i64 = 0
        self.last_shares: i64 = 0
        self.last_px: i64 = 0
        self.contra_broker = b""
        self.contra_trader = b""
        self.contra_capacity: i64 = 0
        self.reason: i64 = 0
        self.fix_reason: i64 = 0
        self.text = ""
        self.symbol = b""  # these five are for BOE v3, whose layouts always have them
        self.side: i64 = 0
        self.open_close: i64 = 0
        self.routing_firm = b""
        self.subreason: i64 = 0
        self.extra = NO_EXTRA

    def own_extra(self) -> Extra:
        """To write to."""
        if self.extra is NO_EXTRA:
            self.extra = Extra()
        return self.extra
