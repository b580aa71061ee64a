import re

import pytest
from typer.testing import CliRunner

from c2sim.cli.app import app
from c2sim.errors import C2simError
from c2sim.explain.rejects import explain_reject, reasons_for_text
from exchange.refusals import REASONS
from protocols.text import base36
from support.venues import bulk_port


def explain(*arguments):
    return CliRunner().invoke(app, ["explain", *map(str, arguments)], catch_exceptions=False).output


def rows(sim, subject):
    """The NBBO, the rule and the step."""
    lines = explain(subject, "--state", sim.state).splitlines()
    return [tuple(re.split(r"  +", line)[1:]) for line in lines if line.startswith("2019")]


@pytest.mark.parametrize("reason", REASONS.values(), ids=list(REASONS))
def test_each_reason_is_found_by_name_code_and_text(reason):
    code = chr(reason.code)
    for subject in (
        reason.name,
        code,
        f"{code}:",
        reason.rule or code,
        reason.cited,
        f"{code}: {reason.cited}",
    ):
        assert reason.advice in explain_reject(subject)
    assert reasons_for_text(reason.cited) == [reason]


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"Price": 11050}, "off-tick"),
        ({"Price": -1}, "bad-price"),
        ({"Price": None}, "malformed"),
        ({"OrderQty": 30_000}, "over-max-size"),
        ({"OrderQty": 0}, "bad-size"),
        ({"Side": "9"}, "malformed"),
        ({"ClOrdID": ""}, "malformed"),
        ({"ClOrdID": "A B"}, "malformed"),
        ({"OpenClose": None}, "malformed"),
        ({"Symbol": "NOPE"}, "unknown-series"),
        ({"ClearingFirm": "BETA"}, "efid-not-allowed"),
        ({"AttributedQuote": "Y"}, "not-on-port"),
        ({"ExecInst": "f"}, "bad-instructions"),
        ({"DisplayRange": 5}, "bad-instructions"),
        ({"OrdType": "4", "StopPx": -1}, "bad-price"),
        ({"OrdType": "4", "StopPx": 9000}, "stop-reached"),
        ({"TimeInForce": "1"}, "switched-off"),
        ({"AuctionId": 1}, "bad-response"),
        ({"Compression": "Y"}, "not-on-c2"),
    ],
    ids=str,
)
def test_text_from_the_wire_leads_to_its_one_reason(simulate, fields, name):
    sim = simulate(xyz={"disabled": ["gtc"]})
    sim.away("1.00", "1.20")
    rejected = sim.boe().login().order("A", **fields)
    for text in (rejected["Text"], f"{rejected['OrderRejectReason']}: {rejected['Text']}"):
        assert [reason.name for reason in reasons_for_text(text)] == [name]


def test_quote_letters_are_explained():
    assert "met-market-maker" in explain("r")
    assert "not-appointed" in explain("r")
    assert "QuoteCnt must be 1 to 20" in explain("L")


def test_life_gives_each_step_with_its_rule_and_nbbo(sim):
    sim.away("1.00", "1.10")
    client = sim.boe().login()
    order_id = client.order("A", price=11500, RoutingInst="B")["OrderID"]
    sim.away("1.00", "1.20")
    sim.fix().logon().order("S", "2", 4, "1.10")
    client.modify("B", "A", 10, 30100)
    client.modify("C", "A", 8, 11500)
    sim.advance(6 * 3600)
    terms = "day, book-only, price-adjust"
    assert rows(sim, base36(order_id, 12)) == [
        (
            "1.00 x 1.10",
            "6.12(b)",
            f"accepted as A: buy 10 at 1.15, {terms}; adjusted to rest at 1.09",
        ),
        ("1.09 x 1.20", "6.12(b)", "repriced to 1.10"),
        (
            "1.10 x 1.20",
            "6.12(a)",
            "traded 4 at 1.10 as the resting order; 6 left, execution 000000001",
        ),
        (
            "1.10 x 1.20",
            "6.4",
            "cancel or modify B rejected: Price 3.01 is off the 0.05 tick (Rule 6.4)",
        ),
        (
            "1.10 x 1.20",
            "6.12(b)",
            f"modified as C: buy 8 at 1.15, {terms}; priority kept; adjusted to rest at 1.10",
        ),
        ("1.10 x 1.20", "6.10(d)", "cancelled: The order's time in force ran out"),
    ]
    assert (
        rows(sim, order_id) == rows(sim, "A") == rows(sim, "C") == rows(sim, base36(order_id, 12))
    )


def test_life_of_a_stop_across_a_night_in_a_series_listed_later(sim):
    series = "XYZ190315C00100000"
    symbol = sim.post("/v1/series", series=series)["symbol"]
    sim.boe().login().order("ST", Symbol=symbol, OrdType="4", StopPx=10500, TimeInForce="1")
    sim.advance(24 * 3600)
    sim.away("1.05", "1.20", series=series)
    sim.underlying()
    sim.advance(10)
    assert series in explain("ST", "--state", sim.state)
    assert [(rule, step.split()[0]) for _, rule, step in rows(sim, "ST")] == [
        ("6.10(c)", "accepted"),
        ("6.10(d)", "done"),
        ("6.11(a)", "carried"),
        ("6.10(c)", "elected:"),
        ("6.12(a)", "entered"),
    ]


def test_refused_quote_is_found_by_its_update_id(simulate):
    sim = simulate(more_ports=[bulk_port()])
    sim.boe("alpha-bulk").login().quote("Q1", ("1", 30_000, 10000))
    assert [step[1] for step in rows(sim, "Q1")] == ["6.14(c)(2)"]


def test_journal_that_is_being_written_is_read_up_to_its_last_whole_record(sim):
    client = sim.boe().login()
    client.order("A1")
    client.cancel("A1")
    path = sim.state / "journal-000001"
    path.write_bytes(path.read_bytes()[:-3])
    assert len(rows(sim, "A1")) == 1


def test_errors_name_the_cause(sim, tmp_path):
    (tmp_path / "journal-000001").write_text("something else")
    for arguments, cause in [
        (["nothing like it"], "is no reject's text"),
        (["B7", "--state", sim.state], "no order in"),
        (["B7", "--state", tmp_path / "absent"], "No such file"),
        (["B7", "--state", tmp_path], "not a journal"),
    ]:
        with pytest.raises(C2simError, match=cause):
            explain(*arguments)


def test_running_venue_is_asked_for_its_journal(venue):
    venue.c2sim("order", "buy", 1, "000001", "1.10", "--id", "A1")
    assert "accepted as A1: buy 1 at 1.10" in venue.c2sim("explain", "A1").stdout


def test_bust_and_correction_stand_among_the_orders_steps(sim):
    alpha, beta = sim.boe().login(), sim.fix().logon()
    alpha.order("S", "2")
    alpha.order("OTHER", "2", price=12000)
    beta.order("B", size=4)
    sim.post("/v1/trades/000000001/correct", price="1.05")
    alpha.cancel("S")
    sim.call("POST", "/v1/trades/000000001/bust")
    _, _, correction, cancel, bust = rows(sim, "S")
    assert correction == ("6.29", "execution 000000001 corrected to 4 at 1.05 by the trade desk")
    assert cancel[-1].startswith("cancelled")
    assert bust == rows(sim, "B")[-1] == ("6.29", "execution 000000001 busted by the trade desk")
    assert len(rows(sim, "OTHER")) == 1
