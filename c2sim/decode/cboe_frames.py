"""The frames of Cboe's own feeds, which have no marker and are known by how their lengths fit."""

import struct

from protocols.layout import Layout
from protocols.pitch.reader import MESSAGES, Messages

HEADER = struct.Struct("<HBBI")
MAX_FRAME_LENGTH = 1500

_DEFINITION = 0x99  # its length depends on its legs
_GAP = "unit:B sequence:I count:H"
# Of the gap and spin servers, which the venue lacks but a capture from Cboe may hold.
_RECOVERY = {
    0x01: ("login", "session_sub_id:4s username:4s filler:2s password:10s"),
    0x02: ("login_response", "status:c"),
    0x03: ("gap_request", _GAP),
    0x04: ("gap_response", f"{_GAP} status:c"),
    0x80: ("spin_image_available", "sequence:I"),
    0x81: ("spin_request", "sequence:I"),
    0x82: ("spin_response", "sequence:I order_count:I status:c"),
    0x83: ("spin_finished", "sequence:I"),
}
_SHARED: Messages = {
    kind: (name, Layout("<", f"length:B message_type:B {fields}"))
    for kind, (name, fields) in _RECOVERY.items()
}
TABLES = {protocol: _SHARED | table for protocol, table in MESSAGES.items()}


def fits(protocol: str, message: bytes) -> bool:
    """Whether the feed has a message of this type and exactly this length."""
    entry = TABLES[protocol].get(message[1])
    if entry is None:
        return False
    return (
        message[0] >= entry[1].length
        if message[1] == _DEFINITION
        else message[0] == entry[1].length
    )


def is_bare(head: bytes) -> bool:
    """A message without its frame, as the specifications print them. No frame starts so."""
    return head[1] > MAX_FRAME_LENGTH >> 8 and any(fits(protocol, head) for protocol in TABLES)


def messages_in(frame: bytes) -> list[bytes]:
    """As far as their lengths fit."""
    if is_bare(frame):
        return [frame]
    found, start = [], HEADER.size
    for _ in range(frame[2]):
        if start >= len(frame) or not 2 <= frame[start] <= len(frame) - start:
            break
        found.append(frame[start : start + frame[start]])
        start += frame[start]
    return found


def is_filled(frame: bytes) -> bool:
    found = messages_in(frame)
    return len(found) == frame[2] and HEADER.size + sum(map(len, found)) == len(frame)
