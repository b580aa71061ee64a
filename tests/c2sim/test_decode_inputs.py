"""`c2sim decode` on hex, logs and captures, all built here."""

import gzip
import json
import socket
import struct
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from c2sim.cli.app import app
from c2sim.errors import C2simError
from support.exports import export
from support.venues import SimulatedLink

HEARTBEAT = bytes.fromhex("baba0800030000000000")
SECOND = 1547562600  # 2019-01-15T14:30:00Z
SYN, FIN, ACK = 2, 1, 16


def cancel(name):
    return struct.pack("<HHBBI20sB", 0xBABA, 29, 0x39, 0, 1, name.encode(), 0)


def fix(body):
    head = b"8=FIX.4.2\x019=%d\x01" % len(body) + body.replace(b"|", b"\x01").replace(b"!", b"|")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def frame(*messages):
    return struct.pack("<HBBI", 8 + sum(map(len, messages)), len(messages), 1, 1) + b"".join(
        messages
    )


class Run:
    def __init__(self, data, *arguments):
        result = CliRunner().invoke(app, ["decode", "--json", *arguments], input=data)
        if result.exception and not isinstance(result.exception, C2simError):
            raise result.exception
        self.status = result.exception.exit_status if result.exception else 0
        self.error = str(result.exception)
        entries = [json.loads(line) for line in result.stdout.splitlines()]
        self.messages = [each for each in entries if "name" in each]
        self.names = [each["name"] for each in self.messages]
        self.notes = [each["note"] for each in entries if "note" in each]
        self.problems = [each["problem"] for each in entries if "problem" in each]

    def values(self, name):
        fields = [field for each in self.messages for field in each["fields"]]
        return [field["value"] for field in fields if field["name"].split()[0] == name]


CANCEL = cancel("ab cd")
XXD = """\
00000000: baba 1d00 3900 0100 0000 6162 2063 6400  ....9.....ab cd.
00000010: 0000 0000 0000 0000 0000 0000 0000 00    ...............
"""
HEXDUMP_C = """\
00000000  ba ba 1d 00 39 00 01 00  00 00 61 62 20 63 64 00  |....9.....ab cd.|
00000010  00 00 00 00 00 00 00 00  00 00 00 00 00 00 00     |...............|
0000001f
"""
HEXDUMP = """\
0000000 baba 001d 0039 0001 0000 6261 6320 0064
0000010 0000 0000 0000 0000 0000 0000 0000 0000
000001f
"""
OD = """\
0000000 ba ba 1d 00 39 00 01 00 00 00 61 62 20 63 64 00
0000020 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00
0000037
"""
WIRESHARK = """\
0000   ba ba 1d 00 39 00 01 00 00 00 61 62 20 63 64 00   ....9.....ab cd.
0010   00 00 00 00 00 00 00 00 00 00 00 00 00 00 00      ...............
"""


@pytest.mark.parametrize(
    "data",
    [
        CANCEL,
        gzip.compress(CANCEL, mtime=0),
        CANCEL.hex(),
        "0x" + CANCEL.hex().upper(),
        CANCEL.hex()[:31] + "\r\n" + CANCEL.hex()[31:],
        CANCEL.hex(":"),
        CANCEL.hex(" ").encode("utf-16"),
        "# a cancel\n{" + ", ".join(map(hex, CANCEL)) + "}",
        "".join(f"\\x{byte:02x}" for byte in CANCEL),
        repr(CANCEL),
        XXD.replace("baba", "\x1b[1;31mbaba\x1b[0m"),
        XXD.replace("\n", "\n    "),
        *(XXD, HEXDUMP_C, HEXDUMP, OD, WIRESHARK),
    ],
)
def test_forms_of_the_same_bytes(data):
    run = Run(data)
    assert (run.status, run.names, run.values("OrigClOrdID")) == (0, ["CancelOrder"], ["ab cd"])


def test_arguments_and_files(tmp_path):
    assert Run(None, *HEARTBEAT.hex(" ").split()).names == ["ClientHeartbeat"]
    (tmp_path / "a").write_bytes(CANCEL)
    (tmp_path / "b").write_bytes(fix(b"35=0|"))
    assert Run(None, str(tmp_path / "a"), str(tmp_path / "b")).names == ["CancelOrder", "Heartbeat"]


