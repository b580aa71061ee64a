"""What complex orders and instruments add to an entry, and the answer that defines a strategy."""

from typing import final

from mypy_extensions import i64


@final
class LegFields:
    """As in an entry, zero or empty means that a field was not sent."""

    def __init__(self) -> None:
        self.ref_id = b""
        self.symbol = b""
        self.root = b""  # in an answer, if the request named the leg by it
        self.cfi_code = b""
        self.maturity_date: i64 = 0
        self.strike_price: i64 = 0
        self.ratio: i64 = 0
        self.side: i64 = 0
        self.position_effect: i64 = 0


@final
class ComplexFields:
    def __init__(self) -> None:
        self.legs: list[LegFields] = []
        self.may_omit_legs = False  # each then has position effect N
        self.auction_inst: i64 = 0  # RoutingInst's second letter
        self.has_drill_through = False
        self.drill_through: i64 = 0


@final
class Definition:
    """Complex Instrument Accepted or Rejected, or Security Definition."""

    def __init__(self, time_ns: i64, cl_ord_id: bytes, echo: bytes) -> None:
        self.time_ns = time_ns
        self.cl_ord_id = cl_ord_id
        self.echo = echo
        self.unit: i64 = 0  # 0 on a rejection
        self.symbol = b""
        self.legs: list[LegFields] = []  # by their feed symbols
        self.is_revised = False
        self.created: i64 = 0
        self.reason: i64 = 0
        self.text = ""
