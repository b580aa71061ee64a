"""The twin's state: one flat list of orders, from which every view is sorted on demand."""

from dataclasses import dataclass, field

from exchange.dice import Dice
from exchange.events import CANCEL_HELD
from exchange.orders import AWAY, BOOKED, FOK, GTC, GTD, IOC, NOWHERE

CENT, DOLLAR, MULTIPLIER = 100, 10_000, 100
SECOND = 10**9


@dataclass(eq=False)
class Order:
    port: int
    name: bytes
    series: int
    is_buy: bool
    efid: bytes
    limit: int  # 0 on a market order
    size: int
    leaves: int
    tif: int
    capacity: int
    routing: int
    repricing: int
    min_qty: int
    max_floor: int
    display_range: int
    stop_price: int
    expire_ns: int
    mtp: int
    mtp_level: int
    mtp_group: int
    strategy: int
    destination: str
    reroute: int
    custom_group: int
    routing_firm: bytes
    is_quote: bool = False
    was_stop: bool = False
    place: int = NOWHERE
    price: int = 0
    shown: int = 0
    stamp: int = 0
    arrival: int = 0  # unlike the stamp, a repricing or refill leaves it alone
    first_locked: int = 0  # of an adjusted order that may yet move
    sales: tuple = ()  # those that may elect a stop
    drill_price: int = 0  # if that stops it short of its limit
    deadline_ns: int = 0  # of its rest there
    put_price: int = 0  # the most that a market order may pay for a put
    # From its first sending until it rests:
    rounds: int = 0
    failed: frozenset = frozenset()  # exchanges that rejected it or did not answer
    is_directed_iso: bool = False
    was_filled_there: bool = False  # at its destination, in its last round
    doom: str = ""  # why it is to be cancelled when it returns
    has_cancel_waiting: bool = False

    @property
    def key(self):
        return self.port, self.name, self.series, self.is_buy

    @property
    def sign(self):
        return 1 if self.is_buy else -1

    @property
    def is_immediate(self):
        return self.tif in (IOC, FOK)

    @property
    def outlasts_day(self):
        return self.tif in (GTC, GTD)

    @property
    def working_limit(self):
        return self.drill_price or self.put_price or self.limit

    def reaches(self, price):
        limit = self.working_limit
        return price > 0 and (not limit or self.sign * (limit - price) >= 0)

    def is_within(self, scope):
        return scope == "all" or (scope == "day" and not self.outlasts_day)


@dataclass
class OptionClass:
    changes: dict  # to the standard protections
    relief: list = field(default_factory=list)  # further changes, for today
    halt: int = 0
    is_limit_state: bool = False
    is_triggered: bool = True
    is_reopening: bool = False


@dataclass
class Series:
    symbol: str  # of its class
    put_strike: int = 0
    is_open: bool = True
    away: dict = field(default_factory=dict)  # quotes, by exchange
    last_print: int = 0
    previous_close: int = 0
    closing_midpoint: int = 0  # until it next opens
    attempts: list = field(default_factory=list)  # when it next tries to open
    has_tried: bool = False
    turn: int = 0  # its place in the random order, which also holds when the wait runs out


@dataclass
class World:
    """Equity classes with penny ticks."""

    allocation: str
    ports: list
    classes: dict
    series: list
    dice: Dice
    now_ns: int
    phase: str = "trading"  # or "night", "queuing" or "closed"
    self_help: set = field(default_factory=set)
    orders: list = field(default_factory=list)  # by order ID
    reports: list = field(default_factory=list)
    notes: list = field(default_factory=list)  # cases that the reports alone do not show
    stamps: int = 0
    destinations: dict = field(default_factory=dict)
    legs: list = field(default_factory=list)  # unanswered, as they were sent
    fills: list = field(default_factory=list)  # today's
    limits: dict = field(default_factory=dict)  # the risk monitor's, by EFID
    resets: dict = field(default_factory=dict)  # the stamp of each level's last
    lockouts: list = field(default_factory=list)  # each a level and a reason
    trips: list = field(default_factory=list)  # those of them whose orders are yet to go
    unsettled: list = field(default_factory=list)  # series in which a trip cancelled orders
    seen: list = field(default_factory=list)  # orders that count as duplicates
    disabled: set = field(default_factory=set)  # pairs of a port and an EFID

    def class_of(self, series):
        return self.classes[self.series[series].symbol]

    def series_of(self, symbol):
        return [index for index, series in enumerate(self.series) if series.symbol == symbol]

    def next_stamp(self):
        self.stamps += 1
        return self.stamps

    def in_time_order(self, series, *places):
        found = [o for o in self.orders if o.series == series and o.place in places]
        return sorted(found, key=lambda order: order.stamp)

    def ranked(self, series, is_buy):
        side = [order for order in self.in_time_order(series, BOOKED) if order.is_buy == is_buy]
        return sorted(side, key=lambda order: -order.sign * order.price)

    def best_here(self, series, is_buy):
        if not self.series[series].is_open:
            return 0
        return best(is_buy, [order.price for order in self.ranked(series, is_buy)])

    def best_away(self, series, is_buy):
        quotes = self.series[series].away
        heeded = [quote for exchange, quote in quotes.items() if exchange not in self.self_help]
        return best(is_buy, [quote.bid if is_buy else quote.ask for quote in heeded])

    def protected_away(self, series, is_buy):
        is_crossed = self.best_away(series, True) > self.best_away(series, False) > 0
        return 0 if is_crossed else self.best_away(series, is_buy)

    def protected(self, series, is_buy):
        return best(is_buy, [self.best_here(series, is_buy), self.protected_away(series, is_buy)])

    def national(self, series, is_buy):
        return best(is_buy, [self.best_here(series, is_buy), self.best_away(series, is_buy)])

    def report(self, *report):
        self.reports.append(report)

    def restate(self, order, cause):
        self.report("restated", order.key, cause, order.leaves)

    def finish(self, order):
        order.place = NOWHERE
        self.orders.remove(order)

    def cancel(self, order, reason):
        if order.place == AWAY:
            if not order.doom:
                order.doom = reason
                self.restate(order, CANCEL_HELD)
            return
        self.finish(order)
        self.report("cancelled", order.key, reason)


def best(is_buy, prices):
    return (max if is_buy else min)(filter(None, prices), default=0)


def is_on_tick(price):
    return price % (CENT if price < 300 * CENT else 5 * CENT) == 0


def tick_behind(is_buy, price):
    """The next price that is less aggressive, or 0."""
    step = -CENT if is_buy else CENT
    price += step
    while not is_on_tick(price):
        price += step
    return price
