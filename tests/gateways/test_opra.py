"""Away markets, halts and sales on OPRA."""

import random

import pytest

from support.shared import pick
from support.venues import CALL

# The wire page's table: a row for each state of the bid, a column for each of the offer.
STATES = ["unchanged", "this quote", "appended", "none"]
INDICATORS = {"unchanged": "ABCD", "this quote": "EFGH", "none": "IJKL", "appended": "MNOP"}
SIDES = ("bid", "offer")


class Tracker:
    """One side of the NBBO, worked out from the quotes alone."""

    def __init__(self, side):
        self.side, self.quotes, self.best, self.time = side, {}, None, 0

    def take(self, quote):
        self.time += 1
        who, old_best = quote["participant_id"], self.best
        price, size = pick(quote, f"{self.side}_price", f"{self.side}_size")
        old = self.quotes.pop(who, None)
        if quote["message_type"] == " " and (
            price or (self.side == "bid" and quote["offer_price"])
        ):
            new = {"who": who, "price": price, "size": size, "counted": size, "time": self.time}
            if old and old["price"] == price and old["size"] <= size < old["counted"] + 10:
                new = old | {"size": size}
            self.quotes[who] = new
        sign = -1 if self.side == "bid" else 1
        ranked = sorted(
            self.quotes.values(), key=lambda q: (sign * q["price"], -q["counted"], q["time"])
        )
        self.best = ranked[0] if ranked else None
        if not self.best:
            return "none"
        if old_best and old_best["time"] == self.best["time"]:
            return "unchanged"
        return "this quote" if self.best["who"] == who else "appended"


class Reader:
    """Who has the NBBO and at what price, from the indicators and appendages alone."""

    def __init__(self, feed):
        self.feed, self.best = feed, dict.fromkeys(SIDES)

    def read(self):
        for quote in self.feed.rest():
            if quote.get("message_type") == "C":
                self.best = dict.fromkeys(SIDES)
            for bid_state, letters in INDICATORS.items():
                if "quote" in quote["name"] and quote["message_indicator"] in letters:
                    self.note(quote, "bid", bid_state)
                    self.note(quote, "offer", STATES[letters.index(quote["message_indicator"])])
        return self.best

    def note(self, quote, side, state):
        if state == "appended":
            self.best[side] = pick(quote[f"best_{side}"], "participant_id", "price")
        elif state != "unchanged":
            self.best[side] = (
                None if state == "none" else pick(quote, "participant_id", f"{side}_price")
            )


def move_the_market(sim, alpha, generator, step):
    def size():
        return generator.choice([10, 10, 10, 15, 20])

    exchange = generator.choice("XABW")
    if exchange == "W":
        alpha.cancel(f"A{step % 2}")
        if generator.random() < 0.5:
            cents = (100, 110)[step % 2] + generator.randint(0, 1)
            alpha.order(f"A{step % 2}", "12"[step % 2], size(), 100 * cents)
        return
    quote = {}
    for side, prices in (("bid", ["1.00", "1.01"]), ("ask", ["1.10", "1.11"])):
        if not quote or generator.random() < 0.7:
            is_thin = step // 50 % 2
            quote |= {
                side: generator.choice(prices + [None] * (1 + 5 * is_thin)),
                f"{side}_size": size(),
            }
    sim.post("/v1/away", exchange=exchange, series=CALL, **quote)


def test_indicators_and_appendages_match_a_plain_tracker(sim):
    generator, opra, alpha = random.Random(1), sim.subscribe("opra"), sim.boe().login()
    trackers, seen = [Tracker(side) for side in SIDES], set()
    for step in range(3000):
        move_the_market(sim, alpha, generator, step)
        for quote in opra.rest():
            states = [tracker.take(quote) for tracker in trackers]
            assert quote["message_indicator"] == INDICATORS[states[0]][STATES.index(states[1])]
            seen.add(quote["message_indicator"])
            for tracker, state in zip(trackers, states, strict=True):
                appendage = pick(
                    quote.get(f"best_{tracker.side}", {}), "participant_id", "price", "size"
                )
                assert appendage == pick(
                    tracker.best if state == "appended" else {}, "who", "price", "size"
                )
            assert states != ["appended"] * 2 or quote["name"] == "long_quote"
    # An offer brings a zero bid with it, so there is never an offer without a bid: I, J or K.
    assert seen == set("ABCDEFGHLMNOP")


def test_late_subscriber_has_the_same_nbbo(sim):
    generator, opra, alpha = random.Random(2), sim.subscribe("opra"), sim.boe().login()
    trackers, readers = [Tracker(side) for side in SIDES], []
    for step in range(400):
        move_the_market(sim, alpha, generator, step)
        for quote in opra.rest():
            for tracker in trackers:
                tracker.take(quote)
        readers = [*readers[-3:], Reader(sim.feed("opra"))]
        best = {each.side: each.best and pick(each.best, "who", "price") for each in trackers}
        assert [reader.read() for reader in readers] == [best] * len(readers), step
        if len(readers) == 4:
            readers[0].feed.link.drop()


