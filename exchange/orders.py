"""Orders and their terms (Rule 6.10)."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from exchange.access.efids import Efid
from exchange.listings.series import Series

MAX_SIZE: Final = 999_999

# Times in force.
DAY: Final = 0
IOC: Final = 1
FOK: Final = 2

# Capacities and positions go by the rulebook's letters.
CAPACITIES: Final = b"BCFJLMNU"
MARKET_MAKER_CAPACITIES: Final = b"MN"
OPEN_OR_CLOSE: Final = b"OC"


@final
@mypyc_attr(acyclic=True)  # spares the collector; a finished order is unlinked, so none leaks
class Order:
    def __init__(self, order_id: i64, port: i64, efid: Efid, series: Series) -> None:
        self.order_id = order_id
        self.port = port
        self.efid = efid
        self.series = series
        self.cl_ord_id = b""
        self.is_buy = True
        self.is_market = False
        self.price: i64 = 0  # the limit; 0 on a market order
        self.size: i64 = 0
        self.time_in_force: i64 = DAY
        self.capacity: i64 = 0
        self.open_close: i64 = 0
        self.echo = b""  # opaque: what the port repeats in its reports
        self.leaves: i64 = 0
        self.filled: i64 = 0
        self.notional: i64 = 0  # sum of price x size over the fills
        self.set_nbbo = False  # it improved the best price when it came to rest
        self.ahead: Order | None = None  # neighbours in its price level
        self.behind: Order | None = None

    def reaches(self, price: i64) -> bool:
        """Whether it may trade at this price."""
        if self.is_market:
            return True
        return price <= self.price if self.is_buy else price >= self.price

    def may_rest(self) -> bool:
        return not self.is_market and self.time_in_force == DAY
