"""The exchange alone: one class with two series, and five ports."""

from datetime import date, time
from decimal import Decimal

from exchange import operations
from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.commands import BulkUpdate, CancelOrder, ModifyOrder, NewOrder, PassTime
from exchange.day.calendar import Calendar
from exchange.day.opening import OpeningRules
from exchange.day.schedule import TradingHours, eastern_ns
from exchange.events import (
    SENT,
    BulkAnswered,
    Cancelled,
    Filled,
    FilledAway,
    Refused,
    Restated,
    Routed,
    Traded,
)
from exchange.exchange import Exchange
from exchange.instructions import NOT_APPLICABLE, POST_ONLY
from exchange.listings.catalog import Catalog
from exchange.listings.osi import parse_osi
from exchange.listings.series import OptionClass
from exchange.listings.ticks import TICKS
from exchange.market.quotes import AwayQuote, AwaySale
from exchange.orders import DAY
from exchange.prices import format_price
from exchange.protections.parameters import PROTECTIONS, Protections
from exchange.risk.counters import Limit
from exchange.routing.destinations import Destination
from exchange.rulebook import Rulebook

MONDAY, TUESDAY = date(2019, 1, 14), date(2019, 1, 15)
SERIES = ("XYZ190215C00100000", "XYZ190215P00100000")
PLAIN_MATCHING = {"off": PROTECTIONS}

# Ports. Alpha and beta are appointed in the class, and gamma is not.
ALPHA, BETA, ALPHA_BULK, BETA_BULK, GAMMA_BULK = range(5)


def units(price):
    return 0 if price is None else int(Decimal(price) * 10_000)


def at(hour, minute=0, second=0, day=MONDAY):
    return eastern_ns(day, time(hour, minute, second))


