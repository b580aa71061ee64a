"""Busts and OPRA's day, through the real command, the client library, `watch` and `decode`."""

from decimal import Decimal

import pytest

from c2sim.client import Control, IndexValue, OpraReader, SessionError, Summary
from c2sim.decode.opra import describe_each
from c2sim.tape.cboe import CboeTape
from c2sim.tape.opra import OpraTape
from protocols.opra.blocks import split_blocks
from protocols.pitch.reader import TOP
from support.venues import CALL, write_configuration

INDEX = {"abc": {"underlying": "index"}}


def cross(venue, *terms):
    alpha = venue.boe().login()
    for number, (size, cents) in enumerate(terms):
        for side in "21":
            alpha.order(f"{side}-{number}", side, size, cents * 100)
    alpha.drain()


async def test_reader_follows_busts_halts_and_the_end_of_the_day(serve, tmp_path):
    venue = serve(config=write_configuration(tmp_path, **INDEX))
    control, seen = Control(venue.ready["control"]), []
    reader = OpraReader(venue.ready["feeds"]["opra"], on_message=lambda name, _: seen.append(name))

    async def last_after(count):
        await reader.until(lambda: seen.count("last_sale") == count)
        last = reader.last(CALL)
        return last and (last.size, str(last.price))

    async with reader:
        cross(venue, (1, 110), (2, 111), (3, 112), (2, 111))
        first, second, third, fourth = (trade.id for trade in control.trades())
        corrected = control.correct(second, price="1.20")
        assert (corrected.price, corrected.size, corrected.status) == (
            Decimal("1.20"),
            2,
            "corrected",
        )
        assert await last_after(6) == (2, "1.11")
        assert [(each.id, each.status) for each in control.bust(fourth)] == [(fourth, "busted")]
        assert await last_after(7) == (3, "1.12")
        control.bust(third)
        assert await last_after(8) == (2, "1.20")
        control.bust(first)
        assert await last_after(9) == (2, "1.20")
        control.set_open_interest(CALL, 900)
        control.set_underlying("ABC", "2600.25")
        control.quote_index("ABC", "2600", "2600.505")
        control.halt("XYZ")
        await reader.until(lambda: reader.quote_type(CALL) == "T")
        assert reader.open_interest(CALL) == 900
        assert reader.index("ABC") == IndexValue(*map(Decimal, ("2600.25", "2600", "2600.505")))
        control.advance(86_400)
        summary = await reader.until(lambda: reader.summary(CALL))
        assert summary == Summary(2, 900, *[Decimal("1.20")] * 4, 0, 0, 0, 0)
        assert reader.subscriptions == 1


@pytest.mark.parametrize("has_quote", [True, False])
def test_reader_notices_a_lost_start_of_day_and_ignores_a_repeat(sim, has_quote):
    """Without a quote, Line Integrity shows it. Over TCP the reader then subscribes again."""
    link, sink = sim.link("opra"), OpraReader("127.0.0.1:1").sink()
    sim.advance_to("2019-01-14 23:00")
    sim.wait(61)
    *day, line_integrity = split_blocks(link.receive())
    sink.deliver(b"".join([*day, line_integrity, day[-1], day[-2], line_integrity]))
    sim.advance(3600)
    sim.away("1.00", "1.20") if has_quote else sim.wait(61)
    _, following = split_blocks(link.receive())
    with pytest.raises(SessionError, match="blocks began again"):
        sink.deliver(following)


def test_watch_and_decode_read_the_whole_day(simulate):
    sim = simulate(**INDEX)
    sim.post("/v1/away", exchange="X", series=CALL, previous_close="1.25")
    cross(sim, (3, 110))
    opra, top = sim.subscribe("opra").link, sim.subscribe("top").link
    sim.post("/v1/trades/000000001/correct", price="1.15")
    sim.call("PUT", f"/v1/series/{CALL}/open-interest", {"contracts": 900})
    sim.underlying("ABC", bid="2600", ask="2600.505")
    broken, _ = CboeTape(TOP, False).feed(top.receive())
    assert broken.endswith("3 at 1.10, broken, volume 0, execution 000000001")
    sim.advance_to("2019-01-14 17:00")
    data = opra.receive()
    assert [" ".join(line.split()[2:]) for line in OpraTape(False).feed(data)] == [
        f"last sale {CALL} 3 at 1.10, exchange W, cancelled, the only one",
        f"last sale {CALL} 3 at 1.15, exchange W, late report",
        "control L C2 START OF OPEN INTEREST - 0114 1000",
        f"open interest {CALL} 900, exchange W",
        "control M C2 END OF OPEN INTEREST - 0114 1000",
        "index quote ABC 2600.00 x 2600.505",
        "control H END OF C2 REPORTING - 0114 1645",
        "control E C2 START OF SUMMARY - 0114 1645",
        f"summary {CALL} volume 3, open 1.15, high 1.15, low 1.15, last 1.15, change -0.10,"
        " open interest 900, exchange W",
        "control F C2 END OF SUMMARY - 0114 1645",
        "control I C2 GOOD NIGHT - 0114 1645",
        "control J OPRA END OF DAY",
    ]
    decoded = [each for block in split_blocks(data) for each in describe_each(block)]
    fields = {tuple(field)[:3] for each in decoded for field in each.fields}
    assert fields >= {
        ("MessageType", "G", "cancel of the only"),
        ("MessageType", "I", "good night"),
        ("OfferIndexValue", "2600.505", ""),
        ("NetChange", "-0.10", ""),
        ("OpenInterestVolume", "900", ""),
    }
