"""A subscriber's end of the depth, Top and complex feeds."""

from typing import Final, NamedTuple, final

from protocols.layout import Fields, Layout
from protocols.pitch.frames import split_messages


class Frame(NamedTuple):
    unit: int
    sequence: int  # of the first message; 0 if unsequenced
    messages: list[tuple[str, Fields]]  # none in a heartbeat


Messages = dict[int, tuple[str, Layout]]

_HEADER: Final = Layout("<", "hdr_length:H hdr_count:B hdr_unit:B hdr_sequence:I")
_ORDER: Final = "time_offset:I order_id:Q"
_SYMBOL: Final = "time_offset:I symbol:6s"
_SALE: Final = "execution_id:Q trade_condition:c"
_INSTRUMENT: Final = "time_offset:I complex_instrument_id:6s"
_WIDE_INSTRUMENT: Final = "time_offset:I complex_instrument_id:8s"
_COMPLEX_LONG: Final = f"{_ORDER} side:c quantity:I complex_instrument_id:6s price:q"
_COMPLEX_SHORT: Final = f"{_ORDER} side:c quantity:H complex_instrument_id:6s price:h"
_LEG: Final = Layout("<", "leg_ratio:i leg_symbol:6s")
_SNAPSHOT_END: Final = (
    "last_trade_condition:c total_volume:I trading_status:c reserved:3s bit_fields:B"
)


def _message(name: str, fields: str) -> tuple[str, Layout]:
    return name, Layout("<", f"length:B message_type:B {fields}")


_SHARED: Final = {
    0x20: _message("time", "time:I"),
    0x97: _message("unit_clear", "time_offset:I"),
    0x2D: _message("end_of_session", "time_offset:I"),
    0x2E: _message("symbol_mapping", "feed_symbol:6s osi_symbol:21s symbol_condition:c"),
}
DEPTH: Final[Messages] = {
    **_SHARED,
    0x21: _message("add_order_long", f"{_ORDER} side:c quantity:I symbol:6s price:Q add_flags:B"),
    0x22: _message("add_order_short", f"{_ORDER} side:c quantity:H symbol:6s price:H add_flags:B"),
    0x2F: _message(
        "add_order_expanded",
        f"{_ORDER} side:c quantity:I symbol:8s price:Q add_flags:B participant_id:4s"
        " customer_indicator:c",
    ),
    0x23: _message("order_executed", f"{_ORDER} executed_quantity:I {_SALE}"),
    0x24: _message(
        "order_executed_at_price_size",
        f"{_ORDER} executed_quantity:I remaining_quantity:I execution_id:Q price:Q"
        " trade_condition:c",
    ),
    0x25: _message("reduce_size_long", f"{_ORDER} canceled_quantity:I"),
    0x26: _message("reduce_size_short", f"{_ORDER} canceled_quantity:H"),
    0x27: _message("modify_order_long", f"{_ORDER} quantity:I price:Q modify_flags:B"),
    0x28: _message("modify_order_short", f"{_ORDER} quantity:H price:H modify_flags:B"),
    0x29: _message("delete_order", _ORDER),
    0x2A: _message("trade_long", f"{_ORDER} side:c quantity:I symbol:6s price:Q {_SALE}"),
    0x2B: _message("trade_short", f"{_ORDER} side:c quantity:H symbol:6s price:H {_SALE}"),
    0x30: _message("trade_expanded", f"{_ORDER} side:c quantity:I symbol:8s price:Q {_SALE}"),
    0x2C: _message("trade_break", "time_offset:I execution_id:Q"),
    0x31: _message(
        "trading_status",
        "time_offset:I symbol:8s trading_status:c reg_sho_action:c reserved1:c reserved2:c",
    ),
}
TOP: Final[Messages] = {
    **_SHARED,
    0xB2: _message(
        "market_snapshot_short",
        f"{_SYMBOL} unit_timestamp:I bid_price:H bid_quantity:H ask_price:H ask_quantity:H"
        f" last_trade_price:H last_trade_size:H {_SNAPSHOT_END}",
    ),
    0xB3: _message(
        "market_snapshot_long",
        f"{_SYMBOL} unit_timestamp:I bid_price:Q bid_quantity:I ask_price:Q ask_quantity:I"
        f" last_trade_price:Q last_trade_size:I {_SNAPSHOT_END}",
    ),
    0xB4: _message("single_side_update_short", f"{_SYMBOL} side:c price:H quantity:H bit_fields:B"),
    0xB5: _message("single_side_update_long", f"{_SYMBOL} side:c price:Q quantity:I bit_fields:B"),
    0xB6: _message(
        "two_side_update_short",
        f"{_SYMBOL} bid_price:H bid_quantity:H ask_price:H ask_quantity:H bit_fields:B",
    ),
    0xB7: _message(
        "two_side_update_long",
        f"{_SYMBOL} bid_price:Q bid_quantity:I ask_price:Q ask_quantity:I bit_fields:B",
    ),
    0xB8: _message(
        "top_trade",
        f"{_SYMBOL} quantity:I price:Q execution_id:Q total_volume:I trade_condition:c",
    ),
    0x31: _message("trading_status", f"{_SYMBOL} reserved1:2s trading_status:c reserved2:3s"),
}

