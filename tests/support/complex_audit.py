"""What must hold after every command, worked out plainly from the rules and the events."""

from collections import Counter
from functools import cache

from exchange import events
from exchange.complex.events import LegFilled, PackageFilled, PackageTraded
from exchange.complex.opening_price import has_match, opening_price
from exchange.orders import AUCTIONED, CUSTOMER, IOC, OPG, RESPONDING
from exchange.prices import CENT

UNLIMITED = 10**15


@cache
def net_prices(markets):
    """Every one that leg prices add up to. A market is a ratio, a bid and an offer."""
    nets = {0}
    for ratio, bid, ask in markets:
        nets = {net + ratio * price for net in nets for price in range(bid, ask + 1, CENT)}
    return nets


def sign(order):
    return 1 if order.is_buy else -1


def most_paid(order):
    limit = UNLIMITED if order.is_market else sign(order) * order.limit
    return min(limit, sign(order) * order.cap) if order.complex.is_capped else limit


class Audit:
    """It keeps its own books, from the feeds' events."""

    def __init__(self, core):
        self.core = core
        self.seen = Counter()  # what the script has reached
        self._depth = {}  # by series and then feed ID: side, price and size, oldest first
        self._away = {}
        self._closed = set()
        self._tops = {}
        self._executed = Counter()

    def check(self):
        for place, event in enumerate(self.core.events):
            if isinstance(event, PackageTraded):
                self._check_package(event, self.core.events[place + 1 :])
            self._follow(event)
        ledger = self.core.exchange.ledger
        assert ledger.unsettled == ledger.stirred == ledger.accounts.trips == []
        for book in [*ledger.books, *ledger.complex_books.values()]:
            self._check_depth(book)
        for book in ledger.complex_books.values():
            self._check_settled(book)
        self._check_accounts()

    def _follow(self, event):
        if isinstance(event, events.DepthEvent):
            orders = self._depth.setdefault(event.series.index, {})
            assert (event.feed_id in orders) != isinstance(event, events.Posted)
            if isinstance(event, events.Removed | events.Requeued):
                del orders[event.feed_id]
            if not isinstance(event, events.Removed):
                assert event.size > 0
                orders[event.feed_id] = [event.order.is_buy, event.price, event.size]
        elif isinstance(event, events.Traded | PackageTraded) and event.feed_id:
            orders = self._depth[event.series.index]
            orders[event.feed_id][2] -= event.size
            if not orders[event.feed_id][2]:
                del orders[event.feed_id]
        elif isinstance(event, events.AwayQuoted):
            self._away.setdefault(event.series.index, {})[event.quote.exchange] = event.quote
        elif isinstance(event, events.StateChanged):
            (self._closed.discard if event.state == "open" else self._closed.add)(event.series)
        elif isinstance(event, events.TopChanged):
            self._tops[event.series] = event.bid, event.bid_size, event.ask, event.ask_size
        elif isinstance(event, events.DayStarted):
            self._executed.clear()
        elif isinstance(event, events.Cancelled) and event.order.complex:
            self.seen[event.reason.name] += 1
        elif isinstance(event, PackageFilled):
            self._count(event.order, event.package.price * event.package.size)
        elif isinstance(event, events.Filled):
            self._count(event.order, event.trade.price * event.trade.size)
        elif isinstance(event, events.FilledAway):
            self._count(event.order, event.trade.sale.price * event.trade.sale.size)

    def _count(self, order, value, totals=None):
        if not order.is_quote:
            paid, totals = sign(order) * value * 100, self._executed if totals is None else totals
            totals[order.efid.firm, paid > 0] += abs(paid)

    def _own(self, series, is_bid):
        orders = self._depth.get(series.index, {}).values()
        prices = [price for is_buy, price, _ in orders if is_buy == is_bid]
        return (max if is_bid else min)(prices, default=0)

    def _national(self, series, is_bid):
        quotes = self._away.get(series.index, {}).values()
        prices = [self._own(series, is_bid), *(q.bid if is_bid else q.ask for q in quotes)]
        return (max if is_bid else min)(filter(None, prices), default=0)

    def _markets(self, strategy):
        markets = []
        for leg in strategy.legs:
            nbb = self._national(leg.series, True) or CENT
            nbo = self._national(leg.series, False) or nbb + CENT
            bid, ask = self._own(leg.series, True) or nbb, self._own(leg.series, False) or nbo
            markets.append((leg.ratio, bid, ask))
        return tuple(markets)

    def _legging_cost(self, order):
        ratios = [
            (sign(order) * ratio, bid, ask) for ratio, bid, ask in self._markets(order.series)
        ]
        return sum(ratio * (ask if ratio > 0 else bid) for ratio, bid, ask in ratios)

    def _may_leg(self, order):
        legs = order.series.legs
        bought = {sign(order) * leg.ratio > 0 for leg in legs}
        if order.complex.is_complex_only or len(legs) > 4 or (len(bought) == 1 and len(legs) > 2):
            return False
        is_alike = len(bought) == 1 and len({leg.series.osi.is_call for leg in legs}) == 1
        if is_alike and not (order.capacity == CUSTOMER and order.complex.auction_id):
            return False
        return all(self._national(leg.series, not is_buy) for leg in legs for is_buy in bought)

    def _check_package(self, package, later):
        strategy, markets = package.series, self._markets(package.series)
        assert package.size > 0
        assert not self._closed & {strategy, *(leg.series for leg in strategy.legs)}
        fills = [e for e in later if isinstance(e, PackageFilled) and e.package is package]
        is_legged = fills[0].contra is None
        self.seen["legged" if is_legged else "matched", package.kind] += 1
        assert sorted(sign(f.order) for f in fills) in ([[1], [-1]] if is_legged else [[-1, 1]])
        if package.kind not in (events.OPENING, events.REOPENING):
            self._check_best_price(fills[-1].order, package.price)
        for fill in fills:
            order, paid = fill.order, sign(fill.order) * package.price
            assert fill.is_market or paid <= sign(order) * fill.limit
            assert paid <= self._legging_cost(order)
            assert not order.complex.is_response or order.complex.auction_id == package.auction_id
            if is_legged:
                assert self._may_leg(order)
            elif paid == self._legging_cost(order):  # it would go ahead of any order in a leg
                for leg in strategy.legs:
                    assert not self._own(leg.series, sign(order) * leg.ratio < 0)
            parts, net = [e for e in later if isinstance(e, LegFilled) and e.fill is fill], 0
            for leg, (ratio, bid, ask) in zip(strategy.legs, markets, strict=True):
                trades = [part.trade for part in parts if part.trade.series is leg.series]
                assert sum(trade.size for trade in trades) == abs(ratio) * package.size
                [price], is_bought = {trade.price for trade in trades}, sign(order) * ratio > 0
                assert price > 0
                assert price == (ask if is_bought else bid) if is_legged else bid <= price <= ask
                for trade in trades:
                    its_id = trade.buy_order_id if is_bought else trade.sell_order_id
                    assert its_id == order.order_id
                net += ratio * price
            assert net == package.price

    def _check_best_price(self, taker, price):
        markets = self._markets(taker.series)
        nets = net_prices(markets)
        for is_buy, shown, _ in self._depth.get(taker.series.index, {}).values():
            if is_buy != taker.is_buy and sign(taker) * shown < sign(taker) * price:
                assert not (shown in nets and min(nets) < shown < max(nets))

    def _check_depth(self, book):
        rebuilt = [(key, *rest) for key, rest in self._depth.get(book.series.index, {}).items()]
        rebuilt.sort(key=lambda each: (not each[1], -each[2] if each[1] else each[2]))
        assert rebuilt == [(o.feed_id, o.is_buy, o.price, o.shown) for o in book.orders()]
        if not book.is_complex:
            top = book.bids.best_price, book.bids.best_size
            top += book.asks.best_price, book.asks.best_size
            assert self._tops.get(book.series, (0, 0, 0, 0)) == top
            assert not 0 < top[2] <= top[0]

    def _check_settled(self, book):
        """No resting order could still leg, trade or move, and no auction or opening is late."""
        now_ns, rules = self.core.now_ns, self.core.rules
        for auction in book.auctions.values():
            assert book.is_open
            assert auction.order.place == AUCTIONED
            assert now_ns < auction.end_ns
        if book.state == "queuing" and book.are_legs_open():
            assert now_ns < book.opening_ns + rules.opening_wait_ns
            if book.opening_ns <= now_ns:
                self._check_waiting(book)
        if not book.is_open:
            return
        assert not book.queue
        assert book.are_legs_open()
        for order in book.orders():
            assert order.time_in_force not in (IOC, OPG)
            legging_cost = self._legging_cost(order)
            assert sign(order) * order.price == min(most_paid(order), legging_cost - CENT)
            if most_paid(order) >= legging_cost and self._may_leg(order):
                assert not all(self._has_a_unit(order, leg) for leg in book.legs)
        bids, asks = book.bids.orders(), book.asks.orders()
        for bid, ask in [(bid, ask) for bid in bids for ask in asks if bid.price >= ask.price]:
            self.seen["locked"] += 1
            for price in {bid.price, ask.price}:
                is_inside = -self._legging_cost(ask) < price < self._legging_cost(bid)
                assert not (is_inside and price in net_prices(self._markets(book.series)))

    def _check_waiting(self, book):
        """Its orders match, but at no price at which it could open."""
        self.seen["waiting"] += 1
        is_barred = self.core.option_class.is_limit_state
        orders = [order for order in book.every_order() if not (is_barred and order.is_market)]
        assert has_match(orders)
        price, nets = opening_price(orders, book), net_prices(self._markets(book.series))
        if price in nets and min(nets) < price < max(nets):
            assert book.has_snbbo()
            assert not book.national(True) <= price <= book.national(False)

    def _has_a_unit(self, order, leg):
        is_bid = sign(order) * leg.ratio < 0
        best = self._own(leg.book.series, is_bid)
        there = [o.leaves for o in leg.book.orders() if o.is_buy == is_bid and o.price == best]
        return sum(there) >= abs(leg.ratio)

    def _check_accounts(self):
        core, booked, outstanding = self.core, Counter(), Counter()
        live = [o for port in core.ports for o in (*port.orders.values(), *port.quotes.values())]
        books = [*core.exchange.ledger.books, *core.exchange.ledger.complex_books.values()]
        assert Counter(live) == Counter(o for book in books for o in book.orders_by_place())
        for order in live:
            assert order.leaves > 0
            self._count(order, order.limit * order.leaves, booked)
            outstanding[order.efid, order.series.index << 1 | order.is_buy] += order.leaves
            if order.complex:
                assert order.size == order.leaves + order.filled
                assert order.complex.is_response == (order.place == RESPONDING)
                assert not order.efid.lockouts.covering("XYZ", 0)
        for (efid, side), size in outstanding.items():
            assert not efid.monitor.has_percentage or efid.monitor.outstanding(side) == size
        for (firm, _), exposure in core.exchange.ledger.accounts.exposures.items():
            sides = [(firm, True), (firm, False)]
            assert [exposure.booked_bids, exposure.booked_offers] == [booked[s] for s in sides]
            executed = [exposure.executed_bids, exposure.executed_offers]
            assert executed == [self._executed[side] for side in sides]
