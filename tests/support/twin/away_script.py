"""The script's other exchanges, and the routing instructions of its orders."""

from exchange import operations
from exchange.instructions import AGGRESSIVE, ROUT_RTF, ROUT_RTI, SUPER_AGGRESSIVE, SWPA
from exchange.market.quotes import AwayQuote, AwaySale
from exchange.orders import BOOKED
from exchange.routing.destinations import Destination
from support.twin.day import next_bell
from support.twin.draws import Draws
from support.twin.world import CENT, SECOND

_EXCHANGES = "AXZ"
_HOUR = 3600 * SECOND


class AwayScript(Draws):
    def __init__(self, seed):
        super().__init__(seed, "away")
        self._ask_chance = 0.15 if seed % 4 == 1 else 0.75  # a thin market, or a usual one
        self._bid_chance = 0.15 if self._ladder[0] == CENT else self._ask_chance

    def weights(self, core, world):
        self._core, self._world = core, world
        self._is_closing = (
            world.phase == "trading" and next_bell(core.now_ns)[0] - core.now_ns < SECOND
        )
        self._stalled = [
            name for name, told in world.destinations.items() if told.delay_ns == _HOUR
        ]
        return {
            self._quote: 30,
            self._lock: 20 * bool(self._drilled()),
            self._sale: 5,
            self._self_help: 4 if world.self_help else 1,
            self._destination: 15 if self._is_closing != bool(self._stalled) else 3,
        }

    def order_terms(self, may_direct):
        destination = self._random.choice(_EXCHANGES) if may_direct and self._chance(0.12) else ""
        return {
            "strategy": self._pick({SWPA: 3, ROUT_RTI: 2, ROUT_RTF: 2}),
            "destination": destination,
            "is_iso": self._chance(0.3 if destination else 0.02),
            "reroute": self._pick({0: 1, AGGRESSIVE: 1, SUPER_AGGRESSIVE: 1}),
        }

    def _quote(self):
        """Most often it does not cross another exchange, so that it is protected."""
        name, series = self._random.choice(_EXCHANGES), self._series()
        others = [quote for each, quote in self._world.series[series].away.items() if each != name]
        for _ in range(self._pick({1: 1, 5: 9})):
            bid, ask = sorted([self._price(True), self._price(False)], reverse=self._chance(0.05))
            if not any(0 < other.ask < bid or other.bid > ask for other in others):
                break
        if others and self._chance(0.35):  # it joins one, for a sweep of several
            _, bid, _, ask, _ = self._random.choice(others)
        bid, ask = bid * self._chance(self._bid_chance), ask * self._chance(self._ask_chance)
        bid_size, ask_size = (
            self._random.choice([1, 2, 3, 5, 30]) * bool(each) for each in (bid, ask)
        )
        quote = AwayQuote(name, bid, bid_size, ask, ask_size)
        return operations.UpdateAway(self._core.exchange.catalog.series[series], quote)

    def _drilled(self):
        return [o for o in self._world.orders if o.deadline_ns and o.reroute and o.place == BOOKED]

    def _lock(self):
        """So that an order re-routes while its time at the drill-through price runs."""
        order = self._random.choice(self._drilled())
        sides = (0, 0, order.price, 3) if order.is_buy else (order.price, 3, 0, 0)
        quote = AwayQuote(self._random.choice(_EXCHANGES), *sides)
        return operations.UpdateAway(self._core.exchange.catalog.series[order.series], quote)

    def _sale(self):
        sale = AwaySale("X", self._price(), 1, self._chance(0.4))
        return operations.UpdateAway(self._core.exchange.catalog.series[self._series()], None, sale)

    def _self_help(self):
        is_declared = self._chance(0.2 if self._world.self_help else 0.9)
        return operations.DeclareSelfHelp(self._random.choice(_EXCHANGES), is_declared)

    def _destination(self):
        """Just before the close, one may grow so slow that an order outstays the session."""
        behaviour = self._pick({"fill": 5, "partial": 3, "fade": 1.5, "reject": 1, "silent": 1})
        delays = {SECOND // 200: 6, SECOND // 20: 2, SECOND: 1, _HOUR: 9 * self._is_closing}
        size, orders = self._random.randint(1, 6), self._pick({0: 2, 2: 1})
        told = Destination(self._pick(delays), behaviour, size, orders)
        return operations.SetDestination(self._random.choice(self._stalled or _EXCHANGES), told)
