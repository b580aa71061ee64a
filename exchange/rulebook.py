"""A rulebook is data that picks strategies when the exchange is built."""

from typing import Final, final

from exchange.allocation.allocator import Allocator
from exchange.allocation.price_time import PriceTime
from exchange.allocation.pro_rata import ProRata

ALLOCATORS: Final[dict[str, Allocator]] = {"price-time": PriceTime(), "pro-rata": ProRata()}


@final
class Rulebook:
    def __init__(
        self, name: str, allocators: dict[str, str], bulk_messages: bool, no_bid_conversion: bool
    ) -> None:
        """`allocators` maps a class's `allocation` setting to the algorithm that serves it."""
        self.name = name
        self.allocators = {setting: ALLOCATORS[used] for setting, used in allocators.items()}
        self.has_bulk_messages = bulk_messages  # or else bulk orders
        self.converts_no_bid = no_bid_conversion
