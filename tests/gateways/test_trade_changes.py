"""Busts and corrections: the requests, the feeds, FIX, and what is stored."""

import os
import random

import pytest

from gateways.control.calls import ControlError
from protocols.text import base36
from support.corrections import correct_the_rule
from support.exports import exported
from support.shared import pick
from support.spreads import HIGH_CALL, VERTICAL, A, B, quote_legs, spread_venue
from support.venues import CALL, drop_port

HEARS = {"trade_breaks": True}
FIRST, SECOND, THIRD = "000000001", "000000002", "000000003"


def trade(sim, *terms):
    """ALPH sells to BETA, for each size and price in cents. It returns BETA's client."""
    alpha, beta = sim.boe().login(), sim.fix().logon()
    for number, (size, cents) in enumerate(terms):
        alpha.order(f"S{number}", "2", size, cents * 100)
        beta.order(f"B{number}", "1", size, f"{cents / 100:.2f}")
        alpha.drain()
        beta.drain()
    return beta


def bust(sim, name):
    return sim.call("POST", f"/v1/trades/{name}/bust")["trades"]


def correct(sim, name, **body):
    return sim.post(f"/v1/trades/{name}/correct", **body)


def listed(sim):
    return [pick(each, "size", "price", "status") for each in sim.get("/v1/trades")["trades"]]


def changes(client):
    return [each for each in client.drain() if each[35] == "UCC"]


def test_list_shows_what_each_trade_became(sim):
    trade(sim, (5, 110), (3, 112), (2, 111))
    row = {"series": CALL, "buyer": "BETA", "seller": "ALPH"}
    busted = row | {"id": FIRST, "price": "1.10", "size": 0, "status": "busted"}
    busted |= {"original_price": "1.10", "original_size": 5}
    assert bust(sim, FIRST) == [busted]
    correct(sim, SECOND, price="1.15")
    corrected = row | {"id": SECOND, "price": "1.15", "size": 1, "status": "corrected"}
    corrected |= {"original_price": "1.12", "original_size": 3}
    assert correct(sim, SECOND, size=1) == corrected
    untouched = row | {"id": THIRD, "price": "1.11", "size": 2}
    assert sim.get("/v1/trades")["trades"] == [busted, corrected, untouched]


@pytest.mark.parametrize(
    ("name", "body", "status", "cause"),
    [
        (FIRST, None, 409, "already busted"),
        (FIRST, {"price": "1.00"}, 409, "already busted"),
        (THIRD, None, 404, "no trade"),
        ("C00000002", None, 404, "no trade"),
        ("0P0000001", None, 404, "no trade"),
        ("0", None, 404, "no trade"),
        ("é-", None, 404, "no trade"),
        ("Z" * 12, None, 404, "no trade"),
        ("R00000001", None, 409, "another exchange"),
        (SECOND, {}, 400, "expected price, size or both"),
        (SECOND, {"price": "0"}, 400, "above zero"),
        (SECOND, {"price": "1.123"}, 400, "whole cents"),
        (SECOND, {"size": 0}, 400, "size"),
        (SECOND, {"size": 1_000_000}, 400, "size"),
        (SECOND, {"price": "1.12", "size": 3}, 409, "already 3 at 1.12"),
    ],
)
def test_refusal_changes_nothing(simulate, name, body, status, cause):
    sim = simulate(fix=HEARS)
    beta = trade(sim, (5, 110), (3, 112))
    sim.away("1.00", "1.20")
    beta.order("ROUTED", "1", 1, "1.20")
    sim.advance(1)
    bust(sim, FIRST)
    feeds, before = [sim.subscribe(each) for each in ("depth", "top", "opra")], sim.state_hash()
    with pytest.raises(ControlError, match=cause) as refusal:
        bust(sim, name) if body is None else correct(sim, name, **body)
    assert (refusal.value.status, sim.state_hash()) == (status, before)
    assert [feed.rest() for feed in feeds] == [[]] * 3


@pytest.mark.parametrize("time", ["2019-01-14 16:45", "2019-01-15 10:00"])
def test_trade_can_be_changed_until_its_session_ends(sim, time):
    trade(sim, (5, 110), (3, 112))
    sim.advance_to("2019-01-14 16:44:59")
    bust(sim, SECOND)
    assert sim.get(f"/v1/series/{CALL}")["previous_close"] == "1.10"
    sim.advance_to(time)
    with pytest.raises(ControlError, match="day that has ended"):
        bust(sim, FIRST)