class Core:
    def __init__(
        self,
        allocation="pro-rata",
        ticks="penny",
        schedule=None,
        max_open=10_000,
        now_ns=None,
        rulebook="2019-01",
        series=SERIES,
        other_series=(),  # in a second class, ABC
        seed=7,
        ports=None,
        protections=None,  # changes to the terms
        **class_terms,
    ):
        self.option_class = OptionClass("XYZ", TICKS[ticks], allocation)
        for name, value in class_terms.items():
            setattr(self.option_class, name, value)
        self.option_class.protections = Protections(protections or {})
        self.option_class.standing_protections = self.option_class.protections
        other_class = OptionClass("ABC", TICKS[ticks], allocation)
        catalog = Catalog([self.option_class, other_class] if other_series else [self.option_class])
        for name in series:
            catalog.add(self.option_class, parse_osi(name))
        for name in other_series:
            catalog.add(other_class, parse_osi(name))
        self.ports = ports or _ports(max_open)
        rules = Rulebook(
            rulebook, {allocation: allocation}, rulebook == "2019-01", rulebook != "2018-05"
        )
        self.now_ns = now_ns or at(10)
        schedule = schedule or TradingHours(Calendar())
        self.exchange = Exchange(
            rules, catalog, self.ports, schedule, OpeningRules(), seed, self.now_ns
        )
        self.book = self.exchange.book_of(catalog.series[0])
        self.events = []  # of the last command
        self._count = 0

    def apply(self, command, **terms):
        for name, value in terms.items():
            setattr(command, name, value)
        self.events = list(self.exchange.apply(command, self.now_ns))
        return command

    def new_order(self, is_buy, size, price, tif=DAY, port=ALPHA, name=None, **terms):
        """`terms` are those of NewOrder or of Instructions; `stop` and `mtp` are given as text."""
        command = NewOrder(port, name or self._fresh_id())
        instructions = self.ports[port].defaults.copy()
        if "mtp" in terms:
            instructions.set_mtp(terms.pop("mtp").encode())
        instructions.stop_price = units(terms.pop("stop", None))
        terms = {"series": 0, "capacity": ord("C"), "open_close": ord("O")} | terms
        terms |= {"is_buy": is_buy, "size": size, "time_in_force": tif} | _price(price)
        for key, value in (terms | {"instructions": instructions}).items():
            setattr(command if hasattr(command, key) else instructions, key, value)
        return command

    def order(self, *arguments, **terms):
        return self.apply(self.new_order(*arguments, **terms)).cl_ord_id

    def buy(self, size, price=None, *rest, **terms):
        return self.order(True, size, price, *rest, **terms)

    def sell(self, size, price=None, *rest, **terms):
        return self.order(False, size, price, *rest, **terms)

    def cancel(self, orig, port=ALPHA, **terms):
        self.apply(CancelOrder(port, b"X", orig), **terms)

    def modify(self, orig, size, price, name=None, port=ALPHA, **terms):
        command = ModifyOrder(port, name or self._fresh_id(), orig)
        return self.apply(command, size=size, **_price(price), **terms).cl_ord_id

    def bulk_update(self, *entries, port=ALPHA_BULK, is_quotes=True, efid=b"", name=None, **terms):
        """Each entry is (is_buy, size, price), with a series index if it is not the first."""
        update = BulkUpdate(port, name or self._fresh_id(), is_quotes)
        terms = {"routing": POST_ONLY, "capacity": ord("M")} | terms
        if is_quotes:
            terms = {"repricing": NOT_APPLICABLE} | terms
        for is_buy, size, price, *series in entries:
            entry = self.new_order(is_buy, size, price, port=port, name=update.cl_ord_id, **terms)
            entry.series = series[0] if series else 0
            update.entries.append(entry)
        update.efid = efid
        return update

    def quote(self, *entries, **terms):
        return self.apply(self.bulk_update(*entries, **terms)).cl_ord_id

    def away(self, bid, ask, exchange="X", size=10, series=0):
        quote = AwayQuote(exchange, units(bid), size * bool(bid), units(ask), size * bool(ask))
        self.apply(operations.UpdateAway(self.exchange.catalog.series[series], quote))

    def destination(self, exchange, behaviour="fill", **terms):
        self.apply(operations.SetDestination(exchange, Destination(behaviour=behaviour, **terms)))

    def limit(self, measure, amount, scope="class", seconds=0, efid=b"ALPH", symbol=""):
        """Add one to the risk monitor."""
        owner = self.exchange.risk.efids[efid]
        limit = Limit(scope, symbol, measure, round(seconds * 10**9), amount)
        self.apply(operations.SetLimits(owner, [*owner.monitor.limits, limit]))

    def away_sale(self, price, is_complex_leg=False):
        sale = AwaySale("X", units(price), 1, is_complex_leg)
        self.apply(operations.UpdateAway(self.book.series, None, sale))

    def underlying(self, last="100", is_limit_state=False):
        self.apply(operations.UpdateUnderlying(self.option_class, units(last), is_limit_state))

    def halt(self, kind):
        self.apply(operations.SetHalt(self.option_class, kind))

    def self_help(self, exchange, is_declared=True):
        self.apply(operations.DeclareSelfHelp(exchange, is_declared))

    def previous_close(self, price):
        self.apply(operations.UpdateAway(self.book.series, previous_close=units(price)))

    def desk(self, action):
        self.apply(operations.DirectOpening(self.option_class, action))

    def open(self, day=MONDAY):
        """The underlying trades at 09:30, and every series has its turn."""
        self.go_to(at(9, 30, day=day))
        self.underlying()
        self.wait(3)

    def go_to(self, time_ns):
        self.now_ns = time_ns
        self.apply(PassTime())

    def wait(self, seconds):
        self.go_to(self.now_ns + round(seconds * 10**9))

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def fills(self):
        """Of the resting orders."""
        return [(e.cl_ord_id, e.trade.size) for e in self.of(Filled) if e.was_resting]

    def trades(self):
        return [(trade.size, format_price(trade.price)) for trade in self.of(Traded)]

    def sent(self):
        routed = [event for event in self.of(Routed) if event.stage == SENT]
        return [(e.exchange, e.sent_size, format_price(e.price)) for e in routed]

    def away_fills(self):
        sales = [event.trade.sale for event in self.of(FilledAway)]
        return [(sale.exchange, sale.size, format_price(sale.price)) for sale in sales]

    def restated(self, cause):
        return [event.cl_ord_id for event in self.of(Restated) if event.cause == cause]

    def cancels(self):
        return [(event.cl_ord_id, event.reason.name) for event in self.of(Cancelled)]

    def refusal(self):
        """The first, be it of an order, a bulk update or one of its entries."""
        refused = self.of(Refused)
        for answer in self.of(BulkAnswered):
            inner = [answer.refused, *(outcome.event for outcome in answer.outcomes)]
            refused += [event for event in inner if isinstance(event, Refused)]
        return next((event.refusal.reason.name for event in refused), None)

    def text(self):
        """Of the first refusal or cancel, without its citation."""
        texts = [e.refusal.text for e in self.of(Refused)] + [e.text for e in self.of(Cancelled)]
        return texts[0].rpartition(" (")[0]

    def resting(self):
        return [(order.cl_ord_id, order.leaves) for order in self.book.orders()]

    def displayed(self):
        return [(o.cl_ord_id, o.shown, format_price(o.price)) for o in self.book.orders()]

    def live(self):
        """Displayed, queued, stop and routed orders, oldest first."""
        return [order.cl_ord_id for order in self.book.every_order()]

    def _fresh_id(self):
        self._count += 1
        return b"O%d" % self._count


def _ports(max_open):
    alpha = [Efid(b"ALPH", "alpha", b"0001"), Efid(b"ALPB", "alpha", b"0001")]
    beta, gamma = [Efid(b"BETA", "beta", b"0002")], [Efid(b"GAMM", "gamma", b"0003")]
    ports = [
        LogicalPort(alpha, "all", 999_999, max_open),
        LogicalPort(beta, "none", 25_000, max_open),
        *(LogicalPort(efids, "day", 25_000, max_open) for efids in (alpha, beta, gamma)),
    ]
    for index, port in enumerate(ports):
        port.is_bulk = index >= ALPHA_BULK
        port.allows_attribution = True
        port.appointments = set() if index == GAMMA_BULK else {"XYZ"}
    return ports


def _price(price):
    return {"is_market": price is None, "price": units(price)}
