"""The test venue with UDP feeds on two units, and their clients on the simulated network."""

import struct
from decimal import Decimal

from c2sim.client import Book, DepthReader, Level, TopReader
from c2sim.client.feeds.udp_link import handler_for
from c2sim.client.udp_feed import UdpFeed, UdpUnit
from gateways.udp_addresses import feed_addresses
from protocols.pitch.reader import MESSAGES, SESSION, FrameReader
from support.clients import Client
from support.spreads import FEEDS, OTHER_CLASS, A, B, P, spread_venue

RECOVERABLE = ("depth", "top", "complex-pitch")
LOGINS = [
    {"username": "FIRM", "password": "ABCD00"},
    {"username": "FIRM", "session_sub_id": "0002", "password": "other"},
]
HEARTBEAT = bytes([8, 0, 0, 0, 0, 0, 0, 0])
COPIES = ("a", "b", "gap_a", "gap_b")
SERIES = (A, B, P, OTHER_CLASS)

_NAMES = [feed["name"] for feed in FEEDS]


def port_of(feed, copy):
    """On the simulated network."""
    return 1000 * (1 + _NAMES.index(feed)) + COPIES.index(copy)


def udp_venue(address=None, udp=None, **recovery):
    """The changes to the configuration. ABC is on unit 2."""
    is_real, feeds = address is not None, []
    for feed in FEEDS:
        name, first = feed["name"], port_of(feed["name"], "a")
        copies = COPIES if name in RECOVERABLE else COPIES[:2]
        table = {copy: address or f"127.0.0.1:{port_of(name, copy)}" for copy in copies}
        feeds.append(feed | {"udp": table | (udp or {})})
        if name in RECOVERABLE:
            fixed = {"gap_listen": str(first + 100), "spin_listen": str(first + 101)}
            feeds[-1]["recovery"] = {"logins": LOGINS} | ({} if is_real else fixed) | recovery
    return spread_venue(feeds=feeds, abc={"unit": 2}, price_protections=False)


def sent(sim, feed, copy="a"):
    """Its datagrams since the last call."""
    port = port_of(feed, copy)
    found = [data for at, data in sim.datagrams if at == port]
    sim.datagrams[:] = [each for each in sim.datagrams if each[0] != port]
    return found


def numbered(datagrams, unit=1):
    """Each sequenced message's number and bytes, read with none of the project's code."""
    found = []
    for data in datagrams:
        length, count, its_unit, sequence = struct.unpack_from("<HBBI", data)
        assert length == len(data) <= 1472
        start = 8
        for place in range(count if sequence and its_unit == unit else 0):
            found.append((sequence + place, data[start : start + data[start]]))
            start += data[start]
    return found


def frame(*messages):
    body = b"".join(messages)
    return struct.pack("<HBBI", 8 + len(body), len(messages), 0, 0) + body


def gap_request(sequence, count=1, unit=1):
    return struct.pack("<BBBIH", 9, 3, unit, sequence, count)


def spin_request(sequence):
    return struct.pack("<BBI", 6, 0x81, sequence)


def login_message(username="FIRM", sub_id="0001", password="ABCD00"):
    return b"\x16\x01" + f"{sub_id:4}{username:4}  {password:10}".encode()


class ServerClient(Client):
    """Of a gap or spin server."""

    def __init__(self, sim, server):
        super().__init__(sim.link(server))
        protocol = server.split("/")[0].replace("depth", "pitch")
        self._reader = FrameReader(SESSION | MESSAGES[protocol])

    def login(self, **fields):
        self.link.send(frame(login_message(**fields)))
        self.status = self.next()["status"]
        return self

    def ask(self, *messages):
        self.rest()
        self.link.send(frame(*messages))
        return self.rest()

    def statuses(self, *requests):
        return "".join(each["status"] for request in requests for each in self.ask(request))

    def _parse(self):
        data, self._buffer = self._buffer, b""
        for each in self._reader.feed(data):
            assert each.sequence == 0
            for name, fields in each.messages or [("heartbeat", {"unit": each.unit})]:
                yield {"name": name, **fields}


