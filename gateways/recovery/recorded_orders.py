"""Open orders, held outside the books while they follow the steps that the journal has for them."""

from collections.abc import Iterable

from exchange import events, orders, refusals
from exchange.book.book import QUEUING, Book, in_time_order
from exchange.commands import NO_SERIES, BulkUpdate, CancelOrder, ModifyOrder, NewOrder
from exchange.complex.packages import number_of
from exchange.exchange import Exchange
from exchange.instructions import MDC
from exchange.listings.series import Series
from exchange.listings.strategies import Strategy
from exchange.orders import AWAY, BOOKED, NOWHERE, QUEUED, STOPPED, Carry, Order
from exchange.packing import put_back
from exchange.prices import better
from exchange.refusals import Refusal
from exchange.risk.resets import reset_by_message
from exchange.routing.router import Flight
from exchange.routing.routes import Leg, Route
from exchange.switches import to_names
from exchange.trading.modification import Modification
from exchange.trading.price_adjust import await_room
from gateways.recovery.recorded_strategies import RecordedStrategies
from gateways.recovery.step_order import in_order
from gateways.storage import steps
from gateways.storage.journal import JournalEntry
from gateways.storage.steps import Step
from gateways.storage.trades import Trade

_TIMES_IN_FORCE = {
    "day": orders.DAY,
    "ioc": orders.IOC,
    "fok": orders.FOK,
    "gtc": orders.GTC,
    "gtd": orders.GTD,
    "opg": orders.OPG,
}
_DISPLAYS = (events.REFILLED, events.REPRICED, events.ENTERED_BOOK, events.RETURNED)