def test_new_day_repeats_away_quotes_with_their_ranks(sim):
    reader = Reader(sim.feed("opra"))
    for exchange, ask in (("X", "1.20"), ("A", "1.30"), ("X", "1.25")):
        sim.away("1.00", ask, exchange)
    sim.advance_to("2019-01-15 00:00")
    assert reader.read() == {"bid": ("X", 100), "offer": ("X", 125)}


def test_away_quote_and_sale(sim):
    opra = sim.subscribe("opra")
    sim.away("1.00", "700.00", last="1.05", last_size=3)
    sim.post("/v1/away", exchange="A", series=CALL, last="1.06", complex_leg=True)
    quote, *sales = opra.rest()
    series = ("security_symbol", "expiration_month", "expiration_day", "expiration_year")
    assert pick(quote, "name", "participant_id", *series) == (
        "long_quote",
        "X",
        "XYZ  ",
        "B",
        15,
        19,
    )
    assert pick(quote, "bid_price", "bid_size", "offer_price") == (100, 10, 70_000)
    keys = ("participant_id", "message_type", "volume", "premium_price")
    assert [pick(each, *keys) for each in sales] == [("X", "I", 3, 105), ("A", "L", 1, 106)]


def test_sale_types(sim):
    opra, alpha = sim.subscribe("opra"), sim.boe().login()
    alpha.order("S", "2", 10, TimeInForce="1")
    alpha.order("PLAIN", "1", 1)
    alpha.order("ISO", "1", 2, RoutingInst="B", ExecInst="f")
    sim.halt()
    alpha.order("REOPEN", "1", 3)
    sim.resume()
    sim.advance_to("2019-01-15 09:30")
    sim.boe().login().order("OPEN", "1", 4)
    sim.open_class()
    sent = opra.live("participant_id", "message_type", "volume")
    sales = [each[1:] for each in sent if each[0] == "last_sale"]
    assert sales == [("W", "I", 1), ("W", "S", 2), ("W", "J", 3), ("W", "I", 4)]


@pytest.mark.parametrize(("away_bid", "indicators"), [("1.00", "M E"), ("1.15", "  A")])
def test_halt_is_a_quote_of_type_t_and_then_a_rotation(simulate, away_bid, indicators):
    sim = simulate(xyz={"series": [CALL]})
    sim.away(away_bid, "1.20")
    sim.boe().login().order("A")
    opra = sim.subscribe("opra")
    sim.halt()
    assert ("short_quote", "W", "T") in sim.feed("opra").live("participant_id", "message_type")
    sim.resume()
    assert [each[1:] for each in opra.live("message_type", "message_indicator", "bid_price")] == [
        ("T", indicators[0], 0),
        ("R", indicators[1], 0),
        (" ", indicators[2], 110),
    ]


def test_quotes_follow_a_listing_an_adjustment_and_a_delisting(sim):
    def shown(feed):
        quotes = feed.live("participant_id", "security_symbol", "expiration_month", "bid_price")
        return [each[1:] for each in quotes if "quote" in each[0]]

    old, new, opra = "XYZ190315P00100000", "XYZ1190315P00100000", sim.subscribe("opra")
    sim.post("/v1/series", series=old)
    sim.away("1.00", "1.20", series=old)
    sim.boe().login().order("A", Symbol="000004", TimeInForce="1")
    sim.fix().logon().order("B", price="1.05", tags={55: "000004"})
    assert shown(opra) == [("X", "XYZ ", "O", 100), ("W", "XYZ ", "O", 110)]
    sim.post(f"/v1/series/{old}/adjust", series=new)
    standing = {("X", "XYZ1", "O", 100), ("W", "XYZ1", "O", 105)}
    withdrawn, *renamed = shown(opra)
    assert (withdrawn, set(renamed)) == (("W", "XYZ ", "O", 0), standing)
    assert set(shown(sim.feed("opra"))) == standing
    sim.call("DELETE", f"/v1/series/{new}")
    assert (shown(opra), shown(sim.feed("opra"))) == ([("W", "XYZ1", "O", 0)], [])


def test_only_an_index_has_its_value_on_opra(simulate):
    sim = simulate(abc={"underlying": "index"})
    opra = sim.subscribe("opra")
    sim.underlying("XYZ")
    sim.underlying("ABC", last="2600.25")
    assert opra.live("security_symbol", "index_value") == [
        ("underlying_value_last_sale", "ABC  ", 260_025)
    ]