class Listener:
    """One of the client's readers, and its wires."""

    def __init__(self, sim, feed, reader=None, **changes):
        settings = sim.venue.settings
        (configured,) = [each for each in settings.feeds if each.name == feed]
        at = feed_addresses(settings, configured)
        units = {
            unit: UdpUnit(each.a, each.b, each.gap_a, each.gap_b, each.spin)
            for unit, each in at.units.items()
        }
        udp = UdpFeed(units, **{"gap": at.gap, "username": "FIRM", "password": "ABCD00"} | changes)
        self.messages = []
        options = {"on_message": lambda *message: self.messages.append(message)}
        if feed == "complex-pitch":
            options["is_complex"] = True
        self.reader = (reader or (TopReader if feed == "top" else DepthReader))(udp, **options)
        self.handler = handler_for(udp, self.reader.sink(), self, feed == "opra")
        self._sim = sim
        self._servers = {each.spin: f"{feed}/spin-{unit}" for unit, each in units.items()}
        self._servers[at.gap] = f"{feed}/gap"
        every = [getattr(each, copy) for each in units.values() for copy in COPIES]
        self._addresses = {int(each.split(":")[1]): each for each in every if each}
        self._links, self._connecting = {}, []
        self._heard = len(sim.datagrams)

    def connect(self, address):
        self._connecting.append(address)

    def send(self, address, data):
        self._links[address].send(data)

    def disconnect(self, address):
        self._links.pop(address).drop()

    def turn(self):
        now_s = self._sim.wall_ns / 1e9
        unheard, self._heard = self._sim.datagrams[self._heard :], len(self._sim.datagrams)
        for port, data in unheard:
            if port in self._addresses:
                self.handler.on_datagram(self._addresses[port], data, now_s)
        while self._connecting:
            address = self._connecting.pop()
            self._links[address] = self._sim.link(self._servers[address])
            self.handler.on_connected(address, now_s)
        for address, link in list(self._links.items()):
            if self._links.get(address) is link and (data := link.receive()):
                self.handler.on_data(address, data, now_s)
            elif self._links.get(address) is link and link.is_closed:
                self.handler.on_closed(address, "closed", now_s)
        self.handler.poll(now_s)


def run(sim, listeners, seconds):
    """With a turn every 10 ms, and a tick every 20."""
    for turn in range(round(seconds * 100)):
        sim.wait_us(10_000)
        if turn % 2 == 0:
            sim.service.tick()
            sim.run_callbacks()
        for each in listeners:
            each.turn()


def venue_books(venue, feed):
    """By feed symbol, as that feed shows them."""
    symbols = SERIES
    if feed == "complex-pitch":
        symbols = [each["symbol"] for each in venue.get("/v1/strategies")["strategies"]]
    books = {each: venue_book(venue, each, 1 if feed == "top" else None) for each in symbols}
    assert any(book.bids and book.asks for book in books.values())
    return books


def venue_book(venue, symbol, levels=None):
    """From the control API."""
    names = {each["symbol"]: each["osi"] for each in venue.get("/v1/series")["series"]}
    sides = venue.get(f"/v1/books/{names.get(symbol, symbol)}")
    return Book(
        *(
            [Level(Decimal(each["price"]), each["size"]) for each in sides[side][:levels]]
            for side in ("bids", "asks")
        )
    )


class Flow:
    """Seeded orders, modifies and cancels: simple ones on both units, and complex ones."""

    def __init__(self, venue, dice, prefix="N"):
        self._prefix = prefix
        self._dice, self._names, self._count = dice, [], 0
        self._client = venue.boe().login()
        self._strategies = [
            self._client.define((1, A), (-1, leg), name=prefix + leg)["Symbol"] for leg in (B, P)
        ]

    def step(self):
        dice, client = self._dice, self._client
        self._count += 1
        name, side, size = f"{self._prefix}{self._count}", dice.choice("12"), dice.randint(1, 30)
        ticks = dice.randint(-6, 2) * (1 if side == "1" else -1)
        more = {"MaxFloor": dice.choice([None, None, None, 2]), "Capacity": "F"}
        if self._names and dice.random() < 0.35:
            old, price = self._names.pop(dice.randrange(len(self._names)))
            if dice.random() < 0.5:
                client.cancel(old)
            else:
                price += dice.choice([0, 0, 500, -500])
                client.modify(name, old, size, price)
                self._names.append((name, price))
        elif dice.random() < 0.3:
            client.complex(
                name, side, size, ticks * 500, Symbol=dice.choice(self._strategies), **more
            )
            self._names.append((name, ticks * 500))
        else:
            price = 20_000 + ticks * 500
            client.order(name, side, size, price, Symbol=dice.choice(SERIES), **more)
            self._names.append((name, price))
        client.drain()
