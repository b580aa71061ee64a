"""Seeded random commands, with every instruction mixed in. Prices straddle a tick change."""

from itertools import product

from exchange import operations
from exchange.commands import CancelOrder, Disconnect, ModifyOrder, PassTime
from exchange.instructions import (
    ADJUST_MULTIPLE,
    ADJUST_ONCE,
    BOOK_ONLY,
    CANCEL_BACK,
    POST_ONLY,
    ROUTABLE,
)
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT
from exchange.orders import AWAY, DAY, FOK, GTC, GTD, IOC, OPG
from exchange.prices import format_price
from support.core import ALPHA, ALPHA_BULK, BETA, BETA_BULK, GAMMA_BULK
from support.twin.away_script import AwayScript
from support.twin.day import next_bell
from support.twin.draws import Draws
from support.twin.risk_script import RiskScript
from support.twin.venue import ALPHA_SPARE, CLASSES
from support.twin.world import CENT, SECOND, best


class Script(Draws):
    """It looks at the twin's world, to name live orders and to keep closed spells short."""

    def __init__(self, seed):
        super().__init__(seed, "orders")
        self._risk, self._away = RiskScript(seed), AwayScript(seed)
        self._last_order = None
        self._was_repeat = False
        self._count = 0

    def next_command(self, core, world):
        """It may move the core's clock."""
        self._core, self._world = core, world
        self._count += 1
        is_open = all(series.is_open for series in world.series)
        is_limit_state = any(each.is_limit_state for each in world.classes.values())
        is_halted = any(each.halt for each in world.classes.values())
        weights = {
            self._new_order: 120,
            self._repeat: 0 if not self._last_order else 60 if self._was_repeat else 2,
            self._sweep: 12 * bool(self._deep_sides()),
            self._modify: 30,
            self._cancel: len(world.orders) / 3 + min(3, len(world.legs)),
            self._bulk: 20,
            self._underlying: 2 if is_open and not is_limit_state else 10,
            self._halt: 15 if is_halted else 1.5 if world.legs else 0.4,
            self._wait: 5 if is_open else 20,
            self._moment: 8 * min(3, len(world.legs)),
            self._next_bell: {"trading": 0.6, "queuing": 10}.get(world.phase, 60),
            self._disconnect: 1 if world.legs else 0.3,
        }
        weights |= self._risk.weights(core, world) | self._away.weights(core, world)
        choice = self._pick(weights)
        self._was_repeat = choice == self._repeat
        return choice()

    def _name(self):
        return b"N%d" % self._count

    def _size(self):
        return self._random.choice([5, 10, self._random.randint(1, 40)])

    def _limit(self, is_buy):
        return 301 * CENT if self._chance(0.005) else self._price(is_buy)

    def _new_order(self):
        port = self._pick({ALPHA: 8, ALPHA_SPARE: 2, BETA: 7, ALPHA_BULK: 2, GAMMA_BULK: 0.5})
        series = self._series()
        is_usual = self._world.national(series, True) and self._world.series[series].is_open
        is_buy, is_market = self._chance(0.5), self._chance(0.1 if is_usual else 0.3)
        opg = 0.2 if self._world.series[series].is_open else 3
        tif = self._pick({DAY: 12, IOC: 3, FOK: 1.5, GTC: 1.5, GTD: 1.5, OPG: opg})
        terms = {
            "series": series,
            "capacity": ord(self._random.choice("CCFM")),
            "routing": self._pick(
                {
                    ROUTABLE: 0.5 if port in (ALPHA_BULK, GAMMA_BULK) else 5,
                    BOOK_ONLY: 5,
                    POST_ONLY: 2,
                }
            ),
            "repricing": self._random.choice([ADJUST_ONCE, ADJUST_MULTIPLE, CANCEL_BACK]),
            "is_iso": self._chance(0.1),
            "efid": b"ALPB"
            if b"ALPB" in self._world.ports[port].efids and self._chance(0.3)
            else b"",
        }
        terms |= self._risk.order_terms()
        if terms["routing"] == ROUTABLE:
            terms |= self._away.order_terms(may_direct=True)
        if tif == GTD:
            seconds = self._random.choice([0, 0.004, 0.004, 1, 20, 20, 100, 8 * 3600, 30 * 3600])
            terms["expire_ns"] = self._core.now_ns + round(seconds * SECOND)
        if self._chance(0.4 if tif == IOC else 0.05):
            terms["min_qty"] = self._random.randint(1, 20)
        if self._chance(0.02 if is_market else 0.25):
            terms["max_floor"] = self._random.randint(2, 8)
            terms["display_range"] = self._random.choice([0, 0, 1, 2])
        if self._chance(0.4 if is_market else 0.1):
            terms["stop"] = format_price(self._price(not is_buy))
        if self._chance(0.5):
            level = self._pick(
                {"F": 4, "M": 2, "S": 8 if self._world.ports[port].sponsored_user else 1}
            )
            terms["mtp"] = (
                self._random.choice("NOBSDDd") + level + self._pick({"": 4, "1": 1, "2": 1})
            )
        price = None if is_market else format_price(self._limit(is_buy))
        name = self._target()[1] if self._chance(0.01) else self._name()
        size = 1000 if is_market and self._chance(0.3) else self._size()  # to empty a side
        self._last_order = is_buy, size, price, tif, port, terms
        return self._core.new_order(is_buy, size, price, tif, port, name, **terms)

    def _deep_sides(self):
        """Series, sides and prices at which an order would take several exchanges first."""
        world, found = self._world, []
        for series, is_buy in product(range(len(CLASSES)), (True, False)):
            quotes, here = world.series[series].away.values(), world.best_here(series, not is_buy)
            prices = [quote.ask if is_buy else quote.bid for quote in quotes]
            prices = [p for p in prices if p and (not here or (p < here if is_buy else p > here))]
            if len(prices) > 1 and world.series[series].is_open:
                found.append((series, is_buy, best(is_buy, prices)))
        return found

    def _sweep(self):
        series, is_buy, price = self._random.choice(self._deep_sides())
        terms = self._away.order_terms(may_direct=False) | {"series": series}
        tif, port = self._pick({DAY: 3, IOC: 1}), self._pick({ALPHA: 1, BETA: 1})
        return self._core.new_order(
            is_buy, self._size(), format_price(price), tif, port, self._name(), **terms
        )

    def _repeat(self):
        is_buy, *rest, terms = self._last_order
        return self._core.new_order(
            is_buy != (rest[1] is not None and self._chance(0.15)), *rest, self._name(), **terms
        )

    def _target(self, away_chance=0.08):
        """A port, a ClOrdID and, unless it is a stale one, its order."""
        orders = [order for order in self._world.orders if not order.is_quote]
        if not orders or self._chance(0.03):
            return ALPHA, b"N%d" % (self._count - 5), None
        away = [order for order in orders if order.place == AWAY]
        order = self._random.choice(away if away and self._chance(away_chance) else orders)
        return order.port, order.name, order

    def _cancel(self):
        port, name, _ = self._target(away_chance=0.3)
        request = CancelOrder(port, b"X", name)
        request.cancel_on_reject = self._chance(0.3)
        if b"ALPB" in self._world.ports[port].efids and self._chance(0.2):
            request.efid = b"ALPB"
        return request

    def _modify(self):
        port, name, order = self._target()
        request = ModifyOrder(port, name if self._chance(0.1) else self._name(), name)
        request.size, request.price = self._size(), self._price()
        if order is None:
            return request
        request.size = self._pick({order.size: 3, request.size: 3, order.size // 2: 3})
        request.price = self._pick({order.limit: 10, self._limit(order.is_buy): 7, 0: 1})
        request.is_market = not request.price
        request.is_stop = bool(order.stop_price) != self._chance(0.02)
        request.is_iso = self._chance(0.05)
        request.cancel_on_reject = self._chance(0.3)
        if self._chance(0.4 if order.max_floor else 0.1):
            request.max_floor = self._random.randint(0, 8)
        if order.stop_price and self._chance(0.5):
            request.stop_price = self._price(not order.is_buy)
        return request

    def _bulk(self):
        port = self._pick({ALPHA_BULK: 3, BETA_BULK: 3, GAMMA_BULK: 1})
        entries, is_other_class = [], self._chance(0.1)
        for _ in range(self._random.randint(1, 4)):
            series = 2 if is_other_class else int(self._chance(0.25))
            is_buy, size = self._chance(0.5), self._size()
            slot = (port, True, series, is_buy)
            held = [
                o for o in self._world.orders if (o.port, o.is_quote, o.series, o.is_buy) == slot
            ]
            price = held[0].limit if held and self._chance(0.3) else self._limit(is_buy)
            entries.append((is_buy, size * self._chance(0.9), format_price(price), series))
        return self._core.bulk_update(
            *entries,
            port=port,
            name=self._name(),
            efid=b"ALPB" if port == ALPHA_BULK and self._chance(0.3) else b"",
            routing=BOOK_ONLY if self._chance(0.1 if port == GAMMA_BULK else 0.6) else POST_ONLY,
            custom_group=self._pick({0: 4, 1: 1, 2: 1}),
            capacity=ord("F" if (port == GAMMA_BULK) != self._chance(0.03) else "M"),
        )

    def _class(self, is_wanting):
        """Most often one that wants attention."""
        wanting = [s for s in range(len(CLASSES)) if is_wanting(self._world.class_of(s))]
        series = self._random.choice(wanting) if wanting and self._chance(0.9) else self._series()
        return self._core.exchange.catalog.series[series].option_class

    def _underlying(self):
        last = 100 * CENT * self._chance(0.8)
        option_class = self._class(lambda each: each.is_limit_state or not each.is_triggered)
        return operations.UpdateUnderlying(option_class, last, self._chance(0.3))

    def _halt(self):
        option_class = self._class(lambda each: each.halt)
        is_halted = self._world.classes[option_class.symbol].halt
        halt = self._pick({NO_HALT: 12 if is_halted else 1, REGULATORY_HALT: 3, OTHER_HALT: 1})
        return operations.SetHalt(option_class, halt)

    def _wait(self):
        is_opening = any(series.attempts for series in self._world.series)
        self._core.now_ns += self._pick({1: 1, 2: 2, 4: 1, 60: 1 + 2 * is_opening}) * SECOND // 2
        return PassTime()

    def _moment(self):
        self._core.now_ns += self._random.choice([5, 5, 10, 50]) * SECOND // 1000
        return PassTime()

    def _next_bell(self):
        """It may stop just short of the close, so that orders are away when that comes."""
        bell_ns, phase = next_bell(self._core.now_ns)
        is_short = phase == "closed" and bell_ns - self._core.now_ns > SECOND and self._chance(0.7)
        self._core.now_ns = bell_ns - is_short * SECOND // 50
        return PassTime()

    def _disconnect(self):
        ports = [leg.order.port for leg in self._world.legs] or range(len(self._core.ports))
        return Disconnect(self._random.choice(ports))
