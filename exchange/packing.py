"""Orders as bytes, for saving a million of them quickly. docs/formats.md gives the layout."""

from typing import Any, Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64

from exchange.access.efids import Efid
from exchange.book.book import Book
from exchange.complex.terms import ComplexTerms
from exchange.instructions import Instructions
from exchange.listings.strategies import Strategy
from exchange.orders import AWAY, BOOKED, NO_SLOT, QUEUED, STOPPED, Carry, Order
from exchange.trading.ledger import Ledger

INSTRUCTIONS: Final = [
    *("routing", "repricing", "is_iso", "is_attributable", "min_qty", "max_floor"),
    *("display_range", "stop_price", "expire_ns", "mtp", "mtp_level", "mtp_group"),
    *("strategy", "destination", "reroute", "custom_group", "routing_firm"),
]

_IS_BUY: Final = 1
_IS_MARKET: Final = 2
_IS_QUOTE: Final = 4
_SET_NBBO: Final = 8
_HAS_SLOT: Final = 16
_IS_CARRIED: Final = 32

_COMPLEX_FLAGS: Final = [
    *("is_mirrored", "is_complex_only", "wants_auction", "is_response", "is_capped"),
    *("is_untimed", "has_credit"),
]
_COMPLEX_LENGTH: Final = 24
_HEAD_LENGTH: Final = 104
_CARRY_LENGTH: Final = 24
_LOW_HALF: Final = 0xFFFF_FFFF


@final
class Packer:
    """Orders name their EFID and their instructions by a place in a table."""

    def __init__(self, efids: list[Efid]) -> None:
        self.instructions: dict[tuple[Any, ...], int] = {}
        self._efids = {efid: place for place, efid in enumerate(efids)}
        self._places: dict[Instructions, int] = {}  # most orders share their port's

    def pack(self, orders: list[Order]) -> bytes:
        out = BytesWriter()
        for order in orders:
            self._write(out, order)
        return out.getvalue()

    def _write(self, out: BytesWriter, order: Order) -> None:
        write_i64_le(out, order.order_id)
        write_i64_le(out, order.feed_id)
        write_i64_le(out, order.limit)
        write_i64_le(out, order.price)
        write_i64_le(out, order.notional)
        write_i64_le(out, order.stamp)
        write_i64_le(out, order.cap)
        write_i64_le(out, order.deadline_ns)
        write_i64_le(out, order.size | order.leaves << 32)
        write_i64_le(out, order.shown | order.filled << 32)
        write_i64_le(out, order.series.index | order.modifies << 32)
        efid: i64 = self._efids[order.efid]
        write_i64_le(out, efid | self._place_of(order.instructions) << 32)
        letters = order.time_in_force | order.place << 4 | order.capacity << 8
        letters |= order.open_close << 16
        lengths = i64(len(order.cl_ord_id)) | i64(len(order.echo)) << 5
        write_i64_le(out, _flags(order) | letters << 6 | order.port << 30 | lengths << 42)
        out.write(order.cl_ord_id)
        out.write(order.echo)
        carry = order.carry
        if carry is not None:
            write_i64_le(out, carry.leaves | carry.modifies << 32)
            write_i64_le(out, carry.filled)
            write_i64_le(out, carry.notional)
        if order.complex is not None:
            _write_complex(out, order.complex)

    def _place_of(self, instructions: Instructions) -> i64:
        place = self._places.get(instructions)
        if place is None:
            terms = tuple([getattr(instructions, name) for name in INSTRUCTIONS])
            place = self.instructions.setdefault(terms, len(self.instructions))
            self._places[instructions] = place
        return place


def _write_complex(out: BytesWriter, terms: ComplexTerms) -> None:
    flags: i64 = sum([getattr(terms, name) << bit for bit, name in enumerate(_COMPLEX_FLAGS)])
    lengths = i64(len(terms.position_effects)) | i64(len(terms.leg_names)) << 8
    write_i64_le(out, flags | lengths << 16)
    write_i64_le(out, terms.auction_id)
    write_i64_le(out, terms.drill_through)
    out.write(terms.position_effects)
    out.write(terms.leg_names)


