"""Real QuickFIX, validating against our dictionary, driven through the example client."""

import importlib.util
import json
import subprocess
import sys

import pytest

from gateways.storage.journal import RECEIVED, read_journal
from support.shared import ROOT, TEST_VENUE, pick

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("quickfix"), reason="QuickFIX is not installed"
)

# Its own process for each connection, as a firm's engine would restart.
DRIVER = """
import json, sys
from quickfix_client import Client

client = Client(sys.argv[1], "BETA", sys.argv[2], reset=False)
client.start()
for step in json.loads(sys.argv[3]):
    fields = step and {int(tag): value for tag, value in step[1].items()}
    print(json.dumps(client.request(step[0], fields) if step else client.next_report()))
client.stop()
"""
ORDER = {167: "OPT", 55: "XYZ", 200: "201902", 205: "15", 201: "1", 202: "100"}
ORDER |= {54: "1", 38: "10", 40: "2", 44: "1.10", 47: "C", 77: "O", 1: "ACCT", 9303: "B"}


def run_python(*arguments):
    command = [sys.executable, "-B", *map(str, arguments)]
    done = subprocess.run(
        command, cwd=ROOT / "examples", capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def drive(venue, store, *steps):
    lines = run_python("-c", DRIVER, venue.ready["ports"]["beta-fix"], store, json.dumps(steps))
    return [{int(tag): value for tag, value in json.loads(line).items()} for line in lines]


def test_quickfix_trades_reconnects_and_recovers_a_missed_fill(serve, tmp_path):
    config = tmp_path / "venue.toml"
    opted_in = 'protocol = "fix"\nopt_in_tags = [47, 7694, 9690, 9691]'
    config.write_text(TEST_VENUE.read_text().replace('protocol = "fix"', opted_in))
    venue = serve("--state", tmp_path / "state", config=config)
    venue.c2sim("order", "sell", 3, "000001", "1.10")
    reports = drive(
        venue,
        tmp_path,
        ("D", {11: "A", **ORDER}),
        None,
        ("G", {11: "B", 41: "A", 38: "12", 44: "1.09"}),
        ("D", {11: "C", **ORDER, 44: "1.00"}),
        ("F", {11: "D", 41: "C"}),
        ("F", {11: "E", 41: "C"}),
        ("D", {11: "F", **ORDER, 44: "3.01"}),
        ("H", {11: "B"}),
    )
    assert [report.get(150, report[35]) for report in reports] == list("0150498j")

    venue.c2sim("order", "sell", 5, "000001", "1.09")
    missed, cancelled = drive(venue, tmp_path, None, ("F", {11: "G", 41: "B"}))
    assert pick(missed, 43, 150, 11, 32, 31, 151) == ("Y", "1", "B", "5", "1.09", "4")
    assert pick(cancelled, 150, 14) == ("4", "8")

    journal = read_journal(tmp_path / "state" / "journal")
    received = b"".join(entry.data for entry in journal if entry.kind == RECEIVED)
    assert b"\x0135=2\x01" in received
    assert b"\x0135=3\x01" not in received
    assert b"\x0135=j\x01" not in received


def test_example_runs(serve, tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text(TEST_VENUE.read_text().replace('username = "BETA"', 'username = "ALPH"'))
    lines = run_python("quickfix_client.py", serve(config=config).ready["ports"]["beta-fix"])
    assert [line[:10] for line in lines] == ["D -> 150=0", "G -> 150=5", "F -> 150=4"]