def test_bust_takes_no_size(sim):
    trade(sim, (5, 110))
    with pytest.raises(ControlError, match="size"):
        sim.post(f"/v1/trades/{FIRST}/bust", size=2)
    assert listed(sim) == [(5, "1.10", None)]
    assert sim.post(f"/v1/trades/{FIRST}/bust")["trades"][0]["status"] == "busted"


def test_depth_and_top(sim):
    trade(sim, (5, 110), (3, 112), (2, 111))
    depth, top = sim.subscribe("depth"), sim.subscribe("top")
    bust(sim, THIRD)
    correct(sim, FIRST, price="1.09", size=4)
    assert depth.live("execution_id", "quantity", "price") == [
        ("trade_break", 3, None, None),
        ("trade_break", 1, None, None),
        ("trade_short", 1, 4, 109),
    ]
    assert top.live("execution_id", "quantity", "price", "total_volume", "trade_condition") == [
        ("top_trade", 3, 2, 11100, 8, "X"),
        ("top_trade", 1, 5, 11000, 3, "X"),
        ("top_trade", 1, 4, 10900, 7, " "),
    ]
    snapshot = sim.feed("top").until("market_snapshot_short")[-1]
    assert pick(snapshot, "last_trade_size", "last_trade_price", "total_volume") == (3, 112, 7)
    assert (sim.get(f"/v1/series/{CALL}")["last"], sim.book()) == ("1.12", ("", ""))


def test_later_sale_elsewhere_stays_the_last(sim):
    trade(sim, (5, 110))
    sim.post("/v1/away", exchange="X", series=CALL, last="1.13")
    bust(sim, FIRST)
    assert sim.get(f"/v1/series/{CALL}")["last"] == "1.13"


def test_opra_names_a_trade_by_its_place_among_those_that_stand(sim):
    beta = trade(sim, (1, 110), (2, 111), (3, 112), (4, 113))
    for side in "12":  # another series' trade takes no place
        beta.order(f"ABC{side}", side, tags={55: "000003"})
    opra = sim.subscribe("opra")
    for number in (2, 1, 4, 3):
        correct(sim, base36(number, 9), price="1.20")
        bust(sim, base36(number, 9))
    sales = [each[1:] for each in opra.live("message_type", "volume", "premium_price")]
    assert sales == [
        *(("A", 2, 111), ("B", 2, 120), ("A", 2, 120)),
        *(("E", 1, 110), ("F", 1, 120), ("E", 1, 120)),
        *(("C", 4, 113), ("D", 4, 120), ("C", 4, 120)),
        *(("G", 3, 112), ("H", 3, 120), ("G", 3, 120)),
    ]


def test_yesterdays_trades_take_no_place(sim):
    trade(sim, (1, 110))
    sim.advance_to("2019-01-15 09:30")
    sim.open_class()
    trade(sim, (2, 111))
    opra = sim.subscribe("opra")
    bust(sim, SECOND)
    assert opra.live("message_type", "volume") == [("last_sale", "G", 2)]


def test_fix_repeats_the_fill(simulate):
    sim = simulate(fix=HEARS)
    sim.boe().login().order("S", "2")
    beta = sim.fix().logon()
    series = {55: "XYZ", 200: "201902", 205: "15", 201: "1", 202: "100"}
    beta.order("B", size=4, tags=series | {439: "123", 440: "MM1"}, header={115: "BETA"})
    (fill,) = beta.drain()
    sim.advance(61)
    correct(sim, FIRST, price="1.05")
    bust(sim, FIRST)
    correction, cancel = changes(beta)
    repeated = (11, 37, 54, 77, 167, *series, 9730, 439, 440, 31, 32, 128)
    assert None not in pick(fill, *repeated)
    assert pick(correction, *repeated) == pick(cancel, *repeated) == pick(fill, *repeated)
    times = ("20190114-15:00:00.000", "20190114-15:01:01.000")
    assert pick(correction, 20, 19, 9620, 6655, 42, 60) == ("2", FIRST, "1.05", "4", *times)
    assert pick(cancel, 20, 19, 9620, 6655, 42, 60) == ("1", FIRST, None, None, *times)
    assert len({fill[17], correction[17], cancel[17]}) == 3


