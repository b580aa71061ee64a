import sys

import pytest

from gateways.storage import journal
from gateways.storage.history import History, Stream
from gateways.storage.journal import read_journal
from gateways.storage.writeback import PIECE_LENGTH, Writeback


def recorded(sim, *kinds):
    return [entry for entry in read_journal(sim.state) if entry.kind in kinds]


def trade(sim):
    buyer, seller = sim.boe().login(), sim.fix().logon()
    buyer.order("A")
    seller.order("S", "2", 4)
    sim.wait(1)


def test_every_byte_is_on_record_before_it_leaves(sim):
    clients = [sim.boe(), sim.fix(), sim.feed("depth"), sim.feed("top"), sim.feed("opra")]
    checked = set()
    for channel, client in enumerate(clients):

        def check(data, channel=channel):
            sent = recorded(sim, journal.SENT, journal.RESENT, journal.PUBLISHED)
            assert b"".join(each.data for each in sent if each.channel == channel).endswith(data)
            checked.add(channel)

        client.link.on_write = check
    clients[0].login().order("A")
    clients[1].logon().order("S", "2", 4)
    sim.wait(1)
    assert checked == set(range(5))


def test_input_shares_a_record_with_what_it_caused(sim):
    client = sim.boe().login()
    order = client.order_bytes("A")
    ack = client.ask(order)
    entries = list(read_journal(sim.state))
    last = [entry for entry in entries if entry.record == entries[-1].record]
    assert [entry.kind for entry in last] == [
        journal.RECEIVED,
        journal.STEPS,
        journal.SENT,
        *[journal.PUBLISHED] * 3,
    ]
    assert (last[0].data, last[2].data, last[0].wall_ns) == (order, ack["raw"], sim.wall_ns)


def test_report_for_an_absent_client_is_on_record(sim):
    client = sim.boe().login()
    client.order("A")
    client.link.drop()
    sim.fix().logon().order("S", "2")
    absent = [entry for entry in recorded(sim, journal.SENT) if entry.connection == 0]
    assert [(entry.channel, entry.data[4]) for entry in absent] == [(0, 0x2C)]


def test_same_inputs_give_the_same_journal_without_a_password(simulate):
    first, second = simulate(), simulate()
    trade(first)
    trade(second)
    written = (first.state / "journal-000001").read_bytes()
    assert written == (second.state / "journal-000001").read_bytes()
    assert b"ALPH" in written
    assert b"secret" not in written


@pytest.mark.parametrize("is_written", [True, False])
def test_streams_share_a_file_and_read_from_any_number(tmp_path, is_written):
    history = History(tmp_path, "history", 1)
    streams = {name: Stream(history) for name in (b"a", b"b")}
    for number in range(1, 3001):
        for name, stream in streams.items():
            stream.add(len(name) * (number % 200)).write(name * (number % 200))
    if is_written:
        history.write()
    for first in (1, 640, 1777, 3000, 3001):
        read = []
        while more := streams[b"b"].read(first + len(read)):
            read += more
        assert read == [b"b" * (number % 200) for number in range(first, 3001)]
    history.close()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has sync_file_range")
def test_writeback_takes_one_whole_piece_at_a_time(tmp_path):
    data = bytes(range(256)) * (PIECE_LENGTH // 256 * 3 - 1)
    writeback, started = Writeback(), []
    with (tmp_path / "growing").open("ab", buffering=0) as file:
        for more in (data, b"", b"", bytes(256)):
            file.write(more)
            writeback.advance(file.fileno())
            started.append(writeback.started_bytes / PIECE_LENGTH)
    assert started == [1, 2, 2, 3]
    assert (tmp_path / "growing").read_bytes() == data + bytes(256)
