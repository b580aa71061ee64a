"""Logs in to BOE ports, and sends each a heartbeat a second. It ends if one is closed."""

import json
import socket
import sys
import time
from contextlib import ExitStack, suppress

from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.session import Address, open_session


def _hold(ports: list[tuple[Address, str]], login: Login) -> None:
    with ExitStack() as stack:
        sessions = [stack.enter_context(open_session(*port, login)) for port in ports]
        print("logged in", flush=True)
        while True:
            for session in sessions:  # evenly spread, as unrelated clients would be
                time.sleep(1 / len(sessions))
                session.link.wire.write_heartbeat()
                session.link.connection.sendall(session.link.wire.take())
                with suppress(BlockingIOError):
                    if not session.link.connection.recv(4096, socket.MSG_DONTWAIT):
                        sys.exit("the venue closed an idle port")


if __name__ == "__main__":
    listed, fields = json.load(sys.stdin)
    _hold([((host, port), protocol) for host, port, protocol in listed], Login(*fields))
