"""What a complex order has beyond a simple one (Rule 6.13(b))."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.listings.strategies import Strategy

CLASS_BUFFER: Final = -1


@final
@mypyc_attr(acyclic=True)
class ComplexTerms:
    """A request's, and then its order's own."""

    def __init__(self) -> None:
        self.strategy: Strategy | None = None  # not yet listed, if this is its first order
        self.symbol = b""  # as it was sent
        self.is_mirrored = False  # its legs were sent with every side flipped
        self.position_effects = b""  # a letter for each leg, in the strategy's order
        self.leg_names = b""  # opaque: what the port calls the legs
        self.is_complex_only = False
        self.wants_auction = False
        self.is_response = False
        self.auction_id: i64 = 0  # that it answers, or that it started
        self.drill_through: i64 = CLASS_BUFFER
        self.is_capped = False  # the order's cap counts; a net price may be 0
        self.is_untimed = False  # the SBBO came through its cap, so it may stay there
        self.has_credit = False  # it has traded at one
