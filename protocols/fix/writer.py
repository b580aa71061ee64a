"""Writes FIX fields and frames messages. A `prefix` is a tag with its equals sign."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from protocols.checksum import byte_sum
from protocols.fix.timestamps import write_three_digits

SOH: Final = 1
BEGIN_STRING: Final = b"FIX.4.2"


def put(out: BytesWriter, prefix: bytes, value: bytes) -> None:
    out.write(prefix)
    out.write(value)
    out.append(SOH)


def put_letter(out: BytesWriter, prefix: bytes, letter: i64) -> None:
    out.write(prefix)
    out.append(u8(letter))
    out.append(SOH)


def put_int(out: BytesWriter, prefix: bytes, number: i64) -> None:
    out.write(prefix)
    _write_digits(out, _write_sign(out, number))
    out.append(SOH)


def put_price(out: BytesWriter, prefix: bytes, price: i64) -> None:
    """From 1/10,000 of a dollar: two decimals, or four where cents do not suffice."""
    out.write(prefix)
    price = _write_sign(out, price)
    _write_digits(out, price // 10_000)
    if price:
        out.append(u8(ord(".")))
        _write_two_digits(out, price // 100 % 100)
        if price % 100:
            _write_two_digits(out, price % 100)
    out.append(SOH)


def frame(out: BytesWriter, body: bytes) -> None:
    """Put BeginString, BodyLength and CheckSum around the fields from MsgType on."""
    start: i64 = len(out)
    put_int(out, b"8=FIX.4.2\x019=", len(body))
    total = byte_sum(body, 0, len(body))
    for position in range(start, i64(len(out))):
        total += i64(out[position])
    out.write(body)
    out.write(b"10=")
    write_three_digits(out, total & 0xFF)
    out.append(SOH)


def _write_sign(out: BytesWriter, number: i64) -> i64:
    if number >= 0:
        return number
    out.append(u8(ord("-")))
    return -number


def _write_digits(out: BytesWriter, number: i64) -> None:
    if number >= 10:
        _write_digits(out, number // 10)
    out.append(u8(48 + number % 10))


def _write_two_digits(out: BytesWriter, number: i64) -> None:
    out.append(u8(48 + number // 10))
    out.append(u8(48 + number % 10))
