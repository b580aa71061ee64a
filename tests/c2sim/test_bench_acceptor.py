"""Driving another acceptor: a mock that knows only standard FIX 4.2, and a venue of our own."""

import json
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
import simplefix

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.catalog import WORKLOADS
from c2sim.bench.session import open_session
from support.boe3 import v3_port
from support.clients import fix_frame
from support.venues import TIMEOUT_S, run_c2sim, running

SMALL = ["--rounds", 2, "--round-trips", 20, "--orders", 100, "--rate", 2000, "--seconds", 0.02]
SMALL += ["--warm-up", 50, "--json"]
STANDARD_TAGS = {8, 9, 35, 49, 56, 34, 52, 11, 21, 55, 54, 60, 38, 40, 44, 59, 10}


class MockAcceptor:
    """It takes one connection and acknowledges orders. `script` replaces answers, by MsgSeqNum."""

    def __init__(self, script):
        self.received = []
        self._script = script
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(TIMEOUT_S)
        self.address = self._listener.getsockname()

    def serve(self):
        with self._listener:
            connection, _ = self._listener.accept()
        parser = simplefix.FixParser()
        with connection, suppress(ConnectionError):
            while data := connection.recv(65_536):
                parser.append_buffer(data)
                for message in iter(parser.get_message, None):
                    self.received.append({int(tag): text.decode() for tag, text in message.pairs})
                    bodies = self._answer(self.received[-1])
                    if bodies is None:
                        return
                    connection.sendall(b"".join(map(fix_frame, bodies)))

    def _answer(self, fields):
        report = f"35=8|37={fields.get(11)}|11={fields.get(11)}|17=1|20=0|150=0|39=0|"
        usual = {"A": ["35=A|98=0|108=30|"], "5": ["35=5|"], "D": [report]}.get(fields[35], [])
        return self._script.get(int(fields[34]), lambda usual: usual)(usual)


@contextmanager
def mock_acceptor(script):
    acceptor = MockAcceptor(script)
    thread = threading.Thread(target=acceptor.serve)
    thread.start()
    try:
        yield acceptor
    finally:
        thread.join()


@pytest.fixture(scope="module")
def own_venue(tmp_path_factory):
    tidy = {"cancel_on_disconnect": "all"}
    changes = {"boe": tidy, "fix": tidy, "more_ports": [v3_port("v3", **tidy)]}
    with running(tmp_path_factory.mktemp("acceptor"), **changes) as venue:
        yield venue


def test_plain_acceptor_has_one_session_of_standard_orders():
    with mock_acceptor({90: lambda usual: ["35=1|112=alive?|", *usual]}) as mock:
        done = run_c2sim(
            *("bench", "--acceptor", f"127.0.0.1:{mock.address[1]}", "--protocol", "fix", *SMALL),
            *("--sender-comp-id", "ME", "--target-comp-id", "YOU", "--symbols", "AA,BB"),
            *("--name", "mock"),
        )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)["measurements"]
    assert [(each["server"], each["mode"], each["requests"]) for each in found] == [
        (server, mode, requests)
        for mode, requests in (("one-at-a-time", 40), ("full-speed", 200), ("fixed-rate", 80))
        for server in ("echo", "mock")
    ]
    assert "had no fill" in json.loads(done.stdout)["notes"][1]
    assert [int(each[34]) for each in mock.received] == list(range(1, len(mock.received) + 1))
    others = [(each[35], each.get(112)) for each in mock.received if each[35] != "D"]
    assert [each for each in others if each != ("0", None)] == [
        ("A", None),
        ("0", "alive?"),
        ("5", None),
    ]
    orders = [each for each in mock.received if each[35] == "D"]
    assert all(each.keys() == STANDARD_TAGS and each[59] == "0" for each in orders)
    assert len({each[11] for each in orders}) == len(orders)
    assert {each[55] for each in orders} == {"AA", "BB"}


@pytest.mark.parametrize(
    ("number", "answer", "cause"),
    [
        (1, None, "the login failed: the server closed the connection"),
        (1, ["35=5|58=Who?|"], r"the login failed: the server refused it: Who\?"),
        (1, [], "the login failed: no answer for"),
        (9, ["35=0|"], r"no answer for .*; request 7 has no answer \(1 in all\)"),
        (9, ["35=8|37=1|11=X|17=1|150=8|58=Too big|"], "X was rejected: Too big$"),
        (9, ["35=5|58=Enough|"], "the server logged out: Enough"),
        (9, None, "the server closed the connection; request"),
    ],
)
def test_failure_is_told_plainly(number, answer, cause):
    login, flow = Login("ME", target="YOU"), WORKLOADS["new-orders"].make_flow([b"AA"], 1)
    patience_s = 1 if "no answer for" in cause else TIMEOUT_S
    with (
        mock_acceptor({number: lambda _: answer}) as mock,
        pytest.raises(LoadError, match=cause),
        open_session(mock.address, "fix", login, (), False, patience_s) as session,
    ):
        session.at_full_speed(flow, 20)


def test_boe_password_comes_from_the_environment_and_is_never_stored(own_venue, monkeypatch):
    command = ["bench", "--acceptor", own_venue.ready["ports"]["alpha-boe"], "--protocol", "boe2"]
    command += ["--username", "ALPH", "--symbols", "000001,000002", *SMALL]
    monkeypatch.setenv("C2SIM_BENCH_PASSWORD", "wrong")
    refused = run_c2sim(*command)
    assert refused.returncode == 1
    assert "acceptor: the login failed: the server refused it: N" in refused.stderr
    done = run_c2sim(*command, "--password", "secret", "--workload", "orders")
    assert done.returncode == 0, done.stderr
    assert "secret" not in done.stdout + done.stderr
    assert "fill" in json.loads(done.stdout)["measurements"][3]["times"]


def test_boe3_port_takes_the_orders_only_under_the_firms_efid(own_venue):
    command = ["bench", "--acceptor", own_venue.ready["ports"]["v3"], "--protocol", "boe3", *SMALL]
    command += ["--username", "ALPH", "--password", "secret", "--symbols", "000001,000002"]
    refused = run_c2sim(*command, "--efid", "NOPE")
    assert (refused.returncode, "was rejected" in refused.stderr) == (1, True), refused.stderr
    done = run_c2sim(*command, "--efid", "ALPH", "--workload", "orders")
    assert done.returncode == 0, done.stderr
    assert "fill" in json.loads(done.stdout)["measurements"][3]["times"]


def test_c2_fix_port_takes_the_orders_with_its_own_tags(own_venue):
    done = run_c2sim(
        *("bench", "--acceptor", own_venue.ready["ports"]["beta-fix"], "--protocol", "fix", *SMALL),
        *("--sender-comp-id", "BETA", "--sender-sub-id", "0001", "--symbols", "000001"),
        *("--target-comp-id", "CTWO", "--target-sub-id", "TEST", "--c2-tags"),
    )
    assert done.returncode == 0, done.stderr
