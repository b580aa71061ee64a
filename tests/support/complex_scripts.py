"""Seeded scripts of everything that can happen to strategies that share their legs."""

from functools import partial
from random import Random

from exchange import operations
from exchange.commands import Disconnect, MassCancel
from exchange.day.schedule import AlwaysOpen
from exchange.instructions import ADJUST_MULTIPLE, BOOK_ONLY, POST_ONLY, ROUTABLE
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT
from exchange.orders import DAY, GTC, GTD, IOC, OPG
from exchange.prices import CENT, format_price
from exchange.risk.counters import Limit
from support.complex_core import (
    BOTH_CALLS,
    BOX,
    BUTTERFLY,
    SERIES,
    VERTICAL,
    A,
    B,
    C,
    ComplexCore,
    P,
    Q,
    flipped,
)
from support.core import ALPHA, ALPHA_BULK, BETA, BETA_BULK, GAMMA_BULK, PLAIN_MATCHING, at

WORTH = {A: 60, B: 30, C: 6, P: 25, Q: 495}  # in cents
STRATEGIES = [
    *(VERTICAL, BOTH_CALLS, BUTTERFLY, BOX, {A: 1, P: 1}, {A: 1, B: -2}, {A: 2, B: -3}),
    *({B: -1, P: 1}, {A: 1, B: 1, P: 1}, {A: 3, C: -2, P: 5}, {A: 1, B: -1, C: 1, P: -1, Q: 1}),
]
EFIDS = b"ALPH", b"ALPB", b"BETA", b"GAMM"
HOUR_NS = 3600 * 10**9


def dollars(cents):
    return format_price(cents * CENT)


