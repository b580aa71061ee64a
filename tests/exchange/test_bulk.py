import pytest

from exchange import events, refusals
from exchange.events import BulkAnswered, TopChanged
from exchange.instructions import BOOK_ONLY, POST_ONLY, ROUTABLE
from exchange.orders import GTC, IOC
from exchange.prices import CENT, format_price
from exchange.refusals import Refusal
from support.core import ALPHA, ALPHA_BULK, BETA, BETA_BULK, GAMMA_BULK, Core, at, units

BID, OFFER = True, False


def results(core):
    return [outcome.result for outcome in core.of(BulkAnswered)[0].outcomes]


def test_new_bid_replaces_the_old_and_no_size_removes_it(core):
    first = core.quote((BID, 5, "1.00"), (OFFER, 5, "1.20"))
    second = core.quote((BID, 7, "1.01"))
    assert core.displayed() == [(second, 7, "1.01"), (first, 5, "1.20")]
    core.quote((BID, 0, None))
    assert (results(core), core.displayed()) == ([events.REMOVED], [(first, 5, "1.20")])


@pytest.mark.parametrize("terms", [{"efid": b"ALPB"}, {"port": BETA_BULK}])
def test_each_efid_and_port_has_its_own_bid(core, terms):
    first, second = core.quote((BID, 5, "1.00")), core.quote((BID, 5, "1.00"), **terms)
    assert core.resting() == [(first, 5), (second, 5)]


def test_each_series_has_its_own_bid(core):
    core.quote((BID, 5, "1.00"), (BID, 6, "2.00", 1))
    assert [book.top.bid_size for book in core.exchange.listed_books()] == [5, 6]


@pytest.mark.parametrize(
    ("size", "result"), [(4, events.REDUCED), (5, events.SAME), (6, events.REQUEUED)]
)
def test_no_more_size_at_the_same_price_keeps_priority(core, size, result):
    core.quote((BID, 5, "1.00"))
    order, quote = core.buy(5, "1.00"), core.quote((BID, size, "1.00"))
    assert results(core) == [result]
    assert core.live() == ([order, quote] if size > 5 else [quote, order])


def test_resting_quote_is_an_ordinary_day_order(core):
    quote = core.quote((BID, 5, "1.00"))
    core.sell(2, "1.00", port=BETA)
    assert core.fills() == [(quote, 2)]
    core.go_to(at(16))
    assert core.cancels() == [(quote, "expired")]


def test_order_port_takes_no_bulk_message(core):
    core.quote((BID, 5, "1.00"), port=ALPHA)
    assert core.refusal() == "not-on-port"


def test_wrong_port_is_named_before_a_fault_in_the_message(core):
    fault = Refusal(refusals.MALFORMED)
    core.apply(core.bulk_update((BID, 5, "1.00"), port=ALPHA), refusal=fault)
    assert core.refusal() == "not-on-port"
    core.apply(core.bulk_update((BID, 5, "1.00")), refusal=fault)
    assert core.refusal() == "malformed"


@pytest.mark.parametrize(
    ("port", "routing", "refusal"),
    [
        (ALPHA_BULK, POST_ONLY, None),
        (ALPHA_BULK, BOOK_ONLY, None),
        (ALPHA_BULK, ROUTABLE, "not-for-bulk-port"),
        (GAMMA_BULK, POST_ONLY, None),
        (GAMMA_BULK, BOOK_ONLY, "not-appointed"),
    ],
)
def test_only_an_appointed_market_maker_may_mark_book_only(core, port, routing, refusal):
    core.quote((BID, 5, "1.00"), port=port, routing=routing)
    assert core.refusal() == refusal
    core.buy(5, "1.00", GTC, port=port, routing=routing, max_floor=2)
    assert core.refusal() == refusal


@pytest.mark.parametrize(
    ("here", "away", "price", "refusal"),
    [
        ("1.10", "1.20", "1.09", None),
        ("1.10", "1.20", "1.10", "would-remove"),
        ("1.10", "1.20", "1.11", "would-remove"),
        ("1.20", "1.10", "1.10", "would-lock"),
        ("1.20", "1.10", "1.11", "would-lock"),
    ],
)
def test_post_only_may_lock_neither_market(core, here, away, price, refusal):
    core.away("1.00", away)
    core.sell(5, here)
    core.quote((BID, 5, price))
    assert (core.refusal(), core.book.top.bid) == (refusal, 0 if refusal else units(price))


def test_book_only_trades_up_to_the_abbo_and_is_never_price_adjusted(core):
    core.away("1.00", "1.11")
    _, beyond = core.sell(5, "1.10"), core.sell(5, "1.12")
    quote = core.quote((BID, 10, "1.12"), routing=BOOK_ONLY)
    assert (core.trades(), core.cancels()) == ([(5, "1.10")], [(quote, "would-lock")])
    assert core.resting() == [(beyond, 5)]


def test_book_only_bid_that_meets_a_market_maker_goes_with_the_old_bid(core):
    core.quote((BID, 5, "1.10"))
    offer = core.quote((OFFER, 5, "1.20"), port=BETA_BULK)
    core.quote((BID, 5, "1.20"), routing=BOOK_ONLY)
    assert (core.trades(), core.resting()) == ([], [(offer, 5)])


