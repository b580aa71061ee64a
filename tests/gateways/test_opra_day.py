"""OPRA's day: control messages, rotations, open interest, summaries and index values."""

import random
from datetime import date

import pytest

from gateways.control.calls import ControlError
from gateways.storage.records import StateError
from protocols.opra.blocks import Blocks, split_blocks
from protocols.opra.messages import Instrument, underlying_value
from protocols.opra.reader import BlockReader
from protocols.opra.summaries import Summary, end_of_day_summary
from protocols.text import base36
from support.corrections import correct_the_rule
from support.shared import pick, wire_page
from support.venues import CALL, manual_clock

PUT = "XYZ190215P00105000"
PRICES = ("open_price", "high_price", "low_price", "last_price")
ALWAYS_OPEN = {"mode": "always-open"}


def controls(feed):
    unread = [each for each in feed.rest() if each["name"] == "control"]
    return [pick(each, "participant_id", "message_type", "message_data") for each in unread]


def summaries(feed, *keys):
    return [each[1:] for each in feed.live(*keys) if each[0] == "end_of_day_summary"]


def cross(client, size, cents, symbol="000001"):
    for side in "21":
        client.order(f"X{client.sequence}", side, size, cents * 100, Symbol=symbol)
    client.drain()


def set_open_interest(sim, contracts, series=CALL):
    return sim.call("PUT", f"/v1/series/{series}/open-interest", {"contracts": contracts})


def test_half_day_has_each_control_message_in_its_turn(simulate):
    """The texts and the senders are the wire page's."""
    page = wire_page("opra.json")["enums"]["control_type"]
    sim = simulate(clock=manual_clock("2019-11-28T23:00"), xyz={"series": ["XYZ191220C00100000"]})
    set_open_interest(sim, 900, "XYZ191220C00100000")
    opra = sim.subscribe("opra")
    sim.advance_to("2019-11-29 23:00")
    times = {"C": "", **dict.fromkeys("LMD", "0730"), "G": "1300", **dict.fromkeys("HEFIJ", "1645")}
    assert controls(opra) == [
        (
            "O" if page[kind]["sender"] == "O" else "W",
            kind,
            page[kind]["text"].format(name="C2", MMDD="1129", hhmm=hhmm),
        )
        for kind, hhmm in times.items()
    ]


def test_early_close_waits_for_a_class_that_closes_late(simulate):
    sim = simulate(clock=manual_clock("2019-11-29T12:00"), abc={"late_close": True})
    opra = sim.subscribe("opra")
    sim.advance_to("2019-11-29 16:00")
    assert controls(opra) == [("W", "G", "C2 MARKET CLOSED EARLY - 1129 1315")]


def test_blocks_are_numbered_through_the_day_and_controls_travel_alone(sim):
    sim.advance_to("2019-01-18 23:00")  # a Friday, before a holiday
    set_open_interest(sim, 900)
    sim.away("1.00", "1.20")
    link = sim.subscribe("opra").link
    sim.advance_to("2019-01-22 23:00")
    blocks = BlockReader().feed(link.receive())
    kinds = [
        "".join(
            each["message_type" if name == "control" else "message_category"]
            for name, each in block.messages
        )
        for block in blocks
    ]
    assert kinds == [*"CqCqCqCqLdMD", *"HEFIJ"]
    assert [block.header["block_sequence_number"] for block in blocks] == [0, 1] * 3 + [*range(11)]


def test_opening_is_a_rotation_from_its_trigger(simulate):
    sim = simulate(clock=manual_clock("2019-01-14T09:00"), xyz={"series": [CALL]})
    opra = sim.subscribe("opra")
    sim.boe().login().order("A")
    sim.halt()
    sim.resume()
    sim.advance_to("2019-01-14 09:31")
    assert [each[1] for each in opra.live("message_type")] == ["T", " "]
    sim.underlying()
    assert opra.live("message_type", "bid_price") == [("short_quote", "R", 0)]
    sim.crash()
    opra = sim.start().feed("opra")
    sim.advance(10)
    assert [each[1:] for each in opra.live("message_type", "bid_price")] == [("R", 0), (" ", 110)]


