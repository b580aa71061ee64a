"""Bulk, drop and physical ports, over sockets."""

import time
from contextlib import suppress

import pytest

from protocols.boe2 import messages
from support.clients import results
from support.shared import pick
from support.venues import bulk_port, drop_port, running, write_configuration

PATIENT = {"heartbeat_timeout": 0}
DELAY_S = 0.02


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    on_line = PATIENT | {"physical_port": "line", "cancel_on_disconnect": "all"}
    with running(
        tmp_path_factory.mktemp("venue"),
        physical_ports=[{"name": "line", "firm": "alpha", "delay_us": int(DELAY_S * 10**6)}],
        boe=on_line,
        more_ports=[
            bulk_port(**PATIENT),
            drop_port(),
            drop_port(name="alpha-fix", kind="order", **on_line),
        ],
    ) as venue:
        yield venue


@pytest.fixture(scope="module")
def beta(shared):
    return shared.fix().logon()


@pytest.fixture(scope="module")
def maker(shared):
    return shared.boe("alpha-bulk").login()


@pytest.mark.parametrize("short", [False, True], ids=["long", "short"])
def test_quote_update_rests_trades_is_copied_and_is_removed(shared, beta, maker, short):
    drop = shared.fix("alpha-drop").logon("98=0|108=30|141=Y|")
    ack = maker.quote("Q", ("1", 10, 11000), ("2", 20, 12000), short=short)
    assert results(ack) == "AA"
    assert shared.book() == ("10@1.10", "20@1.20")

    beta.order("B", "1", 4, "1.20")
    (bought,), (sold,), (copy,) = beta.drain(), maker.drain(), drop.drain()
    assert pick(sold, "name", "OrderID", "LastShares", "LastPx", "LeavesQty") == (
        *("QuoteExecution", ack["Quotes"][1]["OrderID"]),
        *(4, 12000, 16),
    )
    assert pick(copy, 150, 11, 128, 54, 32, 31, 151) == ("1", "Q", "ALPH", "2", "4", "1.20", "16")
    assert int(copy[17], 36) == int(bought[17], 36) == sold["ExecID"]

    ack = maker.quote("R", ("1", 0, 0), ("2", 0, 0), short=short)
    assert (results(ack), shared.book()) == ("UU", ("", ""))
    assert drop.ask("5")[35] == "5"


def test_physical_port_carries_its_logical_ports_and_takes_them_down(shared, beta):
    boe, fix = shared.boe().login(), shared.fix("alpha-fix").logon()
    began = time.time()
    assert boe.order("A")["name"] == "OrderAcknowledgment"
    assert time.time() - began >= 2 * DELAY_S
    assert fix.order("B", "2", 5, "1.20")[150] == "0"
    assert shared.book() == ("10@1.10", "5@1.20")

    shared.patch("/v1/physical-ports/line", up=False)
    for client in (boe, fix):
        with suppress(ConnectionResetError):
            assert client.rest() == []
    with suppress(ConnectionResetError):
        assert shared.boe().rest() == []
    assert shared.book() == ("", "")
    assert beta.amend("F", {11: "X", 41: "Y"})[35] == "9"

    shared.patch("/v1/physical-ports/line", up=True)
    replayed = shared.boe().login(units={1: 1}).replayed
    assert [pick(each, "name", "ClOrdID") for each in replayed] == [("OrderCancelled", "A")]


def test_bulk_order_under_the_2018_rulebook(serve, tmp_path):
    changes = {"rulebook": "2018-11", "more_ports": [bulk_port(**PATIENT)]}
    venue = serve(config=write_configuration(tmp_path, **changes))
    maker = venue.boe("alpha-bulk").login({messages.BULK_ORDER_ACKNOWLEDGMENT: "BulkOrderIDs"})
    assert maker.quote("Q", ("1", 10, 11000))["QuoteRejectReason"] == "F"
    venue.away("1.00", "1.10")
    ack = maker.bulk("K", (10, 11500, 20, 12000))
    assert pick(ack, "AcceptedCount", "RejectedCount") == (2, 0)
    assert venue.book() == ("10@1.09", "20@1.20")  # they are orders, so Price Adjust applies
    venue.fix().logon().order("S", "2", 4, "1.09")
    assert [pick(each, "name", "ClOrdID", "LastShares", "LastPx") for each in maker.drain()] == [
        ("OrderExecution", "K", 4, 10900)
    ]
