"""A field has the same form in both versions."""

from typing import Any


def lengths(table: str) -> dict[str, int]:
    """From words such as "Side:1"."""
    return {name: int(length) for name, length in [each.split(":") for each in table.split()]}


def encode_field(
    name: str, length: int, fields: dict[str, Any], is_text: bool, is_price: bool
) -> bytes:
    """One that is left out is zero."""
    if not is_text:
        number: int = fields.get(name, 0)
        try:
            return number.to_bytes(length, "little", signed=is_price)
        except OverflowError:
            raise ValueError(f"{name} {number} does not fit in {length} bytes") from None
    text: bytes = fields.get(name, "").encode("latin-1")
    if len(text) > length:
        raise ValueError(f"{name} is longer than {length} characters")
    return text.ljust(length, b"\0")
