"""A damaged state folder, through everything that reads one.

An input's first three bytes are the kind of damage, a file, and a record or an entry in it.
"""

import struct
import tempfile
import zlib
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache
from io import StringIO
from pathlib import Path

from structlog.testing import capture_logs

from c2sim.cli import explain, export, replay
from c2sim.errors import C2simError
from fuzz.wire import scratch_venue
from gateways.storage.journal import STEPS, read_journal
from gateways.storage.records import StateError
from gateways.storage.steps import read_steps
from support.venues import CALL, START_NS, SimulatedVenue

INPUTS_PER_RUN = 1
WORDS = [b"null", b"[]", b"{}", b'""', b"-1", b"1e999", b"\xff" * 8, bytes(8), b"reset"]

RAW, RECORD, ENTRY = range(3)

_LATEST_NS = START_NS + 2 * 86_400 * 10**9
_ENTRY_HEAD = struct.Struct("<BHII")


def check(inputs):
    for data in inputs:
        files = damaged(data)
        with (
            tempfile.TemporaryDirectory(prefix="c2sim-fuzz-") as folder,
            capture_logs(),
            redirect_stdout(StringIO()),
            redirect_stderr(StringIO()),
        ):
            state = Path(folder, "state")
            state.mkdir()
            for name, content in files.items():
                (state / name).write_bytes(content)
            _read(state)
            _restart(state, files)


def seeds():
    found = [bytes([RAW, number, 0, 40, 0, 3]) + b"abc" for number in range(len(_original()))]
    for number, name in enumerate(_journals()):
        payloads = _payloads(_original()[name])
        found += [bytes([RECORD, number, place]) + each for place, each in enumerate(payloads)]
        entries = [entry for payload in payloads for entry in _entries(payload)]
        found += [bytes([ENTRY, number, place]) + each for place, each in enumerate(entries)]
    return found


def damaged(data):
    """The folder's files."""
    (kind, number, place), rest = data[:3].ljust(3, b"\0"), data[3:]
    files = dict(_original())
    names = list(files) if kind % 3 == RAW else _journals()
    name = names[number % len(names)]
    old = files[name]
    if kind % 3 == RAW:  # an offset, a length to cut or 255 for all, and what to put there
        offset, length = struct.unpack("<HB", rest[:3].ljust(3, b"\0"))
        start = offset % len(old)
        files[name] = old[:start] + rest[3:] + (b"" if length == 255 else old[start + length :])
        return files
    payloads = _payloads(old)
    if kind % 3 == RECORD:
        payloads[place % len(payloads)] = _not_too_late(rest)
    else:
        payloads = _with_entry(payloads, place, rest.ljust(7, b"\0"))
    files[name] = old[:12] + b"".join(map(_record, payloads))
    return files


def _not_too_late(payload):
    """A replay rings every bell up to a record's time, and decades of them take it a minute."""
    if int.from_bytes(payload[8:16], "little", signed=True) <= _LATEST_NS:
        return payload
    return payload[:8] + _LATEST_NS.to_bytes(8, "little") + payload[16:]


def _read(state):
    with suppress(StateError):
        for entry in read_journal(state):
            list(read_steps(entry.data) if entry.kind == STEPS else ())
    output = state.parent / "export"
    commands = [
        *((explain.run, name, True, state, None) for name in ("A", "R", "X", "C")),
        (replay.confirm, state, None),
        *((export.run, what, state, None, output, None) for what in ("orders", "trades")),
        *((export.run, "traffic", state, name, output, None) for name in ("beta-fix", "top")),
    ]
    for command, *arguments in commands:
        try:
            command(*arguments)
        except C2simError as error:
            _check_cause(error)


def _restart(state, files):
    try:
        sim = SimulatedVenue(state)
    except StateError as error:
        _check_cause(error)
        assert {path.name: path.read_bytes() for path in state.iterdir()} == files
    else:
        try:
            sim.wait(0.1)
            sim.post("/v1/snapshots")
        finally:
            sim.close()


def _check_cause(error):
    words = ("journal", "snapshot", "no order in", "--port ")
    assert any(word in str(error) for word in words), f"it names no cause: {error}"


@cache
def _original():
    """Every kind of entry that a restart reads, after a snapshot with open orders."""
    with scratch_venue() as (sim, _):
        buyer, seller = sim.boe().login(), sim.fix().logon()
        buyer.order("A")
        buyer.define((1, "000001"), (-1, "000002"))
        buyer.complex("C", price=0, RoutingInst="BS")
        sim.post("/v1/snapshots")
        sim.feed("top")
        seller.order("S", "2", 4)
        buyer.modify("B", "A", 8, 10900)
        buyer.order("X", price=11050)
        sim.away("1.00", "1.20")
        buyer.order("R", size=15, price=12000)
        sim.advance(1)
        buyer.cancel("B")
        seller.complex("L", size=2, price="0.00", legs=[(-1, "000001"), (1, "000002")])
        seller.define((1, "000001"), (2, "000002"))
        seller.resend()
        sim.post(f"/v1/series/{CALL}/adjust", series="XYZ1190215C00100000")
        sim.post("/v1/faults", target="beta-fix", kind="reject")
        sim.wait(1)
        seller.link.send(b"garbled")
        buyer.link.drop()
        return {path.name: path.read_bytes() for path in sorted(sim.state.iterdir())}


def _journals():
    return [name for name in _original() if name.startswith("journal")]


def _payloads(file):
    found, start = [], 12
    while start < len(file):
        end = start + 12 + int.from_bytes(file[start : start + 4], "little")
        found.append(file[start + 12 : end])
        start = end
    return found


def _record(payload):
    length = len(payload)
    return struct.pack("<III", length, length ^ 0xFFFF_FFFF, zlib.crc32(payload)) + payload


def _entries(payload):
    """Each as its kind, channel, connection and data, without its length."""
    found, start = [], 16
    while start < len(payload):
        end = start + _ENTRY_HEAD.size + _ENTRY_HEAD.unpack_from(payload, start)[3]
        found.append(payload[start : start + 7] + payload[start + _ENTRY_HEAD.size : end])
        start = end
    return found


def _with_entry(payloads, place, new):
    records = [_entries(payload) for payload in payloads]
    slots = [(entries, at) for entries in records for at in range(len(entries))]
    entries, at = slots[place % len(slots)]
    entries[at] = new
    return [
        payload[:16] + b"".join(e[:7] + struct.pack("<I", len(e) - 7) + e[7:] for e in entries)
        for payload, entries in zip(payloads, records, strict=True)
    ]
