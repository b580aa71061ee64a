"""What another exchange disseminates. It goes by its OPRA participant letter."""

from typing import NamedTuple


class AwayQuote(NamedTuple):
    """A missing side is 0 at 0."""

    exchange: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class AwaySale(NamedTuple):
    exchange: str
    price: int
    size: int
    is_complex_leg: bool