def test_only_a_port_that_asks_hears_and_a_drop_port_hears_of_its_copies(simulate):
    drops = [drop_port(**HEARS, opt_in_tags=[9688]), drop_port("beta")]
    sim = simulate(more_ports=drops)
    beta = trade(sim, (5, 110))
    hearing, deaf = sim.fix("alpha-drop").logon(), sim.fix("beta-drop").logon()
    bust(sim, FIRST)
    assert (changes(beta), changes(deaf)) == ([], [])
    assert [pick(each, 128, 11, 54, 19, 9688) for each in changes(hearing)] == [
        ("ALPH", "S0", "2", FIRST, "ALPH")
    ]


def test_absent_client_gets_it_by_resend_after_a_crash(simulate):
    sim = simulate(fix=HEARS)
    beta = trade(sim, (5, 110))
    beta.link.drop()
    bust(sim, FIRST)
    sim.crash()
    resent = sim.start().fix(sequence=beta.sequence).logon().resend()
    assert [pick(each, 43, 20, 19) for each in resent if each[35] == "UCC"] == [("Y", "1", FIRST)]


@pytest.mark.parametrize("pause_s", [0, 0.0004])
def test_fills_are_found_in_a_long_day_without_reading_it_all(simulate, monkeypatch, pause_s):
    sim, generator = simulate(fix=HEARS), random.Random(3)
    beta, count = sim.fix().logon(), 2500
    for number in range(1, count + 1):
        orders = [beta.order_body(f"{side}-{number}", side, 1) for side in "21"]
        beta.link.send(b"".join(beta.encode("D", each) for each in orders))
        beta.link.receive()
        if pause_s:
            sim.advance(pause_s)
        if number == 900:
            sim.patch("/v1/ports/beta-fix", next_outbound=50_000)
    offsets, pread = [], os.pread
    monkeypatch.setattr(os, "pread", lambda *place: offsets.append(place[1:]) or pread(*place))
    chunks = sim.venue.ports["beta-fix"].session.stores[0].save()[3]
    stored = {(length, offset) for *_, offset, length, _ in chunks}
    for number in [1, 900, 901, count, *generator.sample(range(2, 899), 20)]:
        offsets.clear()
        bust(sim, base36(number, 9))
        assert sorted(each[11] for each in changes(beta)) == [f"1-{number}", f"2-{number}"]
        assert 0 < len(stored.intersection(offsets)) < 12 < len(stored) / 2


@pytest.mark.parametrize("end", ["crash", "stop"])
def test_changes_outlast_a_restart(sim, end):
    trade(sim, (5, 110), (3, 112), (2, 111))
    bust(sim, FIRST)
    correct(sim, SECOND, size=1)
    getattr(sim, end)()
    assert listed(sim.start()) == [
        (0, "1.10", "busted"),
        (1, "1.12", "corrected"),
        (2, "1.11", None),
    ]
    top = sim.subscribe("top")
    bust(sim, SECOND)
    assert top.live("quantity", "total_volume") == [("top_trade", 1, 2)]


def test_changes_stand_where_the_record_wins(simulate):
    sim = simulate(fix=HEARS)
    alpha, beta = sim.boe().login(), sim.fix().logon()
    for name in "AB":
        alpha.order(name, "2")
    beta.order("B", size=4)
    bust(sim, SECOND)
    sim.crash()
    correct_the_rule(sim)
    assert listed(sim.start()) == [(2, "1.10", None), (0, "1.10", "busted")]
    assert sim.feed("top").until("market_snapshot_short")[-1]["total_volume"] == 2
    resent = sim.fix(sequence=beta.sequence).logon().resend()
    assert [each[19] for each in resent if each[35] == "UCC"] == [SECOND]


def test_checkpoint_has_the_changes_of_its_moment(sim):
    trade(sim, (5, 110), (3, 112))
    bust(sim, FIRST)
    sim.post("/v1/checkpoints", name="one")
    bust(sim, SECOND)
    sim.post("/v1/reset", checkpoint="one")
    assert listed(sim) == [(0, "1.10", "busted"), (3, "1.12", None)]


def test_export_shows_each_runs_own_changes(sim):
    trade(sim, (5, 110), (3, 112))
    bust(sim, FIRST)
    correct(sim, SECOND, price="1.15", size=2)
    sim.call("POST", "/v1/reset")
    trade(sim, (7, 111))
    columns = ("run", "size", "price", "status", "original_size", "original_price")
    assert [pick(row, *columns) for row in exported("trades", sim.state)] == [
        (1, 0, "1.10", "busted", 5, "1.10"),
        (1, 2, "1.15", "corrected", 3, "1.12"),
        (2, 7, "1.11", None, None, None),
    ]


