"""Polls the control API as a monitoring system would, and does as little else as it can.

While the venue is paused, the same requests go to the echo, so that both have this neighbour.
"""

import json
import re
import select
import socket
import sys
import time
from itertools import cycle

PATHS = ("/metrics", "/v1/status", "/v1/ports")
INTERVAL_S = 1 / 6  # so each twice a second

_LENGTH = re.compile(rb"content-length: *(\d+)", re.IGNORECASE)


def _scrape(control: socket.socket, echo: socket.socket, authorization: str) -> None:
    requests = [f"GET {path} HTTP/1.1\r\nHost: localhost\r\n{authorization}\r\n" for path in PATHS]
    for request in cycle(each.encode() for each in requests):
        control.sendall(request)
        while not select.select([control], [], [], INTERVAL_S)[0]:
            echo.sendall(request)
            echo.recv(65_536)
        _read_answer(control)
        time.sleep(INTERVAL_S)


def _read_answer(control: socket.socket) -> None:
    head, _, body = control.recv(65_536).partition(b"\r\n\r\n")
    length = _LENGTH.search(head)
    if length is None or not head.startswith(b"HTTP/1.1 200"):
        sys.exit(f"a scrape was answered {head[:200]!r}")
    left = int(length[1]) - len(body)
    while left > 0 and (data := control.recv(65_536)):
        left -= len(data)


if __name__ == "__main__":
    *addresses, header = json.load(sys.stdin)
    to_control, to_echo = (socket.create_connection((host, port)) for host, port in addresses)
    print("connected", flush=True)
    _scrape(to_control, to_echo, header)
