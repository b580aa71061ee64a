"""UDP, gap requests and spins over real sockets, all on loopback."""

import asyncio
import errno
import random
import socket
import subprocess
import sys
from contextlib import AsyncExitStack, ExitStack
from dataclasses import replace

import dpkt
import pytest
from msgspec import to_builtins

from c2sim.cli.watch_udp import _Printer
from c2sim.client import DepthReader, LoginError, OpraReader, TopReader
from c2sim.client.udp_feed import UdpFeed
from c2sim.configuration.load import to_settings
from c2sim.hosting.process import VenueProcess
from c2sim.tape.cboe import CboeTape
from gateways.addresses import ListenError, bound_address
from gateways.udp_sockets import open_networks
from protocols.pitch.reader import DEPTH
from support.shared import ROOT
from support.udp import LOGINS, RECOVERABLE, Flow, udp_venue, venue_books
from support.venues import C2SIM, CALL, TIMEOUT_S, configuration, run_c2sim, write_configuration

UNICAST, GROUP = "127.0.0.1:0", "239.255.77.9"


@pytest.fixture
def start(serve, tmp_path):
    def start(address=UNICAST, *arguments, **udp):
        changes = udp_venue(address, {"ttl": 0, "mapping_lap": 0.5} | udp)
        return serve(*arguments, config=write_configuration(tmp_path, **changes))

    return start


