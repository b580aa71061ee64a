"""What must hold of routed orders, judged from the events and without the twin."""

from collections import defaultdict

from exchange import events
from exchange.commands import CancelOrder
from exchange.operations import SetDestination
from exchange.orders import AWAY
from support.twin.venue import TIMEOUT_NS


class Routes:
    """Each sending has one answer in good time, and meanwhile the order does nothing here."""

    def __init__(self):
        self._out = defaultdict(dict)  # the sendings, by order ID and then exchange
        self._quotes = {}
        self._longest_ns = TIMEOUT_NS  # that an answer may take
        self._cancels = 0  # that are yet to be answered

    def check(self, core, command):
        self._cancels += isinstance(command, CancelOrder)
        if isinstance(command, SetDestination):
            self._longest_ns = max(self._longest_ns, command.destination.delay_ns)
        for event in core.events:
            self._read(event)
        away = {order_id for order_id, out in self._out.items() if out}
        self._out = defaultdict(dict, {order_id: self._out[order_id] for order_id in away})
        books, routes = core.exchange.listed_books(), core.exchange.ledger.routes
        assert away == set(routes) == {order_id for book in books for order_id in book.routed}
        assert away == {
            o.order_id for p in core.ports for o in p.orders.values() if o.place == AWAY
        }
        for book in books:
            assert away.isdisjoint([*book.queue, *(order.order_id for order in book.orders())])
        for out in self._out.values():
            assert all(core.now_ns < sent.time_ns + self._longest_ns for sent in out.values())
        assert self._cancels == sum(route.request is not None for route in routes.values())

    def _read(self, event):
        if isinstance(event, events.Cancelled | events.Refused):
            self._cancels -= isinstance(event.request, CancelOrder)
        if isinstance(event, events.AwayQuoted):
            self._quotes[event.series.index, event.quote.exchange] = event.quote
        elif isinstance(event, events.SessionEnded):
            assert not any(self._out.values())
        elif isinstance(event, events.Routed):
            self._read_stage(event, self._out[event.order.order_id])
        elif isinstance(event, events.FilledAway):
            self._read_fill(event, self._out[event.order.order_id].pop(event.trade.sale.exchange))
        elif isinstance(event, events.Restated):
            assert event.cause == events.CANCEL_HELD or not self._out[event.order.order_id]
        elif isinstance(event, events.OrderEvent | events.DepthEvent):
            assert not self._out[event.order.order_id]

    def _read_stage(self, event, out):
        if event.stage != events.SENT:
            del out[event.exchange]
            return
        assert event.exchange not in out
        assert _is_within(event, event.price, event.limit)
        out[event.exchange] = event
        assert 0 < sum(sent.sent_size for sent in out.values()) <= event.leaves

    def _read_fill(self, fill, sent):
        sale = fill.trade.sale
        quote = self._quotes[fill.order.series.index, sale.exchange]
        price, size = quote[3:] if fill.order.is_buy else quote[1:3]
        assert 0 < sale.size <= min(size, sent.sent_size)
        assert sale.price == price
        assert _is_within(fill, price, sent.price)
        assert _is_within(fill, price, fill.limit)


def _is_within(event, price, limit):
    return not limit or (0 < price <= limit if event.order.is_buy else price >= limit)
