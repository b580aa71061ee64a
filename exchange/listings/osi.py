"""OSI symbols: root, YYMMDD, C or P, and the strike in thousandths of a dollar."""

import re
from datetime import date
from functools import lru_cache
from typing import Final, NamedTuple

_OSI: Final = re.compile(r"([A-Z][A-Z0-9]{0,5}) *([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_UNITS_PER_THOUSANDTH: Final = 10
_REMEMBERED: Final = 4096  # a reset lists the same series again


class Osi(NamedTuple):
    root: str
    expiry: date
    is_call: bool
    strike: int


@lru_cache(_REMEMBERED)
def parse_osi(text: str) -> Osi:
    """Read a symbol with or without the spaces that pad its root."""
    match = _OSI.fullmatch(text)
    if match is None:
        raise ValueError("expected an OSI symbol such as XYZ190215C00100000")
    root, year, month, day, kind, strike = match.groups()
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"expected an expiry as YYMMDD, got {year}{month}{day}") from None
    if int(strike) == 0:
        raise ValueError("expected a strike above zero")
    return Osi(root, expiry, kind == "C", int(strike) * _UNITS_PER_THOUSANDTH)


@lru_cache(_REMEMBERED)
def format_osi(osi: Osi, padded: bool = False) -> str:
    root = osi.root.ljust(6) if padded else osi.root
    expiry = f"{osi.expiry.year % 100:02d}{osi.expiry.month:02d}{osi.expiry.day:02d}"
    return f"{root}{expiry}{'C' if osi.is_call else 'P'}{osi.strike // _UNITS_PER_THOUSANDTH:08d}"


def is_root_of(root: str, symbol: str) -> bool:
    """Weekly and adjusted series add a character to the class's symbol, as in RUTW and XYZ1."""
    return symbol in (root, root[:-1])
