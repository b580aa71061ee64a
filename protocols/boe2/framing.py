"""Splits a TCP stream into BOE messages. Version 3 differs only in its header."""

from typing import Final, final

from librt.strings import read_u16_le
from mypy_extensions import i64

from protocols.boe2.messages import HEADER_LENGTH, START_OF_MESSAGE

MAX_MESSAGE_LENGTH: Final = 16_384


@final
class FramingError(Exception):
    """The stream cannot be followed any further."""


@final
class Framer:
    def __init__(self, start: i64 = START_OF_MESSAGE, header_length: i64 = HEADER_LENGTH) -> None:
        self._start = start
        self._header_length = header_length
        self._data = b""
        self._position: i64 = 0

    def feed(self, data: bytes) -> None:
        rest = self._data[self._position :]
        self._data = rest + data if rest else data
        self._position = 0

    def count_ahead(self, lowest_type: i64) -> i64:
        """Of the whole v3 messages that are yet to be taken."""
        data, start, end = self._data, self._position, i64(len(self._data))
        count: i64 = 0
        while start + self._header_length <= end and read_u16_le(data, start) == self._start:
            message_type = i64(read_u16_le(data, start + 4))
            start += max(i64(read_u16_le(data, start + 2)) + 2, self._header_length)
            count += i64(start <= end and message_type >= lowest_type)
        return count

    def next_message(self) -> bytes | None:
        data, start = self._data, self._position
        available = i64(len(data)) - start
        if available >= 2 and read_u16_le(data, start) != self._start:
            expected = int(self._start).to_bytes(2, "little").hex()
            raise FramingError(f"StartOfMessage is {data[start : start + 2].hex()}, not {expected}")
        if available < 4:
            return None
        length = i64(read_u16_le(data, start + 2)) + 2
        if not self._header_length <= length <= MAX_MESSAGE_LENGTH:
            limits = f"{self._header_length - 2} to {MAX_MESSAGE_LENGTH - 2}"
            raise FramingError(f"MessageLength {length - 2} is outside {limits}")
        if available < length:
            return None
        self._position = start + length
        return data[start : start + length]
