"""Each instruction's effect, over a socket, on BOE and on FIX. Each case has a new series."""

from datetime import datetime, timedelta
from itertools import count

import pytest

from protocols.boe2 import messages
from support.clients import fix_time
from support.venues import running

STRIKES = count(1)
TAGS = {"TimeInForce": 59, "ExpireTime": 126, "RoutingInst": 9303, "DisplayIndicator": 9479}
TAGS |= {"ExecInst": 18, "MinQty": 110, "MaxFloor": 111, "DisplayRange": 8020, "OrdType": 40}
TAGS |= {"StopPx": 99, "AttributedQuote": 9732, "PreventMatch": 7928}


class Trader:
    """Prices are in cents. Reports come back in words that both protocols share."""

    def __init__(self, venue):
        self.venue = venue
        self.series = f"XYZ191220C{next(STRIKES):05d}000"
        self.symbol = venue.post("/v1/series", series=self.series)["symbol"]
        self.log_in()

    def send(self, cl_ord_id, side, size, cents, **fields):
        self.client.link.send(self.encode(cl_ord_id, side, size, cents, fields))
        return self.reports()

    def buy(self, cl_ord_id, size, cents, **fields):
        return self.send(cl_ord_id, "1", size, cents, **fields)

    def sell(self, cl_ord_id, size, cents, **fields):
        return self.send(cl_ord_id, "2", size, cents, **fields)

    def reports(self):
        return [self.describe(report) for report in self.client.drain()]

    def away(self, bid, ask, **more):
        self.venue.away(bid, ask, series=self.series, **more)
        return self.reports()

    def book(self):
        return self.venue.book(self.series)

    def now(self):
        return datetime.fromisoformat(self.venue.get("/v1/status")["time"])


class BoeTrader(Trader):
    efid = "ALPH"

    def log_in(self):
        returns = {messages.ORDER_RESTATED: "LeavesQty WorkingPrice"}
        self.client = self.venue.boe().login(returns, units={}, skip=1)

    def log_out(self):
        self.client.link.send(self.client.encode(messages.LOGOUT_REQUEST))
        self.client.rest()

    def encode(self, cl_ord_id, side, size, cents, fields):
        if "StopPx" in fields:
            fields["StopPx"] *= 100
        price = cents and cents * 100
        return self.client.order_bytes(cl_ord_id, side, size, price, Symbol=self.symbol, **fields)

    def describe(self, report):
        words = {
            "OrderAcknowledgment": "new",
            "OrderRejected": "rejected {OrderRejectReason}",
            "OrderCancelled": "cancelled {CancelReason}",
            "OrderExecution": "{LastShares} at {cents}",
            "L": "reloaded",
            "P": "repriced {cents}",
            "W": "cut to {LeavesQty}",
        }[report.get("RestatementReason", report["name"])]
        cents = report.get("LastPx", report.get("WorkingPrice", 0)) // 100
        return f"{report['ClOrdID']} {words.format(cents=cents, **report)}"


class FixTrader(Trader):
    efid = "BETA"

    def log_in(self):
        self.client = self.venue.fix().logon("98=0|108=30|141=Y|")

    def log_out(self):
        self.client.link.send(self.client.encode("5"))
        self.client.rest()

    def encode(self, cl_ord_id, side, size, cents, fields):
        tags = {TAGS[name]: value for name, value in fields.items()} | {55: self.symbol}
        if 99 in tags:
            tags[99] /= 100
        if 126 in tags:
            tags[126] = fix_time(tags[126])
        price = cents and cents / 100
        return self.client.encode("D", self.client.order_body(cl_ord_id, side, size, price, tags))

    def describe(self, report):
        cents = round(float(report.get(9690, 0) if 378 in report else report[31]) * 100)
        words = {
            "0": "new",
            "8": f"rejected {report.get(58, '')[:1]}",
            "4": f"cancelled {report.get(58, '')[:1]}",
            "1": f"{report[32]} at {cents}",
            "2": f"{report[32]} at {cents}",
            "D4": "reloaded",
            "D6": f"repriced {cents}",
            "D5": f"cut to {report[151]}",
        }[report[150] + report.get(378, "")]
        return f"{report[11]} {words}"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    port = {"cancel_on_disconnect": "all", "attributed": "no", "heartbeat_timeout": 0}
    changes = {"boe": port, "fix": port | {"opt_in_tags": [9690]}}
    with running(tmp_path_factory.mktemp("venue"), **changes) as venue:
        yield venue


@pytest.fixture(params=[BoeTrader, FixTrader], ids=["boe", "fix"])
def trader(request, shared):
    trader = request.param(shared)
    yield trader
    trader.log_out()


def of(cl_ord_id, reports):
    """One order's reports. The pages leave open how two orders' reports interleave."""
    return [report.split(" ", 1)[1] for report in reports if report.split()[0] == cl_ord_id]


def test_gtc_outlasts_the_day(trader):
    trader.buy("G", 10, 110, TimeInForce="1")
    trader.buy("D", 5, 109)
    trader.venue.advance(86_400)
    *reports, _logout = trader.client.rest()
    assert [trader.describe(report) for report in reports] == ["D cancelled X"]
    trader.venue.open_class()
    trader.log_in()
    assert trader.book() == ("10@1.10", "")
    assert of("G", trader.sell("S", 10, 110)) == ["10 at 110"]


def test_gtd_lasts_until_its_time(trader):
    expiry_ns = int((trader.now() + timedelta(seconds=60)).timestamp()) * 10**9
    assert trader.buy("A", 10, 110, TimeInForce="6", ExpireTime=expiry_ns) == ["A new"]
    trader.venue.advance(59)
    assert (trader.reports(), trader.book()) == ([], ("10@1.10", ""))
    trader.venue.advance(1)
    assert (trader.reports(), trader.book()) == (["A cancelled X"], ("", ""))