@pytest.mark.parametrize(
    ("data", "arguments", "status", "cause"),
    [
        ("ba ba\n08 0g", [], 1, 'line 2: "0g" is not hex'),
        ("ba ba 8 0", [], 1, '"8" has an odd number of hex digits'),
        ("baba 0800\n" * 20 + "\0", [], 1, 'line 21: "\\x00" is not hex'),
        ("35=D|11", [], 1, "is not tag=value"),
        ("", [], 1, "it is empty"),
        ("01 02 03", [], 1, "--protocol"),
        (CANCEL[:20], [], 1, "cut short"),
        (gzip.compress(CANCEL, mtime=0)[:-4], [], 1, "gzip data is cut short"),
        (None, ["absent.pcap"], 2, "absent.pcap: No such file"),
        (None, ["bab"], 2, "odd number"),
        (CANCEL, ["--protocol", "ouch"], 2, "expected one of boe2, boe3, fix"),
        (CANCEL, ["--port", "9001"], 2, "--port goes with a capture"),
    ],
)
def test_bad_input_names_its_cause(data, arguments, status, cause):
    run = Run(data, *arguments)
    assert run.status == status
    assert cause in run.error


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", " | ", "\\x01"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_fix_logs(separator, encoding):
    one, two = (fix(b"35=D|11=%d|" % each).decode().replace("\x01", separator) for each in (1, 2))
    log = f"20190115-14:30:00.000 : {one} (out)\r\nLogon sent\r\n{two}{one}\r\n"
    run = Run(log.encode(encoding))
    assert (run.status, run.values("ClOrdID")) == (0, ["1", "2", "1"])
    assert run.messages[0]["label"] == "line 1 20190115-14:30:00.000 : (out)"
    assert run.notes == ["line 2: Logon sent"]


def test_wrong_sums_are_reported_beside_the_fields():
    run = Run("8=FIX.4.2|9=6|35=0|10=000|")
    assert (run.status, run.names) == (1, ["Heartbeat"])
    right = sum(b"8=FIX.4.2\x019=6\x0135=0\x01") % 256
    assert run.problems == [f"BodyLength (9) is 6, not 5; CheckSum (10) is 000, not {right:03}"]


@pytest.mark.parametrize("text", ["35=D|58=a b", "8=FIX.4.2|35=D|58=a b|", "35=D^A58=a b"])
def test_a_typed_message_needs_no_envelope(text):
    run = Run(None, *text.split())
    assert (run.status, run.names, run.values("Text")) == (0, ["NewOrderSingle"], ["a b"])


def test_a_value_may_hold_what_elsewhere_separates():
    run = Run(fix(b"35=5|58=a!11=b\nc|") + fix(b"35=5|58=a!b|").replace(b"\x01", b"|"))
    assert (run.status, run.values("Text")) == (0, ["a|11=b\\x0ac", "a|b"])


def test_a_password_with_the_separator_in_it_stays_hidden():
    assert "hunter" not in repr(Run("35=A|554=a|hunter|108=30").messages)


def test_a_cut_fix_message_leaves_the_next_whole():
    run = Run(fix(b"35=D|38=100|11=A|")[:26] + fix(b"35=0|"))
    assert run.names == ["NewOrderSingle", "Heartbeat"]
    assert len(run.problems) == 1


@pytest.mark.parametrize("flags", [[], ["--brief"]])
def test_no_control_character_reaches_the_terminal(flags):
    log = b"\x1b[2J\xc2\x9b " + fix(b"35=5|58=\x1b]0;x\x07\x9b|") + b"\n\x1b[1m\xe2\x80\xae\n"
    shown = CliRunner().invoke(app, ["decode", *flags], input=log).stdout
    assert "\\x1b]0;x\\x07\\x9b" in shown
    assert shown.replace("\n", "").isprintable()


def test_feeds_are_told_apart_or_called_ambiguous():
    add = struct.pack("<BBIQcH6shB", 26, 0x22, 0, 1, b"B", 5, b"C00001", -40, 0)
    definition = struct.pack("<BBI6sBBi6s", 24, 0x99, 0, b"C00001", 1, 1, -2, b"000001")
    assert Run(frame(add)).notes == [
        "The feed may be pitch or complex-pitch. Read as pitch; --protocol chooses."
    ]
    for run in (Run(add, "--protocol", "complex-pitch"), Run(frame(definition, add))):
        assert (run.notes, run.values("Price")) == ([], ["-0.40"])


