"""XYZ is on matching unit 1, and ABC (feed symbol 000003) on unit 7."""

import pytest

from support.shared import pick
from support.venues import bulk_port


@pytest.fixture
def sim(simulate):
    return simulate(abc={"unit": 7}, more_ports=[bulk_port()])


def numbers(reports):
    return [pick(each, "MatchingUnit", "SequenceNumber") for each in reports]


def enter_orders(client):
    symbols = ("000001", "000003", "000002", "000003", "000003")
    return [client.order(f"A{place}", Symbol=symbol) for place, symbol in enumerate(symbols)]


@pytest.mark.parametrize(
    ("claimed", "skip", "replayed"),
    [({1: 1, 7: 2}, 0, [(1, 2), (7, 3)]), ({7: 3}, 0, [(1, 1), (1, 2)]), ({7: 2}, 1, [(7, 3)])],
)
def test_boe_numbers_and_replays_each_unit(sim, claimed, skip, replayed):
    alpha = sim.boe().login()
    assert numbers(enter_orders(alpha)) == [(1, 1), (7, 1), (1, 2), (7, 2), (7, 3)]
    alpha.link.drop()
    alpha = sim.boe().login(units=claimed, skip=skip)
    assert [tuple(unit.values()) for unit in alpha.response["Units"]] == [(1, 2), (7, 3)]
    assert numbers(alpha.replayed) == replayed


def test_one_units_number_can_be_set(sim):
    sim.patch("/v1/ports/alpha-boe", next_outbound={7: 50})
    assert numbers(enter_orders(sim.boe().login()))[:2] == [(1, 1), (7, 50)]


def test_quote_messages_are_on_their_classes_unit(sim):
    maker = sim.boe("alpha-bulk").login()
    acks = [maker.quote("Q", ("1", 10, 11000, symbol)) for symbol in ("000003", "000001")]
    sim.boe().login().order("S", "2", Symbol="000003")
    assert numbers(acks + maker.rest()) == [(7, 1), (1, 1), (7, 2)]


@pytest.mark.parametrize("name", ["depth", "top"])
def test_feed_numbers_each_unit(sim, name):
    feed = sim.feed(name)
    mappings = [each for each in feed.live("unit", "feed_symbol") if each[0] == "symbol_mapping"]
    assert [each[1:] for each in mappings] == [(1, "000001"), (1, "000002"), (7, "000003")]
    enter_orders(sim.boe().login())
    seen = [pick(each, "unit", "sequence") for each in feed.rest()]
    assert seen == [(1, 1), (1, 2), (7, 1), (7, 2), (1, 3), (7, 3), (7, 4)]  # each opens with Time
    sim.wait(1)
    assert feed.live("sequence") == [("heartbeat", 4), ("heartbeat", 5)]
    sim.advance_to("2019-01-15 00:00")
    ends = [
        each
        for each in feed.live("unit", "sequence")
        if each[0] in ("end_of_session", "unit_clear")
    ]
    assert [each[:2] for each in ends[:2]] == [("end_of_session", 1), ("end_of_session", 7)]
    assert ends[2:] == [("unit_clear", 1, 2), ("unit_clear", 7, 2)]
