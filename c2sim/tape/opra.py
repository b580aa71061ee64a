"""The OPRA feed as lines: time, block number, message, series and details."""

from datetime import datetime

from exchange.day.schedule import EASTERN
from exchange.listings.osi import Osi, format_osi
from exchange.prices import format_price
from protocols.layout import Fields
from protocols.opra.reader import BlockReader, scaled, series_in

_QUOTE_TYPES = {"T": "halted", "R": "rotation"}
_SALE_TYPES = {"S": "sweep", "J": "reopening", "L": "spread leg"}


class OpraTape:
    def __init__(self, shows_all: bool) -> None:
        self._reader = BlockReader()
        self._shows_all = shows_all

    def feed(self, data: bytes) -> list[str]:
        return [
            f"{_time_and_number(block.header)}  {_line(name, fields)}"
            for block in self._reader.feed(data)
            for name, fields in block.messages
            if self._shows_all or name != "control"
        ]


def _time_and_number(header: Fields) -> str:
    second = datetime.fromtimestamp(header["seconds"], EASTERN)
    micros = header["nanoseconds"] // 1000
    return f"{second:%H:%M:%S}.{micros:06d} {header['block_sequence_number']:>8}"


def _line(name: str, fields: Fields) -> str:
    if "message_data" in fields:
        return f"{name:<19}{fields['message_type']} {fields['message_data']}".rstrip()
    if "index_value" in fields:
        value = scaled(fields["index_value"], fields["index_value_denominator_code"])
        return f"{'index value':<19}{fields['security_symbol'].rstrip()}  {format_price(value)}"
    if name == "last_sale":
        details = _size_at(fields, "premium_price", "volume")
    else:
        bid = _size_at(fields, "bid_price", "bid_size")
        details = f"bid {bid}, offer {_size_at(fields, 'offer_price', 'offer_size')}"
    title = "last sale" if name == "last_sale" else "quote"
    parts = [
        f"{title:<19}{format_osi(Osi(*series_in(fields)))}  {details}",
        f"exchange {fields['participant_id']}",
    ]
    kinds = _SALE_TYPES if name == "last_sale" else _QUOTE_TYPES
    parts += [kinds[fields["message_type"]]] if fields["message_type"] in kinds else []
    parts += [
        _appendage(side, fields[side]) for side in ("best_bid", "best_offer") if side in fields
    ]
    return ", ".join(parts)


def _appendage(side: str, best: Fields) -> str:
    price = format_price(scaled(best["price"], best["denominator_code"]))
    return f"{side.replace('_', ' ')} {best['size']} at {price} on {best['participant_id']}"


def _size_at(fields: Fields, price: str, size: str) -> str:
    units = scaled(fields[price], fields.get("premium_price_denominator_code", "B"))
    return f"{fields[size]} at {format_price(units)}" if fields[size] else "none"
