"""Logs in to BOE ports, and sends each a heartbeat a second. It ends if one is closed."""

import json
import socket
import sys
import time
from contextlib import ExitStack, suppress

from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.session import Address, open_session


def _hold(addresses: list[Address], login: Login) -> None:
    wire = Boe2Wire(login)
    wire.write_heartbeat()
    heartbeat = wire.take()
    with ExitStack() as stack:
        sessions = [stack.enter_context(open_session(at, "boe2", login)) for at in addresses]
        print("logged in", flush=True)
        while True:
            for session in sessions:  # evenly spread, as unrelated clients would be
                time.sleep(1 / len(sessions))
                session.link.connection.sendall(heartbeat)
                with suppress(BlockingIOError):
                    if not session.link.connection.recv(4096, socket.MSG_DONTWAIT):
                        sys.exit("the venue closed an idle port")


if __name__ == "__main__":
    listed, fields = json.load(sys.stdin)
    _hold([(host, port) for host, port in listed], Login(*fields))
