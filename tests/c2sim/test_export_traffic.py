"""Captures, as dpkt reads them, against what the clients really sent and received."""

import io
import itertools
import socket
from types import SimpleNamespace

import dpkt
import pytest
from dpkt.tcp import TH_ACK, TH_FIN, TH_RST, TH_SYN

from support.clients import FixClient
from support.exports import archived_days, export
from support.venues import SimulatedLink, bulk_port


@pytest.fixture(autouse=True)
def hosts(monkeypatch):
    """Each link gets a port of its own, and keeps all that passes over it."""
    hosts, ports = {"peername": "192.0.2.1", "sockname": "192.0.2.2"}, itertools.count(40_000)
    start, send = SimulatedLink.__init__, SimulatedLink.send
    write = SimulatedLink.write

    def started(link, *arguments):
        link.port, link.sent, link.received = next(ports), b"", b""
        start(link, *arguments)

    def sent(link, data):
        link.sent += data
        send(link, data)

    def written(link, data):
        link.received += data
        write(link, data)

    def address(link, name):
        if name == "socket":
            return None
        return hosts[name], link.port if name == "peername" else 9001

    methods = {"__init__": started, "send": sent, "write": written, "get_extra_info": address}
    for name, method in methods.items():
        monkeypatch.setattr(SimulatedLink, name, method)
    return hosts


def capture(state, name):
    """By the client's port. It checks each packet's checksums, size and numbers."""
    data, streams = export("traffic", state, "--port", name).stdout_bytes, {}
    for time, frame in dpkt.pcap.Reader(io.BytesIO(data)):
        ethernet = dpkt.ethernet.Ethernet(frame)
        ip, tcp = ethernet.data, ethernet.data.data
        assert 60 <= len(frame) <= 1514
        _check_sums(frame)
        is_client = ethernet.src[-1] == 1
        stream = streams.setdefault(
            tcp.sport if is_client else tcp.dport,
            SimpleNamespace(data=[b"", b""], next=[None, None], flags=[], time=time, ip=ip),
        )
        side = int(not is_client)
        assert stream.next[side] in (None, tcp.seq)
        assert not tcp.flags & TH_ACK or stream.next[1 - side] in (None, tcp.ack)
        stream.next[side] = (tcp.seq + len(tcp.data) + bool(tcp.flags & (TH_SYN | TH_FIN))) % 2**32
        stream.data[side] += tcp.data
        for flag, word in ((TH_SYN, "syn"), (TH_FIN, "fin"), (TH_RST, "rst")):
            if tcp.flags & flag:
                stream.flags.append(f"{'client' if is_client else 'venue'} {word}")
    return streams


def _check_sums(frame):
    ip = dpkt.ethernet.Ethernet(frame).data
    ip.sum = ip.data.sum = 0  # dpkt then works them out
    assert frame[14:].startswith(bytes(ip))


def stream_of(sim, name, client):
    return capture(sim.state, name)[client.link.port]


def fill_history(client, count=400):
    """Enough for a resend of more than one chunk."""
    for number in range(count):
        client.link.send(client.encode("D", client.order_body(f"H{number}", price="1.105")))


@pytest.mark.parametrize(
    ("peer", "own", "family"),
    [("192.0.2.1", "192.0.2.2", socket.AF_INET), ("2001:db8::1", "2001:db8::2", socket.AF_INET6)],
)
def test_fix_session_from_handshake_to_close(sim, hosts, peer, own, family):
    hosts.update(peername=peer, sockname=own)
    sim.wall_ns += 123_456_789
    client = sim.fix().logon()
    sim.boe().login().order("OTHER-PORT")
    client.link.send(b"".join(client.encode("D", client.order_body(n, "2", 1)) for n in "ABCDEFGH"))
    client.ask("5")
    ((port, stream),) = capture(sim.state, "beta-fix").items()
    assert stream.data == [client.link.sent, client.link.received]
    assert stream.flags == ["client syn", "venue syn", "venue fin", "client fin"]
    assert [socket.inet_ntop(family, each) for each in (stream.ip.src, stream.ip.dst)] == [
        peer,
        own,
    ]
    assert (port, stream.ip.data.dport, stream.time * 10**9) == (40_000, 9001, sim.wall_ns)


def test_report_for_an_absent_client_shows_only_in_its_replay(sim):
    first = sim.boe().login()
    first.order("A")
    first.link.drop()
    sim.fix().logon().order("S", "2")
    second = sim.boe().login()
    second.link.connection.eof_received()
    assert [each["name"] for each in second.replayed] == ["OrderAcknowledgment", "OrderExecution"]
    lost, closed = capture(sim.state, "alpha-boe").values()
    assert (lost.data[1], lost.flags[2:]) == (first.link.received, ["client rst"])
    assert (closed.data[1], closed.flags[2:]) == (second.link.received, ["client fin", "venue fin"])


