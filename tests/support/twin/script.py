"""Seeded random commands, with every instruction mixed in. Prices straddle a tick change."""

import random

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
from exchange.market.quotes import AwayQuote, AwaySale
from exchange.orders import DAY, FOK, GTC, GTD, IOC, OPG
from exchange.prices import format_price
from support.core import ALPHA, ALPHA_BULK, BETA, BETA_BULK, GAMMA_BULK, Core
from support.twin.day import next_bell
from support.twin.opening import SECOND
from support.twin.world import CENT

SERIES = ("XYZ201218C00100000", "XYZ201218P00100000")
# In cents: around $3.00, down to the smallest tick, and wide enough to fail an opening.
LADDERS = (
    [295, 296, 297, 298, 299, 300, 305, 310, 315],
    [1, 2, 3, 4, 5, 6, 7, 50, 51],
    [100, 110, 120, 130, 150, 170, 190, 200, 210],
)


def new_core(allocation, seed):
    core = Core(allocation, series=SERIES, seed=seed)
    core.ports[ALPHA].sponsored_user = "client" if seed % 2 else ""
    core.ports[BETA].always_decrements = True
    core.ports[BETA].cancel_on_halt = "day"
    core.ports[GAMMA_BULK].cancel_on_halt = "all"
    core.ports[BETA_BULK].cancel_on_halt = "none"
    core.ports[ALPHA_BULK].defaults.set_mtp((b"OF", b"NF", b"BM")[seed % 3])
    return core


class Script:
    """It looks at the twin's world, to name live orders and to keep closed spells short."""

    def __init__(self, seed):
        self._random = random.Random(seed)
        self._ladder = LADDERS[seed % len(LADDERS)]
        self._bid_chance = 0.15 if self._ladder[0] == 1 else 0.7  # of an away bid
        self._count = 0

    def next_command(self, core, world):
        """It may move the core's clock."""
        self._core, self._world = core, world
        self._count += 1
        is_open = all(series.is_open for series in world.series)
        weights = {
            self._new_order: 100,
            self._modify: 30,
            self._cancel: len(world.orders) / 2,
            self._bulk: 20,
            self._away_quote: 20,
            self._away_sale: 5,
            self._self_help: 2,
            self._underlying: 2 if is_open and not world.is_limit_state else 10,
            self._halt: 15 if world.halt else 0.7,
            self._wait: 5 if is_open else 20,
            self._next_bell: {"trading": 0.4, "queuing": 10}.get(world.phase, 60),
            self._disconnect: 0.3,
        }
        return self._pick(weights)()

    def _pick(self, weights):
        return self._random.choices(list(weights), list(weights.values()))[0]

    def _chance(self, probability):
        return self._random.random() < probability

    def _name(self):
        return b"N%d" % self._count

    def _series(self):
        return int(self._chance(0.15))

    def _size(self):
        return self._random.choice([5, 10, self._random.randint(1, 40)])

    def _price(self, is_buy=None):
        """Bids lean low and offers high, so that a book builds."""
        ladder = self._ladder
        if is_buy is not None and self._chance(0.5):
            ladder = ladder[:5] if is_buy else ladder[4:]
        return self._random.choice(ladder) * CENT

    def _limit(self, is_buy):
        return 301 * CENT if self._chance(0.005) else self._price(is_buy)

    def _new_order(self):
        port = self._pick({ALPHA: 10, BETA: 6, ALPHA_BULK: 2, GAMMA_BULK: 0.5})
        has_bid = self._world.national(0, True)
        is_buy, is_market = self._chance(0.5), self._chance(0.1 if has_bid else 0.4)
        opg = 0.2 if self._world.series[0].is_open else 3
        tif = self._pick({DAY: 12, IOC: 3, FOK: 1.5, GTC: 1.5, GTD: 1.5, OPG: opg})
        terms = {
            "series": self._series(),
            "capacity": ord(self._random.choice("CCFM")),
            "routing": self._pick({ROUTABLE: 3, BOOK_ONLY: 5, POST_ONLY: 2}),
            "repricing": self._random.choice([ADJUST_ONCE, ADJUST_MULTIPLE, CANCEL_BACK]),
            "is_iso": self._chance(0.1),
            "efid": b"ALPB" if port in (ALPHA, ALPHA_BULK) and self._chance(0.3) else b"",
        }
        if tif == GTD:
            seconds = self._random.choice([0, 20, 20, 100, 8 * 3600, 30 * 3600])
            terms["expire_ns"] = self._core.now_ns + seconds * SECOND
        if self._chance(0.4 if tif == IOC else 0.05):
            terms["min_qty"] = self._random.randint(1, 20)
        if self._chance(0.02 if is_market else 0.25):
            terms["max_floor"] = self._random.randint(2, 8)
            terms["display_range"] = self._random.choice([0, 0, 1, 2])
        if self._chance(0.4 if is_market else 0.1):
            terms["stop"] = format_price(self._price(not is_buy))
        if self._chance(0.5):
            level = self._pick({"F": 4, "M": 2, "S": 2})
            terms["mtp"] = (
                self._random.choice("NOBSDDd") + level + self._pick({"": 4, "1": 1, "2": 1})
            )
        price = None if is_market else format_price(self._limit(is_buy))
        name = self._target()[1] if self._chance(0.01) else self._name()
        size = 1000 if is_market and self._chance(0.3) else self._size()  # to empty a side
        return self._core.new_order(is_buy, size, price, tif, port, name, **terms)

    def _target(self):
        """A port, a ClOrdID and, unless it is a stale one, its order."""
        orders = [order for order in self._world.orders if not order.is_quote]
        if not orders or self._chance(0.03):
            return ALPHA, b"N%d" % (self._count - 5), None
        order = self._random.choice(orders)
        return order.port, order.name, order

    def _cancel(self):
        port, name, _ = self._target()
        return CancelOrder(port, b"X", name)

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
        entries = []
        for _ in range(self._random.randint(1, 4)):
            is_buy, series, size = self._chance(0.5), self._series(), self._size()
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
            capacity=ord("F" if (port == GAMMA_BULK) != self._chance(0.03) else "M"),
        )

    def _away_quote(self):
        bid, ask = sorted([self._price(True), self._price(False)], reverse=self._chance(0.05))
        bid, ask = bid * self._chance(self._bid_chance), ask * self._chance(0.7)
        quote = AwayQuote(self._random.choice("XY"), bid, 10 * bool(bid), ask, 10 * bool(ask))
        return operations.UpdateAway(self._core.option_class.series[self._series()], quote)

    def _away_sale(self):
        sale = AwaySale("X", self._price(), 1, self._chance(0.4))
        return operations.UpdateAway(self._core.option_class.series[self._series()], None, sale)

    def _self_help(self):
        return operations.DeclareSelfHelp(self._random.choice("XY"), self._chance(0.4))

    def _underlying(self):
        last = 100 * CENT * self._chance(0.8)
        return operations.UpdateUnderlying(self._core.option_class, last, self._chance(0.4))

    def _halt(self):
        halt = self._pick(
            {NO_HALT: 12 if self._world.halt else 1, REGULATORY_HALT: 3, OTHER_HALT: 1}
        )
        return operations.SetHalt(self._core.option_class, halt)

    def _wait(self):
        self._core.now_ns += self._random.choice([1, 2, 2, 4, 60]) * SECOND // 2
        return PassTime()

    def _next_bell(self):
        self._core.now_ns = next_bell(self._core.now_ns)[0]
        return PassTime()

    def _disconnect(self):
        return Disconnect(self._random.randrange(len(self._core.ports)))
