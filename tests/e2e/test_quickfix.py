"""Real QuickFIX, validating against our dictionary, driven through the example client."""

import importlib.util
import json
import re
import subprocess
import sys

import pytest

from gateways.storage.journal import RECEIVED, read_journal
from protocols.boe2 import messages
from support.clients import resized
from support.shared import ROOT, TEST_VENUE, pick
from support.spreads import A, B, P, quote_legs, spread_venue
from support.venues import bulk_port, drop_port, run_c2sim, write_configuration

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
    if step:
        fields, *legs = [{int(tag): value for tag, value in each.items()} for each in step[1:]]
    print(json.dumps(client.request(step[0], fields, legs) if step else client.next_report()))
client.stop()
"""
SPREAD = {167: "MLEG", 38: "4", 40: "2", 47: "F", 9303: "BL"}
SHORT_LEGS = {654: "a", 564: "O"}, {654: "b", 564: "C"}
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


def test_quickfix_takes_a_correction_and_a_bust_on_a_drop_port(serve, tmp_path):
    drop = drop_port("beta", trade_breaks=True, opt_in_tags=[9688, 9689])
    venue = serve(config=write_configuration(tmp_path, more_ports=[drop]))
    venue.boe().login().order("S", "2")
    venue.fix().logon().order("A", tags=ORDER | {439: "123", 440: "MM1"})
    venue.post("/v1/trades/000000001/correct", price="1.05", size=4)
    venue.post("/v1/trades/000000001/bust")
    copies = recover(venue, tmp_path / "store", "beta-drop", 3)
    assert [pick(each, 35, 20, 32, 9620, 6655, 9688) for each in copies] == [
        ("8", "0", "10", None, None, "BETA"),
        ("UCC", "2", "10", "1.05", "4", "BETA"),
        ("UCC", "1", "10", None, None, "BETA"),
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


def leg(name, symbol, side):
    return {654: name, 600: symbol, 623: "1", 624: side, 564: "O"}


def test_quickfix_defines_a_strategy_trades_it_and_answers_an_auction(serve, tmp_path):
    changes = spread_venue(fix={"opt_in_tags": [47, 7694, 9690, 9691]})
    venue = serve("--state", tmp_path / "state", config=write_configuration(tmp_path, **changes))
    quote_legs(venue)
    by_root = leg("b", "XYZ", "2") | {608: "OC", 611: "20190215", 612: "105"}
    short = SPREAD | {55: "0C0001", 54: "1"}
    reports = drive(
        venue,
        tmp_path,
        ("c", {11: "I", 167: "MLEG"}, leg("a", A, "1"), leg("b", B, "2")),
        ("c", {11: "J", 167: "MLEG"}, by_root, leg("a", A, "1")),
        ("c", {11: "K", 167: "MLEG"}, leg("a", A, "1"), leg("b", P, "2") | {623: "4"}),
        ("AB", {11: "SHORT", **short, 44: "1.20", 6253: "0.05"}, *SHORT_LEGS),
        *[None] * 3,
        ("AB", {11: "LONG", **SPREAD, 44: "-0.80"}, leg("x", B, "1"), leg("y", A, "2")),
        *[None] * 3,
        ("AB", {11: "WRONG", **short, 44: "-1.00"}, *SHORT_LEGS),
        ("AB", {11: "NOLEG", **SPREAD, 44: "1.00"}, leg("x", "00000Z", "1"), leg("y", A, "2")),
        ("AB", {11: "ZERO", **short, 44: "0"}, *SHORT_LEGS),
        ("G", {11: "LESS", 41: "ZERO", 38: "3", 44: "-0.05"}),
        ("F", {11: "GONE", 41: "LESS"}),
    )
    assert [pick(each, 35, 323, 55, 555) for each in reports[:3]] == [
        ("d", "1", "0C0001", "2"),
        ("d", "2", "0C0001", "2"),
        ("d", "5", None, None),
    ]
    assert [pick(each, 11, 150, 442, 55, 54, 654, 31) for each in reports[3:11]] == [
        ("SHORT", "0", None, "0C0001", "1", None, "0"),
        ("SHORT", "2", "3", "0C0001", "1", None, "1.20"),
        ("SHORT", "2", "2", A, "1", "a", "2.20"),
        ("SHORT", "2", "2", B, "2", "b", "1.00"),
        ("LONG", "0", None, "0C0001", "1", None, "0"),
        ("LONG", "2", "3", "0C0001", "1", None, "-0.80"),
        ("LONG", "2", "2", A, "2", "y", "2.00"),
        ("LONG", "2", "2", B, "1", "x", "1.20"),
    ]
    assert [each[150] for each in reports[11:]] == list("88054")

    venue.c2sim("order", "buy", 3, "0C0001", "1.15")
    (auction,) = venue.get("/v1/strategies/0C0001")["auctions"]
    response = {11: "R", **short, 54: "2", 44: "1.10", 9370: auction["id"]}
    assert drive(venue, tmp_path, ("AB", response, *SHORT_LEGS))[0][150] == "0"
    venue.advance(0.1)
    package, *legs, cancelled = drive(venue, tmp_path, *[None] * 4)
    assert pick(package, 442, 32, 31, 9730, 337) == ("3", "3", "1.10", "C", "ALPH")
    assert [pick(each, 442, 55, 527) for each in legs] == [("2", s, package[17]) for s in (A, B)]
    assert pick(cancelled, 11, 150, 14) == ("R", "4", "3")

    traffic = venue.ready_file.with_name("traffic.pcap")
    run_c2sim("export", "traffic", tmp_path / "state", "--port", "beta-fix", "--output", traffic)
    sent = set(re.findall(rb"\x0135=(\w+)\x01", traffic.read_bytes()))
    assert {b"c", b"d", b"AB", b"8"} <= sent
    assert not {b"3", b"j"} & sent


def test_example_runs(serve, tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text(TEST_VENUE.read_text().replace('username = "BETA"', 'username = "ALPH"'))
    lines = run_python("quickfix_client.py", serve(config=config).ready["ports"]["beta-fix"])
    assert [line[:10] for line in lines] == ["D -> 150=0", "G -> 150=5", "F -> 150=4"]
