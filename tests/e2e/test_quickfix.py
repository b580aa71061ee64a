"""Real QuickFIX, validating against our dictionary, driven through the example client."""

import importlib.util
import json
import subprocess
import sys

import pytest

from gateways.storage.journal import RECEIVED, read_journal
from protocols.boe2 import messages
from support.clients import resized
from support.shared import ROOT, TEST_VENUE, pick
from support.venues import bulk_port, drop_port, write_configuration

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


def drive(venue, store, *steps, port="beta-fix"):
    lines = run_python("-c", DRIVER, venue.ready["ports"][port], store, json.dumps(steps))
    return [{int(tag): value for tag, value in json.loads(line).items()} for line in lines]


def recover(venue, store, port, count):
    """QuickFIX logs on afresh and asks for the day's reports. It passes on only valid ones."""
    store.mkdir()
    return drive(venue, store, *[None] * count, port=port)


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

    journal = read_journal(tmp_path / "state")
    received = b"".join(entry.data for entry in journal if entry.kind == RECEIVED)
    assert b"\x0135=2\x01" in received
    assert b"\x0135=3\x01" not in received
    assert b"\x0135=j\x01" not in received


def test_quickfix_takes_every_restatement(serve, tmp_path):
    port = {"carried_restatements": True, "done_for_day_restatements": True}
    venue = serve(config=write_configuration(tmp_path, fix=port | {"opt_in_tags": [9690, 9691]}))
    venue.away("1.00", "1.10")
    gtd = {59: "6", 126: "20190201-15:00:00.000", 111: "4", 8020: "1", 7928: "DF"}
    beta = venue.fix().logon()
    beta.order("A", tags=ORDER | gtd | {38: 20, 44: "1.15"})
    venue.away("1.00", "1.20")
    venue.boe().login().order("S", "2", 4, 11000)
    beta.order("B", "2", 3, tags={7928: "DF"})
    beta.drain()
    venue.advance_to("2019-01-14 16:00")
    beta.link.send(beta.encode("5"))
    beta.rest()
    venue.patch("/v1/ports/beta-fix", next_inbound=1)
    reports = recover(venue, tmp_path / "monday", "beta-fix", 8)
    venue.advance_to("2019-01-15 07:30")
    reports += recover(venue, tmp_path / "tuesday", "beta-fix", 1)
    assert [pick(each, 20, 150, 378, 151) for each in reports if each[11] == "A"] == [
        ("0", "0", None, "20"),
        ("0", "D", "6", "20"),
        ("0", "1", None, "16"),
        ("0", "D", "4", "16"),
        ("0", "D", "5", "13"),
        ("3", "3", None, "13"),
        ("3", "D", "1", "13"),
    ]


def test_quickfix_takes_an_order_by_order_drop_of_boe_traffic(serve, tmp_path):
    drop = drop_port(drop_reports="all", opt_in_tags=[47, 7694, 9688, 9689, 9690, 9691])
    patient = {"heartbeat_timeout": 0}
    changes = {"boe": patient, "more_ports": [bulk_port(**patient), drop]}
    venue = serve(config=write_configuration(tmp_path, **changes))
    alpha, maker = venue.boe().login(), venue.boe("alpha-bulk").login()
    by_root = {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 10**6, "PutOrCall": "1"}
    clearing = {"Account": "ACCT", "CMTANumber": 123, "ClearingAccount": "WXYZ"}
    gtd = {"TimeInForce": "6", "ExpireTime": 1_551_452_400 * 10**9}
    alpha.order("A", MaxFloor=4, DisplayRange=1, **by_root, **clearing, **gtd)
    alpha.modify("B", "A", 9, 11000)
    alpha.order("STOP", price=None, OrdType="3", StopPx=20000)
    alpha.modify("C", "B", 9, 11001)
    alpha.cancel("NOTHING")
    alpha.order("a\x01b", "9", 0, -1, Capacity="?", OpenClose="?", TimeInForce="?", Account="\x01")
    alpha.order("DATE", **by_root | {"MaturityDate": 2**32 - 1, "StrikePrice": -1})
    alpha.ask(resized(alpha.order_bytes("SHORT")[:-3]))
    alpha.ask(alpha.encode(messages.NEW_ORDER))
    maker.quote("Q", ("2", 4, 12000), ("1", 4, 10001), ("1", 4, 10000, "NOPE"))
    maker.quote("R", ("2", 3, 12000), short=True)
    alpha.order("LIFT", "1", 1, 12000, RoutingInst="B", ExecInst="f")
    alpha.drain()
    maker.drain()
    maker.quote("S", ("2", 0, 0))
    alpha.cancel("B")
    copies = recover(venue, tmp_path / "store", "alpha-drop", 20)
    assert " ".join(f"{each[11]}:{each.get(150, 'refused')}" for each in copies) == (
        "A:0 B:5 STOP:0 C:refused NOTHING:refused a?b:8 DATE:8 SHORT:8 NONE:8 Q:0 Q:8 Q:8 R:5 "
        "LIFT:0 R:1 LIFT:2 end-of-drain:refused end-of-drain:refused R:4 B:4"
    )


def test_quickfix_takes_routed_fills_and_mass_cancel_answers(serve, tmp_path):
    venue = serve(config=write_configuration(tmp_path, routing={"delay": 0}))
    venue.away("1.00", "1.10")
    reports = drive(
        venue,
        tmp_path,
        ("D", {11: "A", **ORDER, 38: "15", 9303: "R", 7699: "7"}),
        None,
        None,
        ("F", {11: "B", 7700: "AB", 7695: "M1", 55: "XYZ"}),
        None,
        ("F", {11: "C", 7700: "AML", 7695: "M2"}),
    )
    assert [report.get(150, report[35]) for report in reports] == list("01D4M9")


def test_example_runs(serve, tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text(TEST_VENUE.read_text().replace('username = "BETA"', 'username = "ALPH"'))
    lines = run_python("quickfix_client.py", serve(config=config).ready["ports"]["beta-fix"])
    assert [line[:10] for line in lines] == ["D -> 150=0", "G -> 150=5", "F -> 150=4"]