class RecordedOrders:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._ledger = exchange.ledger
        self._orders: dict[int, Order] = {}
        self._barriers: dict[int, int] = {}  # the price that an adjusted order was kept from
        self._routes = dict(self._ledger.routes)
        self._flights: dict[int, list[Flight]] = {}
        # Of the batch in hand. A request gives the terms that a step leaves out.
        self._entries: dict[tuple[object, ...], tuple[NewOrder, bool]] = {}
        self._amendments: dict[tuple[int, bytes], ModifyOrder | CancelOrder] = {}
        self._ended: dict[int, Order] = {}
        self.strategies = RecordedStrategies(exchange)
        self._take_out()

    def note_request(self, request: NewOrder | BulkUpdate | ModifyOrder | CancelOrder) -> None:
        if isinstance(request, ModifyOrder | CancelOrder):
            self._amendments[request.port, request.orig_cl_ord_id] = request
            return
        is_bulk = isinstance(request, BulkUpdate)
        for each in request.entries if isinstance(request, BulkUpdate) else [request]:
            key = each.port, each.cl_ord_id, each.series, each.is_buy, each.limit(), each.size
            self._entries[key] = each, is_bulk
        if isinstance(request, NewOrder) and request.resets and request.refusal is None:
            self._reset_risk(request)

    def note_trade(self, trade: Trade) -> None:
        self._ledger.books[trade.series].record_sale(trade.price, trade.size)
        self._ledger.next_exec_id = number_of(trade.exec_id) + 1

    def take_steps(self, entries: Iterable[JournalEntry]) -> None:
        for port, step in in_order(entries, self._orders):
            self._take_step(port, step)

    def end_batch(self) -> None:
        for order in self._ended.values():
            order.place = NOWHERE
            for table in (self._orders, self._barriers, self._routes, self._flights):
                table.pop(order.order_id, None)
            if order.slot == orders.NO_SLOT and (order.complex is None or order.series.is_listed):
                self._ledger.ports[order.port].finished.append(order)
        self.strategies.end_batch()
        self._ended.clear()
        self._entries.clear()
        self._amendments.clear()
        self._ledger.accounts.trips.clear()  # the journal has their cancels

    def put_back(self) -> None:
        exchange = self._exchange
        by_series: dict[int, list[Order]] = {}
        for order in self._orders.values():
            by_series.setdefault(order.series.index, []).append(order)
        for book in self._ledger.books:
            self._put_back(in_time_order(by_series.get(book.series.index, [])), book)
            book.refresh_top(self._ledger.now_ns)
        self.strategies.stop_watching()
        for index, complex_book in self._ledger.complex_books.items():
            its_orders = in_time_order(by_series.get(index, []))
            self._place(its_orders, complex_book)
            self.strategies.put_back(complex_book, its_orders)
        for efid in exchange.risk.efids.values():  # which counts what is outstanding anew
            exchange.risk.set_limits(efid, efid.monitor.limits)

    def _take_step(self, port: int, step: Step) -> None:
        if step.kind == steps.REFUSED:
            return
        if step.kind == steps.ACCEPTED:
            self._accept(port, step)
        order = self._orders[step.order_id]
        if step.kind in (steps.ACCEPTED, steps.MODIFIED):
            self._enter(order, step)
        elif step.kind in (steps.FILLED, steps.FILLED_AWAY, steps.LEG_FILLED):
            self._fill(order, step)
        elif step.kind == steps.RESTATED:
            self._restate(order, step)
        elif step.kind == steps.ROUTED:
            self._route(order, step)
        order.leaves = step.leaves
        self._ledger.accounts.recount(order)
        if not order.leaves:
            self._ended[order.order_id] = order

    def _take_out(self) -> None:
        ledger, router = self._ledger, self._exchange.router
        while router.flights:
            flight = router.land()
            self._flights.setdefault(flight.order_id, []).append(flight)
        ledger.routes.clear()
        finished = [list(port.finished) for port in ledger.ports]
        for book in [*ledger.books, *ledger.complex_books.values()]:
            adjusted = {} if book.contingent is None else book.contingent.adjusted
            self._barriers |= {order_id: each.target for order_id, each in adjusted.items()}
            for order in book.every_order():
                place, deadline_ns = order.place, order.deadline_ns
                ledger.lift(order, book)
                ledger.finish(order)
                order.place, order.deadline_ns = place, deadline_ns
                self._orders[order.order_id] = order
        for port, its_finished in zip(ledger.ports, finished, strict=True):
            port.finished.clear()
            port.finished.extend(its_finished)
        self.strategies.take_out()

    def _place(self, its_orders: list[Order], book: Book) -> None:
        exchange, ledger = self._exchange, self._ledger
        for order in its_orders:
            is_overnight = order.place == BOOKED and not exchange.day.is_in_session()
            if is_overnight or order.place == NOWHERE:
                order.place = QUEUED
            if not 0 < order.shown <= order.leaves and order.place == BOOKED:
                order.shown = order.first_display()
        put_back(its_orders, book, ledger)

    def _put_back(self, its_orders: list[Order], book: Book) -> None:
        exchange, ledger = self._exchange, self._ledger
        self._place(its_orders, book)
        for order in its_orders:
            if order.place == AWAY:
                self._send_again(order)
            elif order.place == BOOKED and order.price != order.working_limit():
                await_room(order, self._barriers.get(order.order_id, order.price), book)
        if book.is_open and book.queue:  # it was still waiting for an opening price
            ledger.set_state(book, QUEUING, True)
            exchange.opening.start(book.series.option_class, False)

    def _send_again(self, order: Order) -> None:
        route = self._ledger.routes[order.order_id] = self._routes[order.order_id]
        route.legs_out = len(self._flights[order.order_id])
        for flight in self._flights[order.order_id]:
            self._exchange.router.launch(
                flight._replace(due_ns=max(flight.due_ns, self._ledger.now_ns))
            )
        if route.cancel is not None:
            self._ledger.stop_timers(order)

    def _reset_risk(self, request: NewOrder) -> None:
        port = self._ledger.ports[request.port]
        series: Series | None = None if request.complex is None else request.complex.strategy
        if request.series != NO_SERIES:
            series = self._ledger.book_at(request.series).series
        if (efid := port.efid(request.efid)) is not None and series is not None:
            symbol = series.option_class.symbol
            reset_by_message(request.resets, efid, symbol, request.instructions.custom_group, port)

    def _request(self, port: int, step: Step) -> tuple[NewOrder | None, bool]:
        """And whether it was sent in bulk."""
        is_buy = bool(step.detail & steps.IS_BUY)
        key = port, step.cl_ord_id, step.series, is_buy, step.price, step.size
        return self._entries.get(key, (None, bool(step.detail & steps.IS_QUOTE)))

    def _accept(self, port: int, step: Step) -> None:
        ledger, is_bulk = self._ledger, self._request(port, step)[1]
        rules, efid = ledger.ports[port], self._exchange.risk.efids[step.efid]
        series = ledger.book_at(step.series).series
        order = self._orders[step.order_id] = Order(
            step.order_id, port, efid, series, rules.defaults
        )
        ledger.next_order_id = max(ledger.next_order_id, step.order_id + 1)
        order.is_buy = bool(step.detail & steps.IS_BUY)
        order.is_quote = bool(step.detail & steps.IS_QUOTE)
        order.capacity = ord(step.capacity or b"\0")
        names = to_names(step.switches)
        order.time_in_force = next(_TIMES_IN_FORCE[n] for n in names if n in _TIMES_IN_FORCE)
        if is_bulk:
            order.slot = rules.slot(efid, step.series, order.is_buy)

    def _enter(self, order: Order, step: Step) -> None:
        request, amendment = self._request(order.port, step)[0], None
        if step.kind == steps.MODIFIED:
            order.modifies += 1
            amendment = self._amendments.get((order.port, order.cl_ord_id))
        if isinstance(amendment, ModifyOrder):
            order.instructions = Modification(amendment, order).instructions
        elif request is not None:
            order.instructions, order.echo = request.instructions, request.echo
        order.cl_ord_id, order.open_close = step.cl_ord_id, ord(step.open_close or b"\0")
        order.is_market, order.limit = step.is_market(), step.price
        order.size, order.leaves = step.size, step.leaves
        if step.detail & steps.KEPT_PRIORITY:
            is_whole = order.complex is None and not order.instructions.max_floor
            order.shown = order.leaves if is_whole else min(order.shown, order.first_display())
            return
        order.cap = order.deadline_ns = 0
        if isinstance(order.series, Strategy):
            self.strategies.enter(order, order.series, request and request.complex, step)
        self._move(order, step.detail & steps.PLACE_BITS, step.other, step)
        order.shown = order.first_display()

    def _move(self, order: Order, place: int, price: int, step: Step) -> None:
        """To the back of its new place."""
        if order.place != BOOKED or step.kind != steps.RESTATED:
            self._barriers[order.order_id] = step.nbo if order.is_buy else step.nbb
        order.place, order.price = place, price if place == BOOKED else 0
        best = step.nbb if order.is_buy else step.nbo
        is_simple_rest = place == BOOKED and order.complex is None
        order.set_nbbo = is_simple_rest and better(order.is_buy, price, best) != best
        if is_simple_rest and order.is_market:
            order.is_market, order.limit = False, price
        if place != AWAY:
            self._routes.pop(order.order_id, None)
        self._ledger.stamp(order)

    def _fill(self, order: Order, step: Step) -> None:
        ledger = self._ledger
        now_ns, ledger.now_ns = ledger.now_ns, step.time_ns
        if order.complex is not None:
            self.strategies.fill(order, step)
            ledger.now_ns = now_ns
            return
        ledger.book_fill(order, step.price, step.size)
        ledger.now_ns = now_ns
        was_shown = step.kind == steps.FILLED and step.detail & steps.WAS_RESTING
        order.shown = max(order.shown - step.size, 0) if was_shown else order.first_display()
        if step.kind == steps.FILLED_AWAY:
            returns = self._exchange.returns
            returns.next_exec_id = max(returns.next_exec_id, step.other + 1)
            self._land(order, chr(step.detail))
            self._use_away_quote(order, chr(step.detail), step.size)

    def _restate(self, order: Order, step: Step) -> None:
        cause = step.detail
        if order.complex is not None:
            self.strategies.restate(order, step)
        if cause in _DISPLAYS:
            is_queued = cause == events.RETURNED and not self._ledger.book_of(order).is_open
            self._move(order, QUEUED if is_queued else BOOKED, step.price, step)
            self.strategies.note_move(order)
        if cause in (*_DISPLAYS, events.DECREMENTED):
            order.shown = step.size
        if cause == events.REFILLED:
            order.feed_id = step.other
            self._ledger.next_order_id = max(self._ledger.next_order_id, step.other + 1)
        elif cause == events.DECREMENTED:
            if MDC in (
                order.instructions.mtp,
                self._orders.get(step.other, order).instructions.mtp,
            ):
                order.size -= order.leaves - step.leaves
        elif cause == events.CARRIED:
            order.place = STOPPED if order.place == STOPPED else QUEUED
            order.feed_id = order.order_id
            order.carry = Carry(step.leaves, order.filled, order.notional)
            if self._ledger.ports[order.port].max_modifies:
                order.carry.modifies = order.modifies
        elif cause == events.ELECTED:
            order.place = NOWHERE
        elif cause == events.CONVERTED:
            order.is_market, order.limit = False, step.price
        elif cause == events.DRILLED:
            order.cap = step.other
            order.deadline_ns = step.time_ns + order.series.option_class.protections.rest_ns
        elif cause == events.CANCEL_HELD:
            route = self._routes.setdefault(order.order_id, Route(order))
            route.request = self._amendments.get((order.port, order.cl_ord_id))
            route.cancel = Refusal(refusals.USER_REQUESTED)

    def _route(self, order: Order, step: Step) -> None:
        router, letter = self._exchange.router, chr(step.other)
        route = self._routes.setdefault(order.order_id, Route(order))
        if step.detail == events.SENT:
            order.place, destination = AWAY, router.destinations.take(letter)
            router.legs_sent += 1
            leg = Leg(letter, step.price, step.size, False)
            due_ns = step.time_ns + destination.delay_ns
            flight = Flight(due_ns, router.legs_sent, order.order_id, leg, destination)
            self._flights.setdefault(order.order_id, []).append(flight)
            return
        self._land(order, letter)
        if step.detail != events.MISSED:
            route.failed.add(letter)

    def _land(self, order: Order, letter: str) -> None:
        flights = self._flights[order.order_id]
        flights.remove(next(each for each in flights if each.leg.exchange == letter))

    def _use_away_quote(self, order: Order, letter: str, size: int) -> None:
        away, book = self._exchange.away, self._ledger.books[order.series.index]
        price, quoted = away.side(book, letter, not order.is_buy)
        if price:
            away.set_size(book, letter, not order.is_buy, max(quoted - size, 0))
