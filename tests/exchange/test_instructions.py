import pytest

from exchange import operations
from exchange.events import SWEEP, MarketEvent, Posted, Traded
from exchange.instructions import BOOK_ONLY, CANCEL_BACK, POST_ONLY, ROUTABLE
from exchange.orders import DAY, FOK, GTC, GTD, IOC, OPG
from exchange.switches import SWITCHES, to_bits
from support.core import ALPHA, Core, at, units


@pytest.fixture
def offers(core):
    """5 at 1.10 and 5 at 1.12, with the ABO between them."""
    core.away("1.00", "1.11")
    return core.sell(5, "1.10"), core.sell(5, "1.12")


def test_book_only_cancel_back_trades_what_it_may(core, offers):
    order = core.buy(10, "1.12", routing=BOOK_ONLY, repricing=CANCEL_BACK)
    assert (core.trades(), core.cancels()) == ([(5, "1.10")], [(order, "would-lock")])


def test_iso_ignores_the_abbo_over_several_levels(core, offers):
    core.buy(10, "1.12", routing=BOOK_ONLY, repricing=CANCEL_BACK, is_iso=True)
    assert (core.trades(), core.cancels()) == ([(5, "1.10"), (5, "1.12")], [])
    assert {trade.kind for trade in core.of(Traded)} == {SWEEP}


def test_iso_rests_through_the_abbo(core, offers):
    order = core.buy(12, "1.12", routing=BOOK_ONLY, is_iso=True)
    assert core.displayed() == [(order, 2, "1.12")]


def test_iso_covers_only_the_message_that_bears_it(core, offers):
    order = core.buy(10, "1.00", routing=BOOK_ONLY, is_iso=True)
    core.modify(order, 10, "1.12")
    assert core.trades() == [(5, "1.10")]


def test_iso_before_the_open_becomes_an_ordinary_order():
    core = Core(now_ns=at(9))
    core.away("1.00", "1.10")
    order = core.buy(5, "1.15", routing=BOOK_ONLY, is_iso=True)
    core.open()
    assert core.displayed() == [(order, 5, "1.09")]


@pytest.mark.parametrize(("price", "tif"), [(None, DAY), (None, IOC), ("1.12", IOC)])
def test_order_that_cannot_rest_stops_at_the_abbo(core, offers, price, tif):
    order = core.buy(10, price, tif, routing=BOOK_ONLY)
    assert (core.trades(), core.cancels()) == ([(5, "1.10")], [(order, "trade-through")])


def test_fok_counts_nothing_beyond_the_abbo(core, offers):
    core.buy(10, "1.12", FOK)
    assert core.resting() == [(offers[0], 5), (offers[1], 5)]


@pytest.mark.parametrize(("bid", "traded"), [("1.10", 1), ("1.11", 1), ("1.12", 2)])
def test_only_a_crossed_away_market_loses_its_protection(core, offers, bid, traded):
    core.away(bid, None, "Y")
    core.buy(10, "1.12", IOC)
    assert len(core.trades()) == traded


@pytest.mark.parametrize(("exchange", "traded"), [("X", 2), ("Y", 1)])
def test_self_help_lifts_the_protection_of_that_exchange(core, offers, exchange, traded):
    core.self_help(exchange)
    core.buy(10, "1.12", IOC)
    assert len(core.trades()) == traded


def test_protection_returns_when_self_help_ends(core, offers):
    core.self_help("X")
    core.self_help("X", False)
    core.buy(10, "1.12", IOC)
    assert core.trades() == [(5, "1.10")]


def test_post_only_never_takes(core, offers):
    order = core.buy(5, "1.12", routing=POST_ONLY)
    assert (core.trades(), core.displayed()[0]) == ([], (order, 5, "1.09"))


@pytest.mark.parametrize(
    ("here", "away", "price", "reason"),
    [
        ("1.10", "1.20", "1.09", None),
        ("1.10", "1.20", "1.10", "would-remove"),
        ("1.10", "1.20", "1.11", "would-remove"),
        ("1.20", "1.10", "1.09", None),
        ("1.20", "1.10", "1.10", "would-lock"),
        ("1.20", "1.10", "1.11", "would-lock"),
    ],
)
def test_post_only_cancel_back_may_lock_neither_market(core, here, away, price, reason):
    core.away("1.00", away)
    core.sell(5, here)
    order = core.buy(5, price, routing=POST_ONLY, repricing=CANCEL_BACK)
    assert (core.trades(), core.cancels()) == ([], [(order, reason)] if reason else [])


