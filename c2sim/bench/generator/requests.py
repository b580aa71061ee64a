"""A request, from its terms to the times of its answers."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

DAY_ORDER: Final = 0
IOC_ORDER: Final = 1
CANCEL: Final = 2
MODIFY: Final = 3
QUOTE_UPDATE: Final = 4

CENT: Final = 100


@final
class LoadError(Exception):
    """A request was refused or went unanswered, so the run measures nothing."""


@final
@mypyc_attr(acyclic=True)
class Request:
    def __init__(self, kind: i64, symbol: bytes, is_buy: bool, size: i64, price: i64) -> None:
        self.kind = kind
        self.symbol = symbol
        self.is_buy = is_buy
        self.size = size
        self.price = price
        self.is_complex = False  # its symbol is that of a strategy with two legs
        self.trades = False  # on arrival
        self.original: Request | None = None  # what it cancels or modifies
        self.quotes: list[Request] | None = None

        self.number: i64 = 0  # in its session; its ClOrdID ends with it
        self.encoded = b""
        self.byte_sum: i64 = 0  # for a protocol with a checksum

        self.order_id: i64 = 0
        self.exec_id: i64 = 0  # of its first fill
        self.start_ns: i64 = 0  # when it was sent or, at a fixed rate, due
        self.late_ns: i64 = 0  # by the generator's own fault
        self.answered_ns: i64 = 0
        self.filled_ns: i64 = 0
        self.published_ns: i64 = 0


class Flow:
    """An endless stream of requests, for one session on empty books."""

    def warm_up(self) -> i64:
        """How many requests bring the books to their steady state."""
        return 0

    def next_request(self) -> Request:
        raise NotImplementedError