@pytest.fixture
def spreads(simulate):
    """BETA buys 12 verticals at 1.20 from the legs' books, in four trades, and then one call."""
    sim = simulate(**spread_venue(fix=HEARS))
    maker = quote_legs(sim)
    maker.order("more-A", "2", 10, 22000, Symbol=A, Capacity="M")
    maker.order("more-B", "1", 10, 10000, Symbol=B, Capacity="M")
    sim.beta = sim.fix().logon()
    sim.beta.define(*VERTICAL)
    sim.beta.complex("V", size=12, price="1.20")
    sim.beta.order("C", size=1, price="2.20")
    sim.beta.drain()
    assert [size for size, *_ in listed(sim)] == [6, 6, 6, 6, 1]
    return sim


@pytest.mark.parametrize("name", [FIRST, "000000004", "0P0000001"])
def test_complex_trade_goes_whole(spreads, name):
    feed, top = spreads.subscribe("complex-pitch"), spreads.subscribe("top")
    assert [each["series"] for each in bust(spreads, name)] == [CALL] * 2 + [HIGH_CALL] * 2
    assert [size for size, *_ in listed(spreads)] == [0, 0, 0, 0, 1]
    assert feed.live("execution_id") == [("trade_break", int("0P0000001", 36))]
    assert [each[1] for each in top.live("total_volume")] == [7, 1, 6, 0]
    assert [pick(each, 55, 54, 32) for each in changes(spreads.beta)] == [
        *[(A, "1", "6")] * 2,
        *[(B, "2", "6")] * 2,
    ]
    assert pick(spreads.get("/v1/strategies/0C0001"), "volume", "last") == (0, None)


def test_package_of_an_earlier_day_is_known_to_be_over(spreads):
    spreads.advance_to("2019-01-15 10:00")
    for name, status in (("0P0000001", 409), ("0P0000002", 404), ("0P0000000", 404)):
        with pytest.raises(ControlError) as refusal:
            bust(spreads, name)
        assert refusal.value.status == status


@pytest.mark.parametrize("name", [THIRD, "0P0000001"])
def test_complex_trade_goes_whole_where_the_record_wins(simulate, name):
    sim = simulate(**spread_venue())
    quote_legs(sim).order("more-A", "2", 10, 22000, Symbol=A, Capacity="M")
    beta = sim.fix().logon()
    beta.order("C", size=2, price="2.20")
    beta.define(*VERTICAL)
    for order in "VW":
        beta.complex(order, size=2, price="1.20")
    bust(sim, name)
    sim.crash()
    correct_the_rule(sim)
    assert [size for size, *_ in listed(sim.start())] == [1, 1, 0, 0, 0, 1, 1, 2]
    assert len(bust(sim, "000000007")) == 3
    assert sim.get("/v1/strategies/0C0001")["volume"] == 0


def test_trade_after_a_package_is_no_part_of_it(spreads):
    feed = spreads.subscribe("complex-pitch")
    assert (len(bust(spreads, "000000005")), feed.rest()) == (1, [])


def test_corrected_leg_moves_the_net_price_and_keeps_its_size(spreads):
    spreads.stop()
    feed, depth = spreads.start().subscribe("complex-pitch"), spreads.subscribe("depth")
    correct(spreads, THIRD, price="1.04")  # half of the leg that was sold, for 4 cents more
    assert feed.live("quantity", "price") == [("trade_break", None, None), ("trade_short", 12, 118)]
    assert depth.live("trade_condition") == [("trade_break", None), ("trade_short", "S")]
    for name, cause in ((THIRD, "must keep its size"), ("0P0000001", "is a complex package")):
        with pytest.raises(ControlError, match=cause):
            correct(spreads, name, size=5)


def test_both_sides_of_an_auction_on_one_port_hear_of_each_leg(simulate):
    sim = simulate(**spread_venue(fix=HEARS))
    quote_legs(sim)
    beta = sim.fix().logon()
    beta.define(*VERTICAL)
    beta.complex("BUY", size=2, price="1.10", tags={9303: "BS"})
    beta.complex("SELL", "2", size=2, price="1.10")
    sim.advance(1)
    bust(sim, "C00000002")
    assert sorted(pick(each, 19, 11) for each in changes(beta)) == [
        (name, order) for name in ("C00000001", "C00000002") for order in ("BUY", "SELL")
    ]
