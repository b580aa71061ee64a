"""What must hold once every client has recovered, and nothing is in flight."""

from collections import Counter

from support.simulation.fix import to_price


def check_fills(sessions, trades):
    """`trades` are those of the control API."""
    ids = [int(trade["id"], 36) for trade in trades]
    assert ids == list(range(1, len(ids) + 1)), "the trades' IDs have a gap or a repeat"
    listed = Counter(
        (exec_id, is_buy, to_price(trade["price"]), trade["size"], trade[role][:3])
        for exec_id, trade in zip(ids, trades, strict=True)
        for role, is_buy in (("buyer", True), ("seller", False))
    )
    known = Counter(
        (exec_id, fill.is_buy, fill.price, fill.size, session.port["firm"][:3].upper())
        for session in _trading(sessions)
        for (exec_id, _), fill in session.ledger.fills.items()
        if not fill.is_routed
    )
    assert_same("fills, as the clients and the venue have them", known, listed)


def check_ids(sessions):
    ledgers = [session.ledger for session in _trading(sessions)]
    fills = [pair for ledger in ledgers for pair in ledger.fills.items()]
    routed = [exec_id for (exec_id, _), fill in fills if fill.is_routed]
    for ids in (
        [each for ledger in ledgers for each in (*ledger.terms, *ledger.refill_ids)],
        [each for session in sessions for each in session.ledger.report_ids],
        [*routed, *{exec_id for (exec_id, _), fill in fills if not fill.is_routed}],
    ):
        reused = [each for each, times in Counter(ids).items() if times > 1]
        assert not reused, f"IDs are used again: {reused}"


def check_answers(sessions):
    for session in sessions:
        assert session.is_whole(), f"{session.name} has not recovered"
        lost = session.memory.unanswered
        assert not lost, f"{session.name} has no answer to {sorted(lost)}"


def check_drop_copies(sessions):
    for drop in [session for session in sessions if session.kind == "drop"]:
        sources = [each for each in _trading(sessions) if each.port["firm"] == drop.port["firm"]]
        for table in ("fills", "open", "terms"):
            own = {k: v for each in sources for k, v in getattr(each.ledger, table).items()}
            copied = getattr(drop.ledger, table)
            if table == "terms":  # a cancel's copy has the request's ClOrdID
                own, copied = dict.fromkeys(own), dict.fromkeys(copied)
            assert_same(f"{table}, as the firm's ports and {drop.name} have them", own, copied)


def open_orders(port):
    """The venue's, by order ID."""
    orders = [*port.rules.orders.values(), *port.rules.quotes.values()]
    return {order.order_id: order for order in orders}


def check_open_orders(sessions, venue):
    for session in _trading(sessions):
        held = {key: each.leaves for key, each in open_orders(venue.ports[session.name]).items()}
        assert_same(f"open orders, as {session.name} and the venue", session.ledger.open, held)


def assert_same(what, first, second):
    """Of two nested records. It names only the first difference."""
    if first == second:
        return
    if isinstance(first, list) and isinstance(second, list):
        first, second = dict(enumerate(first)), dict(enumerate(second))
    if isinstance(first, dict) and isinstance(second, dict):
        for key in first | second:
            assert_same(f"{what}: {key}", first.get(key, "absent"), second.get(key, "absent"))
    raise AssertionError(f"{what}: {first!r:.300} against {second!r:.300}")


def _trading(sessions):
    return [session for session in sessions if session.kind != "drop"]