def test_halt_with_no_queuing_period_still_has_its_rotation(simulate):
    sim = simulate(xyz={"series": [CALL]})
    opra = sim.subscribe("opra")
    sim.halt(regulatory=False)
    sim.call("DELETE", "/v1/halts/XYZ")
    assert [each[1] for each in opra.live("message_type")] == ["T", "R", " "]


def test_summary_has_the_day_as_it_stands_at_the_end(sim):
    alpha = sim.boe().login()
    sim.post("/v1/away", exchange="X", series=CALL, previous_close="1.25")
    set_open_interest(sim, 900)
    for size, cents in ((1, 105), (2, 111), (4, 130), (8, 108), (16, 112), (32, 115)):
        cross(alpha, size, cents)
    sim.post("/v1/away", exchange="X", series=CALL, last="2.00")
    sim.underlying(last="100.1234")
    alpha.order("BID", "1", price=10900)
    alpha.order("ASK", "2", price=11400, TimeInForce="1")
    alpha.order("GONE", Symbol="000002")
    alpha.cancel("GONE")
    sim.call("POST", "/v1/trades/000000001/bust")
    sim.advance_to("2019-01-14 16:30")
    sim.call("POST", "/v1/trades/000000006/bust")
    sim.post("/v1/trades/000000003/correct", price="1.20")
    opra = sim.subscribe("opra")
    sim.advance_to("2019-01-14 16:45")
    keys = ("expiration_month", "volume", "open_interest_volume", *PRICES, "net_change")
    keys += ("bid_price", "offer_price", "underlying_price_denominator_code", "underlying_price")
    assert summaries(opra, *keys) == [
        ("B", 30, 900, 111, 120, 108, 112, -13, 109, 114, "D", 1_001_234),
        ("N", 0, 0, 0, 0, 0, 0, 0, 0, 0, "D", 1_001_234),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_summaries_match_the_trade_list_over_days_and_restarts(sim, seed):
    generator, closes = random.Random(seed), {}
    names = {"000001": CALL, "000002": PUT}
    for day in (14, 15, 16):
        if day > 14:
            sim.advance_to(f"2019-01-{day} 09:30")
            sim.open_class()
        first = len(sim.get("/v1/trades")["trades"])
        for hour in ("11:00", "15:00", "16:30"):
            alpha = sim.boe().login()
            for _ in range(10 * (hour < "16")):
                cross(
                    alpha,
                    generator.randint(1, 9),
                    generator.randint(100, 120),
                    generator.choice([*names]),
                )
            standing = [each for each in sim.get("/v1/trades")["trades"][first:] if each["size"]]
            busted, corrected = generator.sample(standing, 2)
            sim.call("POST", f"/v1/trades/{busted['id']}/bust")
            sim.post(
                f"/v1/trades/{corrected['id']}/correct", size=corrected["size"] + 1, price="1.30"
            )
            sim.advance_to(f"2019-01-{day} {hour}")
            generator.choice([sim.crash, sim.stop])()
            sim.start()
        opra, expected = sim.subscribe("opra"), []
        sim.advance_to(f"2019-01-{day} 17:00")
        for series in names.values():
            rows = [
                row for row in sim.get("/v1/trades")["trades"][first:] if row["series"] == series
            ]
            cents = [int(row["price"].replace(".", "")) for row in rows if row["size"]]
            change, closes[series] = cents[-1] - closes.get(series, cents[-1]), cents[-1]
            volume = sum(row["size"] for row in rows)
            expected.append((volume, cents[0], max(cents), min(cents), cents[-1], change))
        assert summaries(opra, "volume", *PRICES, "net_change") == expected


@pytest.mark.parametrize("end", ["crash", "stop"])
def test_closing_quote_outlasts_a_restart_and_not_the_day(sim, end):
    sim.boe().login().order("A")
    sim.advance_to("2019-01-14 16:30")
    getattr(sim, end)()
    opra = sim.start().subscribe("opra")
    sim.advance_to("2019-01-15 17:00")
    assert summaries(opra, "bid_price", "offer_price") == [(110, 0)]


def test_summary_counts_the_trades_of_a_record_that_won(sim):
    alpha = sim.boe().login()
    for name in "AB":
        alpha.order(name, "2")
    sim.fix().logon().order("B", size=4)
    sim.crash()
    correct_the_rule(sim)
    opra = sim.start().subscribe("opra")
    sim.advance_to("2019-01-14 17:00")
    assert summaries(opra, "volume", "last_price", "offer_price") == [(4, 110, 110)]


def test_always_open_venue_sums_up_at_midnight_and_goes_on(simulate):
    sim = simulate(clock=ALWAYS_OPEN, xyz={"series": ["XYZ301220C00100000"]}, abc={"series": []})
    for size, cents, change in ((3, 110, 0), (5, 117, 7)):
        alpha = sim.boe().login()
        cross(alpha, size, cents)
        alpha.order(f"GTC{size}", price=100 * cents - 500, TimeInForce="1")
        opra = sim.subscribe("opra")
        sim.wall_ns += 86_400 * 10**9
        sim.wait(0.1)
        night = [each for each in opra.rest() if each["message_type"] != "N"]
        kinds = [
            each["message_type" if each["name"] == "control" else "message_category"]
            for each in night
        ]
        assert "".join(kinds) == "qHEfFIJCDq"
        assert pick(night[3], "volume", "last_price", "net_change", "bid_price") == (
            *(size, cents, change, cents - 5),
        )


def test_many_summaries_keep_to_the_block_limit(simulate):
    sim = simulate(xyz={"series": [f"XYZ190215C{strike:05}000" for strike in range(100, 130)]})
    alpha = sim.boe().login()
    for number in range(1, 31):
        alpha.order(f"A{number}", Symbol=base36(number, 6))
    sim.advance_to("2019-01-14 16:30")
    link = sim.subscribe("opra").link
    sim.advance(900)
    blocks = split_blocks(link.receive())[2:-3]
    assert [(len(block), block[10]) for block in blocks] == [(958, 13), (958, 13), (310, 4)]


def test_open_interest_goes_out_at_once_and_each_morning(sim):
    opra = sim.subscribe("opra")
    assert set_open_interest(sim, 4_000_000_000)["open_interest"] == 4_000_000_000
    sim.advance_to("2019-01-14 20:00")
    set_open_interest(sim, 7, PUT)
    sim.stop()
    tomorrow = sim.start().subscribe("opra")
    sim.advance_to("2019-01-15 08:00")
    for feed, expected in ((opra, [4_000_000_000]), (tomorrow, [4_000_000_000, 7])):
        sent = feed.live("open_interest_volume")
        assert [each[1] for each in sent if each[0] == "open_interest"] == expected
    for contracts in (-1, 2**32, "9"):
        with pytest.raises(ControlError, match="contracts"):
            set_open_interest(sim, contracts)


@pytest.mark.parametrize(
    ("bid", "ask", "sent"),
    [
        ("2600.25", "2601", ("B", 260_025, 260_100)),
        ("2600.25", "2600.255", ("C", 2_600_250, 2_600_255)),
        ("12.3456", "13", ("D", 123_456, 130_000)),
        ("26000.1234", "26001", ("C", 26_000_123, 26_001_000)),  # eight digits at most
        ("999999.9999", "999999.9999", ("B", 99_999_999, 99_999_999)),
    ],
)
def test_index_quote(simulate, bid, ask, sent):
    sim = simulate(abc={"underlying": "index"})
    opra = sim.subscribe("opra")
    sim.underlying("ABC", bid=bid, ask=ask)
    keys = ("message_type", "index_value_denominator_code", "bid_index_value", "offer_index_value")
    assert opra.live(*keys) == [("underlying_value_bid_offer", "I", *sent)]


@pytest.mark.parametrize(
    ("symbol", "body", "cause"),
    [
        ("XYZ", {"bid": "1", "ask": "2"}, "for an index"),
        ("ABC", {"bid": "1", "last": "1"}, "both bid and ask"),
        ("ABC", {"ask": "1"}, "both bid and ask"),
        ("ABC", {"bid": "2", "ask": "1"}, "no higher"),
        ("ABC", {"bid": "0", "ask": "1"}, "bid: expected a price"),
    ],
)
def test_bad_index_quote_is_refused(simulate, symbol, body, cause):
    sim = simulate(abc={"underlying": "index"})
    opra = sim.subscribe("opra")
    with pytest.raises(ControlError, match=cause):
        sim.underlying(symbol, **body)
    assert opra.rest() == []


def test_summary_is_the_wire_pages_vector():
    vectors = wire_page("feed-vectors.json")["vectors"]
    vector = next(each for each in vectors if each["id"] == "opra/end_of_day_summary")
    day, blocks = Summary(), Blocks(11)
    for price in (35000, 36200, 33100, 34500):
        day.add_sale(price, 30)
    day.open_interest, day.previous_close, day.underlying = 900, 35700, 2_603_500
    day.bid, day.offer = 34000, 34500
    spy = Instrument("SPY", date(2019, 2, 15), True, 2_600_000)
    end_of_day_summary(blocks, 1_547_562_600_972_402_000, spy, day)
    assert blocks.take().hex() == vector["hex"]


def test_reader_has_every_layout_of_the_wire_page():
    for message in wire_page("opra.json")["messages"]:
        raw = bytearray(range(32, 32 + (message["length"] or 14)))
        raw[1:4] = (message["category"] + message.get("message_type", " ") + " ").encode()
        raw[12:14] = raw[12:14] if message["length"] else bytes(2)
        blocks = Blocks(0)
        blocks.begin(len(raw), 0).write(bytes(raw))
        ((name, read),) = BlockReader().feed(blocks.take())[0].messages
        assert name == message["name"]
        for field in message["fields"]:
            part = raw[field["offset"] : field["offset"] + field["length"]]
            is_text = field["type"] in ("char", "text")
            assert read[field["name"]] == (part.decode() if is_text else int.from_bytes(part))


def test_sequence_restarts_at_one_and_times_are_whole_microseconds():
    blocks = Blocks(1_999_999_997)
    for time_ns in (1001, 2002, 3003):
        underlying_value(blocks, time_ns, "ABC", 10_000)
    read = BlockReader().feed(blocks.take())
    assert [
        (
            *pick(each.header, "block_sequence_number", "nanoseconds"),
            each.messages[0][1]["message_type"],
        )
        for each in read
    ] == [(1_999_999_998, 1000, " "), (1_999_999_999, 2000, " "), (1, 2000, "K"), (2, 3000, " ")]


def test_delisted_series_keeps_its_previous_close(sim):
    sim.post("/v1/away", exchange="X", series=CALL, previous_close="1.25")
    cross(sim.boe().login(), 3, 110)
    sim.call("DELETE", f"/v1/series/{CALL}")
    opra = sim.subscribe("opra")
    sim.advance_to("2019-01-14 17:00")
    assert summaries(opra, "volume", "net_change") == [(3, -15)]


def test_series_that_is_listed_again_has_one_summary(sim):
    alpha = sim.boe().login()
    cross(alpha, 3, 110)
    sim.call("DELETE", f"/v1/series/{CALL}")
    symbol = sim.post("/v1/series", series=CALL)["symbol"]
    cross(alpha, 7, 115, symbol)
    alpha.order("BID", price=10900, Symbol=symbol)
    opra = sim.subscribe("opra")
    sim.advance_to("2019-01-14 17:00")
    assert summaries(opra, "volume", *PRICES, "bid_price") == [(10, 110, 115, 110, 115, 109)]


def test_added_feed_never_carries_a_root_of_six_characters(simulate):
    long = "ABCDE1190215C00100000"
    classes = {"more_classes": [{"symbol": "ABCDE", "series": ["ABCDE190215C00100000"]}]}
    sim = simulate(feeds=[], **classes)
    symbol, alpha = sim.post("/v1/series", series=long)["symbol"], sim.boe().login()
    for size in (3, 4):
        cross(alpha, size, 110, symbol)
    sim.stop()
    with pytest.raises(StateError, match=f"{long}: OPRA carries roots of up to 5"):
        sim.start(**classes)
    sim.start(feeds=[], **classes).call("DELETE", f"/v1/series/{long}")
    sim.stop()
    opra = sim.start(**classes).subscribe("opra")
    sim.call("POST", "/v1/trades/000000001/bust")
    sim.advance_to("2019-01-14 17:00")
    assert [each["name"] for each in opra.rest()] == ["control"] * 5
