"""An EFID's live orders, filed so that a cancel of some never looks at the others."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

if TYPE_CHECKING:
    from exchange.orders import Order

# The port, custom group and routing firm; whether GTC or GTD, and whether complex.
Key = tuple[int, int, bytes, bool, bool]


@final
class Category:
    """Orders that every filter takes or leaves together."""

    def __init__(self, symbol: str, key: Key) -> None:
        self.symbol = symbol
        self.key = key
        self.port: i64 = key[0]
        self.custom_group: i64 = key[1]
        self.routing_firm = key[2]
        self.outlasts_day = key[3]
        self.is_complex = key[4]
        # A client can make many labelled ones, so they last only while they hold an order.
        self.is_labelled = key[1] != 0 or len(key[2]) > 0
        self.orders: list[Order] = []  # in no order; each knows its position


@final
class Categories:
    def __init__(self) -> None:
        self._by_class: dict[str, dict[Key, Category]] = {}
        self._by_group: dict[int, dict[Category, None]] = {}
        self._latest = Category("", (0, 0, b"", False, False))  # a client mostly repeats itself

    def add(self, order: Order, outlasts_day: bool) -> None:
        category, symbol = self._latest, order.series.option_class.symbol
        group, routing_firm = order.instructions.custom_group, order.instructions.routing_firm
        is_alike = category.port == order.port and category.outlasts_day == outlasts_day
        is_complex = order.complex is not None
        is_alike = is_alike and category.is_complex == is_complex
        if not is_alike or category.symbol is not symbol or group or len(routing_firm):
            key = order.port, group, routing_firm, outlasts_day, is_complex
            category = self._look_up(symbol, key)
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
        elif category.is_labelled and not len(category.orders):
            self._drop(category)

    def find(self, symbol: str, custom_groups: list[int]) -> list[Category]:
        """Those of the class or of the groups. With neither, all."""
        if symbol:
            return list(self._by_class.get(symbol, {}).values())
        groups = dict.fromkeys(custom_groups) or self._by_group
        return [category for group in groups for category in self._by_group.get(group, {})]

    def _look_up(self, symbol: str, key: Key) -> Category:
        in_class = self._by_class.setdefault(symbol, {})
        category = in_class.get(key)
        if category is None:
            category = in_class[key] = Category(symbol, key)
            self._by_group.setdefault(category.custom_group, {})[category] = None
        if not category.is_labelled:
            self._latest = category
        return category

    def _drop(self, category: Category) -> None:
        group = category.custom_group
        del self._by_class[category.symbol][category.key]
        del self._by_group[group][category]
        if not self._by_group[group]:
            del self._by_group[group]