@pytest.mark.parametrize(
    ("routing", "tif", "min_qty", "traded"),
    [
        (BOOK_ONLY, IOC, 6, 7),
        (BOOK_ONLY, IOC, 7, 7),
        (BOOK_ONLY, IOC, 8, 0),
        (BOOK_ONLY, DAY, 8, 7),
        (ROUTABLE, IOC, 8, 7),
    ],
)
def test_minimum_quantity_counts_only_on_a_book_only_ioc(core, routing, tif, min_qty, traded):
    core.sell(3, "1.10")
    core.sell(4, "1.11")
    core.buy(10, "1.11", tif, routing=routing, min_qty=min_qty)
    assert sum(size for size, _ in core.trades()) == traded
    assert bool(core.of(MarketEvent)) == bool(traded)


def test_opg_is_rejected_once_the_series_is_open(core):
    core.buy(1, "1.00", OPG)
    assert core.refusal() == "already-open"


@pytest.mark.parametrize("is_attributable", [False, True])
def test_feed_learns_whether_an_order_is_attributable(core, is_attributable):
    core.buy(1, "1.00", **({"is_attributable": True} if is_attributable else {}))
    assert core.of(Posted)[0].order.instructions.is_attributable == is_attributable


@pytest.mark.parametrize(
    ("permission", "terms"),
    [("allows_iso", {"is_iso": True}), ("allows_attribution", {"is_attributable": True})],
)
def test_port_may_forbid_an_instruction(core, permission, terms):
    setattr(core.ports[ALPHA], permission, False)
    core.buy(1, "1.00", routing=BOOK_ONLY, **terms)
    assert core.refusal() == "not-on-port"


@pytest.mark.parametrize(
    ("price", "terms"),
    [
        ("1.00", {"is_iso": True}),
        (None, {"max_floor": 2}),
        ("1.00", {"max_floor": 2, "display_range": 2}),
        ("1.00", {"display_range": 1}),
        ("1.00", {"stop": "1.10", "tif": IOC}),
        ("1.00", {"stop": "1.10", "tif": FOK}),
    ],
)
def test_instructions_that_do_not_go_together(core, price, terms):
    core.buy(5, price, **terms)
    assert core.refusal() == "bad-instructions"


def test_limit_state_rejects_only_market_orders(core):
    core.underlying(is_limit_state=True)
    core.sell(5, "1.10")
    core.buy(1)
    assert core.refusal() == "limit-state"
    core.buy(1, "1.10")
    assert core.trades() == [(1, "1.10")]
    core.underlying()
    core.buy(1)
    assert core.trades() == [(1, "1.10")]


USES = {
    "limit": {},
    "market": {"price": None},
    "stop-limit": {"stop": "2.00"},
    "stop": {"price": None, "stop": "2.00"},
    "day": {},
    "ioc": {"tif": IOC},
    "fok": {"tif": FOK},
    "gtc": {"tif": GTC},
    "gtd": {"tif": GTD, "expire_ns": at(15)},
    "opg": {"tif": OPG},
    "book-only": {"routing": BOOK_ONLY},
    "post-only": {"routing": POST_ONLY},
    "price-adjust": {},
    "cancel-back": {"repricing": CANCEL_BACK},
    "iso": {"routing": BOOK_ONLY, "is_iso": True},
    "min-qty": {"tif": IOC, "routing": BOOK_ONLY, "min_qty": 2},
    "reserve": {"max_floor": 2},
    "attributable": {"is_attributable": True},
    "mtp": {"mtp": "NF"},
}


@pytest.mark.parametrize("switch", [name for name in SWITCHES if "complex" not in name])
def test_class_switch_rejects_its_instruction_until_it_is_back_on(switch):
    core = Core(now_ns=at(9) if switch == "opg" else None)
    core.away(None, "1.10")
    for switches, refusal in (([switch], "switched-off"), ([], None)):
        core.apply(operations.SwitchOff(core.option_class, to_bits(switches)))
        core.buy(5, **{"price": "1.00"} | USES[switch])
        assert core.refusal() == refusal


def test_class_switches_spare_an_order_that_uses_none_of_them():
    others = set(SWITCHES) - {"limit", "day", "price-adjust"}
    core = Core(switched_off=to_bits(list(others)))
    core.buy(5, "1.00")
    assert core.book.top.bid == units("1.00")
