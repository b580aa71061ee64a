"""What both versions of BOE share in showing a message."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from c2sim.decode.decoded import Field
from c2sim.decode.unreadable import MASK
from c2sim.decode.values import counted, identifier, iso_time, safe
from exchange.prices import format_price
from protocols.boe2 import messages as boe2
from protocols.boe2.codec import Fields
from protocols.boe3 import messages as boe3

STARTS = {
    "boe2": boe2.START_OF_MESSAGE.to_bytes(2, "little"),
    "boe3": boe3.START_OF_MESSAGE.to_bytes(2, "little"),
}
HEADER_LENGTHS = {"boe2": boe2.HEADER_LENGTH, "boe3": boe3.HEADER_LENGTH}
HEADER_NAMES = ("MessageLength", "MessageType", "MatchingUnit", "SequenceNumber")


def wrong_start(protocol: str, raw: bytes) -> str:
    """Empty if the bytes may be the start of a message."""
    if STARTS[protocol].startswith(raw[:2]):
        return ""
    other = "".join(f"; this is BOE v{name[-1]}" for name in STARTS if STARTS[name] == raw[:2])
    return f"StartOfMessage is {raw[:2].hex()}, not {STARTS[protocol].hex()}{other}"


def wrong_header(protocol: str, raw: bytes) -> str:
    length = HEADER_LENGTHS[protocol]
    cut = f"{counted(len(raw), 'byte')} of a {length}-byte header" if len(raw) < length else ""
    return wrong_start(protocol, raw) or cut


def wrong_length(length: int, raw: bytes) -> str:
    if length == len(raw) - 2:
        return ""
    return f"MessageLength is {length}, but {len(raw) - 2} bytes follow StartOfMessage"


def flattened(
    fields: Fields, show: Callable[[str, Any], Field], prefix: str = ""
) -> Iterator[Field]:
    for name, value in fields.items():
        if isinstance(value, list) and not name.endswith("Bitfields"):
            for place, entry in enumerate(value):
                yield from flattened(entry, show, f"{prefix}{name}[{place}].")
        else:
            field = show(name, value)
            yield field._replace(name=prefix + name) if prefix else field


def plain_field(name: str, value: Any, is_price: bool, meanings: Mapping[str, str]) -> Field:
    if name == "Password":
        return Field(name, MASK if value else "")
    if isinstance(value, str):
        return Field(name, safe(value), meanings.get(value, ""))
    if is_price:
        return Field(name, format_price(value))
    if name.endswith(("OrderID", "ExecID", "ExecRefID", "AuctionId", "AuctionID")):
        return identifier(name, value)
    if name.endswith("Time") and value:
        return Field(name, iso_time(value))
    if name.endswith("Date") and len(digits := str(value)) == len("YYYYMMDD"):
        return Field(name, f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")
    return Field(name, str(value))
