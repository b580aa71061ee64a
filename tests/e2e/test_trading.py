"""The real command, over real sockets."""

import random
import socket
from collections import Counter
from decimal import Decimal

from protocols.boe2 import messages
from protocols.pitch.reader import price_of
from support.shared import pick

SERIES = {
    "000001": "XYZ190215C00100000",
    "000002": "XYZ190215P00105000",
    "000003": "ABC190215C00050000",
}


def test_boe_order_trades_with_fix_order_and_everyone_agrees(venue):
    depth, top, opra = (venue.feed(name) for name in ("depth", "top", "opra"))
    depth.until("heartbeat")
    top.until("heartbeat")
    opra.until("control")
    seller = venue.boe().login({messages.ORDER_EXECUTION: "ContraTrader"})
    order_id = seller.order("S", "2", 10, 11000)["OrderID"]
    buyer = venue.fix().logon()
    buyer.order("B", "1", 4, "1.12", {55: "XYZ", 200: "201902", 205: "15", 201: "1", 202: "100"})

    bought, sold = buyer.next(), seller.next()
    exec_id = sold["ExecID"]
    assert pick(bought, 150, 32, 31, 337, 9730) == ("2", "4", "1.10", "ALPH", "R")
    assert pick(sold, "LastShares", "LastPx", "LeavesQty", "ContraTrader") == (4, 11000, 6, "BETA")
    assert int(bought[17], 36) == exec_id
    executed = depth.until("order_executed")[-1]
    assert pick(executed, "order_id", "executed_quantity", "execution_id") == (order_id, 4, exec_id)
    assert pick(top.until("top_trade")[-1], "quantity", "price", "execution_id") == (
        4,
        11000,
        exec_id,
    )
    assert pick(top.next(), "side", "price", "quantity") == ("S", 110, 6)
    assert pick(opra.until("last_sale")[-1], "security_symbol", "volume", "premium_price") == (
        "XYZ  ",
        4,
        110,
    )
    assert pick(opra.next(), "offer_price", "offer_size") == (110, 6)
    trade = {
        "series": SERIES["000001"],
        "price": "1.10",
        "size": 4,
        "buyer": "BETA",
        "seller": "ALPH",
    }
    assert venue.get("/v1/trades") == {"trades": [{"id": bought[17], **trade}], "next": None}
    book = venue.get(f"/v1/books/{SERIES['000001']}")
    assert book == {"bids": [], "asks": [{"price": "1.10", "size": 6}]}


def random_requests(generator, boe, fix, first):
    """A burst for each port, which ends with a request that marks the end of its answers."""
    for_boe, for_fix = b"", b""
    for number in range(first, first + 100):
        name, earlier = f"N{number}", f"N{number - generator.randint(1, 60)}"
        side, size, roll = generator.choice("12"), generator.randint(1, 50), generator.random()
        cents = 5 * generator.randint(18, 24) + (10 if side == "2" else 0)
        symbol, tif = generator.choice(sorted(SERIES)), generator.choice("00000034")
        price, tags = f"{cents / 100:.2f}", f"11={name}|41={earlier}|60={fix.now()}|"
        if roll < 0.6:
            for_boe += boe.order_bytes(
                name, side, size, 100 * cents, Symbol=symbol, TimeInForce=tif
            )
            for_fix += fix.encode(
                "D", fix.order_body(name, side, size, price, {55: symbol, 59: tif})
            )
        elif roll < 0.7:
            for_boe += boe.encode(messages.CANCEL_ORDER, OrigClOrdID=earlier)
            for_fix += fix.encode("F", tags)
        else:
            terms = {
                "ClOrdID": name,
                "OrigClOrdID": earlier,
                "OrderQty": size,
                "Price": 100 * cents,
            }
            for_boe += boe.encode(messages.MODIFY_ORDER, **terms)
            for_fix += fix.encode("G", f"{tags}38={size}|44={price}|")
    end = boe.encode(messages.CANCEL_ORDER, OrigClOrdID="END")
    return for_boe + end, for_fix + fix.encode("1", "112=END|")


