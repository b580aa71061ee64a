"""The images of the depth feeds, kept from their own messages as a handler would keep them."""

from __future__ import annotations

from typing import Final, cast, final

from librt.strings import read_i16_le, read_i64_le, read_u16_le, read_u32_le
from mypy_extensions import i64, mypyc_attr

from gateways.feeds.udp.mirror import Mirror, Shown
from protocols.pitch import complex as complex_depth
from protocols.pitch import depth
from protocols.pitch.frames import Frames, trading_status

_ADD_LONG: Final = 0x21
_ADD_SHORT: Final = 0x22
_EXECUTED: Final = 0x23
_EXECUTED_AT_PRICE: Final = 0x24
_REDUCE_LONG: Final = 0x25
_REDUCE_SHORT: Final = 0x26
_MODIFY_LONG: Final = 0x27
_MODIFY_SHORT: Final = 0x28
_DELETE: Final = 0x29
_ADD_EXPANDED: Final = 0x2F
_TRADING_STATUS: Final = 0x31
_DEFINITION: Final = 0x99

_BUY: Final = 0x42
_PRIORITY_KEPT: Final = 2
_SUSPENDED: Final = b"S"


@final
@mypyc_attr(acyclic=True)
class _Order:
    """It never changes, so images can share it."""

    def __init__(self, order_id: i64, is_buy: bool, size: i64, price: i64, efid: bytes) -> None:
        self.order_id = order_id
        self.is_buy = is_buy
        self.size = size
        self.price = price
        self.efid = efid


@final
class _Book(Shown):
    def __init__(self, is_complex: bool) -> None:
        self.is_complex = is_complex
        self.definition = b""
        self.status = _SUSPENDED
        self.orders: dict[int, _Order] = {}  # by ID, oldest first

    def copy(self) -> _Book:
        book = _Book(self.is_complex)
        book.definition, book.status, book.orders = self.definition, self.status, self.orders.copy()
        return book

    def write(self, frames: Frames, symbol: bytes, time_ns: i64) -> None:
        if len(self.definition):
            frames.begin(len(self.definition), _DEFINITION, time_ns).write(self.definition[6:])
        if self.status != _SUSPENDED:
            trading_status(frames, time_ns, symbol, self.status)
        for order in sorted(self.orders.values(), key=_rank):
            order_id, is_buy, size, price = order.order_id, order.is_buy, order.size, order.price
            if self.is_complex:  # its spins have no expanded form
                complex_depth.add_order(frames, time_ns, order_id, is_buy, size, symbol, price)
            elif len(order.efid):
                depth.add_attributed_order(
                    frames, time_ns, order_id, is_buy, size, symbol, price, order.efid
                )
            else:
                depth.add_order(frames, time_ns, order_id, is_buy, size, symbol, price)


@final
class DepthMirror(Mirror):
    def __init__(self, is_complex: bool) -> None:
        super().__init__()
        self._is_complex = is_complex
        self._symbols: dict[int, bytes] = {}  # by order ID

    def order_count(self) -> i64:
        return len(self._symbols)

    def apply(self, frame: bytes, start: i64) -> None:
        kind: i64 = frame[start + 1]
        if kind == _ADD_SHORT or kind == _ADD_LONG or kind == _ADD_EXPANDED:
            self._add(kind, frame, start)
        elif _EXECUTED <= kind <= _DELETE:
            self._change(kind, frame, start)
        elif kind == _TRADING_STATUS:
            self._own(frame[start + 6 : start + 12]).status = frame[start + 14 : start + 15]
        elif kind == _DEFINITION:
            message = frame[start : start + frame[start]]
            self._own(message[6:12]).definition = message

    def _own(self, symbol: bytes) -> _Book:
        """One that no image shares."""
        book = self.books.get(symbol)
        if book is None:
            book = _Book(self._is_complex)
            self.replace(symbol, book)
        elif symbol not in self.replaced:
            book = cast(_Book, book).copy()
            self.replace(symbol, book)
        return cast(_Book, book)

    def _add(self, kind: i64, frame: bytes, start: i64) -> None:
        is_short, efid = kind == _ADD_SHORT, b""
        symbol_start: i64 = start + 17 if is_short else start + 19
        price_start = symbol_start + 6
        if kind == _ADD_EXPANDED:
            price_start, efid = symbol_start + 8, frame[start + 36 : start + 40]
        order_id, symbol = read_i64_le(frame, start + 6), frame[symbol_start : symbol_start + 6]
        size, price = _size(frame, start + 15, is_short), self._price(frame, price_start, is_short)
        order = _Order(order_id, frame[start + 14] == _BUY, size, price, efid)
        self._own(symbol).orders[order_id] = order
        self._symbols[order_id] = symbol

    def _change(self, kind: i64, frame: bytes, start: i64) -> None:
        order_id = read_i64_le(frame, start + 6)
        symbol = self._symbols.get(order_id)
        if symbol is None:
            return
        orders = self._own(symbol).orders
        order, is_short = orders[order_id], kind == _REDUCE_SHORT or kind == _MODIFY_SHORT
        price, keeps_place = order.price, True
        size: i64 = 0
        if kind == _MODIFY_SHORT or kind == _MODIFY_LONG:
            size = _size(frame, start + 14, is_short)
            price = self._price(frame, start + 16 if is_short else start + 18, is_short)
            keeps_place = frame[start + frame[start] - 1] & _PRIORITY_KEPT != 0
        elif kind == _EXECUTED_AT_PRICE:
            size = _size(frame, start + 18, False)
            keeps_place = size + _size(frame, start + 14, False) == order.size
        elif kind != _DELETE:
            size = order.size - _size(frame, start + 14, is_short)
        if size <= 0 or not keeps_place:
            del orders[order_id]
        if size > 0:
            orders[order_id] = _Order(order_id, order.is_buy, size, price, order.efid)
        else:
            del self._symbols[order_id]

    def _price(self, frame: bytes, start: i64, is_short: bool) -> i64:
        if not is_short:
            return read_i64_le(frame, start)
        if self._is_complex:
            return i64(read_i16_le(frame, start)) * 100
        return i64(read_u16_le(frame, start)) * 100


def _size(frame: bytes, start: i64, is_short: bool) -> i64:
    return i64(read_u16_le(frame, start)) if is_short else i64(read_u32_le(frame, start))


def _rank(order: _Order) -> tuple[bool, int]:
    """Bids and then offers, best first."""
    return not order.is_buy, -order.price if order.is_buy else order.price