@pytest.fixture
def group():
    """Joined on loopback for as long as the test runs."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as member:
        try:
            request = socket.inet_aton(GROUP) + socket.inet_aton("127.0.0.1")
            member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError:
            pytest.skip("multicast is unavailable on loopback")
        yield f"{GROUP}:0"


def feed_of(venue, name, **login):
    return UdpFeed.from_ready(venue.ready["udp"][name], **LOGINS[0] | login)


def reader_of(venue, name, **login):
    feed = feed_of(venue, name, **login)
    return TopReader(feed) if name == "top" else DepthReader(feed, is_complex=name != "depth")


def trade(flow, steps):
    return asyncio.to_thread(lambda: [flow.step() for _ in range(steps)])


async def agree(venue, name, reader):
    books = venue_books(venue, name)
    await reader.until(lambda: {each: reader.book(each) for each in books} == books, TIMEOUT_S)


@pytest.mark.parametrize("kind", ["unicast", "multicast"])
async def test_readers_that_join_in_mid_flow_with_5_percent_lost_have_the_books(
    start, request, kind
):
    venue = start(UNICAST if kind == "unicast" else request.getfixturevalue("group"))
    for name in RECOVERABLE:
        for channel in ("udp", "replay"):
            venue.post("/v1/faults", target=f"{name}/{channel}", kind="drop", probability=0.05)
    flow = Flow(venue, random.Random(1))
    await trade(flow, 200)
    async with AsyncExitStack() as stack:
        trading = asyncio.create_task(trade(flow, 300))
        readers = {
            name: await stack.enter_async_context(reader_of(venue, name)) for name in RECOVERABLE
        }
        await trading
        await trade(flow, 1500)
        for name, reader in readers.items():
            await agree(venue, name, reader)
        assert sum(reader.counts.gap_requests for reader in readers.values()) > 0
        await readers["top"].until(lambda: readers["top"].symbols.get(CALL) == "000001")


async def test_a_group_has_room_for_two_readers_and_a_unicast_address_for_one(start, group):
    venue = start(group)
    async with reader_of(venue, "top") as one, reader_of(venue, "top", **LOGINS[1]) as two:
        venue.boe().login().order("A", size=7)
        for reader in (one, two):
            assert await reader.until(lambda reader=reader: reader.book("000001").bids)
    venue = start()
    async with reader_of(venue, "top"):
        with pytest.raises(LoginError, match=r"cannot receive on 127.* room for one"):
            await reader_of(venue, "top", **LOGINS[1]).connect()


async def test_plugins_venue_has_udp_and_a_reader_outlasts_its_reset(c2sim_venue):
    venue = c2sim_venue
    venue.buy(3, CALL, "1.00")
    async with DepthReader(venue.udp["depth"]) as depth, OpraReader(venue.udp["opra"]) as opra:
        assert depth.book("000001").bids == [(1, 3)]
        venue.reset()
        venue.buy(5, CALL, "1.00")
        await depth.until(lambda: depth.book("000001").bids == [(1, 5)])
        await opra.until(lambda: opra.book(CALL).bids == [(1, 5)])
        assert depth.subscriptions == 2


def test_private_venues_move_off_fixed_and_multicast_addresses():
    with ExitStack() as stack:
        addresses = []
        for _ in range(2):
            process = VenueProcess(ROOT / "config" / "examples" / "multicast-venue.toml")
            stack.callback(process.stop)
            feed = process.udp["depth"]
            addresses += [feed.gap, *(at for u in feed.units.values() for at in vars(u).values())]
    assert (feed.username, feed.password, list(feed.units)) == ("ALPH", "secret", [1, 32])
    assert len(set(addresses)) == 22
    assert all(each.startswith("127.0.0.1:") for each in addresses)


def test_watch_notes_a_units_fresh_start_only_after_lines_of_its_own(capsys):
    printer = _Printer("depth", CboeTape(DEPTH, shows_all=True), None)
    for _ in range(2):
        for unit in (1, 2):
            printer.start_unit(unit)
            printer.deliver(bytes([8, 0, 0, unit, 1, 0, 0, 0]))
        printer.pass_gap(1, 1)
    lost = "Unit 1 lost 1 on both copies."
    afresh = ["Unit 1 starts afresh.", "Unit 2 starts afresh."]
    assert capsys.readouterr().err.splitlines() == [lost, *afresh, lost]


async def test_reader_with_no_venue_says_so():
    with ExitStack() as stack:
        networks, _ = open_networks(to_settings(configuration(**udp_venue(UNICAST))), stack)
        feed = UdpFeed.from_ready(to_builtins(networks["top"].addresses))
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            feed = replace(feed, gap=bound_address(deaf))
            with pytest.raises(LoginError, match=r"gap server at [\d.:]+: Connection refused$"):
                await TopReader(feed).connect()


def test_watch_reads_udp_from_a_spin_on(start):
    venue = start()
    client = venue.boe().login()
    client.order("before", size=3)
    command = [*C2SIM, "watch", "depth", "--udp", "--count", "2", *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watching:
        try:
            first = watching.stdout.readline()
            client.order("after", size=4)
            second = watching.communicate(timeout=TIMEOUT_S)[0]
        finally:
            watching.kill()
    assert ("image" in first, "bid 3 at 1.10" in first, "bid 4 at 1.10" in second) == (True,) * 3
    assert watching.returncode == 0
    unlocated = run_c2sim("watch", "depth", "--udp", *venue.location[:2])
    assert (unlocated.returncode, "udp.a picks a free port" in unlocated.stderr) == (2, True)


async def test_export_has_the_datagrams_and_the_servers_traffic_and_decode_names_it(
    start, tmp_path
):
    venue = start(UNICAST, "--state", tmp_path / "state")
    feed, client = feed_of(venue, "depth"), venue.boe().login()
    assert feed.units[1].a in venue.log()
    async with DepthReader(feed) as reader:
        venue.post("/v1/faults", target="depth/udp", kind="drop")
        client.order("A")
        await reader.until(lambda: reader.book("000001").bids and reader.symbols)
    venue.stop()
    capture = tmp_path / "depth.pcap"
    done = run_c2sim(
        "export", "traffic", tmp_path / "state", "--port", "depth", "--output", capture
    )
    assert done.returncode == 0, done.stderr
    with capture.open("rb") as file:
        packets = [dpkt.ethernet.Ethernet(raw).ip for _, raw in dpkt.pcap.Reader(file)]
    adds = [ip for ip in packets if ip.p == 17 and ip.udp.data[15:16] == b"\x22"]
    unit = feed.units[1]
    assert [f"127.0.0.1:{ip.udp.dport}" for ip in adds][:4] == [
        unit.a,
        unit.b,
        unit.gap_a,
        unit.gap_b,
    ]
    for ip in adds:
        whole = ip.src + ip.dst + b"\0\x11" + len(ip.udp).to_bytes(2) + bytes(ip.udp)
        assert dpkt.in_cksum(whole) == 0
    assert b"ABCD00" not in capture.read_bytes()
    decoded = run_c2sim("decode", capture)
    assert decoded.returncode == 0, decoded.stderr
    for word in ("LoginResponse", "GapRequest", "SpinFinished", "SymbolMapping", "accepted"):
        assert word in decoded.stdout
    assert run_c2sim("replay", tmp_path / "state").returncode == 0


def test_where_multicast_is_unavailable_the_error_names_unicast(monkeypatch):
    class WithoutMulticast(socket.socket):
        def setsockopt(self, level, option, value):
            if (level, option) == (socket.IPPROTO_IP, socket.IP_MULTICAST_IF):
                raise OSError(errno.ENOPROTOOPT, "Protocol not available")
            super().setsockopt(level, option, value)

    monkeypatch.setattr(socket, "socket", WithoutMulticast)
    with ExitStack() as stack:
        assert open_networks(to_settings(configuration(**udp_venue(UNICAST))), stack)
        error = r"feed depth: udp.a: multicast is unavailable on 127.0.0.1 .* Use a unicast address"
        with pytest.raises(ListenError, match=error):
            open_networks(to_settings(configuration(**udp_venue(f"{GROUP}:0"))), stack)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the claims")
def test_two_venues_cannot_send_to_one_address():
    with ExitStack() as held:
        changes = udp_venue(UNICAST)
        networks, _ = open_networks(to_settings(configuration(**changes)), held)
        address = networks["top"].addresses.units[1].b  # free, and so no other test's
        changes["feeds"][1]["udp"] |= {"b": address, "units": [{"unit": 2, "b": address}]}
        settings = to_settings(configuration(**changes))
        error = f"feed top cannot send to {address}: another venue .* change `udp.b`"
        for _ in range(2):  # a venue that stops gives it up
            with ExitStack() as stack:
                open_networks(settings, stack)
                with pytest.raises(ListenError, match=error):
                    open_networks(settings, stack)


def test_busy_gap_address_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        changes = udp_venue(UNICAST)
        changes["feeds"][1]["recovery"]["gap_listen"] = str(holder.getsockname()[1])
        done = run_c2sim("serve", "--config", write_configuration(tmp_path, **changes))
    assert done.returncode == 2
    assert "feed top cannot listen" in done.stderr
    assert "change `recovery.gap_listen`" in done.stderr
