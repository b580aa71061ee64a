"""A unit's latest sequenced messages, for the gap server."""

from bisect import bisect_right
from typing import Final, final

from librt.strings import BytesWriter, read_u32_le
from mypy_extensions import i64

from protocols.pitch.frames import HEADER_LENGTH

_BLOCK_BYTES: Final = 16_384


@final
class Backlog:
    """Messages lie end to end in blocks, so that each costs little more than its bytes."""

    def __init__(self, next_sequence: i64, kept: i64) -> None:
        self.next_sequence = next_sequence
        self._kept = kept
        self._blocks: list[bytes] = []
        self._open = BytesWriter()
        self._firsts: list[int] = [next_sequence]  # of each block, and of the open one

    def add(self, frame: bytes) -> None:
        sequence = i64(read_u32_le(frame, 4))
        if sequence != self.next_sequence:  # a new day
            self._blocks, self._firsts = [], [sequence]
            self._open.truncate(0)
        self._open.write(frame[HEADER_LENGTH:])
        self.next_sequence = sequence + frame[2]
        if len(self._open) >= _BLOCK_BYTES:
            self._blocks.append(self._open.getvalue())
            self._open.truncate(0)
            self._firsts.append(self.next_sequence)
            while self._firsts[1] <= self.next_sequence - self._kept:
                del self._blocks[0], self._firsts[0]

    def has(self, sequence: i64, count: i64) -> bool:
        oldest = max(i64(self._firsts[0]), self.next_sequence - self._kept)
        return oldest <= sequence and sequence + count <= self.next_sequence

    def messages(self, sequence: i64, count: i64) -> list[bytes]:
        """They must have been added, but may since have gone."""
        found: list[bytes] = []
        first = max(bisect_right(self._firsts, sequence) - 1, 0)
        for index in range(first, len(self._firsts)):
            block = self._blocks[index] if index < len(self._blocks) else self._open.getvalue()
            number: i64 = self._firsts[index]
            start: i64 = 0
            while start < len(block):
                if number >= sequence + count:
                    return found
                if number >= sequence:
                    found.append(block[start : start + block[start]])
                number += 1
                start += block[start]
        return found
