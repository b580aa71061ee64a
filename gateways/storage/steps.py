"""Each step in an order's life, with the NBBO that decided it. docs/formats.md gives the format."""

import struct
from collections.abc import Iterator
from typing import Final, NamedTuple, cast, final

from librt.strings import BytesWriter, write_i64_le, write_u16_le
from mypy_extensions import i64, u8, u16

from exchange.commands import Amendment, NewOrder
from exchange.complex.events import LegFilled, PackageFilled
from exchange.events import (
    Cancelled,
    Entered,
    Filled,
    FilledAway,
    Modified,
    OrderEvent,
    PortEvent,
    Refused,
    Restated,
    Routed,
)
from exchange.orders import STOPPED
from exchange.switches import switches_of, to_bits
from gateways.storage.journal import STEPS, Journal
from gateways.storage.records import StateError
from protocols.text import write_padded

# Kinds of step.
ACCEPTED: Final = 1
MODIFIED: Final = 2
FILLED: Final = 3
CANCELLED: Final = 4
RESTATED: Final = 5
REFUSED: Final = 6
ROUTED: Final = 7
FILLED_AWAY: Final = 8
LEG_FILLED: Final = 9
KIND_NAMES: Final = [
    *("", "accepted", "modified", "filled", "cancelled", "restated", "refused", "routed"),
    *("filled away", "filled in a leg"),
]

# Above the kind: a complex order's drill-through price follows the open size.
_HAS_CAP: Final = 128

# In the detail of an accepted or modified step, above the order's place.
PLACE_BITS: Final = 15
KEPT_PRIORITY: Final = 16
IS_QUOTE: Final = 32
IS_BUY: Final = 64
IS_DRILLED: Final = 128
# In the detail of a fill, above the kind of trade.
WAS_RESTING: Final = 16
# The detail of a leg's fill is its place in the strategy, perhaps with IS_BUY.
# The detail of a refusal: what was asked for.
OF_NEW_ORDER: Final = 0  # perhaps with IS_BUY and IS_COMPLEX
IS_COMPLEX: Final = 32
OF_AMENDMENT: Final = 1
OF_OTHER: Final = 2  # a mass cancel, a risk reset, a strategy or a whole bulk message

MALFORMED_STEP: Final = "a step of an order is malformed"

_MARKET: Final = to_bits(["market", "stop"])
_MAX_SIZE: Final = 0xFFFF_FFFF
_HEAD: Final = struct.Struct("<BBqqqqqqII")
_CAP: Final = struct.Struct("<q")
_ENTRY: Final = struct.Struct("<II4scc")


class Step(NamedTuple):
    kind: int
    detail: int
    time_ns: int
    order_id: int  # 0 on a refused new order
    nbb: int
    nbo: int
    price: int
    other: int
    size: int
    leaves: int
    series: int = 0  # these five, and the ClOrdID, when accepted or modified
    switches: int = 0
    efid: bytes = b""
    capacity: bytes = b""
    open_close: bytes = b""
    cl_ord_id: bytes = b""
    reason: str = ""  # its name
    text: str = ""
    cap: int | None = None  # a complex order's drill-through price, once its command was done

    def is_market(self) -> bool:
        """When accepted or modified. A net price may be 0."""
        return bool(self.switches & _MARKET)


