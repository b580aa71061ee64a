"""The orders at one price, oldest first, linked through the orders themselves."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from exchange.orders import Order


@final
@mypyc_attr(acyclic=True)
class Level:
    def __init__(self, price: i64) -> None:
        self.price = price
        self.size: i64 = 0  # displayed
        self.first: Order | None = None
        self.last: Order | None = None

    def append(self, order: Order) -> None:
        last = self.last
        order.ahead = last
        if last is None:
            self.first = order
        else:
            last.behind = order
        self.last = order
        self.size += order.shown

    def unlink(self, order: Order) -> None:
        ahead, behind = order.ahead, order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        order.ahead = None
        order.behind = None
        self.size -= order.shown

    def orders(self) -> list[Order]:
        orders: list[Order] = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders
