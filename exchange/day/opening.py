"""The opening process (Rule 6.11): when each series has its turn, and what happens then."""

from heapq import heappop, heappush
from typing import Final, NamedTuple, final

from mypy_extensions import i64

from exchange import events, refusals
from exchange.book.book import OPEN, Book, in_time_order
from exchange.day.cross import could_trade, match, opening_price
from exchange.day.schedule import SECOND_NS
from exchange.listings.bands import Bands
from exchange.listings.series import OptionClass
from exchange.orders import OPG, Order
from exchange.protections.prices import check_put
from exchange.risk.trips import enforce_trips
from exchange.trading.matcher import Matcher

NEVER: Final = 1 << 62

# Rule 6.11(a)(3): how far from the NBB or the NBO a valid price may be, by the NBB.
MINIMUM_AMOUNTS: Final = ["0.25", "0.40", "0.50", "0.80", "1.00", "1.50", "2.00"]


@final
class OpeningRules:
    """The numbers that the rule leaves to the Exchange."""

    def __init__(self) -> None:
        self.waits_for_underlying = True
        self.delay_ns = SECOND_NS
        self.intervals = 4
        self.interval_ns = SECOND_NS // 2
        self.wait_ns = 30 * SECOND_NS
        self.extension_ns = 30 * SECOND_NS
        self.amounts = Bands(MINIMUM_AMOUNTS)


class Turn(NamedTuple):
    """A series' next attempt to open. Turns sort in the order in which they come."""

    due_ns: int
    place: int  # in the random order
    series: int
    trigger_ns: int
    is_retry: bool


@final
class Opening:
    def __init__(self, matcher: Matcher, rules: OpeningRules) -> None:
        self.rules = rules
        self.turns: dict[int, Turn] = {}  # by series
        self.next_due_ns: i64 = NEVER
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._timers: list[Turn] = []  # a heap; it may hold turns that were called off

    def start(self, option_class: OptionClass, at_once: bool) -> None:
        """Series open in random order, staggered over the intervals."""
        rules, now_ns = self.rules, int(self._ledger.now_ns)
        books = self._ledger.books
        waiting = [int(each.index) for each in option_class.series if not books[each.index].is_open]
        if not at_once:
            self._ledger.dice.shuffle(waiting)
        for place, series in enumerate(waiting):
            wait_ns = rules.delay_ns + place * rules.intervals // len(waiting) * rules.interval_ns
            turn = Turn(now_ns + wait_ns, place, series, now_ns, False)
            if at_once:
                self._attempt(turn)
            else:
                self.schedule(turn)

    def call_off(self, book: Book) -> None:
        self.turns.pop(book.series.index, None)

    def schedule(self, turn: Turn) -> None:
        self.turns[turn.series] = turn
        heappush(self._timers, turn)
        self.next_due_ns = self._timers[0].due_ns

    def fire_timer(self) -> None:
        turn = heappop(self._timers)
        self.next_due_ns = self._timers[0].due_ns if self._timers else NEVER
        if self.turns.get(turn.series) is turn:
            self._attempt(turn)

    def retry(self, book: Book) -> None:
        """After a change to the NBBO or the last print."""
        turn = self.turns.get(book.series.index)
        if turn is not None and turn.is_retry:
            self._try_to_open(book, False)

    def force(self, book: Book) -> None:
        self._try_to_open(book, True)

    def _attempt(self, turn: Turn) -> None:
        """With no valid price it waits, extends the wait once, and then opens with no cross."""
        now_ns, book = self._ledger.now_ns, self._ledger.books[turn.series]
        first_ns = turn.trigger_ns + self.rules.wait_ns
        last_ns = first_ns + self.rules.extension_ns
        if not self._try_to_open(book, now_ns >= last_ns):
            due_ns = first_ns if now_ns < first_ns else last_ns
            self.schedule(turn._replace(due_ns=due_ns, is_retry=True))

    def _try_to_open(self, book: Book, is_forced: bool) -> bool:
        ledger, option_class = self._ledger, book.series.option_class
        ledger.consult(book)
        waiting = in_time_order(book.orders() + list(book.queue.values()))
        bars_market = option_class.is_limit_state  # Rule 6.11(d)
        orders = [order for order in waiting if not (bars_market and order.is_market)]
        price: i64 = 0
        if could_trade(orders):
            price = opening_price(book, self.rules.amounts)
            if not price and not is_forced:
                return False
        self.call_off(book)
        for order in waiting:
            if bars_market and order.is_market:
                ledger.cancel(order, book, refusals.LIMIT_STATE)
            else:
                ledger.withdraw(order, book)
        ledger.announce_top(book)
        ledger.set_state(book, OPEN, True)
        if price:
            self._cross(orders, book, price)
        self._release(orders, book)
        return True

    def _cross(self, orders: list[Order], book: Book, price: i64) -> None:
        """It is one trade to the risk monitor: it completes, and then trips take effect."""
        ledger, refusal = self._ledger, check_put(price, book.series)
        for order in orders:
            if refusal is not None and order.is_market and order.is_buy:
                ledger.cancel_for(order, book, refusal)
        is_reopening = book.series.option_class.is_reopening
        for buy, sell, size in match([o for o in orders if o.leaves], price, book.allocator):
            trade = ledger.trade(buy, sell, book, price, size)
            trade.kind = events.REOPENING if is_reopening else events.OPENING
        enforce_trips(ledger)

    def _release(self, orders: list[Order], book: Book) -> None:
        """A market order that finds no other side waits for the rest, which may bring one."""
        unmatched: list[Order] = []
        for order in orders:
            if not order.leaves:
                continue
            if order.time_in_force == OPG:
                self._ledger.consult(book)
                self._ledger.cancel(order, book, refusals.OPENING_OVER)
            elif order.is_market and not book.side_against(order).national_price():
                unmatched.append(order)
            else:
                self._matcher.release(order, book)
        for order in unmatched:
            if order.leaves:
                self._matcher.release(order, book)
        self._matcher.settle(book)
