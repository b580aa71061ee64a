"""A subscriber's end of the OPRA feed."""

from datetime import date
from typing import Final, NamedTuple, final

from protocols.layout import Fields, Layout


class Block(NamedTuple):
    header: Fields
    messages: list[tuple[str, Fields]]


DECIMALS: Final = {**{code: place + 1 for place, code in enumerate("ABCDEFGH")}, "I": 0}

_BLOCK_HEADER: Final = Layout(
    ">",
    "version:B block_size:H data_feed_indicator:c retransmission_indicator:c session_indicator:B"
    " block_sequence_number:I messages_in_block:B seconds:I nanoseconds:I block_checksum:H",
)
_HEADER: Final = (
    "participant_id:c message_category:c message_type:c message_indicator:c transaction_id:Q"
)
_EXPIRATION: Final = "expiration_month:c expiration_day:B expiration_year:B"
_SERIES: Final = (
    f"{_HEADER} security_symbol:5s reserved:B {_EXPIRATION}"
    " strike_price_denominator_code:c strike_price:i"
)
_TEXT: Final = Layout(">", f"{_HEADER} message_data_length:H")
_APPENDAGE: Final = Layout(">", "participant_id:c denominator_code:c price:i size:I")
_LAST_SALE: Final = (
    f"{_SERIES} volume:I premium_price_denominator_code:c premium_price:i trade_identifier:I"
    " reserved2:I"
)
_LONG_QUOTE: Final = (
    f"{_SERIES} premium_price_denominator_code:c bid_price:i bid_size:I offer_price:i offer_size:I"
)
_SHORT_QUOTE: Final = (
    f"{_HEADER} security_symbol:4s {_EXPIRATION} strike_price:H bid_price:H bid_size:H"
    " offer_price:H offer_size:H"
)
_SUMMARY: Final = (
    f"{_SERIES} volume:I open_interest_volume:I premium_price_denominator_code:c open_price:i"
    " high_price:i low_price:i last_price:i net_change:i underlying_price_denominator_code:c"
    " underlying_price:q bid_price:i offer_price:i"
)
_INDEX: Final = f"{_HEADER} security_symbol:5s reserved:B index_value_denominator_code:c"
# By category, or by category and type.
_CATEGORIES: Final = {
    b"a": ("last_sale", Layout(">", _LAST_SALE)),
    b"d": ("open_interest", Layout(">", f"{_SERIES} open_interest_volume:I")),
    b"f": ("end_of_day_summary", Layout(">", _SUMMARY)),
    b"k": ("long_quote", Layout(">", _LONG_QUOTE)),
    b"q": ("short_quote", Layout(">", _SHORT_QUOTE)),
    b"Y": ("underlying_value_last_sale", Layout(">", f"{_INDEX} index_value:i reserved2:I")),
    b"YI": (
        "underlying_value_bid_offer",
        Layout(">", f"{_INDEX} bid_index_value:i offer_index_value:i"),
    ),
    b"C": ("administrative", _TEXT),
    b"H": ("control", _TEXT),
}
_APPENDED: Final = {"best_bid": "MNOP", "best_offer": "CGKO"}  # by the quote's indicator
# Each price's denominator, and the one that a short quote implies.
DENOMINATORS: Final = {
    "strike_price": ("strike_price_denominator_code", "A"),
    "underlying_price": ("underlying_price_denominator_code", "B"),
    "price": ("denominator_code", "B"),
    **dict.fromkeys(
        ("index_value", "bid_index_value", "offer_index_value"),
        ("index_value_denominator_code", "B"),
    ),
    **dict.fromkeys(
        (
            *("premium_price", "bid_price", "offer_price"),
            *("open_price", "high_price", "low_price", "last_price", "net_change"),
        ),
        ("premium_price_denominator_code", "B"),
    ),
}


def series_in(fields: Fields) -> tuple[str, date, bool, int]:
    """Its root, its expiry, whether it is a call, and its strike in 1/10,000 of a dollar."""
    is_put, month = divmod(ord(fields["expiration_month"]) - ord("A"), 12)
    expiry = date(2000 + fields["expiration_year"], month + 1, fields["expiration_day"])
    return fields["security_symbol"].rstrip(), expiry, not is_put, price_in(fields, "strike_price")


def price_in(fields: Fields, key: str) -> int:
    """In 1/10,000 of a dollar."""
    return int(fields[key] * 10_000 // 10 ** DECIMALS[fields.get(*DENOMINATORS[key])])


@final
class BlockReader:
    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Block]:
        """The blocks that these bytes complete."""
        data = self._rest + data
        blocks: list[Block] = []
        start = 0
        while len(data) - start >= _BLOCK_HEADER.length:
            header = _BLOCK_HEADER.read(data, start)
            end = start + max(header["block_size"], _BLOCK_HEADER.length)
            if end > len(data):
                break
            blocks.append(_decode_block(header, data[start:end]))
            start = end
        self._rest = data[start:]
        return blocks


def _decode_block(header: Fields, data: bytes) -> Block:
    if (sum(data) - data[19] - data[20]) & 0xFFFF != header["block_checksum"]:
        raise ValueError(f"block {header['block_sequence_number']} fails its checksum")
    messages: list[tuple[str, Fields]] = []
    position = _BLOCK_HEADER.length
    for _ in range(header["messages_in_block"]):
        category = data[position + 1 : position + 2]
        if category not in _CATEGORIES:
            raise ValueError(f"message_category {category!r} is unknown")
        name, layout = _CATEGORIES.get(data[position + 1 : position + 3], _CATEGORIES[category])
        fields = layout.read(data, position)
        position += layout.length
        if layout is _TEXT:
            end = position + fields["message_data_length"]
            fields["message_data"] = data[position:end].decode("latin-1")
            position = end
        for side, indicators in _APPENDED.items():
            if name.endswith("quote") and fields["message_indicator"] in indicators:
                fields[side] = _APPENDAGE.read(data, position)
                position += _APPENDAGE.length
        messages.append((name, fields))
    return Block(header, messages)
