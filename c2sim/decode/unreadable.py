"""The view of bytes that are no message, with any password hidden."""

import re

from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.values import counted, safe

MASK = "********"
UNREADABLE = "Unreadable"

_SHOWN_BYTES = 256
_TEXT = re.compile(rb"[\x01\t\r\n -~]*")
# Of every wire, since bytes are often unreadable because they went to the wrong port.
_PASSWORDS = (
    re.compile(rb"\xba\xba..\x37.{13}(.{1,10})", re.DOTALL),  # BOE v2's Login Request
    re.compile(rb"\x37\x00.{4}[ -~\x00]{8}([ -~].{0,9})", re.DOTALL),  # one without its start
    re.compile(rb"\xb0\xe3..\x01\x00.{14}(.{1,10})", re.DOTALL),  # the same two of BOE v3
    re.compile(rb"\x01\x00{7}[ -~\x00]{8}([ -~].{0,9})", re.DOTALL),
    re.compile(rb"\x16\x01[ -~]{8}  (.{1,10})", re.DOTALL),  # a gap or spin server's Login
    re.compile(rb"(?:(?<!\d)|(?<=x01)|(?<=001))(?:91|96|554|925)=([^\x01\r\n]+)"),
)


def without_passwords(raw: bytes) -> bytes:
    hidden = bytearray(raw)
    for pattern in _PASSWORDS:
        for match in pattern.finditer(raw):
            hidden[match.start(1) : match.end(1)] = b"*" * len(match[1])
    return bytes(hidden)


def view(raw: bytes, start: int = 0) -> Field:
    """Of the bytes from `start`. Those before it tell where a password is."""
    shown, length = without_passwords(raw[: start + _SHOWN_BYTES])[start:], len(raw) - start
    size = counted(length, "byte")
    size = f"the first {_SHOWN_BYTES} of {size}" if length > _SHOWN_BYTES else size
    return Field("Bytes", safe(shown) if _TEXT.fullmatch(shown) else shown.hex(" "), size)


def unreadable(raw: bytes, problem: str) -> Decoded:
    return Decoded(UNREADABLE, [view(raw)], problem)
