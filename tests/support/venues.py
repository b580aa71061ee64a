"""The test venue, in this process on a simulated clock and network, or as the real command."""

import bisect
import json
import socket
import subprocess
import sys
import time
import tomllib
import urllib.request
from contextlib import contextmanager
from datetime import datetime
from zoneinfo import ZoneInfo

from c2sim.configuration.load import load_rulebook, to_settings
from gateways.control.calls import Call
from gateways.control.routes import carry_out, find_route
from gateways.control.turns import json_parts
from gateways.recovery.rerun import rerun
from gateways.recovery.saving import take_snapshot
from gateways.sequencer import Host
from gateways.service import Service
from gateways.storage.folder import StateFolder
from gateways.udp_addresses import feed_addresses
from gateways.udp_sockets import Network
from support.clients import BoeClient, FeedClient, FixClient
from support.shared import TEST_VENUE

C2SIM = [sys.executable, "-P", "-m", "c2sim"]
TIMEOUT_S = 30
CALL = "XYZ190215C00100000"  # feed symbol 000001
START_NS = 1_547_478_000 * 10**9  # the test venue's 2019-01-14 10:00 Eastern


class _Clients:
    def boe(self, port="alpha-boe", secondary=False):
        return BoeClient(self.link(port, secondary))

    def fix(self, port="beta-fix", secondary=False, **options):
        return FixClient(self.link(port, secondary), **options)

    def feed(self, name):
        return FeedClient(self.link(name), name)

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, **body):
        return self.call("POST", path, body)

    def patch(self, path, **body):
        return self.call("PATCH", path, body)

    def set_limits(self, *limits, efid="ALPH"):
        return self.call("PUT", f"/v1/risk/{efid}/limits", {"limits": limits})

    def book(self, series=CALL):
        """The bids and the offers, each as "10@1.10 5@1.09"."""
        sides = self.get(f"/v1/books/{series}").values()
        return tuple(" ".join(f"{at['size']}@{at['price']}" for at in side) for side in sides)

    def advance_to(self, eastern):
        """To a time such as "2019-01-15 07:30"."""
        now = datetime.fromisoformat(self.get("/v1/status")["time"])
        then = datetime.fromisoformat(eastern).replace(tzinfo=ZoneInfo("America/New_York"))
        return self.advance(then.timestamp() - now.timestamp())

    def open_class(self, symbol="XYZ"):
        self.underlying(symbol)
        self.advance(10)

    def resume(self, symbol="XYZ"):
        self.call("DELETE", f"/v1/halts/{symbol}")
        self.advance(10)

    def advance(self, seconds):
        return self.post("/v1/clock/advance", seconds=seconds)

    def away(self, bid, ask, exchange="X", series=CALL, size=10, **more):
        quote = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
        return self.post("/v1/away", exchange=exchange, series=series, **quote, **more)

    def underlying(self, symbol="XYZ", **body):
        return self.call("POST", "/v1/underlying", {"class": symbol} | (body or {"last": "100"}))

    def halt(self, regulatory=True, symbol="XYZ"):
        return self.call("POST", "/v1/halts", {"class": symbol, "regulatory": regulatory})

    def states(self):
        return [series["state"] for series in self.get("/v1/series")["series"]]


class SimulatedLink:
    """The client's end of a connection, and the venue's transport."""

    is_real = False

    def __init__(self, venue, endpoint, secondary=False):
        self.wall_ns = lambda: venue.wall_ns
        self.is_closed = False
        self.is_paused = False
        self.on_write = lambda data: None
        self._venue = venue
        self._unread = b""
        self._is_stalled = False
        self._is_lost = False
        self.connection = venue.venue.connect(endpoint, "secondary" if secondary else "primary")
        self.connection.connection_made(self)

    def send(self, data):
        if not self._is_lost:
            self.connection.data_received(data)
        self._venue.run_callbacks()

    def receive(self):
        data, self._unread = self._unread, b""
        return data

    def drop(self):
        self.abort()
        self._venue.run_callbacks()

    def die(self):
        """With its venue."""
        self.is_closed = self._is_lost = True

    def stall(self):
        self._is_stalled = True
        self.connection.pause_writing()

    def resume(self):
        self._is_stalled = False
        self.connection.resume_writing()
        self._venue.run_callbacks()

    def get_extra_info(self, name):
        return None if name == "socket" else ("127.0.0.1", 1)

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

    def close(self):
        self.abort()

    def pause_reading(self):
        self.is_paused = True

    def resume_reading(self):
        self.is_paused = False

    def abort(self):
        if not self._is_lost:
            self.is_closed = self._is_lost = True
            self._venue.callbacks.append(lambda: self.connection.connection_lost(None))


