"""Ending a TCP connection with a reset."""

import socket
import struct
from contextlib import suppress
from typing import Any

_NO_LINGER = struct.pack("ii", 1, 0)


def send_reset(transport: Any) -> None:
    """`abort` alone sends a FIN unless input is unread, and clients tell the two apart."""
    if not transport.is_closing() and (own := transport.get_extra_info("socket")) is not None:
        with suppress(OSError):  # the peer has gone already
            own.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
    transport.abort()
