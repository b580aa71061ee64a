"""The exchange alone, with one series and two ports."""

from datetime import date, time
from decimal import Decimal

from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.commands import CancelOrder, ModifyOrder, NewOrder
from exchange.day.schedule import TradingHours, eastern_ns
from exchange.events import Cancelled, Filled, Refused
from exchange.exchange import Exchange
from exchange.listings.catalog import Catalog
from exchange.listings.osi import parse_osi
from exchange.listings.series import OptionClass
from exchange.listings.ticks import TICKS
from exchange.orders import DAY
from exchange.rulebook import Rulebook

MONDAY = date(2019, 1, 14)


def units(price):
    return int(Decimal(price) * 10_000)


class Core:
    def __init__(self, allocation="pro-rata", ticks="penny", schedule=None, max_open=10_000):
        catalog = Catalog()
        catalog.add(OptionClass("XYZ", TICKS[ticks], allocation), parse_osi("XYZ190215C00100000"))
        alpha = [Efid(b"ALPH", "alpha", b"0001"), Efid(b"ALPB", "alpha", b"0001")]
        ports = [
            LogicalPort(alpha, "all", 999_999, max_open),
            LogicalPort([Efid(b"BETA", "beta", b"0002")], "none", 25_000, max_open),
        ]
        rulebook = Rulebook("test", {allocation: allocation})
        self.now_ns = eastern_ns(MONDAY, time(10))
        self.exchange = Exchange(rulebook, catalog, ports, schedule or TradingHours(), self.now_ns)
        self.book = self.exchange.books[0]
        self.events = []  # of the last command
        self._count = 0

    def apply(self, command, **terms):
        for name, value in terms.items():
            setattr(command, name, value)
        self.events = list(self.exchange.apply(command, self.now_ns))
        return command

    def order(self, is_buy, size, price, tif=DAY, port=0, name=None, **terms):
        command = NewOrder(port, name or self._fresh_id())
        terms = {"series": 0, "capacity": ord("C"), "open_close": ord("O")} | terms
        terms |= {"is_buy": is_buy, "size": size, "time_in_force": tif} | _price(price)
        return self.apply(command, **terms).cl_ord_id

    def buy(self, size, price=None, *rest, **terms):
        return self.order(True, size, price, *rest, **terms)

    def sell(self, size, price=None, *rest, **terms):
        return self.order(False, size, price, *rest, **terms)

    def cancel(self, orig, port=0, **terms):
        self.apply(CancelOrder(port, b"X", orig), **terms)

    def modify(self, orig, size, price, name=None, port=0, **terms):
        command = ModifyOrder(port, name or self._fresh_id(), orig)
        return self.apply(command, size=size, **_price(price), **terms).cl_ord_id

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def fills(self):
        """Of the resting orders."""
        return [(e.order.cl_ord_id, e.trade.size) for e in self.of(Filled) if e.was_resting]

    def cancels(self):
        return [(event.order.cl_ord_id, event.reason.name) for event in self.of(Cancelled)]

    def refusal(self):
        return next((event.refusal.reason.name for event in self.of(Refused)), None)

    def resting(self):
        return [(order.cl_ord_id, order.leaves) for order in self.book.orders()]

    def _fresh_id(self):
        self._count += 1
        return b"O%d" % self._count


def _price(price):
    return {"is_market": price is None, "price": 0 if price is None else units(price)}
