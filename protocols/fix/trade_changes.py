"""Trade Cancel/Correct (UCC), and the search for the fills that it repeats."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.fix.timestamps import TimestampWriter
from protocols.fix.writer import put, put_int, put_price
from protocols.session import Store
from protocols.text import EXEC_ID_DIGITS, base36
from protocols.trade_change import TradeChange

_HEADER_TAGS: Final = [b"128", b"129"]
_REPEATED_TAGS: Final = b"11 37 54 77 55 167 200 205 201 202 9730 439 440 31 32 9688 9689".split()


@final
class FillSearch:
    """Reports are stored in time order. A manual clock gives many the same time."""

    def __init__(self, store: Store, change: TradeChange) -> None:
        self._store = store
        self._time = _timestamp(change.trade_time_ns)
        self._exec_id = base36(change.exec_id, EXEC_ID_DIGITS).encode()

    def fills(self) -> list[bytes]:
        found: list[bytes] = []
        is_reached = False
        number = self._store.kept_from(self._start())
        while number <= self._store.count():
            bodies = self._store.read(number)
            for body in bodies:
                # No order is acknowledged between the fills of one trade.
                is_past = is_reached and _value(body, b"150") == b"0"
                if is_past or _value(body, b"60") > self._time:
                    return found
                is_reached = is_reached or self._has_reached(body)
                if _value(body, b"17") == self._exec_id:
                    found.append(body)
            number = self._store.kept_from(number + len(bodies))
        return found

    def _start(self) -> i64:
        """A number that no fill in the trade comes before."""
        low: i64 = 1
        high: i64 = self._store.count()
        while low < high:
            middle = (low + high + 1) // 2
            if self._is_earlier(self._store.read(self._store.kept_from(middle))):
                low = middle
            else:
                high = middle - 1
        return low

    def _is_earlier(self, bodies: list[bytes]) -> bool:
        """By the first that tells. A leg's fill does not: its package repeats earlier trades."""
        for body in bodies:
            time = _value(body, b"60")
            if len(time) and time != self._time:
                return time < self._time
            if _value(body, b"442") == b"1" and _value(body, b"9730") != b"X":
                return not self._has_reached(body)
        return False

    def _has_reached(self, body: bytes) -> bool:
        """Whether it is a fill in this trade or a later one. An ID's first digit is its kind."""
        is_trade_here = _value(body, b"442") in (b"1", b"2") and _value(body, b"9730") != b"X"
        return is_trade_here and _value(body, b"17")[1:] >= self._exec_id[1:]


def write_trade_change(out: BytesWriter, fill: bytes, change: TradeChange, exec_id: i64) -> None:
    """From the end of the standard header."""
    _repeat(out, fill, _HEADER_TAGS)
    put(out, b"20=", b"2" if change.size else b"1")
    put(out, b"17=", base36(exec_id, EXEC_ID_DIGITS).encode())
    put(out, b"19=", _value(fill, b"17"))
    _repeat(out, fill, _REPEATED_TAGS)
    put(out, b"42=", _value(fill, b"60"))
    put(out, b"60=", _timestamp(change.time_ns))
    if change.size:
        put_price(out, b"9620=", change.price)
        put_int(out, b"6655=", change.size)


def _repeat(out: BytesWriter, fill: bytes, tags: list[bytes]) -> None:
    for tag in tags:
        if len(value := _value(fill, tag)):
            put(out, tag + b"=", value)


def _value(body: bytes, tag: bytes) -> bytes:
    """Empty if it is absent. No value that the venue sends holds a delimiter."""
    start = body.find(b"\x01" + tag + b"=")
    return b"" if start < 0 else body[start + len(tag) + 2 : body.index(b"\x01", start + 1)]


def _timestamp(time_ns: i64) -> bytes:
    out = BytesWriter()
    TimestampWriter().write(out, time_ns)
    return out.getvalue()
