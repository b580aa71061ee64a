"""What a client knows of its orders, from its messages alone."""

from typing import NamedTuple


class Fill(NamedTuple):
    is_buy: bool
    price: int
    size: int
    is_routed: bool


class Terms(NamedTuple):
    cl_ord_id: str
    is_buy: bool
    price: int


class Spread(NamedTuple):
    """A complex order, as it was sent."""

    legs: dict  # ratios by feed symbol, above 0 for those that the order buys
    is_long_form: bool


class Package(NamedTuple):
    fill: Fill  # of the strategy
    legs: list  # each trade's feed symbol and fill

    def upright(self):
        """FIX's long form may have the strategy flipped. Here its buyer buys its lowest symbol."""
        fill, is_buy = self.fill, min(self.legs)[1].is_buy
        return fill if fill.is_buy == is_buy else fill._replace(is_buy=is_buy, price=-fill.price)


class Ledger:
    def __init__(self):
        self.open = {}  # the open size, by order ID
        self.terms = {}  # of every order that was acknowledged
        self.order_ids = {}  # by ClOrdID
        self.fills = {}  # by execution ID and order ID
        self.refill_ids = []
        self.report_ids = []  # FIX's ExecIDs for what is not a fill
        self.spreads = {}  # by first ClOrdID, and once acknowledged by order ID too
        self.packages = {}  # by execution ID and order ID
        self.asked_legs = {}  # of each request for a strategy, by ClOrdID
        self.definitions = {}  # their answers: a symbol and its legs

    def acknowledge(self, order_id, terms, leaves, is_quote=False):
        assert order_id not in self.terms, f"order ID {order_id} is used again, for {terms}"
        assert is_quote or terms.cl_ord_id not in self.order_ids, f"{terms} is accepted again"
        self.open[order_id] = leaves
        if terms.cl_ord_id in self.spreads:
            self.spreads[order_id] = self.spreads[terms.cl_ord_id]
        self.amend(order_id, terms, leaves)

    def amend(self, order_id, terms, leaves):
        self.resize(order_id, leaves)
        self.terms[order_id] = terms
        self.order_ids[terms.cl_ord_id] = order_id

    def resize(self, order_id, leaves):
        assert order_id in self.open, f"order {order_id} is reported on, and is not open"
        self.open[order_id] = leaves
        if not leaves:
            del self.open[order_id]

    def fill(self, exec_id, order_id, fill, leaves):
        self._take(order_id, fill, leaves)
        self.note_fill(exec_id, order_id, fill)

    def fill_package(self, exec_id, order_id, fill, leaves):
        assert (exec_id, order_id) not in self.packages, f"package {exec_id} comes twice"
        self._take(order_id, fill, leaves)
        self.packages[exec_id, order_id] = Package(fill, [])

    def fill_leg(self, exec_id, order_id, fill, package_id, symbol):
        assert (package_id, order_id) in self.packages, f"leg {exec_id} has no package"
        self.note_fill(exec_id, order_id, fill)
        self.packages[package_id, order_id].legs.append((symbol, fill))

    def define(self, cl_ord_id, symbol, legs):
        assert cl_ord_id not in self.definitions, f"{cl_ord_id} is answered again"
        self.definitions[cl_ord_id] = symbol, legs

    def note_fill(self, exec_id, order_id, fill):
        assert (exec_id, order_id) not in self.fills, f"execution {exec_id} comes twice"
        self.fills[exec_id, order_id] = fill

    def _take(self, order_id, fill, leaves):
        had = self.open.get(order_id)
        assert had == leaves + fill.size, f"order {order_id} had {had}; {fill} leaves {leaves}"
        self.resize(order_id, leaves)
