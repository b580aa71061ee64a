"""Starts a growing file on its way to the disk, a piece at a time, and waits for none of it.

Left alone, Linux writes half a minute's pages at once, which stalls the venue for up to 100 ms.
"""

import ctypes
import os
from typing import Any, Final, final

PIECE_LENGTH: Final = 262_144

_SYNC_FILE_RANGE_WRITE: Final = 2


def _find_sync_file_range() -> Any:
    function = getattr(ctypes.CDLL(None), "sync_file_range", None)  # only Linux has it
    if function is not None:
        function.argtypes = [ctypes.c_int, ctypes.c_int64, ctypes.c_int64, ctypes.c_uint]
    return function


_sync_file_range: Final = _find_sync_file_range()


@final
class Writeback:
    def __init__(self) -> None:
        self.started_bytes = 0

    def advance(self, descriptor: int) -> None:
        """It is only a hint, so a failure is left for a write or an fsync to report."""
        start = self.started_bytes
        if _sync_file_range is not None and os.fstat(descriptor).st_size >= start + PIECE_LENGTH:
            _sync_file_range(descriptor, start, PIECE_LENGTH, _SYNC_FILE_RANGE_WRITE)
            self.started_bytes += PIECE_LENGTH
