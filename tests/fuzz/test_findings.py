"""What the fuzzers found: records that pass their checksums, and make no sense."""

import struct

import pytest
from structlog.testing import capture_logs

from c2sim.cli import explain, export, replay
from c2sim.errors import C2simError
from fuzz.journal import ENTRY, damaged, seeds
from gateways.storage import journal
from gateways.storage.records import StateError
from gateways.storage.steps import read_steps
from protocols.opra.blocks import split_blocks
from protocols.pitch.frames import split_frames
from support.venues import SimulatedVenue

UNUSABLE = r"record \d+ of journal-000002 passes its checksum, but cannot be used: \w+"


def spoil(folder, kind, change):
    """The first entry of that kind since the newest snapshot."""
    seed = next(each for each in seeds() if (*each[:2], each[3]) == (ENTRY, 1, kind))
    channel, connection, data = change(*struct.unpack("<HI", seed[4:10]), seed[10:])
    files = damaged(seed[:4] + struct.pack("<HI", channel, connection) + data)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return files


def with_data(change):
    return lambda channel, connection, data: (channel, connection, change(data))


def on_no_channel(channel, connection, data):
    return 999, connection, data


CHANGES = {
    "no such channel": (journal.DISCONNECTED, on_no_channel),
    "not UTF-8": (journal.DISCONNECTED, with_data(lambda _: b"\xe8")),
    "not JSON": (journal.CONTROLLED, with_data(lambda data: data[:-1])),
    "unknown key": (journal.CONTROLLED, with_data(lambda data: data.replace(b"body", b"bBdy"))),
    "short step": (journal.STEPS, with_data(lambda data: data[:46])),
    "short trade": (journal.TRADED, with_data(lambda data: data[:-1])),
    "empty timer": (journal.TIMED, with_data(lambda _: b"")),
}


@pytest.mark.parametrize("name", CHANGES)
def test_restart_and_replay_name_the_record(tmp_path, name):
    files = spoil(tmp_path, *CHANGES[name])
    with capture_logs(), pytest.raises(StateError, match=UNUSABLE):
        SimulatedVenue(tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files
    with pytest.raises(C2simError, match=UNUSABLE):
        replay.confirm(tmp_path, None)


@pytest.mark.parametrize("change", [on_no_channel, with_data(lambda data: data[:-1])])
def test_explain_and_export_name_the_cause(tmp_path, change):
    spoil(tmp_path, journal.STEPS, change)
    with pytest.raises(C2simError, match="passes its checksum, but cannot be used"):
        explain.run("S", True, tmp_path, None)
    with pytest.raises(C2simError, match=UNUSABLE):
        export.run("orders", tmp_path, None, None, None)


@pytest.mark.parametrize(
    "data",
    [b"\x03" + bytes(56), b"\x63" + bytes(57), b"\x04" + bytes(57) + b"\x00\x05abc"],
    ids=["short", "unknown kind", "short text"],
)
def test_malformed_step(data):
    with pytest.raises(StateError, match="malformed"):
        list(read_steps(data))


@pytest.mark.parametrize("split", [split_blocks, split_frames])
def test_packet_of_no_length_is_no_endless_loop(split):
    with pytest.raises(ValueError, match="shorter than its header"):
        split(bytes(30))