def rebuild(stream):
    """Each open order in queue order, and the volume traded, from the depth feed alone."""
    orders, volume, expected = {}, 0, None
    for message in stream:
        name, order_id = message["name"], message.get("order_id")
        if message["sequence"]:
            assert expected in (None, message["sequence"])
            expected = message["sequence"] + (name != "heartbeat")
        if name.startswith("add_order"):
            assert order_id not in orders
            terms = message["symbol"], message["side"], price_of(name, message["price"])
            orders[order_id] = [*terms, message["quantity"]]
        elif name.startswith("modify_order"):
            terms = orders.pop(order_id)[:2]
            orders[order_id] = [*terms, price_of(name, message["price"]), message["quantity"]]
        elif order_id:
            volume += message.get("executed_quantity", 0)
            cut = message.get("executed_quantity") or message.get("canceled_quantity")
            orders[order_id][3] -= cut or orders[order_id][3]
            if orders[order_id][3] == 0:
                del orders[order_id]
    return sorted(orders.items(), key=lambda item: item[1][:3]), volume


def levels(orders, symbol, side):
    sizes = Counter()
    for _, terms in orders:
        if terms[:2] == [symbol, side]:
            sizes[terms[2]] += terms[3]
    ranked = sorted(sizes.items(), reverse=side == "B")
    return [{"price": f"{Decimal(price) / 10_000:.2f}", "size": size} for price, size in ranked]


def test_book_rebuilt_from_pitch_equals_the_venues_after_a_long_random_run(venue):
    generator, early = random.Random(7), venue.feed("depth")
    boe, fix = venue.boe().login(), venue.fix().logon()
    for first in range(0, 12_000, 100):
        if first == 6000:
            midway = venue.feed("depth")
        for_boe, for_fix = random_requests(generator, boe, fix, first)
        boe.link.send(for_boe)
        while boe.next().get("ClOrdID") != "END":
            pass
        fix.link.send(for_fix)
        while fix.next().get(112) != "END":
            pass
    books = {symbol: venue.get(f"/v1/books/{osi}") for symbol, osi in SERIES.items()}
    pages = [venue.get("/v1/trades")]
    while pages[-1]["next"]:
        pages.append(venue.get(f"/v1/trades?after={pages[-1]['next']}"))
    trades = [trade for page in pages for trade in page["trades"]]
    final, _ = rebuild(venue.feed("depth").until("heartbeat"))
    venue.process.terminate()

    orders, volume = rebuild(early.until("end_of_session"))
    assert orders == rebuild(midway.until("end_of_session"))[0] == final
    for symbol, book in books.items():
        assert book == {"bids": levels(orders, symbol, "B"), "asks": levels(orders, symbol, "S")}
    assert volume == sum(trade["size"] for trade in trades)
    assert len({trade["id"] for trade in trades}) == len(trades) > 2000
    assert len(orders) > 500


def test_nonsense_on_one_port_leaves_the_others_trading(venue):
    fix, junk = venue.fix().logon(), random.Random(1).randbytes(50_000)
    boe = venue.boe().login()
    assert (boe.ask(junk)["LogoutReason"], boe.next()) == ("!", None)
    venue.link("depth").send(junk)
    fix.link.send(junk)
    assert fix.order("A")[150] == "0"
    assert venue.boe().login().order("S", "2")["name"] == "OrderAcknowledgment"
    assert fix.next()[150] == "2"


def test_client_that_half_closes_still_gets_its_whole_resend(venue):
    fix = venue.fix().logon()
    fix.link.send(b"".join(fix.encode("D", fix.order_body(f"A{i}")) for i in range(2000)))
    fix.link.send(fix.encode("2", "7=2|16=0|") + fix.encode("5"))
    fix.link.socket.shutdown(socket.SHUT_WR)
    *answers, logout = fix.rest()
    assert (sum(each.get(43) == "Y" and each[35] == "8" for each in answers), logout[35]) == (
        2000,
        "5",
    )
