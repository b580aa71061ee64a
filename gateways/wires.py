"""What can be told of a protocol's outbound messages from their bytes. A feed's is a packet."""

import re

from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer
from protocols.boe3 import messages as boe3
from protocols.boe3.codec import message_name, message_type_of
from protocols.boe3.framing import new_framer
from protocols.opra.blocks import HEADER_LENGTH, LINE_INTEGRITY, split_blocks
from protocols.pitch.frames import split_frames
from protocols.text import printable

_FIX_LENGTH = re.compile(rb"8=FIX\.4\.2\x019=(\d+)\x01")
_FIX_TRAILER = len(b"10=000|")
_BOE_ACKNOWLEDGMENTS = (
    *(messages.ORDER_ACKNOWLEDGMENT, messages.ORDER_MODIFIED, messages.ORDER_CANCELLED),
    *(messages.QUOTE_UPDATE_ACKNOWLEDGMENT, messages.BULK_ORDER_ACKNOWLEDGMENT),
)
_BOE3_ACKNOWLEDGMENTS = (
    *(boe3.ORDER_ACKNOWLEDGMENT, boe3.ORDER_MODIFIED, boe3.ORDER_CANCELLED),
    boe3.QUOTE_UPDATE_ACKNOWLEDGMENT,
)
_FIX_ACKNOWLEDGMENT = re.compile(rb"\x01150=[045]\x01")


class Wire:
    def split(self, data: bytes) -> list[bytes]:
        """Of whole messages."""
        raise NotImplementedError

    def is_heartbeat(self, message: bytes) -> bool:
        raise NotImplementedError

    def is_sequenced(self, message: bytes) -> bool:
        return True

    def is_acknowledgment(self, message: bytes) -> bool:
        """Of a new order, a modify, a cancel or a bulk message."""
        return False

    def checked_bytes(self, message: bytes) -> range:
        """Where a reader is sure to notice a change."""
        raise NotImplementedError

    def show(self, message: bytes) -> str:
        return message.hex()


class _Boe2(Wire):
    def split(self, data: bytes) -> list[bytes]:
        framer = Framer()
        framer.feed(data)
        return list(iter(framer.next_message, None))

    def is_heartbeat(self, message: bytes) -> bool:
        return message[4] in (messages.SERVER_HEARTBEAT, messages.CLIENT_HEARTBEAT)

    def is_sequenced(self, message: bytes) -> bool:
        return any(message[6:10])

    def is_acknowledgment(self, message: bytes) -> bool:
        return message[4] in _BOE_ACKNOWLEDGMENTS

    def checked_bytes(self, message: bytes) -> range:
        return range(2)  # StartOfMessage; BOE has no checksum

    def show(self, message: bytes) -> str:
        return f"{codec.message_name(message[4])} {message.hex()}"


class _Boe3(Wire):
    def split(self, data: bytes) -> list[bytes]:
        framer = new_framer()
        framer.feed(data)
        return list(iter(framer.next_message, None))

    def is_heartbeat(self, message: bytes) -> bool:
        return message_type_of(message) in (boe3.SERVER_HEARTBEAT, boe3.CLIENT_HEARTBEAT)

    def is_sequenced(self, message: bytes) -> bool:
        return any(message[8:12])

    def is_acknowledgment(self, message: bytes) -> bool:
        return message_type_of(message) in _BOE3_ACKNOWLEDGMENTS

    def checked_bytes(self, message: bytes) -> range:
        return range(2)

    def show(self, message: bytes) -> str:
        return f"{message_name(message_type_of(message))} {message.hex()}"


class _Fix(Wire):
    def split(self, data: bytes) -> list[bytes]:
        found, start = [], 0
        while match := _FIX_LENGTH.match(data, start):
            found.append(data[start : match.end() + int(match[1]) + _FIX_TRAILER])
            start += len(found[-1])
        return found

    def is_heartbeat(self, message: bytes) -> bool:
        return b"\x0135=0\x01" in message[:32]

    def is_acknowledgment(self, message: bytes) -> bool:
        return _FIX_ACKNOWLEDGMENT.search(message) is not None

    def checked_bytes(self, message: bytes) -> range:
        """The digits of SendingTime's date, so that only CheckSum tells."""
        start = message.index(b"\x0152=") + len(b"|52=")
        return range(start, start + 8)

    def show(self, message: bytes) -> str:
        return printable(message.replace(b"\x01", b"|"))


class _Pitch(Wire):
    def split(self, data: bytes) -> list[bytes]:
        return split_frames(data)

    def is_heartbeat(self, message: bytes) -> bool:
        return message[2] == 0

    def is_sequenced(self, message: bytes) -> bool:
        return any(message[4:8])

    def checked_bytes(self, message: bytes) -> range:
        return range(2, 3)  # Hdr Count, which then disagrees with Hdr Length


class _Opra(Wire):
    def split(self, data: bytes) -> list[bytes]:
        return split_blocks(data)

    def is_heartbeat(self, message: bytes) -> bool:
        return message.startswith(b"OH" + LINE_INTEGRITY, HEADER_LENGTH)

    def checked_bytes(self, message: bytes) -> range:
        return range(HEADER_LENGTH, len(message))


def wire_of(protocol: str) -> Wire:
    """By its name in the configuration."""
    kinds: dict[str, type[Wire]] = {"boe2": _Boe2, "boe3": _Boe3, "fix": _Fix, "opra": _Opra}
    return kinds.get(protocol, _Pitch)()
