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


class Ledger:
    def __init__(self):
        self.open = {}  # the open size, by order ID
        self.terms = {}  # of every order that was acknowledged
        self.order_ids = {}  # by ClOrdID
        self.fills = {}  # by execution ID and order ID
        self.refill_ids = []
        self.report_ids = []  # FIX's ExecIDs for what is not a fill

    def acknowledge(self, order_id, terms, leaves, is_quote=False):
        assert order_id not in self.terms, f"order ID {order_id} is used again, for {terms}"
        assert is_quote or terms.cl_ord_id not in self.order_ids, f"{terms} is accepted again"
        self.open[order_id] = leaves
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
        had = self.open.get(order_id)
        assert had == leaves + fill.size, f"order {order_id} had {had}; {fill} leaves {leaves}"
        self.note_fill(exec_id, order_id, fill)
        self.resize(order_id, leaves)

    def note_fill(self, exec_id, order_id, fill):
        assert (exec_id, order_id) not in self.fills, f"execution {exec_id} comes twice"
        self.fills[exec_id, order_id] = fill
