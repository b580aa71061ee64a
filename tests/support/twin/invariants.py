"""What must hold after any command, judged from its events alone and without the twin."""

from collections import Counter, defaultdict

from exchange import events, operations
from exchange.commands import ModifyOrder, NewOrder


class Feed:
    """The books as a subscriber to the depth feed would build them."""

    def __init__(self):
        self._orders = defaultdict(dict)  # by series, then feed ID, oldest first
        self._tops = defaultdict(lambda: (0, 0, 0, 0))

    def check(self, core, command):
        for event in core.of(events.MarketEvent):
            self._read(event, self._orders[event.series.index])
        for book in core.exchange.listed_books():
            bids, asks = self._sides(book.series.index)
            shown = [(o.feed_id, o.is_buy, o.price, o.shown) for o in book.orders()]
            assert bids + asks == shown
            bid, _, ask, _ = top = _top(bids) + _top(asks)
            assert self._tops[book.series.index] == top
            assert not 0 < ask <= bid, "locked or crossed"

    def _read(self, event, orders):
        if isinstance(event, events.Posted | events.Requeued):
            assert (orders.pop(event.feed_id, None) is None) == isinstance(event, events.Posted)
            assert event.size > 0
            orders[event.feed_id] = [event.order.is_buy, event.price, event.size]
        elif isinstance(event, events.Reduced):
            orders[event.feed_id][2] -= event.cut
            assert orders[event.feed_id][2] == event.size > 0
        elif isinstance(event, events.Revealed):
            assert orders[event.feed_id][2] < event.size
            orders[event.feed_id][2] = event.size
        elif isinstance(event, events.Removed):
            del orders[event.feed_id]
        elif isinstance(event, events.Traded) and event.feed_id:
            assert orders[event.feed_id][1] == event.price
            orders[event.feed_id][2] -= event.size
            if orders[event.feed_id][2] == 0:
                del orders[event.feed_id]
        elif isinstance(event, events.TopChanged):
            old, new = (
                self._tops[event.series.index],
                (event.bid, event.bid_size, event.ask, event.ask_size),
            )
            bids, asks = self._sides(event.series.index)
            assert old != new == _top(bids) + _top(asks)
            assert (event.bid_changed, event.ask_changed) == (
                old[:2] != new[:2],
                old[2:] != new[2:],
            )
            self._tops[event.series.index] = new

    def _sides(self, series):
        rows = [(feed_id, *terms) for feed_id, terms in self._orders[series].items()]
        bids = sorted((row for row in rows if row[1]), key=lambda row: -row[2])
        return bids, sorted((row for row in rows if not row[1]), key=lambda row: row[2])


def _top(rows):
    price = rows[0][2] if rows else 0
    return price, sum(row[3] for row in rows if row[2] == price)


class Prices:
    """No fill is beyond its limit, and only an ISO takes a price worse than the ABBO."""

    def __init__(self):
        self._quotes = defaultdict(dict)
        self._self_help = set()

    def check(self, core, command):
        if isinstance(command, operations.DeclareSelfHelp):
            self._self_help -= {command.exchange}
            self._self_help |= {command.exchange} if command.is_declared else set()
        for event in core.events:
            if isinstance(event, events.AwayQuoted):
                self._quotes[event.series.index][event.quote.exchange] = event.quote
            elif isinstance(event, events.Filled):
                self._check_fill(event, command)

    def _check_fill(self, fill, command):
        price, is_buy = fill.trade.price, fill.order.is_buy
        assert fill.is_market or (price <= fill.limit if is_buy else price >= fill.limit)
        if fill.was_resting or (_is_iso(command) and fill.cl_ord_id == command.cl_ord_id):
            return
        quotes = self._quotes[fill.order.series.index].values()
        quotes = [quote for quote in quotes if quote.exchange not in self._self_help]
        bid = max((quote.bid for quote in quotes), default=0)
        ask = min((quote.ask for quote in quotes if quote.ask), default=float("inf"))
        assert bid > ask or (price <= ask if is_buy else price >= bid), "traded through"


def _is_iso(command):
    if isinstance(command, NewOrder):
        return command.instructions.is_iso and not command.instructions.stop_price
    return isinstance(command, ModifyOrder) and command.is_iso


class Accounts:
    """Each order's size is filled here or away, cancelled or open. As much is bought as sold."""

    def __init__(self):
        self._open = {}  # by order ID
        self._sizes = {}
        self._filled = Counter()

    def check(self, core, command):
        sides = Counter()
        for event in core.of(events.Filled):
            sides[event.order.is_buy] += event.trade.size
        assert sides[True] == sides[False] == sum(each.size for each in core.of(events.Traded))
        for event in core.of(events.OrderEvent):
            if not event.order.is_quote:
                self._read(event, event.order.order_id)
        live = [order for book in core.exchange.listed_books() for order in book.every_order()]
        assert {o.order_id: o.leaves for o in live if not o.is_quote} == self._open
        quotes = [order for order in live if order.is_quote]
        assert all(order.filled + order.leaves == order.size for order in quotes)
        assert len(quotes) == sum(len(port.quotes) for port in core.ports)
        assert len(live) - len(quotes) == sum(len(port.orders) for port in core.ports)

    def _read(self, event, order_id):
        leaves = event.size if isinstance(event, events.Accepted) else self._open.pop(order_id)
        if isinstance(event, events.Filled):
            leaves -= event.trade.size
            self._filled[order_id] += event.trade.size
        elif isinstance(event, events.FilledAway):
            leaves -= event.trade.sale.size
            self._filled[order_id] += event.trade.sale.size
        elif isinstance(event, events.Modified):
            leaves = max(0, leaves + event.size - self._sizes[order_id])
        elif isinstance(event, events.Cancelled):
            leaves = 0
        elif isinstance(event, events.Restated) and event.cause == events.DECREMENTED:
            assert 0 < event.leaves < leaves
            assert self._sizes[order_id] - event.size in (0, leaves - event.leaves)
            leaves = event.leaves
        assert (event.leaves, event.filled) == (leaves, self._filled[order_id])
        self._sizes[order_id] = event.size
        if leaves:
            assert 0 < leaves <= event.size - event.filled
            self._open[order_id] = leaves