def ip(payload, kind=6, version=4, is_back=False):
    hosts = ("192.0.2.1", "192.0.2.2") if version == 4 else ("2001:db8::1", "2001:db8::2")
    family = socket.AF_INET if version == 4 else socket.AF_INET6
    ends = b"".join(socket.inet_pton(family, host) for host in hosts[:: -1 if is_back else 1])
    if version == 6:
        return struct.pack("!IHBB", 6 << 28, len(payload), kind, 64) + ends + payload
    return struct.pack("!BBHIBBH", 0x45, 0, 20 + len(payload), 0, 64, kind, 0) + ends + payload


def tcp(sequence, data=b"", flags=ACK, port=9001, version=4, is_back=False):
    ports = (port, 40000) if is_back else (40000, port)
    head = struct.pack("!HHIIBBHI", *ports, sequence % 2**32, 0, 0x50, flags, 1000, 0)
    return ip(head + data, 6, version, is_back)


def udp(data):
    return ip(struct.pack("!4H", 5000, 30001, 8 + len(data), 0) + data, 17)


def pcap(*packets, link_type=101, order="<", magic=0xA1B2C3D4):
    return struct.pack(f"{order}IHH8xII", magic, 2, 4, 65535, link_type) + b"".join(
        struct.pack(f"{order}4I", SECOND, tick, len(each), len(each)) + each
        for tick, each in enumerate(packets, 1)
    )


def pcapng_block(order, kind, body):
    body += bytes(-len(body) % 4)
    length = struct.pack(f"{order}I", 12 + len(body))
    return struct.pack(f"{order}I", kind) + length + body + length


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize(
    ("link_type", "header"),
    [
        (1, "00" * 12 + "TYPE"),
        (1, "00" * 12 + "88a80001 81000002 TYPE"),
        (113, "00" * 14 + "TYPE"),
        (276, "TYPE" + "00" * 18),
        (0, "02000000"),
        (101, ""),
    ],
)
def test_link_layers(link_type, header, version):
    head = bytes.fromhex(header.replace("TYPE", "0800" if version == 4 else "86dd"))
    run = Run(pcap(head + tcp(5, CANCEL, version=version) + bytes(4), link_type=link_type))
    ends = {4: "192.0.2.1:40000 > 192.0.2.2:9001", 6: "[2001:db8::1]:40000 > [2001:db8::2]:9001"}
    assert run.status == 0
    assert run.messages[0]["label"] == f"2019-01-15T14:30:00.000001000Z {ends[version]}"


@pytest.mark.parametrize("order", "<>")
def test_nanoseconds_in_either_byte_order_and_pcapng(order):
    packet, time = tcp(5, CANCEL), divmod(SECOND * 10**9 + 1, 2**32)
    blocks = [
        (0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1)),
        (1, struct.pack(f"{order}HHI", 1, 0, 0)),
        (1, struct.pack(f"{order}HHIHHB7x", 101, 0, 0, 9, 1, 9)),
        (6, struct.pack(f"{order}5I", 1, *time, len(packet), len(packet)) + packet),
    ]
    newer = b"".join(pcapng_block(order, *each) for each in blocks)
    for data in (pcap(packet, order=order, magic=0xA1B23C4D), newer, gzip.compress(newer)):
        assert Run(data).messages[0]["label"].startswith("2019-01-15T14:30:00.000000001Z")


def test_reordering_retransmits_and_wrapped_numbers():
    data, first = cancel("A") + cancel("B"), 2**32 - 20
    run = Run(
        pcap(
            tcp(first - 1, flags=SYN),
            tcp(first + 40, data[40:]),
            tcp(first, data[:10]),
            tcp(7, HEARTBEAT, is_back=True),
            tcp(first + 5, data[5:45]),
            tcp(first, data),
            tcp(99, flags=SYN),
            tcp(100, cancel("C")),
        )
    )
    assert (run.status, run.names[0]) == (0, "ClientHeartbeat")
    assert run.values("OrigClOrdID") == ["A", "B", "C"]
    assert ".000005000Z" in run.messages[2]["label"]


