"""The test venue, in this process on a simulated clock and network, or as the real command."""

import json
import socket
import subprocess
import sys
import time
import tomllib
import urllib.request

from c2sim.configuration.load import load_rulebook, to_settings
from gateways.connection import Connection
from gateways.sequencer import Host
from gateways.venue import Venue
from support.clients import BoeClient, FeedClient, FixClient
from support.shared import TEST_VENUE

C2SIM = [sys.executable, "-P", "-m", "c2sim"]
TIMEOUT_S = 30
START_NS = 1_547_478_000 * 10**9  # the test venue's 2019-01-14 10:00 Eastern


class _Clients:
    def boe(self, port="alpha-boe"):
        return BoeClient(self.link(port))

    def fix(self, port="beta-fix", **options):
        return FixClient(self.link(port), **options)

    def feed(self, name):
        return FeedClient(self.link(name), name)


class SimulatedLink:
    """The client's end of a connection, and the venue's transport."""

    is_real = False

    def __init__(self, venue, endpoint):
        self.wall_ns = lambda: venue.wall_ns
        self.is_closed = False
        self.on_write = lambda data: None
        self._venue = venue
        self._unread = b""
        self._is_stalled = False
        self._is_lost = False
        self.connection = Connection(endpoint)
        self.connection.connection_made(self)

    def send(self, data):
        self.connection.data_received(data)
        self._venue.run_callbacks()

    def receive(self):
        data, self._unread = self._unread, b""
        return data

    def drop(self):
        self.abort()
        self._venue.run_callbacks()

    def stall(self):
        self._is_stalled = True
        self.connection.pause_writing()

    def resume(self):
        self._is_stalled = False
        self.connection.resume_writing()
        self._venue.run_callbacks()

    def get_extra_info(self, name):
        return ("127.0.0.1", 1)

    def get_write_buffer_size(self):
        return len(self._unread) if self._is_stalled else 0

    def is_closing(self):
        return self._is_lost

    def write(self, data):
        assert not self.is_closed
        self.on_write(data)
        self._unread += data

    def write_eof(self):
        self.is_closed = True

    def abort(self):
        if not self._is_lost:
            self.is_closed = self._is_lost = True
            self._venue.callbacks.append(lambda: self.connection.connection_lost(None))


class SimulatedVenue(_Clients):
    def __init__(self, state, boe=None, fix=None, **top):
        """`boe` and `fix` change the two ports' settings; the rest, top-level keys."""
        document = tomllib.loads(TEST_VENUE.read_text()) | top
        document["ports"][0] |= boe or {}
        document["ports"][1] |= fix or {}
        settings = to_settings(document)
        self.state = state
        self.wall_ns = 1_790_000_000 * 10**9
        self.callbacks = []
        host = Host(lambda: self.wall_ns, self.callbacks.append, lambda: None)
        self.venue = Venue(settings, load_rulebook(settings.rulebook), state, host)

    def link(self, name):
        return SimulatedLink(self, (self.venue.ports | self.venue.feeds)[name])

    def wait(self, seconds):
        """Move the wall clock, ticking ten times a second."""
        for _ in range(round(seconds * 10)):
            self.wall_ns += 10**8
            self.venue.tick()
            self.run_callbacks()

    def run_callbacks(self):
        while self.callbacks:
            self.callbacks.pop(0)()

    def resting(self):
        return [order.cl_ord_id.decode() for order in self.venue.exchange.books[0].orders()]


class SocketLink:
    is_real = True
    wall_ns = staticmethod(time.time_ns)

    def __init__(self, address):
        host, port = address.split(":")
        self.socket = socket.create_connection((host, int(port)), TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send = self.socket.sendall

    def receive(self):
        return self.socket.recv(65_536)


class RealVenue(_Clients):
    def __init__(self, folder, *arguments, config=TEST_VENUE, command=C2SIM, **options):
        self.ready_file, self._log = folder / "ready.json", folder / "log"
        self.location = ["--config", str(config), "--ready-file", str(self.ready_file)]
        with self._log.open("w") as log:
            options = {"stdout": log, "stderr": log} | options
            self.process = subprocess.Popen(
                [*command, "serve", *self.location, *arguments], **options
            )
        self._links = []
        deadline = time.monotonic() + TIMEOUT_S
        while not self.ready_file.exists():
            assert time.monotonic() < deadline
            assert not self._exits_within(0.02), self.log()
        self.ready = json.loads(self.ready_file.read_text())

    def link(self, name):
        self._links.append(SocketLink((self.ready["ports"] | self.ready["feeds"])[name]))
        return self._links[-1]

    def get(self, path):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.ready['control']}{path}", timeout=TIMEOUT_S) as response:
            return json.load(response)

    def c2sim(self, *arguments):
        return run_c2sim(*arguments, *self.location)

    def log(self):
        return self._log.read_text()

    def stop(self):
        self.process.terminate()
        if not self._exits_within(TIMEOUT_S):
            self.process.kill()
        for link in self._links:
            link.socket.close()

    def _exits_within(self, seconds):
        try:
            self.process.wait(seconds)
        except subprocess.TimeoutExpired:
            return False
        return True


def run_c2sim(*arguments):
    command = [*C2SIM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=4 * TIMEOUT_S)