def test_opg_trades_only_in_an_opening(trader):
    assert trader.buy("A", 10, 120, TimeInForce="2") == ["A rejected A"]
    trader.away("1.00", "1.20")
    trader.venue.halt()
    trader.buy("B", 10, 120, TimeInForce="2")
    trader.sell("S", 8, 105)
    trader.venue.resume()
    assert (of("B", trader.reports()), trader.book()) == (["8 at 110", "cancelled X"], ("", ""))


def test_book_only_trades_here_and_rests_short_of_the_away_market(trader):
    trader.away("1.00", "1.11")
    trader.sell("S", 5, 110)
    assert of("A", trader.buy("A", 10, 112, RoutingInst="B")) == ["new", "5 at 110"]
    assert trader.book() == ("5@1.10", "")


def test_post_only_never_takes(trader):
    trader.sell("S", 5, 110)
    assert trader.buy("A", 10, 110, RoutingInst="P") == ["A new"]
    assert trader.book() == ("10@1.09", "5@1.10")


@pytest.mark.parametrize(
    ("indicator", "moves", "bid"),
    [("P", ["A repriced 110"], "10@1.10"), ("m", ["A repriced 112", "A repriced 115"], "10@1.15")],
)
def test_price_adjust(trader, indicator, moves, bid):
    trader.away("1.00", "1.10")
    trader.buy("A", 10, 115, RoutingInst="B", DisplayIndicator=indicator)
    assert trader.book() == ("10@1.09", "")
    reports = [report for ask in ("1.13", "1.20", "1.12") for report in trader.away("1.00", ask)]
    assert (reports, trader.book()) == (moves, (bid, ""))


@pytest.mark.parametrize(
    ("iso", "last", "offers"), [({}, "cancelled L", "5@1.12"), ({"ExecInst": "f"}, "5 at 112", "")]
)
def test_cancel_back_stops_at_the_away_market_and_an_iso_does_not(trader, iso, last, offers):
    trader.sell("S", 5, 110)
    trader.sell("T", 5, 112)
    trader.away("1.00", "1.11")
    reports = trader.buy("A", 10, 112, RoutingInst="B", DisplayIndicator="R", **iso)
    assert (of("A", reports), trader.book()) == (["new", "5 at 110", last], ("", offers))


def test_minimum_quantity(trader):
    trader.sell("S", 5, 110)
    ioc = {"RoutingInst": "B", "TimeInForce": "3"}
    assert trader.buy("A", 10, 110, MinQty=6, **ioc) == ["A new", "A cancelled N"]
    assert of("B", trader.buy("B", 10, 110, MinQty=5, **ioc)) == ["new", "5 at 110", "cancelled N"]


def test_reserve_refills_at_random_within_its_range(trader):
    trader.sell("S", 500, 110, MaxFloor=10, DisplayRange=3)
    shown = [10]
    assert trader.book() == ("", "10@1.10")
    for number in range(12):
        reports = trader.buy(f"B{number}", shown[-1], 110)
        assert of("S", reports) == [f"{shown[-1]} at 110", "reloaded"]
        shown.append(int(trader.book()[1].removesuffix("@1.10")))
    assert 7 <= min(shown) < 10 < max(shown) <= 13


@pytest.mark.parametrize(
    ("ord_type", "limit", "reports", "book"),
    [
        ("3", None, ["5 at 120", "5 at 125"], ("", "")),
        ("4", 120, ["5 at 120"], ("5@1.20", "5@1.25")),
    ],
    ids=["stop", "stop-limit"],
)
def test_stop_is_hidden_until_the_bid_reaches_it(trader, ord_type, limit, reports, book):
    trader.sell("S", 5, 120)
    trader.sell("T", 5, 125)
    assert trader.buy("A", 10, limit, OrdType=ord_type, StopPx=115) == ["A new"]
    assert (trader.away("1.14", "1.30"), trader.book()) == ([], ("", "5@1.20 5@1.25"))
    assert (of("A", trader.away("1.15", "1.30")), trader.book()) == (reports, book)


def test_attributable_order_shows_its_efid(trader):
    depth = trader.venue.feed("depth")
    depth.until("heartbeat")
    trader.buy("A", 10, 110)
    trader.buy("B", 7, 110, AttributedQuote="Y")
    *earlier, added = depth.until("add_order_expanded")
    assert (added["quantity"], added["participant_id"]) == (7, trader.efid)
    assert [each["quantity"] for each in earlier if each["name"] == "add_order_short"] == [10]


@pytest.mark.parametrize(
    ("modifier", "size", "resting", "incoming", "book"),
    [
        ("N", 4, [], ["cancelled V"], ("", "10@1.10")),
        ("O", 4, ["cancelled V"], [], ("4@1.10", "")),
        ("B", 4, ["cancelled V"], ["cancelled V"], ("", "")),
        ("S", 4, [], ["cancelled V"], ("", "10@1.10")),
        ("S", 14, ["cancelled V"], [], ("14@1.10", "")),
        ("D", 4, ["cut to 6"], ["cancelled V"], ("", "6@1.10")),
        ("D", 14, ["cancelled V"], ["cut to 4"], ("4@1.10", "")),
    ],
)
def test_match_trade_prevention(trader, modifier, size, resting, incoming, book):
    trader.sell("S", 10, 110, PreventMatch="DF")
    reports = trader.buy("A", size, 110, PreventMatch=modifier + "F")
    assert (of("S", reports), of("A", reports)) == (resting, ["new", *incoming])
    assert trader.book() == book
