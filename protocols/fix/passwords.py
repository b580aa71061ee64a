"""C2's FIX has no password, but an engine that is set up for another venue may send one."""

from typing import Final

from protocols.checksum import byte_sum
from protocols.fix import tags
from protocols.fix.message import Message

SECRET_TAGS: Final = [91, 96, 554, 925]  # SecureData, RawData, Password, NewPassword


def without_password(message: Message) -> bytes:
    """A session reads it as it would the original."""
    if not message.equals(tags.MSG_TYPE, b"A"):
        return message.raw()
    raw = bytearray(message.raw())
    for place in range(message.count):
        if message.tags[place] in SECRET_TAGS:
            start, end = message.starts[place] - message.start, message.ends[place] - message.start
            raw[start:end] = b"*" * (end - start)
    value = message.starts[message.count - 1] - message.start  # of CheckSum
    hidden = bytes(raw[: value - len(b"10=")])
    if message.data.startswith(hidden, message.start):
        return message.raw()
    return hidden + f"10={byte_sum(hidden, 0, len(hidden)) & 0xFF:03d}\x01".encode()
