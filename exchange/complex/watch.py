"""Which strategies a change in a leg could affect.

A strategy whose orders are some way from the SBBO shares that distance among its legs, and sleeps
until one of them has used up its share. So a leg's update mostly costs two comparisons, however
many strategies hold it. A strategy that is woken for nothing only sets its alarms again.
"""

from typing import Final, final

from librt.vecs import append, pop, vec
from mypy_extensions import i64

from exchange.book.book import QUEUING, Book
from exchange.book.side import Side
from exchange.complex.book import ComplexBook
from exchange.complex.prices import ANY_COST, cost
from exchange.complex.synthetic import leg_price, leg_state, offers_more

_ALWAYS: Final = -ANY_COST


@final
class _Alarm:
    """One strategy's, on one leg."""

    def __init__(self, book: ComplexBook, position: i64) -> None:
        self.book = book
        self.position = position  # among the leg's alarms
        self.bid: i64 = 0  # it rings once the leg's bid is above this,
        self.ask: i64 = 0  # or its offer below this


@final
class _Leg:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.alarms = vec[_Alarm]()
        self.bid: i64 = ANY_COST  # no alarm rings within these
        self.ask: i64 = 0
        self._is_open = book.is_open
        self._state = leg_state(book)
        self._is_state_known = True

    def add(self, book: ComplexBook) -> _Alarm:
        alarm = _Alarm(book, len(self.alarms))
        self.alarms = append(self.alarms, alarm)
        return alarm

    def remove(self, alarm: _Alarm) -> None:
        self.alarms, last = pop(self.alarms)
        if last is not alarm:
            last.position = alarm.position
            self.alarms[alarm.position] = last

    def cover(self, alarm: _Alarm) -> None:
        self.bid = min(self.bid, alarm.bid)
        self.ask = max(self.ask, alarm.ask)

    def ring(self) -> list[ComplexBook]:
        """When the leg opens or closes, every alarm does."""
        book, woken = self.book, list[ComplexBook]()
        bid, ask = leg_price(book, True), leg_price(book, False)
        has_turned, self._is_open = book.is_open != self._is_open, book.is_open
        if bid <= self.bid and ask >= self.ask and not has_turned:
            self._is_state_known = False
            return woken
        old, self._state = self._state, leg_state(book)
        if self._is_state_known and not has_turned and not offers_more(self._state, old):
            return woken
        self._is_state_known, self.bid, self.ask = True, ANY_COST, 0
        for alarm in self.alarms:
            self.cover(alarm)
            if has_turned or bid > alarm.bid or ask < alarm.ask:
                woken.append(alarm.book)
        return woken


@final
class Watch:
    def __init__(self) -> None:
        self.woken: i64 = 0  # how many times a leg has woken a strategy
        self._legs: dict[Book, _Leg] = {}
        self._alarms: dict[ComplexBook, list[_Alarm]] = {}

    def ring(self, leg_book: Book) -> list[ComplexBook]:
        leg = self._legs.get(leg_book)
        woken = [] if leg is None else leg.ring()
        self.woken += len(woken)
        return woken

    def set_alarms(self, book: ComplexBook) -> bool:
        """True if it cannot sleep: its opening has begun, or an order reaches the SBBO."""
        is_resting = book.is_open and book.bids.depth() + book.asks.depth() > 0
        if not is_resting and book.state != QUEUING:
            self.forget(book)
            return False
        buy_room, sell_room = _room(book.bids, book), _room(book.asks, book)
        is_awake = (
            len(book.following) > 0 or book.is_locked() if is_resting else book.opening_ns > 0
        )
        is_awake = is_awake or buy_room < 0 or sell_room < 0
        alarms = self._alarms_of(book)
        if is_awake and alarms[0].bid == _ALWAYS:
            return True
        for place, leg in enumerate(book.legs):
            alarm = alarms[place]
            falls, rises = (buy_room, sell_room) if leg.ratio > 0 else (sell_room, buy_room)
            alarm.bid = _ALWAYS if is_awake else leg_price(leg.book, True) + rises
            alarm.ask = leg_price(leg.book, False) - falls
            self._legs[leg.book].cover(alarm)
        return is_awake

    def forget(self, book: ComplexBook) -> None:
        book.evaluated_in = []
        for leg_book, alarm in zip(book.legs, self._alarms.pop(book, []), strict=False):
            leg = self._legs[leg_book.book]
            leg.remove(alarm)
            if not len(leg.alarms):
                leg.book.is_watched = False
                del self._legs[leg.book]

    def _alarms_of(self, book: ComplexBook) -> list[_Alarm]:
        if book not in self._alarms:
            for leg in book.legs:
                if not leg.book.is_watched:
                    leg.book.is_watched = True
                    self._legs[leg.book] = _Leg(leg.book)
            self._alarms[book] = [self._legs[leg.book].add(book) for leg in book.legs]
        return self._alarms[book]


def _room(side: Side, book: ComplexBook) -> i64:
    """How far every leg may move before the SBBO reaches this side's best order."""
    if not side.depth() or not book.is_open:
        return ANY_COST
    contracts: i64 = 0
    for leg in book.legs:
        contracts += leg.contracts
    return (book.synthetic_cost(side.is_buy) - cost(side.is_buy, side.best_price) - 1) // contracts
