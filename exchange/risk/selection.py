"""Which orders a kill switch or a risk trip cancels (Rule 6.14(c)(5) and (7))."""

from typing import final

from exchange.access.efids import Efid
from exchange.orders import Order, by_order_id


@final
class Selection:
    """Every order of the EFIDs, unless it is narrowed."""

    def __init__(self, efids: list[Efid], symbol: str = "") -> None:
        self.efids = efids
        self.symbol = symbol  # of a class; never together with groups
        self.custom_groups: list[int] = []
        self.ports: set[int] | None = None
        self.routing_firm = b""
        self.keeps_gtc = False  # and GTD

    def orders(self) -> list[Order]:
        orders: list[Order] = []
        for efid in self.efids:
            for category in efid.categories.find(self.symbol, self.custom_groups):
                is_on_port = self.ports is None or category.port in self.ports
                if is_on_port and not (self.keeps_gtc and category.outlasts_day):
                    orders += category.orders
        if self.routing_firm:
            orders = [o for o in orders if o.instructions.routing_firm == self.routing_firm]
        return by_order_id(orders)
