"""Which orders a kill switch or a risk trip cancels (Rule 6.14(c)(5) and (7))."""

from typing import final

from exchange.access.efids import Efid
from exchange.orders import Order, by_order_id
from exchange.risk.categories import Category


@final
class Selection:
    """Every order of the EFIDs, unless it is narrowed."""

    def __init__(self, efids: list[Efid], symbol: str = "") -> None:
        self.efids = efids
        self.symbol = symbol  # of a class; never together with groups
        self.custom_groups: list[int] = []
        self.ports: set[int] | None = None
        self.unit = 0  # a matching unit, or 0 for all
        self.routing_firm = b""
        self.keeps_gtc = False  # and GTD
        self.takes_simple = True
        self.takes_complex = True

    def orders(self) -> list[Order]:
        orders: list[Order] = []
        for efid in self.efids:
            for category in efid.categories.find(self.symbol, self.custom_groups):
                if self._takes(category):
                    orders += category.orders
        return by_order_id(orders)

    def _takes(self, category: Category) -> bool:
        if self.routing_firm and category.routing_firm != self.routing_firm:
            return False
        if not (self.takes_complex if category.is_complex else self.takes_simple):
            return False
        if self.unit and category.orders and category.orders[0].series.unit != self.unit:
            return False
        is_on_port = self.ports is None or category.port in self.ports
        return is_on_port and not (self.keeps_gtc and category.outlasts_day)
