import json
import os
import subprocess
from xml.etree import ElementTree

import pytest

from support.shared import TEST_VENUE
from support.venues import C2SIM, run_c2sim


def test_check_prints_classes_series_and_ports():
    done = run_c2sim("check", TEST_VENUE)
    rows = [line.split() for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert ["ABC", "price-time", "standard", "1"] in rows
    assert ["000002", "XYZ190215P00105000"] in rows
    assert ["beta-fix", "fix", "127.0.0.1:0", "49=BETA", "50=0001", "56=CTWO", "57=TEST"] in rows


def test_check_exits_two_with_the_cause(tmp_path):
    done = run_c2sim("check", tmp_path / "absent.toml")
    assert (done.returncode, done.stderr) == (
        2,
        f"c2sim: {tmp_path}/absent.toml: No such file or directory\n",
    )


@pytest.mark.parametrize(
    ("port", "other", "contra"),
    [("alpha-boe", "beta-fix", "BETA"), ("beta-fix", "alpha-boe", "ALPH")],
)
def test_order_and_cancel_show_the_answers(venue, port, other, contra):
    venue.c2sim("order", "sell", 4, "000001", "1.10", "--port", other)
    done = venue.c2sim(
        "order", "buy", 10, "XYZ190215C00100000", "1.12", "--port", port, "--id", "A"
    )
    assert f"filled    A  4 at 1.10 with {contra}, 6 left" in done.stdout
    assert "cancelled A  U: User requested" in venue.c2sim("cancel", "A", "--port", port).stdout
    done = venue.c2sim("order", "buy", 1, "000001", "3.01", "--port", port)
    assert (done.returncode, "off the 0.05 tick (Rule 6.4)" in done.stdout) == (1, True)


def test_order_can_wait_for_its_fill(venue):
    command = [*C2SIM, "order", "buy", "10", "000001", "1.10", "--wait", "60", *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as waiting:
        assert "accepted" in waiting.stdout.readline() + waiting.stdout.readline()
        venue.fix().logon().order("S", "2")
        assert "10 at 1.10 with BETA, 0 left" in waiting.communicate(timeout=30)[0]


def test_order_says_what_is_wrong(venue):
    venue.boe().login()
    for arguments, status, cause in [
        (("000001", "1.10"), 1, "already connected"),
        (("000001", "1,10"), 2, "price '1,10'"),
        (("XYZ", "1.10"), 2, "series 'XYZ'"),
        (("000001", "1.10", "--port", "beta"), 2, 'did you mean "beta-fix"'),
    ]:
        done = venue.c2sim("order", "buy", 1, *arguments)
        assert (done.returncode, cause in done.stderr) == (status, True), done.stderr


@pytest.mark.parametrize(
    ("feed", "state", "trade"),
    [
        ("depth", "bid 10 at 1.10, order", "4 traded"),
        ("top", "bid 10 at 1.10, offer none", "4 at 1.10, volume 4"),
        ("opra", "bid 10 at 1.10, offer none", "4 at 1.10, exchange W"),
    ],
)
def test_watch_prints_the_state_and_then_the_stream(venue, feed, state, trade):
    trader = venue.fix().logon()
    trader.order("A")
    command = [*C2SIM, "watch", feed, "--count", "2", *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:
        first = watcher.stdout.readline()
        trader.order("S", "2", 4)
        second = watcher.stdout.readline()
        assert watcher.wait(30) == 0
    for line, text in ((first, state), (second, trade)):
        assert line.startswith("10:00:00.000000")
        assert f"XYZ190215C00100000  {text}" in line


def test_bench_reports_each_server():
    options = ["--mode", "one-at-a-time", "--round-trips", 50, "--rounds", 2, "--series", 20]
    found = json.loads(run_c2sim("bench", *options, "--json").stdout)["measurements"]
    assert [each["server"] for each in found] == [
        *("echo", "boe2", "boe3", "fix", "bulk", "boe3-bulk")
    ]
    for each in found:
        percentiles = list(each["times"]["acknowledgment"]["us"])
        assert percentiles == ["p50", "p90", "p99", "p99.9", "p99.99", "max"]


@pytest.mark.parametrize("words", [["check"], ["explain", "K"], ["dictionary"]])
def test_closed_pipe_ends_a_command_quietly(words, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)  # the trouble is the last flush
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        done = subprocess.run([*C2SIM, *words], stdout=closed, stderr=subprocess.PIPE, timeout=60)
    assert (done.returncode, done.stderr) == (1, b"")


def test_dictionary_is_shipped_in_the_package():
    root = ElementTree.fromstring(run_c2sim("dictionary").stdout)
    assert {"D", "F", "G", "8", "9"} <= {each.get("msgtype") for each in root.iter("message")}


def test_check_warns_of_a_start_that_has_no_effect(tmp_path):
    (tmp_path / "venue.toml").write_text(TEST_VENUE.read_text().replace('mode = "manual"', ""))
    assert "clock.start has no effect" in run_c2sim("check", tmp_path / "venue.toml").stdout