@pytest.mark.parametrize("is_quote", [False, True])
@pytest.mark.parametrize(("allocation", "sizes"), [("price-time", [3]), ("pro-rata", [3, 4])])
def test_bulk_port_trades_with_other_capacities_and_then_stops(allocation, sizes, is_quote):
    core = Core(allocation)
    for size, price, capacity in [(3, "1.10", "C"), (5, "1.10", "M"), (4, "1.10", "N")]:
        core.sell(size, price, port=BETA, capacity=ord(capacity))
    core.sell(5, "1.11", port=BETA)
    if is_quote:
        bid = core.quote((BID, 20, "1.11"), routing=BOOK_ONLY)
    else:
        bid = core.buy(20, "1.11", IOC, port=ALPHA_BULK, routing=BOOK_ONLY)
    assert core.trades() == [(size, "1.10") for size in sizes]
    assert core.cancels() == [(bid, "met-market-maker")]


def test_market_maker_may_take_a_market_maker_through_an_order_port(core):
    core.quote((OFFER, 5, "1.20"), port=BETA_BULK)
    core.buy(5, "1.20", routing=BOOK_ONLY, capacity=ord("M"))
    assert core.trades() == [(5, "1.20")]


def test_quote_takes_the_ports_match_trade_prevention(core):
    core.ports[ALPHA_BULK].defaults.set_mtp(b"OF")
    own = core.sell(5, "1.10", mtp="NF")
    quote = core.quote((BID, 5, "1.10"), routing=BOOK_ONLY)
    assert (core.cancels(), core.resting()) == ([(own, "prevented")], [(quote, 5)])


@pytest.mark.parametrize(
    ("price", "terms", "refusal"),
    [
        ("3.01", {}, "off-tick"),
        ("1.20", {}, "would-lock"),
        ("1.01", {"capacity": ord("F")}, "capacity-changed"),
        ("1.01", {"routing": ROUTABLE}, "not-for-bulk-port"),
    ],
)
def test_refused_update_takes_the_bid_that_it_was_to_replace(core, price, terms, refusal):
    core.away("0.90", "1.20")
    old = core.quote((BID, 5, "1.00"), (OFFER, 5, "1.30"))
    core.quote((BID, 5, price), **terms)
    assert (core.refusal(), core.cancels()) == (refusal, [(old, "update-refused")])
    assert core.displayed() == [(old, 5, "1.30")]


def test_two_sided_move_does_not_meet_its_own_old_side(core):
    core.quote((BID, 5, "1.00"), (OFFER, 5, "1.05"))
    new = core.quote((BID, 5, "1.10"), (OFFER, 5, "1.15"))
    assert core.displayed() == [(new, 5, "1.10"), (new, 5, "1.15")]
    assert len(core.of(TopChanged)) == 1


@pytest.mark.parametrize("is_buy", [BID, OFFER])
@pytest.mark.parametrize("beyond", [-1, 0, 1])
@pytest.mark.parametrize(
    ("cents", "amount"),
    [
        *[(100, 50), (199, 50), (200, 75), (500, 75), (501, 100), (1000, 100), (1001, 150)],
        *[(2000, 150), (2001, 200), (5000, 200), (5001, 300), (10_000, 300), (20_000, 800)],
    ],
)
def test_fat_finger_amount_goes_by_the_entrys_price(is_buy, beyond, cents, amount):
    core = Core(ticks="all-penny")
    other = format_price((cents + (amount + beyond) * (-1 if is_buy else 1)) * CENT)
    core.order(not is_buy, 5, other)
    core.quote((is_buy, 5, format_price(cents * CENT)), routing=BOOK_ONLY)
    expected = ("bulk-fat-finger", []) if beyond > 0 else (None, [(5, other)])
    assert (core.refusal(), core.trades()) == expected


@pytest.mark.parametrize("bid", ["1.00", "1.10"])
def test_fat_finger_applies_in_a_locked_or_crossed_market(core, bid):
    core.away(bid, None)
    core.away(None, "1.00", "Y")
    core.quote((BID, 5, "1.51"), routing=BOOK_ONLY)
    assert core.refusal() == "bulk-fat-finger"


def test_fat_finger_is_skipped_with_no_nbbo(core):
    quote = core.quote((BID, 5, "99.00"))
    assert core.resting() == [(quote, 5)]


def test_quote_queues_unchecked_and_is_not_adjusted_at_the_opening():
    core = Core(now_ns=at(9))
    core.away("0.90", "1.00")
    quote = core.quote((BID, 5, "2.00"))
    assert core.live() == [quote]
    core.open()
    assert core.cancels() == [(quote, "would-lock")]


@pytest.mark.parametrize(("offer", "refusal"), [("1.10", "bulk-fat-finger"), ("9.10", None)])
def test_own_offer_steps_aside_only_if_the_update_moves_it_out_of_the_way(core, offer, refusal):
    core.quote((True, 10, "1.00"), (False, 10, "1.10"))
    core.quote((True, 10, "9.00"), (False, 10, offer))
    assert core.refusal() == refusal
    assert core.book.asks.best_price == units(offer)