@pytest.mark.parametrize("then", ["order", "resend", "new logon", "logout", "drop"])
def test_live_messages_wait_behind_a_resend(sim, then):
    client = sim.fix().logon()
    fill_history(client)
    client.link.stall()
    resend, order = ("2", "7=1|16=0|"), ("D", client.order_body("LIVE"))
    more = {
        "resend": [("2", "7=2|16=3|"), ("1", "112=LAST|")],
        "new logon": [("A", "98=0|108=30|141=Y|", {34: 1})],
        "logout": [("5",)],
    }
    client.link.send(b"".join(client.encode(*each) for each in [resend, order]))
    client.link.send(b"".join(client.encode(*each) for each in more.get(then, [])))
    assert b"11=LIVE" not in client.link.received
    client.link.drop() if then == "drop" else client.link.resume()
    assert (b"11=LIVE" in client.link.received) == (then != "drop")
    assert stream_of(sim, "beta-fix", client).data == [client.link.sent, client.link.received]


@pytest.mark.parametrize("name", ["depth", "top", "opra"])
def test_each_subscriber_gets_its_image_and_what_follows(sim, name):
    trader, early = sim.boe().login(), sim.feed(name)
    trader.order("A")
    late = sim.feed(name)
    trader.order("B", price=11100)
    early.link.drop()
    sim.wait(1.5)
    sim.stop()
    sim.start(more_ports=[bulk_port()])  # which moves the feeds' channels
    last = sim.feed(name)
    sim.boe().login().order("C", price=11200)
    assert [each.data for each in capture(sim.state, name).values()] == [
        [b"", client.link.received] for client in (early, late, last)
    ]


@pytest.mark.parametrize("end", ["crash", "reset", "failover"])
def test_connection_dies_with_its_venue(simulate, end):
    sim = simulate(fix={"secondary_listen": "127.0.0.1:0"})
    client = sim.fix().logon()
    before = client.link.received
    if end == "crash":
        sim.crash()
        sim.start()
    else:
        sim.post(f"/v1/{end}")
    later = sim.fix()
    dead, new = capture(sim.state, "beta-fix").values()
    assert (dead.data[1], dead.flags[2:]) == (before, ["venue rst"])
    assert new.flags[2:] == (["venue rst"] if later.link.is_closed else [])


def test_connection_dies_with_its_physical_port(simulate):
    lines = [{"name": "line", "firm": "alpha"}]
    sim = simulate(boe={"physical_port": "line"}, physical_ports=lines)
    sim.boe()
    sim.patch("/v1/physical-ports/line", up=False)
    (dead,) = capture(sim.state, "alpha-boe").values()
    assert dead.flags[2:] == ["venue rst"]


def test_connections_from_before_an_archived_day(sim):
    sim.is_replayable = False
    feed = sim.feed("top")
    sim.advance_to("2019-01-15 09:31")
    client = sim.fix().logon()
    sim.wait(0.2)  # the new day's journal begins
    heard = len(client.link.received), len(feed.link.received)
    sim.open_class()
    client.order("A")
    sim.advance_to("2019-01-16 09:31")
    sim.wait(0.2)
    tuesday = archived_days(sim)[1]
    stream = capture(tuesday, "beta-fix")[client.link.port]
    assert stream.data[1] == client.link.received[heard[0] :]
    assert stream.flags == ["venue fin", "client fin"]
    assert capture(tuesday, "top")[0].data[1] == feed.link.received[heard[1] :]


def test_passwords_stay_out(sim):
    sim.boe().login(Password="secreX")
    boe = sim.boe().login()
    boe.link.send(boe.login_bytes())
    fix = sim.fix().logon("98=0|108=30|554=secret|95=6|96=secret|")
    fix.ask("BE", "553=BETA|554=secret|925=secret2|")
    fix.order("A", tags={554: "secret"})
    for arguments in (["traffic", "--port", "alpha-boe"], ["traffic", "--port", "beta-fix"]):
        written = export(arguments[0], sim.state, *arguments[1:]).stdout_bytes
        assert b"ALPH" in written or b"BETA" in written
        assert b"secre" not in written
    assert "secre" not in export("orders", sim.state).stdout
    reader = FixClient(SimpleNamespace(is_real=False))
    reader._buffer = stream_of(sim, "beta-fix", fix).data[0]
    assert [each[554] for each in reader._parse()] == ["******"] * 3  # with right checksums


def test_injected_faults_bring_a_warning(sim):
    sim.post("/v1/faults", target="beta-fix", kind="skip")
    assert "injected faults" in export("traffic", sim.state, "--port", "beta-fix").stderr
    assert export("traffic", sim.state, "--port", "alpha-boe").stderr == ""
