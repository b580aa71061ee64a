"""The order in which a batch's steps fell. The journal has each port's apart."""

import heapq
from collections.abc import Iterable

from exchange import events
from exchange.complex.events import BETTER_ORDER
from exchange.listings.strategies import FIRST_STRATEGY
from exchange.orders import Order
from gateways.storage.journal import JournalEntry
from gateways.storage.steps import ACCEPTED, MODIFIED, RESTATED, Step, read_steps

_MOVES = (events.REPRICED, events.ENTERED_BOOK, events.AUCTION_ENDED)
_LAST = 1 << 63

PortStep = tuple[int, Step]


def in_order(entries: Iterable[JournalEntry], orders: dict[int, Order]) -> Iterable[PortStep]:
    """By time. At one instant, complex orders that move keep their order, ahead of a new one.

    Each step must be taken before the next is asked for, since the orders' stamps decide.
    """
    runs: dict[tuple[int, int], list[PortStep]] = {}  # by port, and strategy if any
    accepted: dict[int, int] = {}  # series, by order ID
    cut_short: set[int] = set()  # strategies in which a new order came before others moved
    for entry in entries:
        for step in read_steps(entry.data):
            if step.kind == ACCEPTED:
                accepted[step.order_id] = step.series
            order = orders.get(step.order_id)
            series = accepted.get(step.order_id, 0) if order is None else order.series.index
            strategy = series if series >= FIRST_STRATEGY else 0
            runs.setdefault((entry.channel, strategy), []).append((entry.channel, step))
            if (step.kind, step.detail, step.other) == (
                RESTATED,
                events.AUCTION_ENDED,
                BETTER_ORDER,
            ):
                cut_short.add(strategy)

    def turn(of_port: PortStep) -> tuple[int, int]:
        step = of_port[1]
        if step.kind in (ACCEPTED, MODIFIED) and step.series >= FIRST_STRATEGY:
            return step.time_ns, 0 if step.series in cut_short else _LAST + step.order_id
        order = orders.get(step.order_id) if step.kind == RESTATED else None
        if order is not None and order.complex is not None and step.detail in _MOVES:
            return step.time_ns, order.stamp
        return step.time_ns, 0

    return heapq.merge(*runs.values(), key=turn)