def configuration(
    boe=None, fix=None, xyz=None, abc=None, alpha=None, more_ports=(), more_classes=(), **top
):
    """The test venue, with changes to its two ports, its two classes, a firm and top-level keys."""
    document = tomllib.loads(TEST_VENUE.read_text()) | top
    tables = [*document["ports"][:2], *document["classes"][:2], document["firms"][0]]
    for table, changes in zip(tables, (boe, fix, xyz, abc, alpha), strict=True):
        table |= changes or {}
    document["ports"] += more_ports
    document["classes"] += more_classes
    return document


def write_configuration(folder, **changes):
    """The same as a file, for the real command."""
    pairs = configuration(**changes).items()
    path = folder / "venue.toml"
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in pairs))
    return path


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return value.isoformat() if isinstance(value, datetime) else json.dumps(value)


def manual_clock(start):
    return {"mode": "manual", "start": datetime.fromisoformat(start)}


def bulk_port(firm="alpha", **settings):
    """It has the BOE test client's credentials."""
    port = {"name": f"{firm}-bulk", "firm": firm, "protocol": "boe2", "kind": "bulk"}
    return port | {"username": "ALPH", "password": "secret"} | settings


def purge_port(protocol="boe2", firm="alpha", **settings):
    """It has the credentials of its protocol's test client."""
    port = bulk_port(firm) if protocol == "boe2" else drop_port(firm)
    return port | {"name": f"{firm}-{protocol}-purge", "kind": "purge"} | settings


def drop_port(firm="alpha", **settings):
    """It has the FIX test client's credentials."""
    port = {"name": f"{firm}-drop", "firm": firm, "protocol": "fix", "kind": "drop"}
    return port | {"username": "BETA"} | settings


class AtOnce:
    """In place of a forked child. The work is done at once, and the service hears at its tick."""

    def __init__(self, work, is_urgent):
        self._problem = ""
        try:
            work()
        except OSError as error:
            self._problem = error.strerror

    def outcome(self):
        return self._problem

    def cancel(self):
        pass


