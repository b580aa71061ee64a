"""`explain` and `export` on complex orders."""

import re

import pytest
from typer.testing import CliRunner

from c2sim.cli.app import app
from c2sim.explain.rejects import reasons_for_text
from support.exports import exported
from support.spreads import HIGH_CALL, VERTICAL, A, B, quote_legs, spread_venue
from support.venues import CALL

NAME = f"buy 1 {CALL}, sell 1 {HIGH_CALL}"


@pytest.fixture
def sim(simulate):
    return simulate(**spread_venue())


@pytest.fixture
def alpha(sim):
    quote_legs(sim)
    client = sim.boe().login()
    client.define(*VERTICAL)
    return client


def explain(sim, subject):
    """Its title, its headings, and each step's market, rule and words."""
    output = CliRunner().invoke(app, ["explain", subject, "--state", str(sim.state)]).output
    title, _, headings, *lines = output.splitlines()
    rows = [tuple(re.split(r"  +", line)[1:]) for line in lines if line.startswith("2019")]
    return title, headings.split(), rows


def test_auction_legging_and_resting_are_told_with_their_rules(sim, alpha):
    alpha.complex("A", size=12, price=12100, RoutingInst="B")
    sim.advance(0.1)
    title, headings, rows = explain(sim, "A")
    assert (title.endswith(f"in {NAME}"), headings[1]) == (True, "SNBBO")
    assert {market for market, _, _ in rows} == {"0.80 x 1.20"}
    assert [
        (rule, re.sub(r"\b[0-9A-Z]{9}([0-9A-Z]{3})?\b", "ID", text)) for _, rule, text in rows
    ] == [
        ("6.13(d)", "accepted as A: buy 12 at 1.21, day, complex"),
        ("6.13(d)", "started auction ID at 1.21"),
        ("6.13(d)", "its auction ran its time"),
        ("6.13(d)", "traded 10 at 1.20 in the auction; 2 left, execution ID"),
        ("6.13(f)", f"bought 10 {CALL} at 2.20, execution ID"),
        ("6.13(f)", f"sold 10 {HIGH_CALL} at 1.00, execution ID"),
        ("6.13(h)", "repriced to 1.19"),
    ]
    assert "with a leg of a complex order" in explain(sim, f"{A}-ask")[2][-1][2]


def test_zero_is_told_as_a_price_after_a_snapshot_too(sim, alpha):
    sim.post("/v1/snapshots")
    alpha.complex("A", price=0)
    title, _, rows = explain(sim, "A")
    assert (NAME in title, rows[0][1:]) == (
        True,
        ("6.13(e)", "accepted as A: buy 10 at 0.00, day, complex; rests"),
    )


def test_refused_first_order_shows_the_snbbo_that_it_met(sim):
    quote_legs(sim)
    sim.fix().logon().complex("A", price="9.00", legs=VERTICAL)
    _, headings, rows = explain(sim, "A")
    assert (headings[1], rows[0][0]) == ("SNBBO", "0.80 x 1.20")


def test_refused_order_and_request_are_found(sim, alpha):
    alpha.complex("A", price=60000)
    alpha.define((1, A), (-4, B), name="I2")
    assert explain(sim, "A")[2][0][:2] == ("0.80 x 1.20", "6.14(b)(5)")
    assert explain(sim, "I2")[2][0][1:] == (
        "6.13(a)",
        "rejected: Ratio 1:4 is beyond 1:3 (Rule 6.13(a))",
    )


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"price": 60000}, "maximum-value"),
        ({"price": -5000}, "debit-credit"),
        ({"price": 18000}, "fat-finger"),
        ({"price": 10050}, "bad-net-price"),
        ({"effects": "OOO"}, "bad-strategy"),
        ({"Symbol": "0C0009"}, "unknown-strategy"),
        ({"RoutingInst": "D"}, "complex-instructions"),
        ({"AuctionId": 9}, "unknown-auction"),
    ],
)
def test_text_from_the_wire_leads_to_its_one_reason(alpha, fields, name):
    answer = alpha.complex("A", **fields)
    text = f"{answer['OrderRejectReason']}: {answer['Text']}"
    assert [reason.name for reason in reasons_for_text(text)] == [name]


def test_export_has_the_order_once_and_its_legs_as_trades(sim):
    quote_legs(sim)
    beta = sim.fix().logon()
    beta.complex("A", size=12, price=None, tags={40: "1"}, legs=VERTICAL)
    beta.complex("B", price="0")
    beta.complex("C", price="9.00")
    names = "cl_ord_id", "kind", "type", "limit", "filled", "average_price", "status"
    rows = [row for row in exported("orders", sim.state) if row["series"] == NAME]
    assert sorted(tuple(row[name] for name in names) for row in rows) == [
        ("A", "complex", "market", None, 10, "1.20", "open"),
        ("B", "complex", "limit", "0.00", 0, None, "open"),
        ("C", None, None, "9.00", 0, None, "rejected"),
    ]
    names = "series", "price", "buy_cl_ord_id", "sell_cl_ord_id"
    assert [tuple(row[name] for name in names) for row in exported("trades", sim.state)] == [
        (CALL, "2.20", "A", f"{A}-ask"),
        (HIGH_CALL, "1.00", f"{B}-bid", "A"),
    ]
