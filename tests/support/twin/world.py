"""The twin's state: one flat list of orders, from which every view is sorted on demand."""

from dataclasses import dataclass, field

from exchange.dice import Dice
from exchange.orders import BOOKED, FOK, GTC, GTD, IOC, NOWHERE

CENT = 100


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
    is_quote: bool = False
    was_stop: bool = False
    place: int = NOWHERE
    price: int = 0
    shown: int = 0
    stamp: int = 0
    arrival: int = 0  # unlike the stamp, a repricing or refill leaves it alone
    first_locked: int = 0  # of an adjusted order that may yet move
    sales: tuple = ()  # those that may elect a stop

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

    def reaches(self, price):
        return price > 0 and (not self.limit or self.sign * (self.limit - price) >= 0)

    def is_within(self, scope):
        return scope == "all" or (scope == "day" and not self.outlasts_day)


@dataclass
class Port:
    efids: list
    firm: str
    sponsored_user: str
    is_bulk: bool
    is_appointed: bool
    always_decrements: bool
    cancel_on_halt: str
    cancel_on_disconnect: str


@dataclass
class Series:
    is_open: bool = True
    away: dict = field(default_factory=dict)  # exchange: (bid, ask)
    last_print: int = 0
    previous_close: int = 0
    attempts: list = field(default_factory=list)  # when it next tries to open
    has_tried: bool = False
    turn: int = 0  # its place in the random order, which also holds when the wait runs out


@dataclass
class World:
    """One equity class with penny ticks."""

    allocation: str
    ports: list
    series: list
    dice: Dice
    now_ns: int
    phase: str = "trading"  # or "night", "queuing" or "closed"
    halt: int = 0
    is_limit_state: bool = False
    is_triggered: bool = True
    is_reopening: bool = False
    self_help: set = field(default_factory=set)
    orders: list = field(default_factory=list)  # by order ID
    reports: list = field(default_factory=list)
    stamps: int = 0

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
        return best(is_buy, [bid if is_buy else ask for bid, ask in heeded])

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