@final
class StepWriter:
    """One port's steps in the present batch."""

    def __init__(self) -> None:
        self._out = BytesWriter()

    def add(self, event: PortEvent) -> None:
        if isinstance(event, Filled):
            trade = event.trade
            detail: i64 = trade.kind | WAS_RESTING if event.was_resting else trade.kind
            self._order_head(FILLED, detail, event, trade.price, trade.exec_id, trade.size)
        elif isinstance(event, Cancelled):
            self._order_head(CANCELLED, 0, event, event.limit, event.other_id, event.size)
            self._text(event.reason.name.encode())
            self._text(b"" if event.text == event.reason.cited else event.text.encode())
        elif isinstance(event, Restated):
            price = event.resting_price if event.is_resting else event.limit
            self._head_and_cap(RESTATED, event.cause, event, price, event.other_id, event.shown)
        elif isinstance(event, Refused):
            self._refused(event)
        elif isinstance(event, Routed):
            exchange = ord(event.exchange)
            self._order_head(ROUTED, event.stage, event, event.price, exchange, event.sent_size)
        elif isinstance(event, FilledAway):
            sale, exec_id = event.trade.sale, event.trade.exec_id
            self._order_head(FILLED_AWAY, ord(sale.exchange), event, sale.price, exec_id, sale.size)
        elif isinstance(event, PackageFilled):
            package = event.package
            detail = package.kind | WAS_RESTING * i64(event.was_resting)
            self._order_head(FILLED, detail, event, package.price, package.exec_id, package.size)
        elif isinstance(event, LegFilled):
            trade = event.trade
            detail = event.leg | IS_BUY * i64(trade.buy_order_id == event.order.order_id)
            self._order_head(LEG_FILLED, detail, event, trade.price, trade.exec_id, trade.size)
        else:
            self._entered(cast(Entered, event))

    def write_to(self, journal: Journal, channel: i64) -> None:
        if len(self._out):
            journal.add(STEPS, channel, 0, self._out.getvalue())
            self._out.truncate(0)

    def _entered(self, event: Entered) -> None:
        order, detail = event.order, event.place
        kind: i64 = ACCEPTED
        if isinstance(event, Modified):
            kind = MODIFIED
            detail |= KEPT_PRIORITY * i64(event.kept_priority)
        detail |= IS_QUOTE * i64(order.is_quote) | IS_BUY * i64(order.is_buy)
        detail |= IS_DRILLED * i64(event.is_drilled)
        other = order.instructions.stop_price if event.place == STOPPED else event.resting_price
        self._head_and_cap(kind, detail, event, event.limit, other, event.size)
        switches = switches_of(order, event.is_market)
        write_i64_le(self._out, order.series.index | switches << 32)
        write_padded(self._out, order.efid.name, 4)
        write_u16_le(self._out, u16(order.capacity | order.open_close << 8))
        self._text(event.cl_ord_id)

    def _refused(self, event: Refused) -> None:
        request, order_id = event.request, i64(0)
        if event.order is not None:
            order_id = event.order.order_id
        if isinstance(request, NewOrder):
            flags = IS_BUY * i64(request.is_buy) | IS_COMPLEX * i64(request.complex is not None)
            self._head(REFUSED, OF_NEW_ORDER | flags, event, order_id)
            size: i64 = request.size if 0 <= request.size <= _MAX_SIZE else 0
            self._tail(request.price, request.series, size, event.leaves)
        else:
            detail: i64 = OF_AMENDMENT if isinstance(request, Amendment) else OF_OTHER
            self._head(REFUSED, detail, event, order_id)
            self._tail(0, 0, 0, event.leaves)
        self._text(request.cl_ord_id[:255])
        self._text(event.refusal.reason.name.encode())
        self._text(event.refusal.text.encode("ascii", "replace"))

    def _head_and_cap(
        self, kind: i64, detail: i64, event: OrderEvent, price: i64, other: i64, size: i64
    ) -> None:
        terms = event.order.complex
        if terms is None or not terms.is_capped:
            self._order_head(kind, detail, event, price, other, size)
        else:
            self._order_head(kind | _HAS_CAP, detail, event, price, other, size)
            write_i64_le(self._out, event.order.cap)

    def _order_head(
        self, kind: i64, detail: i64, event: OrderEvent, price: i64, other: i64, size: i64
    ) -> None:
        self._head(kind, detail, event, event.order.order_id)
        self._tail(price, other, size, event.leaves)

    def _head(self, kind: i64, detail: i64, event: PortEvent, order_id: i64) -> None:
        out = self._out
        write_u16_le(out, u16(kind | detail << 8))
        write_i64_le(out, event.time_ns)
        write_i64_le(out, order_id)
        write_i64_le(out, event.nbb)
        write_i64_le(out, event.nbo)

    def _tail(self, price: i64, other: i64, size: i64, leaves: i64) -> None:
        out = self._out
        write_i64_le(out, price)
        write_i64_le(out, other)
        write_i64_le(out, size | leaves << 32)

    def _text(self, text: bytes) -> None:
        self._out.append(u8(len(text)))
        self._out.write(text)


def read_steps(data: bytes) -> Iterator[Step]:
    position = 0
    while position < len(data):
        try:
            step, position = _read_step(data, position)
        except (struct.error, IndexError, UnicodeDecodeError):
            raise StateError(MALFORMED_STEP) from None
        if position > len(data) or not ACCEPTED <= step.kind <= LEG_FILLED:
            raise StateError(MALFORMED_STEP)
        yield step


def _read_step(data: bytes, position: int) -> tuple[Step, int]:
    step = Step(*_HEAD.unpack_from(data, position))
    position += _HEAD.size
    if step.kind & _HAS_CAP:
        step = step._replace(kind=step.kind - _HAS_CAP, cap=_CAP.unpack_from(data, position)[0])
        position += _CAP.size
    if step.kind == ACCEPTED or step.kind == MODIFIED:
        series, switches, *texts = _ENTRY.unpack_from(data, position)
        efid, capacity, open_close = [text.rstrip(b"\0") for text in texts]
        cl_ord_id, position = _read_text(data, position + _ENTRY.size)
        step = step._replace(series=series, switches=switches, cl_ord_id=cl_ord_id)
        step = step._replace(efid=efid, capacity=capacity, open_close=open_close)
    elif step.kind == CANCELLED:
        reason, position = _read_text(data, position)
        text, position = _read_text(data, position)
        step = step._replace(reason=reason.decode(), text=text.decode())
    elif step.kind == REFUSED:
        cl_ord_id, position = _read_text(data, position)
        reason, position = _read_text(data, position)
        text, position = _read_text(data, position)
        step = step._replace(cl_ord_id=cl_ord_id, reason=reason.decode(), text=text.decode())
    return step, position


def _read_text(data: bytes, position: int) -> tuple[bytes, int]:
    end = position + 1 + data[position]
    return data[position + 1 : end], end
