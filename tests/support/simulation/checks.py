"""What must hold once every client has recovered, and nothing is in flight."""

from collections import Counter
from math import gcd

from support.simulation.fix import to_price
from support.simulation.subscribers import legs_of

_AUCTIONS = int("C00000000", 36)
_PACKAGES = int("0P0000000", 36)


def check_fills(sessions, trades):
    """`trades` are those of the control API."""
    ids = [int(trade["id"], 36) for trade in trades]
    numbers = [each % _AUCTIONS for each in ids]
    assert numbers == list(range(1, len(ids) + 1)), "the trades' IDs have a gap or a repeat"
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


def check_definitions(sessions, news, venue):
    """A symbol means one thing for ever: the legs that were asked for, reduced or flipped."""
    meanings = dict(news.strategies)
    for book in venue.exchange.ledger.complex_books.values():
        legs = legs_of(book)
        assert_same("a strategy", meanings.setdefault(book.series.symbol.decode(), legs), legs)
    for ledger in [session.ledger for session in sessions]:
        for cl_ord_id, (symbol, legs) in ledger.definitions.items():
            asked = ledger.asked_legs[cl_ord_id]
            scales = gcd(*asked.values()), -gcd(*asked.values())
            allowed = [{leg: ratio // scale for leg, ratio in asked.items()} for scale in scales]
            assert legs in allowed, f"{cl_ord_id} asked for {asked}, and got {legs}"
            assert_same(f"strategy {symbol}", meanings.setdefault(symbol, legs), legs)


def check_packages(sessions, news, venue):
    """It returns what kinds of package there were."""
    parties, prices, reached = {}, {}, Counter()
    for ledger in [session.ledger for session in _trading(sessions)]:
        for (exec_id, order_id), package in ledger.packages.items():
            spread, price = ledger.spreads[order_id], package.fill.price
            _check_legs(f"package {exec_id}", package, spread.legs)
            parties.setdefault(exec_id, []).append(package.upright())
            possible = {price, -price} if spread.is_long_form else {price}
            prices[exec_id] = prices.get(exec_id, possible) & possible
            reached["package in the long form"] += spread.is_long_form
    numbers = sorted(exec_id % _AUCTIONS - _PACKAGES for exec_id in parties)
    count = venue.exchange.ledger.packages
    assert numbers == list(range(1, count + 1)), "the packages' IDs have a gap or a repeat"
    for exec_id, (fill, *others) in parties.items():
        assert others in ([], [fill._replace(is_buy=not fill.is_buy)]), f"{fill} meets {others}"
        reached["package between orders" if others else "package legged"] += 1
        reached["package in an auction"] += exec_id > _AUCTIONS
    for exec_id, terms in news.trades.items():
        known = [(price, parties[exec_id][0].size) for price in prices.get(exec_id, [])]
        assert terms in known, f"package {exec_id} is {terms} on a feed, and {known} to the firms"
    return reached


def _check_legs(what, package, ratios):
    fill, contracts, paid = package.fill, Counter(), 0
    for symbol, leg in package.legs:
        assert leg.is_buy == (ratios[symbol] > 0), f"{what} has {leg}"
        assert leg.price > 0, f"{what} has {leg}"
        contracts[symbol] += leg.size if leg.is_buy else -leg.size
        paid += leg.price * (leg.size if leg.is_buy else -leg.size)
    wanted = {symbol: ratio * fill.size for symbol, ratio in ratios.items()}
    assert_same(f"{what}'s legs, as they came and in ratio", dict(contracts), wanted)
    net = fill.price * (fill.size if fill.is_buy else -fill.size)
    assert paid == net, f"{what}'s legs add up to {paid}, and not {net}"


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
        for table in ("fills", "packages", "open", "terms"):
            own = {k: v for each in sources for k, v in getattr(each.ledger, table).items()}
            copied = getattr(drop.ledger, table)
            if table == "terms":  # a cancel's copy has the request's ClOrdID
                own, copied = dict.fromkeys(own), dict.fromkeys(copied)
            elif table == "packages":
                own, copied = _upright(own), _upright(copied)
            assert_same(f"{table}, as the firm's ports and {drop.name} have them", own, copied)


def open_orders(port):
    """The venue's, by order ID."""
    orders = [*port.rules.orders.values(), *port.rules.quotes.values()]
    return {order.order_id: order for order in orders}


def check_open_orders(sessions, venue):
    for session in _trading(sessions):
        orders = open_orders(venue.ports[session.name]).items()
        knows_quotes = session.port["protocol"] != "boe3"
        held = {key: each.leaves for key, each in orders if knows_quotes or not each.is_quote}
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


def _upright(packages):
    return {key: (each.upright(), each.legs) for key, each in packages.items()}


def _trading(sessions):
    return [session for session in sessions if session.kind != "drop"]
