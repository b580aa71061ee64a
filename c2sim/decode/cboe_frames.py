"""The frames of Cboe's own feeds, which have no marker and are known by how their lengths fit."""

import struct

from protocols.pitch.reader import MESSAGES, SESSION

HEADER = struct.Struct("<HBBI")
MAX_FRAME_LENGTH = 1500

_DEFINITION = 0x99  # its length depends on its legs
TABLES = {protocol: SESSION | table for protocol, table in MESSAGES.items()}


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