def _read_complex(data: bytes, start: i64, terms: ComplexTerms) -> i64:
    """It returns where they end."""
    word = read_i64_le(data, start)
    for bit, name in enumerate(_COMPLEX_FLAGS):
        setattr(terms, name, int(word) >> bit & 1 != 0)
    terms.auction_id = read_i64_le(data, start + 8)
    terms.drill_through = read_i64_le(data, start + 16)
    start += _COMPLEX_LENGTH
    middle = start + (word >> 16 & 255)
    terms.position_effects = data[start:middle]
    terms.leg_names = data[middle : middle + (word >> 24)]
    return middle + (word >> 24)


def _flags(order: Order) -> i64:
    flags = _IS_BUY * i64(order.is_buy) | _IS_MARKET * i64(order.is_market)
    flags |= _IS_QUOTE * i64(order.is_quote) | _SET_NBBO * i64(order.set_nbbo)
    flags |= _HAS_SLOT * i64(order.slot != NO_SLOT) | _IS_CARRIED * i64(order.carry is not None)
    return flags


@final
class Unpacker:
    def __init__(self, ledger: Ledger, efids: list[Efid], instructions: list[Instructions]) -> None:
        self._ledger = ledger
        self._efids = efids
        self._instructions = instructions

    def unpack(self, data: bytes) -> list[Order]:
        orders: list[Order] = []
        start: i64 = 0
        while start < len(data):
            word = read_i64_le(data, start + 96)
            order = self._read_head(data, start, word)
            start += _HEAD_LENGTH
            middle = start + (word >> 42 & 31)
            end = middle + (word >> 47)
            order.cl_ord_id = data[start:middle]
            order.echo = data[middle:end]
            start = end
            if word & _IS_CARRIED:
                leaves, filled = read_i64_le(data, start), read_i64_le(data, start + 8)
                order.carry = Carry(leaves & 0xFFFF_FFFF, filled, read_i64_le(data, start + 16))
                order.carry.modifies = leaves >> 32
                start += _CARRY_LENGTH
            if isinstance(order.series, Strategy):
                terms = order.complex = ComplexTerms()
                terms.strategy = order.series
                start = _read_complex(data, start, terms)
            orders.append(order)
        return orders

    def _read_head(self, data: bytes, start: i64, word: i64) -> Order:
        sizes, parts = read_i64_le(data, start + 64), read_i64_le(data, start + 72)
        listing, tables = read_i64_le(data, start + 80), read_i64_le(data, start + 88)
        series = self._ledger.book_at(listing & _LOW_HALF).series
        efid, instructions = self._efids[tables & _LOW_HALF], self._instructions[tables >> 32]
        order = Order(read_i64_le(data, start), word >> 30 & 4095, efid, series, instructions)
        order.feed_id = read_i64_le(data, start + 8)
        order.limit = read_i64_le(data, start + 16)
        order.price = read_i64_le(data, start + 24)
        order.notional = read_i64_le(data, start + 32)
        order.stamp = read_i64_le(data, start + 40)
        order.cap = read_i64_le(data, start + 48)
        order.deadline_ns = read_i64_le(data, start + 56)
        order.size = sizes & _LOW_HALF
        order.leaves = sizes >> 32
        order.shown = parts & _LOW_HALF
        order.filled = parts >> 32
        order.modifies = listing >> 32
        order.is_buy = word & _IS_BUY != 0
        order.is_market = word & _IS_MARKET != 0
        order.is_quote = word & _IS_QUOTE != 0
        order.set_nbbo = word & _SET_NBBO != 0
        order.time_in_force = word >> 6 & 15
        order.place = word >> 10 & 15
        order.capacity = word >> 14 & 255
        order.open_close = word >> 22 & 255
        if word & _HAS_SLOT:
            order.slot = self._ledger.ports[order.port].slot(efid, series.index, order.is_buy)
        return order


def put_back(orders: list[Order], book: Book, ledger: Ledger) -> None:
    """Each where it says that it is, behind those before it. Nobody is told."""
    for order in orders:
        ledger.register(order)
        ledger.set_deadline(order, order.deadline_ns)
        if order.place == BOOKED:
            book.side_of(order).add(order)
        elif order.place == QUEUED:
            ledger.enqueue(order, book)
        elif order.place == AWAY:
            book.routed[order.order_id] = order
        elif order.place == STOPPED:
            ledger.hide_stop(order, book)


def unlink_all(ledger: Ledger) -> None:
    """The collector cannot see orders, so an exchange is let go only after this."""
    for port in ledger.ports:
        for order in [*port.orders.values(), *port.quotes.values()]:
            order.ahead = order.behind = None
            if order.category is not None:
                order.category.orders.clear()