class SimulatedVenue(_Clients):
    def __init__(self, state, **changes):
        self.state = state
        self.wall_ns = 1_790_000_000 * 10**9
        self.changes = changes
        self.is_replayable = True
        self.datagrams = []
        self.on_datagram = lambda data: None
        self._start()

    @property
    def venue(self):
        return self.service.venue

    def crash(self):
        """As kill -9: nothing more is written, and no callback runs."""
        for link in self._links:
            link.die()
        self.service._pending = None  # its file stays unfinished
        self.close()

    def stop(self):
        self.service.shut_down()
        self.run_callbacks()
        self.service.stop()
        self.crash()

    def start(self, down_s=0, **changes):
        """Again, on the same folder. The changes replace the earlier ones."""
        self.wall_ns += round(down_s * 10**9)
        self.changes = changes or self.changes
        self._start()
        return self

    def close(self):
        self.service.close()
        self.service.folder.unlock()

    def state_hash(self):
        return take_snapshot(self.venue, "requested").heading.hash

    def _start(self):
        settings, folder = to_settings(configuration(**self.changes)), StateFolder(self.state)
        self.callbacks, self.timers, self._links = [], [], []
        self.host = Host(
            lambda: self.wall_ns, self.callbacks.append, self._call_at, lambda: None, self.pacer()
        )
        folder.lock()
        try:
            rulebook, networks = self.rulebook(settings), self._networks(settings)
            self.service = Service(settings, rulebook, folder, self.host, AtOnce, networks)
        except BaseException:
            folder.unlock()
            raise

    def _networks(self, settings):
        """Each datagram joins `datagrams`, with its port."""

        def send(data, destination):
            self.on_datagram(data)
            self.datagrams.append((destination[1], data))

        feeds = [feed for feed in settings.feeds if feed.udp]
        return {feed.name: Network(feed_addresses(settings, feed), send) for feed in feeds}

    def rulebook(self, settings):
        return load_rulebook(settings.rulebook)

    def pacer(self):
        return None

    def replay(self, until_ns=None):
        host = Host(self.host.wall_ns, lambda _: None, lambda *_: None, self.host.stop)
        return rerun(StateFolder(self.state), load_rulebook, host, until_ns)

    def link(self, name, secondary=False):
        endpoint = (self.venue.ports | self.venue.feeds | self.venue.servers)[name]
        self._links.append(SimulatedLink(self, endpoint, secondary))
        return self._links[-1]

    def wait(self, seconds):
        """Move the wall clock, ticking ten times a second."""
        for _ in range(round(seconds * 10)):
            self.wall_ns += 10**8
            self.service.tick()
            self.run_callbacks()

    def wait_us(self, microseconds):
        """Move the wall clock with no tick, running each timer at its own time."""
        end_ns = self.wall_ns + microseconds * 1000
        while self.timers and self.timers[0][0] <= end_ns:
            self.wall_ns = max(self.wall_ns, self.timers[0][0])
            self.run_callbacks()
        self.wall_ns = end_ns

    def subscribe(self, name):
        """A feed's client that has read its image."""
        feed = self.feed(name)
        feed.rest()
        return feed

    def run_callbacks(self):
        while self.callbacks or (self.timers and self.timers[0][0] <= self.wall_ns):
            (self.callbacks.pop(0) if self.callbacks else self.timers.pop(0)[1])()

    def call(self, method, path, body=None):
        """The control API without HTTP. An error raises ControlError."""
        data = b"" if body is None else json.dumps(body).encode()
        handler, names = find_route(method, path)
        answer = carry_out(handler, Call(self.venue, method, path, names, data, self.service))
        answer = json.loads(b"".join(json_parts(answer)))
        self.run_callbacks()
        return answer

    def _call_at(self, wall_ns, callback):
        bisect.insort(self.timers, (wall_ns, callback), key=lambda timer: timer[0])

    def resting(self):
        return [order.cl_ord_id.decode() for order in self.venue.exchange.ledger.books[0].orders()]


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
    def __init__(
        self, folder, *arguments, config=TEST_VENUE, command=C2SIM, subcommand="serve", **options
    ):
        self.ready_file, self._log = folder / "ready.json", folder / "log"
        self.location = ["--config", str(config), "--ready-file", str(self.ready_file)]
        with self._log.open("w") as log:
            options = {"stdout": log, "stderr": log} | options
            self.process = subprocess.Popen(
                [*command, subcommand, *self.location, *arguments], **options
            )
        self._links = []
        deadline = time.monotonic() + TIMEOUT_S
        while not self.ready_file.exists():
            if time.monotonic() > deadline:
                self.stop()  # no fixture has it yet
                raise TimeoutError(f"the venue did not start: {self.log()}")
            assert not self._exits_within(0.02), self.log()
        self.ready = json.loads(self.ready_file.read_text())

    def link(self, name, secondary=False):
        addresses = (
            self.ready["secondary"] if secondary else self.ready["ports"] | self.ready["feeds"]
        )
        self._links.append(SocketLink(addresses[name]))
        return self._links[-1]

    def call(self, method, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            f"http://{self.ready['control']}{path}", data, method=method
        )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=TIMEOUT_S) as response:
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


@contextmanager
def running(folder, **changes):
    """The real command on a changed test venue, for a fixture that a module shares."""
    venue = RealVenue(folder, config=write_configuration(folder, **changes))
    try:
        yield venue
    finally:
        venue.stop()
    assert "Traceback" not in venue.log()


def run_c2sim(*arguments):
    command = [*C2SIM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=4 * TIMEOUT_S)
