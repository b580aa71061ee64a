"""The OPRA feed as lines: time, block number, message, series and details."""

from collections.abc import Callable
from datetime import datetime

from exchange.day.schedule import EASTERN
from exchange.listings.osi import Osi, format_osi
from exchange.prices import format_price
from protocols.layout import Fields
from protocols.opra.reader import BlockReader, price_in, series_in

_QUOTE_TYPES = {"T": "halted", "R": "rotation"}
_SALE_TYPES = {
    "S": "sweep",
    "J": "reopening",
    "L": "spread leg",
    "A": "cancelled",
    "C": "cancelled, the last",
    "E": "cancelled, the first",
    "G": "cancelled, the only one",
    **dict.fromkeys("BDFH", "late report"),
}
_SUMMED = {
    **{word: f"{word}_price" for word in ("open", "high", "low", "last")},
    "change": "net_change",
    **{word: f"{word}_price" for word in ("bid", "offer", "underlying")},
}
_ROUTINE = "CN"  # a subscription may open with either


class OpraTape:
    def __init__(self, shows_all: bool) -> None:
        self._reader = BlockReader()
        self._shows_all = shows_all

    def feed(self, data: bytes) -> list[str]:
        return [
            f"{_time_and_number(block.header)}  {_line(name, fields)}"
            for block in self._reader.feed(data)
            for name, fields in block.messages
            if self._shows_all or not _is_routine(name, fields)
        ]


def _time_and_number(header: Fields) -> str:
    second = datetime.fromtimestamp(header["seconds"], EASTERN)
    micros = header["nanoseconds"] // 1000
    return f"{second:%H:%M:%S}.{micros:06d} {header['block_sequence_number']:>8}"


def _is_routine(name: str, fields: Fields) -> bool:
    return name == "control" and fields["message_type"] in _ROUTINE


def _line(name: str, fields: Fields) -> str:
    if "message_data" in fields:
        return f"{name:<19}{fields['message_type']} {fields['message_data']}".rstrip()
    if name.startswith("underlying_value"):
        values = [_price(fields, key) for key in fields if key.endswith("index_value")]
        title = "index value" if len(values) == 1 else "index quote"
        return f"{title:<19}{fields['security_symbol'].rstrip()}  {' x '.join(values)}"
    title, details = _DETAILS.get(name, ("quote", _quote))
    parts = [
        f"{title:<19}{format_osi(Osi(*series_in(fields)))}  {details(fields)}",
        f"exchange {fields['participant_id']}",
    ]
    kinds = _SALE_TYPES if name == "last_sale" else _QUOTE_TYPES
    parts += [kinds[fields["message_type"]]] if fields["message_type"] in kinds else []
    parts += [
        _appendage(side, fields[side]) for side in ("best_bid", "best_offer") if side in fields
    ]
    return ", ".join(parts)


def _quote(fields: Fields) -> str:
    bid = _size_at(fields, "bid_price", "bid_size")
    return f"bid {bid}, offer {_size_at(fields, 'offer_price', 'offer_size')}"


def _summary(fields: Fields) -> str:
    """What it does not have is left out."""
    parts = [f"volume {fields['volume']}"]
    parts += [f"{word} {_price(fields, key)}" for word, key in _SUMMED.items() if fields[key]]
    if fields["open_interest_volume"]:
        parts.append(f"open interest {fields['open_interest_volume']}")
    return ", ".join(parts)


def _appendage(side: str, best: Fields) -> str:
    price = _price(best, "price")
    return f"{side.replace('_', ' ')} {best['size']} at {price} on {best['participant_id']}"


def _size_at(fields: Fields, price: str, size: str) -> str:
    return f"{fields[size]} at {_price(fields, price)}" if fields[size] else "none"


def _price(fields: Fields, key: str) -> str:
    return format_price(price_in(fields, key))


_DETAILS: dict[str, tuple[str, Callable[[Fields], str]]] = {
    "last_sale": ("last sale", lambda fields: _size_at(fields, "premium_price", "volume")),
    "open_interest": ("open interest", lambda fields: str(fields["open_interest_volume"])),
    "end_of_day_summary": ("summary", _summary),
}
