"""Prices, sides, series and addresses, as users write them."""

import re
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Literal, NamedTuple

Side = Literal["buy", "sell"]
Price = Decimal | str  # going in; every price that comes out is a Decimal

_OSI = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{6})([CP])([0-9]{8})")
_MAX_DIGITS = 20
_CENT = Decimal("0.01")


class Contract(NamedTuple):
    root: str
    expiry: date
    is_call: bool
    strike: Decimal

    def osi(self) -> str:
        kind = "C" if self.is_call else "P"
        return f"{self.root}{self.expiry:%y%m%d}{kind}{int(self.strike * 1000):08}"


def contract_of(series: str) -> Contract | None:
    """None unless it is an OSI symbol."""
    match = _OSI.fullmatch(series)
    if match is None:
        return None
    expiry = date.fromisoformat(f"20{match[2]}")
    return Contract(match[1], expiry, match[3] == "C", from_units(int(match[4]), 3))


def to_decimal(price: Price) -> Decimal:
    if not isinstance(price, Decimal | str | int):
        raise TypeError(f'expected a Decimal or text such as "1.25" as a price, got {price!r}')
    try:
        if (number := Decimal(price)).is_finite() and abs(number.adjusted()) < _MAX_DIGITS:
            return number
    except InvalidOperation:
        pass
    raise ValueError(f"{price!r} is not a price")


def price_text(price: Price) -> str:
    """Never with an exponent, as `str` would have 1E+2."""
    return format(to_decimal(price), "f")


def from_units(units: int, places: int = 4) -> Decimal:
    """With two decimals, or as many more as it needs."""
    price = Decimal(f"{units}E-{places}")
    return price.quantize(_CENT) if price % _CENT == 0 else price.normalize()


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and int(port) < 65_536):
        raise ValueError(f'expected an address such as "127.0.0.1:9000", got {address!r}')
    return host.strip("[]") or "127.0.0.1", int(port)
