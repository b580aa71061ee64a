"""An order-entry message, decoded. BOE and FIX use the same field names and letters."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from protocols.legs import ComplexFields

NEW: Final = 0
CANCEL: Final = 1
MODIFY: Final = 2
DEFINE: Final = 3  # a complex instrument


@final
class MassTerms:
    """What makes a cancel a mass cancel or a purge."""

    def __init__(self) -> None:
        self.is_purge = False  # BOE's Purge Orders; FIX has one message for both
        self.instruction = b""  # MassCancelInst
        self.legacy = b""  # MassCancel
        self.lockout = b""
        self.root = b""
        self.mass_cancel_id = b""
        self.custom_groups: list[int] = []
        self.unit: i64 = 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Entry:
    """A one-letter field holds its byte. Zero or empty means that a field was not sent."""

    def __init__(self, kind: i64) -> None:
        self.kind = kind
        self.fault = ""  # what is wrong with the message's form, naming the field
        self.foreign_field = ""  # an instruction that only another Cboe exchange follows
        self.echo = b""  # what the codec needs to repeat this message's fields in reports
        self.cl_ord_id = b""
        self.orig_cl_ord_id = b""
        self.order_id: i64 = 0
        self.clearing_firm = b""
        self.symbol = b""
        self.maturity_date: i64 = 0
        self.strike_price: i64 = 0
        self.put_or_call: i64 = 0
        self.side: i64 = 0
        self.has_order_qty = False
        self.order_qty: i64 = 0
        self.has_price = False
        self.price: i64 = 0
        self.ord_type: i64 = 0
        self.time_in_force: i64 = 0
        self.capacity: i64 = 0
        self.open_close: i64 = 0
        self.is_iso = False
        self.min_qty: i64 = 0
        self.has_max_floor = False
        self.max_floor: i64 = 0
        self.display_range: i64 = 0
        self.stop_px: i64 = 0
        self.expire_ns: i64 = 0
        self.routing_inst: i64 = 0  # the first letter; the second is for other exchanges
        self.rout_strategy = b""
        self.route_delivery_method = b""
        self.ex_destination: i64 = 0
        self.display_indicator: i64 = 0
        self.attributed_quote: i64 = 0
        self.prevent_match = b""
        self.custom_group: i64 = 0
        self.routing_firm = b""
        self.risk_reset = b""
        self.auction_id: i64 = 0
        self.complex: ComplexFields | None = None
        self.mass: MassTerms | None = None
        self.cancel_orig_on_reject: i64 = 0

    def complex_fields(self) -> ComplexFields:
        """To write to."""
        fields = self.complex or ComplexFields()
        self.complex = fields
        return fields

    def mass_terms(self) -> MassTerms:
        """To write to."""
        terms = self.mass or MassTerms()
        self.mass = terms
        return terms


@final
class RiskReset:
    def __init__(self, status_id: bytes) -> None:
        self.status_id = status_id
        self.fault = ""
        self.letters = b""
        self.clearing_firm = b""
        self.root = b""
        self.custom_group: i64 = 0
        self.unit: i64 = 0


@final
@mypyc_attr(acyclic=True)
class Quote:
    """One entry of a Quote Update."""

    def __init__(self, symbol: bytes, side: i64, open_close: i64, price: i64, size: i64) -> None:
        self.symbol = symbol
        self.side = side
        self.open_close = open_close
        self.price = price
        self.size = size


@final
@mypyc_attr(acyclic=True)
class QuoteUpdate:
    def __init__(self, update_id: bytes) -> None:
        self.update_id = update_id
        self.fault = ""  # the QuoteRejectReason, if the message as a whole is malformed
        self.echo = b""  # the message up to its entries
        self.clearing_firm = b""
        self.capacity: i64 = 0
        self.custom_group: i64 = 0
        self.posting_instruction: i64 = 0
        self.subtracts = False  # SizeModifier R
        self.quotes = vec[Quote]()

    def set_fault(self, letter: str) -> None:
        """The first one stands."""
        self.fault = self.fault or letter


@final
class BulkOrder:
    """Each side of each group is read as a new order."""

    def __init__(self, batch_id: bytes) -> None:
        self.batch_id = batch_id
        self.fault = ""
        self.root = ""
        self.clearing_firm = b""
        self.group_count: i64 = 0
        self.entries: list[Entry] = []
        self.groups: list[int] = []  # of each entry
