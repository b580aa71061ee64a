"""The exchange alone, with a class that has enough series for spreads."""

from exchange import operations
from exchange.commands import CreateStrategy
from exchange.complex.definition import check_legs, define
from exchange.complex.events import AuctionStarted, PackageFilled, PackageTraded, StrategyOpened
from exchange.complex.terms import ComplexTerms
from exchange.events import AUCTION_ENDED, LEG, Restated, Traded
from exchange.instructions import BOOK_ONLY, NOT_APPLICABLE
from exchange.listings.strategies import Leg
from exchange.orders import DAY
from exchange.prices import format_price
from support.core import ALPHA, BETA, GAMMA_BULK, Core

SERIES = (
    *("XYZ190215C00100000", "XYZ190215C00105000", "XYZ190215C00110000", "XYZ190215C00120000"),
    *("XYZ190215P00100000", "XYZ190215P00105000", "XYZ190215P00110000", "XYZ190215P00120000"),
    *("XYZ190315C00100000", "XYZ190315P00100000"),
)
# Calls and puts at 100, 105, 110 and 120, and a month later at 100.
A, B, C, D, P, Q, R, S, FAR_A, FAR_P = range(len(SERIES))

# Legs are ratios by series. Below 0 is sold.
VERTICAL = {A: 1, B: -1}
BOTH_CALLS = {A: 1, B: 1}
BUTTERFLY = {A: 1, B: -2, C: 1}
BOX = {A: 1, B: -1, P: -1, Q: 1}


def flipped(legs):
    return {series: -ratio for series, ratio in legs.items()}


def off(*protections):
    return {"off": list(protections)}


class ComplexCore(Core):
    def __init__(self, allocation="pro-rata", series=SERIES, **terms):
        super().__init__(allocation, series=series, **terms)
        self.rules = self.exchange.complex.rules
        self.class_rules = self.option_class.complex_rules
        self.strategies = self.exchange.catalog.strategies

    def market(self, series, bid, ask, size=10, is_national=True):
        """Gamma's quote, and the same away."""
        if is_national:
            self.away(bid, ask, series=series)
        sides = (True, bid), (False, ask)
        entries = [(is_buy, size * bool(price), price or "0", series) for is_buy, price in sides]
        self.quote(*entries, port=GAMMA_BULK)
        assert self.refusal() is None

    def worked_market(self, **terms):
        """A is 2.00 x 2.20 and B is 1.00 x 1.20."""
        self.market(A, "2.00", "2.20", **terms)
        self.market(B, "1.00", "1.20", **terms)
        return self

    def leg_order(self, series, is_buy, size, price, *rest, port=BETA, **terms):
        terms = {"series": series, "port": port, "routing": BOOK_ONLY} | terms
        return self.order(is_buy, size, price, *rest, **terms)

    def legs(self, ratios):
        return [Leg(self.exchange.catalog.series[each], ratio) for each, ratio in ratios.items()]

    def define(self, ratios):
        assert check_legs(self.legs(ratios)) is None
        return define(self.legs(ratios), self.strategies)

    def create(self, ratios=VERTICAL, port=ALPHA, **terms):
        strategy = self.define(ratios).strategy
        self.apply(CreateStrategy(port, self._fresh_id()), strategy=strategy, **terms)
        return strategy

    def spread(self, is_buy, size, price, tif=DAY, legs=VERTICAL, auction=False, **terms):
        """It starts no auction unless told. `terms` may also be those of ComplexTerms."""
        found, own = self.define(legs), ComplexTerms()
        own.strategy, own.is_mirrored, own.wants_auction = (
            found.strategy,
            found.is_mirrored,
            auction,
        )
        own.position_effects = b"O" * len(legs)
        for name in [name for name in terms if hasattr(own, name)]:
            setattr(own, name, terms.pop(name))
        terms = {"routing": BOOK_ONLY, "repricing": NOT_APPLICABLE} | terms
        command = self.new_order(is_buy != found.is_mirrored, size, price, tif, **terms)
        if found.is_mirrored:
            command.price = -command.price
        return self.apply(command, complex=own).cl_ord_id

    def bid(self, size, price=None, *rest, **terms):
        return self.spread(True, size, price, *rest, **terms)

    def offer(self, size, price=None, *rest, port=BETA, **terms):
        return self.spread(False, size, price, *rest, port=port, **terms)

    def auction(self, size, price=None, *rest, is_buy=True, **terms):
        """The order's name, and its auction's ID."""
        name = self.spread(is_buy, size, price, *rest, auction=True, **terms)
        return name, self.of(AuctionStarted)[0].auction_id

    def respond(self, auction_id, size, price, *rest, is_buy=False, port=BETA, **terms):
        terms |= {"is_response": True, "auction_id": auction_id, "port": port}
        return self.spread(is_buy, size, price, *rest, **terms)

    def switch_off(self, bits):
        self.apply(operations.SwitchOff(self.option_class, bits))

    def cob(self, legs=VERTICAL):
        return self.exchange.complex.listing.book_for(self.define(legs).strategy)

    def shown(self, legs=VERTICAL):
        return [(o.cl_ord_id, o.shown, format_price(o.price)) for o in self.cob(legs).orders()]

    def waiting(self, legs=VERTICAL):
        """Displayed, queued and auctioned orders, and responses, oldest first."""
        return [order.cl_ord_id for order in self.cob(legs).every_order()]

    def sbbo(self, legs=VERTICAL):
        return tuple(format_price(self.cob(legs).synthetic(is_bid)) for is_bid in (True, False))

    def snbbo(self, legs=VERTICAL):
        return tuple(format_price(self.cob(legs).national(is_bid)) for is_bid in (True, False))

    def packages(self):
        return [(each.size, format_price(each.price)) for each in self.of(PackageTraded)]

    def leg_trades(self):
        trades = [trade for trade in self.of(Traded) if trade.kind == LEG]
        return [(each.series.index, each.size, format_price(each.price)) for each in trades]

    def filled(self):
        """Units, by complex order."""
        sizes = {}
        for event in self.of(PackageFilled):
            sizes[event.cl_ord_id] = sizes.get(event.cl_ord_id, 0) + event.package.size
        return sizes

    def ended(self):
        """The orders whose auctions ended, and why."""
        return [(e.cl_ord_id, e.other_id) for e in self.of(Restated) if e.cause == AUCTION_ENDED]

    def opened(self):
        return [(each.size, format_price(each.price)) for each in self.of(StrategyOpened)]
