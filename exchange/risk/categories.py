"""An EFID's live orders, filed so that a cancel of some never looks at the others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

if TYPE_CHECKING:
    from exchange.orders import Order

_PORT_BITS: Final = 16


@final
class Category:
    """Orders that every filter but the routing firm takes or leaves together."""

    def __init__(self, port: i64, symbol: str, custom_group: i64, outlasts_day: bool) -> None:
        self.port = port
        self.symbol = symbol
        self.custom_group = custom_group
        self.outlasts_day = outlasts_day
        self.orders: list[Order] = []  # in no order; each knows its position


@final
class Categories:
    def __init__(self) -> None:
        self._by_class: dict[str, dict[int, Category]] = {}
        self._by_group: dict[int, dict[Category, None]] = {}
        self._latest = Category(-1, "", 0, False)  # a client mostly repeats itself

    def add(self, order: Order, outlasts_day: bool) -> None:
        symbol, group = order.series.option_class.symbol, order.instructions.custom_group
        category = self._latest
        is_alike = category.port == order.port and category.outlasts_day == outlasts_day
        if not is_alike or category.symbol is not symbol or group or category.custom_group:
            category = self._latest = self._look_up(order.port, symbol, group, outlasts_day)
        order.category = category
        order.position = len(category.orders)
        category.orders.append(order)

    def remove(self, order: Order) -> None:
        category = order.category
        assert category is not None
        order.category = None
        last = category.orders.pop()
        if last is not order:
            last.position = order.position
            category.orders[order.position] = last
        elif category.custom_group and not len(category.orders):  # a client can make many
            self._drop(category)

    def find(self, symbol: str, custom_groups: list[int]) -> list[Category]:
        """Those of the class or of the groups. With neither, all."""
        if symbol:
            return list(self._by_class.get(symbol, {}).values())
        groups = dict.fromkeys(custom_groups) or self._by_group
        return [category for group in groups for category in self._by_group.get(group, {})]

    def _look_up(self, port: i64, symbol: str, group: i64, outlasts_day: bool) -> Category:
        in_class, key = self._by_class.setdefault(symbol, {}), _key(port, group, outlasts_day)
        category = in_class.get(key)
        if category is None:
            category = in_class[key] = Category(port, symbol, group, outlasts_day)
            self._by_group.setdefault(group, {})[category] = None
        return category

    def _drop(self, category: Category) -> None:
        group = category.custom_group
        del self._by_class[category.symbol][_key(category.port, group, category.outlasts_day)]
        del self._by_group[group][category]
        if not self._by_group[group]:
            del self._by_group[group]


def _key(port: i64, custom_group: i64, outlasts_day: bool) -> i64:
    return (custom_group << _PORT_BITS | port) << 1 | i64(outlasts_day)
