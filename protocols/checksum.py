"""The sum of a run of bytes, from which FIX and OPRA take their checksums."""

from typing import Final

from librt.strings import read_i64_le
from mypy_extensions import i64

_EVERY_OTHER_BYTE: Final = 0x00FF00FF00FF00FF


def byte_sum(data: bytes, start: i64, end: i64) -> i64:
    total: i64 = 0
    while start + 8 <= end:  # eight at a time: into four 16-bit lanes, then two, then one
        word = read_i64_le(data, start)
        lanes = (word & _EVERY_OTHER_BYTE) + (word >> 8 & _EVERY_OTHER_BYTE)
        lanes += lanes >> 32
        total += (lanes + (lanes >> 16)) & 0xFFFF
        start += 8
    for position in range(start, end):
        total += data[position]
    return total
