"""Thursday 14 February 2019, the expiry on Friday, and Tuesday, after Presidents' Day."""

from protocols.boe2 import messages
from support.shared import pick
from support.venues import CALL, manual_clock, write_configuration

MARCH = "XYZ190315C00100000"  # feed symbol 000002
MARCH_FIRST_NS = 1_551_452_400 * 10**9
RETURNS = {messages.ORDER_ACKNOWLEDGMENT: "BaseLiquidityIndicator SubLiquidityIndicator"}


def brief(reports):
    """Each as its number, its ClOrdID, and its letter for what happened."""
    letters = ("LogoutReason", "CancelReason", "SubLiquidityIndicator")
    return [
        (each["SequenceNumber"], each.get("ClOrdID"), next(each[k] for k in letters if k in each))
        for each in reports
    ]


def statuses(messages, symbol):
    wanted = [each for each in messages if each.get("symbol", "").strip() == symbol]
    return "".join(each["trading_status"] for each in wanted if each["name"] == "trading_status")


def test_three_days_across_an_expiry_and_a_long_weekend(serve, tmp_path):
    port = {"heartbeat_timeout": 0, "cancel_on_disconnect": "all"}
    config = write_configuration(
        tmp_path,
        clock=manual_clock("2019-02-14 07:00"),
        xyz={"allocation": "price-time", "series": [CALL, MARCH]},
        abc={"series": []},
        boe=port | {"carried_restatements": True, "done_for_day_restatements": True},
        fix=port,
    )
    venue = serve(config=config)
    depth, top, opra = map(venue.feed, ("depth", "top", "opra"))
    depth.until("heartbeat")
    top.until("heartbeat")
    opra.next()

    # Thursday: orders queue, and cross at the midpoint once the underlying has traded.
    alpha, beta = venue.boe().login(RETURNS), venue.fix().logon()
    assert alpha.order("EARLY")["name"] == "OrderRejected"
    venue.advance_to("2019-02-14 07:30")
    assert venue.states() == ["queuing"] * 2
    assert alpha.order("IOC", TimeInForce="3")["name"] == "OrderRejected"
    alpha.order("FEB", "1", 10, 12000, TimeInForce="1")
    alpha.order("GTD", Symbol="000002", TimeInForce="6", ExpireTime=MARCH_FIRST_NS)
    beta.order("FIXGTC", tags={55: "000002", 59: "1"})
    alpha.order("GTC", Symbol="000002", TimeInForce="1")
    alpha.order("DAY", Symbol="000002")
    beta.order("SELL", "2", 8, "1.05")
    venue.away("1.00", "1.24")
    venue.advance_to("2019-02-14 09:31")
    assert (venue.states(), venue.book()) == (["queuing"] * 2, ("", ""))
    venue.open_class()
    assert (venue.states(), venue.book()) == (["open"] * 2, ("2@1.20", ""))
    assert pick(alpha.next(), "LastShares", "LastPx", "BaseLiquidityIndicator") == (8, 11200, "C")
    assert [pick(each, 32, 31, 9730) for each in beta.drain()] == [("8", "1.12", "C")]

    venue.advance_to("2019-02-14 16:44:59")
    assert venue.states() == ["closed"] * 2
    assert brief(alpha.drain()) == [
        (6, "FEB", "D"),
        (7, "DAY", "X"),
        (8, "GTD", "D"),
        (9, "GTC", "D"),
    ]
    assert beta.order("LATE")[103] == "2"
    venue.advance(1)
    assert brief(alpha.rest()) == [(0, None, "E")]
    assert [each[35] for each in beta.rest()] == ["5"]
    for feed in (depth, top):
        assert statuses(feed.until("end_of_session"), "000001") == "QTS"

    # Friday: every number restarts. The February series trades for the last time.
    venue.advance_to("2019-02-15 08:00")
    alpha, beta = venue.boe().login(RETURNS), venue.fix().logon()
    assert (alpha.response["LastReceivedSequenceNumber"], beta.response[34]) == (0, "1")
    assert brief(alpha.replayed) == [(1, "FEB", "C"), (2, "GTD", "C"), (3, "GTC", "C")]
    for feed in (depth, top):
        time, clear = feed.until("unit_clear")[-2:]
        assert (pick(time, "time", "sequence"), clear["sequence"]) == ((0, 1), 2)
    controls = (each for each in iter(opra.next, None) if each["name"] == "control")
    *earlier, end, start = (next(controls) for _ in range(7))
    assert "".join(each["message_type"] for each in earlier) == "DHEFI"
    assert (end["message_type"], end["sequence"] > 0) == ("J", True)
    assert pick(start, "message_type", "sequence") == ("C", 0)
    venue.advance_to("2019-02-15 09:30")
    venue.open_class()
    assert (venue.book(), venue.book(MARCH)) == (("2@1.20", ""), ("30@1.10", ""))
    venue.advance_to("2019-02-15 17:00")
    assert brief(alpha.rest()) == [
        (4, "FEB", "X"),
        (5, "GTD", "D"),
        (6, "GTC", "D"),
        (0, None, "E"),
    ]
    assert statuses(depth.until("end_of_session"), "000001") == "QTS"

    for closed in ("2019-02-16 10:00", "2019-02-17 10:00", "2019-02-18 10:00"):
        venue.advance_to(closed)
        listed = venue.get("/v1/series")["series"]
        assert [pick(each, "osi", "state") for each in listed] == [(MARCH, "closed")]

    # Tuesday: Thursday's orders are still first, in Thursday's order.
    venue.advance_to("2019-02-19 09:00")
    alpha, beta = venue.boe().login(RETURNS), venue.fix().logon()
    assert (brief(alpha.replayed), beta.response[34]) == ([(1, "GTD", "C"), (2, "GTC", "C")], "1")
    assert alpha.order("GONE")["OrderRejectReason"] == "Y"
    alpha.order("NEW", Symbol="000002")
    venue.advance_to("2019-02-19 09:30")
    venue.open_class()
    beta.order("HIT", "2", 34, tags={55: "000002"})
    fills = [(each["ExecID"], each["ClOrdID"], each["LastShares"]) for each in alpha.drain()]
    fills += [(int(e[17], 36), e[11], int(e[32])) for e in beta.drain() if e[11] != "HIT"]
    assert [fill[1:] for fill in sorted(fills)] == [
        ("GTD", 10),
        ("FIXGTC", 10),
        ("GTC", 10),
        ("NEW", 4),
    ]
    tuesday = depth.until("order_executed")
    assert (statuses(tuesday, "000001"), statuses(tuesday, "000002")) == ("", "QT")
