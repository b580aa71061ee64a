"""Drop copies: the echo of an order that came in on another port, perhaps over BOE."""

from collections.abc import Container
from typing import Any, Final

from librt.strings import BytesWriter

from protocols.fix import tags
from protocols.fix.timestamps import TimestampWriter
from protocols.fix.writer import SOH, put, put_price
from protocols.text import base36, wire_text

_TAGS: Final = {
    "Account": b"1=",
    "Symbol": b"55=",
    "Side": b"54=",
    "CMTANumber": b"439=",
    "ClearingAccount": b"440=",
    "DisplayRange": b"8020=",
}
# Tags whose letters a dictionary lists. A rejected order's other values are left out.
_LETTERS: Final = {
    "ExecInst": (b"18=", "f"),
    "TimeInForce": (b"59=", "012346"),
    "OpenClose": (b"77=", "OCN"),
    "PutOrCall": (b"201=", "01"),
}


def echo_of(fields: dict[str, Any], is_complex: bool = False) -> bytes:
    """From fields under the names that BOE and FIX share."""
    out = BytesWriter()
    if is_complex:  # each report names its own instrument
        fields = fields | {"Symbol": "", "Side": ""}
    else:
        put(out, b"167=", b"OPT")
    for name, prefix in _TAGS.items():
        if fields.get(name):
            put(out, prefix, wire_text(str(fields[name])))
    for name, (prefix, letters) in _LETTERS.items():
        if fields.get(name) and fields[name] in letters:
            put(out, prefix, fields[name].encode())
    month, day = divmod(fields.get("MaturityDate", 0), 100)
    if 100_001 <= month <= 999_912 and 1 <= month % 100 <= 12 and 1 <= day <= 31:
        out.write(f"200={month}\x01205={day}\x01".encode())
    if fields.get("StrikePrice", 0) > 0:
        put_price(out, b"202=", fields["StrikePrice"])
    if 0 < fields.get("ExpireTime", 0) < 1 << 63:
        out.write(b"126=")
        TimestampWriter().write(out, fields["ExpireTime"])
        out.append(SOH)
    return out.getvalue()


def with_efid(echo: bytes, efid: bytes) -> bytes:
    """DeliverToCompID (128) is a header tag, so it goes first."""
    if echo.startswith(b"128=") or not efid:
        return echo
    return b"128=" + as_value(efid) + b"\x01" + echo


def source_fields(comp_id: str, sub_id: str, opt_in_tags: Container[int], modifies: int) -> bytes:
    """The port that the order came in on, and how often it has been replaced."""
    fields = f"9617={base36(modifies, 2)}\x01"
    for tag, value in ((tags.ORIG_COMP_ID, comp_id), (tags.ORIG_SUB_ID, sub_id)):
        if tag in opt_in_tags:
            fields += f"{tag}={value}\x01"
    return fields.encode()


def as_value(raw: bytes) -> bytes:
    """BOE text may be empty or hold any byte; a FIX value may not."""
    return wire_text(raw.decode("latin-1")) or b"NONE"
