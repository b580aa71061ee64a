"""The messages and limits of the gap request and spin servers. All of it is unsequenced."""

import struct
from typing import Final, final

from protocols.pitch.frames import HEADER_LENGTH, UNSEQUENCED, framed

LOGIN: Final = 0x01
LOGIN_RESPONSE: Final = 0x02
GAP_REQUEST: Final = 0x03
GAP_RESPONSE: Final = 0x04
SPIN_IMAGE_AVAILABLE: Final = 0x80
SPIN_REQUEST: Final = 0x81
SPIN_RESPONSE: Final = 0x82
SPIN_FINISHED: Final = 0x83

ACCEPTED: Final = "A"
# Of a login.
NOT_AUTHORIZED: Final = "N"
SESSION_IN_USE: Final = "B"
INVALID_SESSION: Final = "S"
# Of a gap or spin request.
OUT_OF_RANGE: Final = "O"
DAY_SPENT: Final = "D"
MINUTE_SPENT: Final = "M"
SECOND_SPENT: Final = "S"
COUNT_TOO_LARGE: Final = "C"
INVALID_UNIT: Final = "I"
UNIT_UNAVAILABLE: Final = "U"
SPIN_IN_PROGRESS: Final = "S"

CLIENT_HEARTBEAT_S: Final = 5
HEARTBEATS_MISSED: Final = 2
GAP_MAX_COUNT: Final = 100
GAP_REQUESTS_PER_SECOND: Final = 320
GAP_REQUESTS_PER_MINUTE: Final = 1500
GAP_REQUESTS_PER_DAY: Final = 100_000
GAP_MAX_MESSAGES_BEHIND: Final = 1_000_000
GAP_REPLAY_DELAY_MS: Final = 2
SPIN_IMAGES_KEPT: Final = 10

MAX_RECEIVED_LENGTH: Final = 1500
HEARTBEAT: Final = b"\x08\0\0\0\0\0\0\0"

_PASSWORD_START: Final = 12


def login(session_sub_id: str, username: str, password: str) -> bytes:
    text = f"{session_sub_id:4.4}{username:4.4}  {password:10.10}"
    return _alone(LOGIN, text.encode("ascii"))


def login_response(status: str) -> bytes:
    return _alone(LOGIN_RESPONSE, status.encode())


def gap_request(unit: int, sequence: int, count: int) -> bytes:
    return _alone(GAP_REQUEST, struct.pack("<BIH", unit, sequence, count))


def gap_response(unit: int, sequence: int, count: int, status: str) -> bytes:
    return _alone(GAP_RESPONSE, struct.pack("<BIHc", unit, sequence, count, status.encode()))


def spin_image_available(sequence: int) -> bytes:
    return _alone(SPIN_IMAGE_AVAILABLE, struct.pack("<I", sequence))


def spin_request(sequence: int) -> bytes:
    return _alone(SPIN_REQUEST, struct.pack("<I", sequence))


def spin_response(sequence: int, order_count: int, status: str) -> bytes:
    return _alone(SPIN_RESPONSE, struct.pack("<IIc", sequence, order_count, status.encode()))


def spin_finished(sequence: int) -> bytes:
    return _alone(SPIN_FINISHED, struct.pack("<I", sequence))


def without_password(message: bytes) -> bytes:
    """For the record. A message of an unknown type might be a login gone wrong."""
    if message[1] in (GAP_REQUEST, SPIN_REQUEST):
        return message
    return message[: _PASSWORD_START if message[1] == LOGIN else 2].ljust(len(message), b"*")


@final
class Framer:
    """Cuts a connection's bytes into frames."""

    def __init__(self) -> None:
        self._data = b""
        self._start = 0

    def feed(self, data: bytes) -> None:
        self._data, self._start = self._data[self._start :] + data, 0

    def next_frame(self) -> bytes | None:
        data, start = self._data, self._start
        if len(data) - start < 2:
            return None
        length = data[start] | data[start + 1] << 8
        if not HEADER_LENGTH <= length <= MAX_RECEIVED_LENGTH:
            raise ValueError(f"Hdr Length is outside {HEADER_LENGTH} to {MAX_RECEIVED_LENGTH}")
        if len(data) - start < length:
            return None
        self._start += length
        return data[start : start + length]


def _alone(message_type: int, body: bytes) -> bytes:
    return framed(0, UNSEQUENCED, [bytes([2 + len(body), message_type]) + body])