_COMPLEX_SHARED: Final = {
    0x20: _SHARED[0x20],
    0x2D: _SHARED[0x2D],
    0x99: _message("complex_instrument_definition", f"{_INSTRUMENT} leg_count:B leg_offset:B"),
}
COMPLEX_DEPTH: Final[Messages] = {
    **_COMPLEX_SHARED,
    **{kind: DEPTH[kind] for kind in (0x97, 0x25, 0x26, 0x29, 0x2C)},
    0x21: _message("add_order_long", f"{_COMPLEX_LONG} reserved:B"),
    0x22: _message("add_order_short", f"{_COMPLEX_SHORT} reserved:B"),
    0x2F: _message(
        "add_order_expanded",
        f"{_ORDER} side:c quantity:I complex_instrument_id:8s price:q reserved:B participant_id:4s"
        " customer_indicator:c",
    ),
    0x23: _message("order_executed", f"{_ORDER} executed_quantity:I execution_id:Q"),
    0x24: _message(
        "order_executed_at_price_size",
        f"{_ORDER} executed_quantity:I remaining_quantity:I execution_id:Q price:q",
    ),
    0x27: _message("modify_order_long", f"{_ORDER} quantity:I price:q reserved:B"),
    0x28: _message("modify_order_short", f"{_ORDER} quantity:H price:h reserved:B"),
    0x2A: _message("trade_long", f"{_COMPLEX_LONG} execution_id:Q"),
    0x2B: _message("trade_short", f"{_COMPLEX_SHORT} execution_id:Q"),
    0x31: _message("trading_status", f"{_WIDE_INSTRUMENT} trading_status:c reserved:3s"),
    0x95: _message(
        "auction_update",
        f"{_WIDE_INSTRUMENT} auction_type:c reference_price:q buy_quantity:I sell_quantity:I"
        " indicative_price:q auction_only_price:q",
    ),
    0x96: _message("auction_summary", f"{_WIDE_INSTRUMENT} auction_type:c price:q quantity:I"),
}
COMPLEX_AUCTION: Final[Messages] = {
    **_COMPLEX_SHARED,
    0xAD: _message(
        "auction_notification",
        f"{_INSTRUMENT} auction_id:Q auction_type:c side:c price:q quantity:I customer_indicator:c"
        " participant_id:4s auction_end_offset:I",
    ),
    0xAE: _message("auction_cancel", "time_offset:I auction_id:Q"),
    0xAF: _message("auction_trade", "time_offset:I auction_id:Q execution_id:Q price:q quantity:I"),
}
# Of the gap request and spin servers.
SESSION: Final[Messages] = {
    0x01: _message("login", "session_sub_id:4s username:4s filler:2s password:10s"),
    0x02: _message("login_response", "status:c"),
    0x03: _message("gap_request", "unit:B sequence:I count:H"),
    0x04: _message("gap_response", "unit:B sequence:I count:H status:c"),
    0x80: _message("spin_image_available", "sequence:I"),
    0x81: _message("spin_request", "sequence:I"),
    0x82: _message("spin_response", "sequence:I order_count:I status:c"),
    0x83: _message("spin_finished", "sequence:I"),
}
# By a feed's protocol in the configuration.
MESSAGES: Final = {
    "pitch": DEPTH,
    "top": TOP,
    "complex-pitch": COMPLEX_DEPTH,
    "complex-auction": COMPLEX_AUCTION,
}


def decode_message(messages: Messages, data: bytes) -> tuple[str, Fields]:
    """An unknown type, like any bytes past a known layout, is passed over."""
    if data[1] not in messages:
        return "unknown", {"length": data[0], "message_type": data[1]}
    name, layout = messages[data[1]]
    fields = layout.read(data)
    if "leg_count" in fields:
        start = layout.length - 1 + fields["leg_offset"]
        places = range(fields["leg_count"])
        fields["legs"] = [_LEG.read(data, start + place * _LEG.length) for place in places]
    return name, fields


def price_of(name: str, price: int) -> int:
    """In 1/10,000 of a dollar: the short forms carry cents."""
    return price * 100 if name.endswith("_short") else price


@final
class FrameReader:
    def __init__(self, messages: Messages) -> None:
        self._messages = messages
        self._rest = b""

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that these bytes complete."""
        data = self._rest + data
        frames: list[Frame] = []
        start = 0
        while len(data) - start >= _HEADER.length:
            header = _HEADER.read(data, start)
            end = start + header["hdr_length"]
            if end > len(data):
                break
            if header["hdr_length"] < _HEADER.length:
                raise ValueError(f"hdr_length {header['hdr_length']} is shorter than the header")
            parts = split_messages(data[start:end])
            messages = [decode_message(self._messages, each) for each in parts]
            frames.append(Frame(header["hdr_unit"], header["hdr_sequence"], messages))
            start = end
        self._rest = data[start:]
        return frames
