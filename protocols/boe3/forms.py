"""Where the fields lie in each form of a new order."""

from typing import Final, final

from librt.strings import read_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from protocols.boe2.shapes import Slot
from protocols.boe3 import codec, messages

# The instructions that most orders leave blank. They mean what they do in v2.
_INSTRUCTIONS: Final = [
    *("ExecInst", "MinQty", "MaxFloor", "DisplayIndicator", "PreventMatch", "ExpireTime"),
    *("MaturityDate", "StrikePrice", "PutOrCall", "AttributedQuote", "DisplayRange", "StopPx"),
    *("RoutStrategy", "RouteDeliveryMethod", "ExDestination", "AuctionID", "RoutingFirmID"),
    "CustomGroupID",
]
# Other exchanges' fields, each with the letter that asks for nothing.
FOREIGN: Final = {
    **dict.fromkeys(["TargetPartyID", "FrequentTraderID", "FloorDestination", "OrderOrigin"], b""),
    **dict.fromkeys(["EquityPartyId", "EquityExDestination", "EquityLegShortSell"], b""),
    **dict.fromkeys(["StrategyID", "CrossInitiator", "CrossOnBehalfOfID"], b""),
    **dict.fromkeys(["Compression", "OrderRouterSubsidy", "ComboOrder", "TiedHedge"], b"N"),
    "SessionEligibility": b"R",
    "FloorRoutingInst": b"E",
    "PriceType": b"2",
    "Held": b"Y",
}


@final
class Span:
    """Some of the bytes of an 8-byte word."""

    def __init__(self, name: str, offset: i64, mask: i64) -> None:
        self.name = name
        self.offset = offset
        self.mask = mask

    def read(self, message: bytes) -> i64:
        return read_i64_le(message, self.offset) & self.mask


@final
class Form:
    def __init__(self, layout: codec.Layout) -> None:
        offsets, names = layout.fixed.offsets, list(layout.fixed.offsets)
        self.length: i64 = layout.fixed.end  # without its legs
        self.symbol: i64 = offsets["Symbol"]  # Capacity and RoutingInst follow it
        self.open_close: i64 = offsets.get("OpenClose", 0)
        self.drill_through: i64 = offsets.get("DrillThruProtection", 0)
        self.drill_override: i64 = offsets.get("UseDrillThruOverride", 0)
        given = [name for name in names if name in _INSTRUCTIONS]
        foreign = [name for name in names if name in FOREIGN]
        self.slots = vec[Slot]([Slot(name.replace("nID", "nId"), offsets[name]) for name in given])
        self.slot_spans = vec[Span]([_spans(layout.fixed, [name])[0] for name in given])
        self.foreign_spans = vec[Span]([_spans(layout.fixed, [name])[0] for name in foreign])
        self._instruction_words = vec[Span](_spans(layout.fixed, given))
        self._foreign_words = vec[Span](_spans(layout.fixed, foreign))

    def has_instructions(self, message: bytes) -> bool:
        return _is_any_set(self._instruction_words, message)

    def has_foreign(self, message: bytes) -> bool:
        return _is_any_set(self._foreign_words, message)


def _is_any_set(words: vec[Span], message: bytes) -> bool:
    bits: i64 = 0
    for word in words:
        bits |= word.read(message)
    return bits != 0


def _spans(part: codec.Part, names: list[str]) -> list[Span]:
    """As few as cover the fields. None reaches beyond the message's end."""
    left = sorted(
        [part.offsets[name] + place for name in names for place in range(part.lengths[name])]
    )
    spans: list[Span] = []
    while left:
        start = min(left[0], part.end - 8)
        mask = bytes([255 * (start + place in left) for place in range(8)])
        spans.append(Span(names[0], start, read_i64_le(mask, 0)))
        left = [offset for offset in left if offset >= start + 8]
    return spans


NEW_ORDER: Final = Form(codec.LAYOUTS[messages.NEW_ORDER])
NEW_ORDER_SHORT: Final = Form(codec.LAYOUTS[messages.NEW_ORDER_SHORT])
_COMPLEX: Final = {
    layout: Form(layout)
    for layout in [*codec.LAYOUTS.values(), *codec.OLDER_LAYOUTS.values()]
    if layout.name.startswith("NewComplexOrder")
}


def complex_form(message: bytes) -> Form:
    return _COMPLEX[codec.layout_of(message)]