def test_a_late_start_a_hole_and_a_cut_file():
    data = b"".join(map(cancel, "ABCDE"))  # 31 bytes each
    run = Run(pcap(tcp(20, data[20:62]), tcp(93, data[93:124]), tcp(124, data[124:]))[:-25])
    assert (run.status, run.values("OrigClOrdID")) == (1, ["B", "D"])
    for cause in ("StartOfMessage", "lacks 31 bytes", "lacks 25 bytes", "capture is cut short"):
        assert any(cause in problem for problem in run.problems)


def test_boe3_in_every_form():
    raw = struct.pack("<HHH6x20s10x", 0xE3B0, 40, 0x07DA, b"ab cd")
    rows = range(0, len(raw), 16)
    words = b"".join(raw[at : at + 2][::-1] for at in range(0, len(raw), 2))
    for data in (
        *(raw, gzip.compress(raw), raw.hex(), raw.hex(" ").encode("utf-16"), repr(raw)),
        "".join(f"{at:08x}: {raw[at : at + 16].hex(' ', 2)}  ....\n" for at in rows),
        "".join(f"{at:07x} {words[at : at + 16].hex(' ', 2)}\n" for at in rows),
        pcap(tcp(1, raw[:1]), tcp(2, raw[1:])),
    ):
        run = Run(data)
        assert (run.status, run.values("OrigClOrdID")) == (0, ["ab cd"]), data
        assert run.messages[0]["protocol"] == "boe3"
    late = Run(pcap(tcp(1, raw[20:] + raw), tcp(1, CANCEL, port=9002)))
    assert [each["protocol"] for each in late.messages] == ["boe3", "boe3", "boe2"]
    assert late.names == ["Unreadable", "CancelOrder", "CancelOrder"]
    assert "not baba; this is BOE v3" in Run(raw, "--protocol", "boe2").error


def test_datagrams_other_traffic_and_ports():
    time = struct.pack("<BBI", 6, 0x20, 34_200)
    data = pcap(tcp(1, b"GET / HTTP/1.1\r\n", port=80), udp(frame(time)), tcp(1, fix(b"35=0|")))
    run = Run(data)
    assert (run.status, run.names) == (0, ["Time", "Heartbeat"])
    assert run.notes == ["passed over 16 bytes of other traffic, 192.0.2.1:40000 > 192.0.2.2:80"]
    assert Run(data, "--port", "30001").names == ["Time"]
    assert Run(data, "--protocol", "fix").names == ["Heartbeat"]
    assert "no BOE, FIX or feed traffic on port 1" in Run(data, "--port", "1").error


def test_tcpdump_text():
    lines = []
    for packet in (tcp(1, CANCEL[:9]), tcp(10, CANCEL[9:])):
        lines.append("14:30:00.000001 IP 192.0.2.1.40000 > 192.0.2.2.9001: Flags [.]")
        for at in range(0, len(packet), 16):
            lines.append(f"\t0x{at:04x}:  {packet[at : at + 16].hex(' ', -2):39}  abcd")
    run = Run("\n".join(lines))
    assert (run.status, run.values("OrigClOrdID")) == (0, ["ab cd"])
    assert run.messages[0]["label"].startswith("14:30:00.000001 192.0.2.1:40000")


def test_a_closed_pipe_is_quiet(tmp_path):
    (tmp_path / "many").write_bytes(b"\xba\xba\0\0" + CANCEL * 5000)
    command = [sys.executable, "-m", "c2sim", "decode", tmp_path / "many"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    ("name", "protocol", "message"),
    [
        ("alpha-boe", "boe2", "OrderExecution"),
        ("beta-fix", "fix", "ExecutionReport"),
        ("depth", "pitch", "OrderExecuted"),
        ("top", "top", "TopTrade"),
        ("opra", "opra", "LastSale"),
    ],
)
def test_exported_traffic(sim, monkeypatch, name, protocol, message):
    ends = {"peername": ("192.0.2.1", 40_000), "sockname": ("192.0.2.2", 9001)}
    monkeypatch.setattr(SimulatedLink, "get_extra_info", lambda _, end: ends[end])
    for feed in ("depth", "top", "opra"):
        sim.feed(feed)
    sim.boe().login().order("A")
    sim.fix().logon().order("B", "2")
    sim.wait(1.5)
    run = Run(export("traffic", sim.state, "--port", name).stdout_bytes)
    assert (run.problems, run.notes) == ([], [])
    assert {each["protocol"] for each in run.messages} == {protocol}
    assert message in run.names
