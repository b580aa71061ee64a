"""An order's time away, and the IOC orders that are sent for it."""

from typing import Final, NamedTuple, final

from exchange.commands import Amendment
from exchange.orders import Order
from exchange.refusals import Refusal

# Rule 6.15(a)(1): what becomes of the part that returns.
CANCEL: Final = "cancel"
POST: Final = "post"
REPEAT: Final = "repeat"  # until it is filled; it never rests
REPEAT_THEN_POST: Final = "repeat-then-post"


class Leg(NamedTuple):
    exchange: str
    price: int  # 0 for a market order
    size: int
    is_iso: bool


@final
class Route:
    """It lasts from the first sending until the order rests or ends."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.rounds = 0
        self.legs_out = 0
        self.was_filled_as_directed = False  # in this round
        self.is_directed_iso = False
        self.failed: set[str] = set()  # exchanges that rejected it or did not answer
        self.cancel: Refusal | None = None  # why what returns is to be cancelled
        self.request: Amendment | None = None  # the user's, which waits for its answer
