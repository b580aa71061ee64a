"""Subscribes to the feeds at the given loopback ports, and discards what they send."""

import socket
import sys
import time

# Reading on a timer keeps this process off the two cores that a round trip needs.
_INTERVAL_S = 0.005


def _drain(ports: list[int]) -> None:
    feeds = [socket.create_connection(("127.0.0.1", port)) for port in ports]
    buffer = bytearray(1 << 22)
    print("subscribed", flush=True)
    while True:
        time.sleep(_INTERVAL_S)
        for feed in feeds:
            try:
                if not feed.recv_into(buffer, 0, socket.MSG_DONTWAIT):
                    return
            except BlockingIOError:
                continue


if __name__ == "__main__":
    _drain([int(port) for port in sys.argv[1:]])