class Script:
    """Each step is a function of a core, so that several cores can follow one script."""

    def __init__(self, seed, has_openings=True):
        self.random = random = Random(seed)
        self.strategies = random.sample(STRATEGIES, random.choice([1, 2, 4]))
        self._series = sorted({series for legs in self.strategies for series in legs})
        self._reach = random.choice([2, 5, 12])  # of prices from their worth
        self._count = 0
        self._terms = {
            "allocation": random.choice(["pro-rata", "price-time"]),
            "protections": random.choice([None, PLAIN_MATCHING]),
            "series": SERIES[: Q + 1],
        }
        self._is_always_open = random.random() < 0.15 and has_openings
        self._steps = {
            self._spread: 30,
            self._leg_order: 14,
            self._quote: 14,
            self._away: 8,
            self._respond: 10,
            self._cancel: 4,
            self._modify: 8,
            self._wait: 9,
            self._limit: random.choice([0, 2]),
            self._reset: 3,
            self._clear: 1,
            self._limit_state: 1,
            self._halt: random.choice([0, 2]) * has_openings,
            self._roll: random.choice([0, 0.5]) * has_openings,
            self._delist: 0.05,
        }

    def new_core(self):
        return ComplexCore(schedule=AlwaysOpen() if self._is_always_open else None, **self._terms)

    def next_step(self, core):
        self._count += 1
        is_halted = core.option_class.halt != NO_HALT
        if is_halted and self.random.random() < 0.15:
            return partial(ComplexCore.halt, kind=NO_HALT)
        if not core.option_class.is_due_to_open and self.random.random() < 0.15:
            return self._next_phase(core)
        [make] = self.random.choices(list(self._steps), list(self._steps.values()))
        return make(core) or self._quote(core)

    def _name(self):
        return b"S%d" % self._count

    def _some(self, chance, **terms):
        return terms if self.random.random() < chance else {}

    def _owner(self):
        port, efid = self.random.choice([(ALPHA, b"ALPH"), (ALPHA, b"ALPB"), (BETA, b"BETA")])
        mtp = self._some(0.2, mtp=self.random.choice("NOB") + "F")
        capacity = ord(self.random.choice("CFM"))
        return {"port": port, "efid": efid, "name": self._name(), "capacity": capacity, **mtp}

    def _leg_price(self, series, is_buy):
        back = self.random.randint(-self._reach // 2, self._reach)
        return max(WORTH[series] + (-back if is_buy else back), 1)

    def _net_price(self, legs):
        worth = sum(WORTH[series] * ratio for series, ratio in legs.items())
        reach = self._reach * self.random.choice([1, sum(map(abs, legs.values()))])
        return dollars(worth + self.random.randint(-reach, reach))

    def _listed(self, core):
        series = core.exchange.catalog.series
        return [legs for legs in self.strategies if all(series[each].is_listed for each in legs)]

    def _spread(self, core):
        random, listed = self.random, self._listed(core)
        if not listed:
            return None
        legs, terms = random.choice(listed), self._owner()
        legs = flipped(legs) if random.random() < 0.3 else legs
        price = None if random.random() < 0.1 else self._net_price(legs)
        tif = random.choice([DAY] * 6 + [IOC, IOC, GTC, GTC, GTD, OPG])
        if tif == GTD:
            terms["expire_ns"] = core.now_ns + random.choice([5 * 10**7, 2 * 10**9, 30 * HOUR_NS])
        terms |= self._some(0.15 * bool(price), max_floor=2, display_range=random.randint(0, 1))
        terms |= self._some(0.1, drill_through=random.choice([0, CENT, 5 * CENT]))
        terms |= self._some(0.4 * (terms["capacity"] == ord("M")), is_complex_only=True)
        terms |= self._some(0.4 * (tif != OPG), auction=True)
        order = random.random() < 0.5, random.randint(1, 12), price, tif, legs
        return lambda core: core.spread(*order, **terms)

    def _respond(self, core):
        books = core.exchange.ledger.complex_books.values()
        running = [auction for book in books for auction in book.auctions.values()]
        if not running:
            return self._spread(core)
        auction = self.random.choice(running)
        order = auction.order
        legs = {leg.series.index: leg.ratio for leg in order.series.legs}
        response = auction.auction_id, self.random.randint(1, 15), self._net_price(legs)
        terms = self._owner() | {"legs": legs, "is_buy": not order.is_buy}
        return lambda core: core.respond(*response, **terms)

    def _leg_order(self, core):
        random = self.random
        series, is_buy = random.choice(self._series), random.random() < 0.5
        price = None if random.random() < 0.05 else dollars(self._leg_price(series, is_buy))
        terms = self._owner() | self._some(0.2 * bool(price), max_floor=1)
        terms |= self._some(0.1, stop=dollars(self._leg_price(series, not is_buy)))
        terms |= self._some(0.3, repricing=ADJUST_MULTIPLE) | self._some(0.15, routing=ROUTABLE)
        order = series, is_buy, random.randint(1, 12), price, random.choice([DAY, DAY, GTC, IOC])
        return lambda core: core.leg_order(*order, **terms)

    def _quote(self, core):
        random = self.random
        entries = [
            (is_buy, random.choice([0, 1, 5, 20]), dollars(self._leg_price(series, is_buy)), series)
            for series in random.sample(self._series, random.randint(1, len(self._series)))
            for is_buy in (True, False)
        ]
        port = random.choice([ALPHA_BULK, BETA_BULK, GAMMA_BULK])
        routing = POST_ONLY if port == GAMMA_BULK else random.choice([POST_ONLY, BOOK_ONLY])
        terms = {"port": port, "routing": routing, "name": self._name()}
        return lambda core: core.quote(*entries, **terms)

    def _away(self, core):
        series = self.random.choice(self._series)
        bid = self._leg_price(series, True)
        prices = bid, max(self._leg_price(series, False), bid + 1)
        quote = [None if self.random.random() < 0.15 else dollars(price) for price in prices]
        exchange = self.random.choice("XXXY")
        return lambda core: core.away(*quote, exchange, series=series)

    def _live_order(self, core):
        orders = [order for port in core.ports for order in port.orders.values()]
        return self.random.choice(orders) if orders else None

    def _cancel(self, core):
        order = self._live_order(core)
        return order and partial(ComplexCore.cancel, orig=order.cl_ord_id, port=order.port)

    def _modify(self, core):
        random, order = self.random, self._live_order(core)
        if order is None:
            return None
        if order.complex is None:
            price = same = dollars(self._leg_price(order.series.index, order.is_buy))
        else:  # a modify is priced as the order was sent
            sign = -1 if order.complex.is_mirrored else 1
            price = self._net_price({g.series.index: sign * g.ratio for g in order.series.legs})
            same = format_price(sign * order.limit)
        terms = {"orig": order.cl_ord_id, "size": random.randint(1, 12), "name": self._name()}
        terms |= {"price": random.choice([price, price, price, same, same, None])}
        terms |= self._some(0.1, max_floor=random.randint(0, 3))
        return partial(ComplexCore.modify, port=order.port, **terms)

    def _wait(self, core):
        return partial(ComplexCore.wait, seconds=self.random.choice([0.02, 0.06, 0.1, 0.6, 3]))

    def _limit(self, core):
        random = self.random
        amounts = {"volume": 25, "notional": 1500, "count": 5, "percentage": 150}
        measure, efid = random.choice(list(amounts)), random.choice(EFIDS)
        amount, interval_ns = random.randint(1, amounts[measure]), random.choice([0, 10**9])
        limits = [Limit(random.choice(["class", "firm"]), "", measure, interval_ns, amount)]
        return lambda core: core.apply(operations.SetLimits(core.exchange.risk.efids[efid], limits))

    def _reset(self, core):
        owners = core.exchange.risk.efids
        locked = [name for name in EFIDS if owners[name].lockouts.covering("XYZ", 0)]
        if not locked:
            return None
        name = self.random.choice(locked)
        return lambda core: core.apply(
            operations.ResetByDesk(core.exchange.risk.efids[name], 0, "", 0)
        )

    def _clear(self, core):
        port = self.random.choice([ALPHA, BETA, GAMMA_BULK])
        if self.random.random() < 0.3:
            return lambda core: core.apply(Disconnect(port))
        terms = {self.random.choice(["takes_simple", "takes_complex"]): False}
        return lambda core: core.apply(MassCancel(port, b"M"), **terms)

    def _limit_state(self, core):
        return partial(ComplexCore.underlying, is_limit_state=self.random.random() < 0.3)

    def _halt(self, core):
        return partial(
            ComplexCore.halt, kind=self.random.choice([REGULATORY_HALT] * 3 + [OTHER_HALT])
        )

    def _roll(self, core):
        """To just before the close, or to the next morning's queuing."""
        return self._go_to(core, self.random.choice([at(16) - 5 * 10**7, at(9, 29, 40)]))

    def _next_phase(self, core):
        if core.exchange.day.is_trading_time(core.option_class):
            return ComplexCore.underlying
        is_queuing = core.book.takes_orders
        return self._go_to(core, at(9, 30) if is_queuing else at(9, 29, 40))

    def _go_to(self, core, time_ns):
        """The next time that it is this time of day."""
        time_ns += -((time_ns - core.now_ns) // (24 * HOUR_NS)) * 24 * HOUR_NS
        return partial(ComplexCore.go_to, time_ns=time_ns)

    def _delist(self, core):
        index = self.random.choice(self._series)
        if index == A or not core.exchange.catalog.series[index].is_listed:
            return None
        return lambda core: core.apply(operations.DelistSeries(core.exchange.catalog.series[index]))
