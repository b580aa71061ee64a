import pytest

from exchange.events import DECREMENTED, Restated
from exchange.orders import FOK
from support.core import ALPHA, BETA, Core, at


@pytest.mark.parametrize("allocation", ["pro-rata", "price-time"])
@pytest.mark.parametrize(
    ("resting", "incoming", "size", "sell_left", "buy_left"),
    [
        ("O", "N", 4, 10, 0),
        ("O", "N", 14, 10, 0),
        ("N", "O", 4, 0, 4),
        ("N", "O", 14, 0, 14),
        ("N", "B", 4, 0, 0),
        ("N", "B", 14, 0, 0),
        ("N", "S", 9, 10, 0),
        ("N", "S", 10, 0, 0),
        ("N", "S", 11, 0, 11),
        ("D", "D", 4, 6, 0),
        ("D", "D", 10, 0, 0),
        ("D", "D", 14, 0, 4),
        ("N", "D", 4, 0, 0),
        ("N", "D", 10, 0, 0),
        ("N", "D", 14, 0, 4),
    ],
)
def test_incoming_modifier_decides(allocation, resting, incoming, size, sell_left, buy_left):
    core = Core(allocation)
    sell, buy = core.sell(10, "1.10", mtp=resting + "M"), core.buy(size, "1.10", mtp=incoming + "M")
    left = {sell: sell_left, buy: buy_left}
    assert core.trades() == []
    assert dict(core.resting()) == {order: size for order, size in left.items() if size}
    assert core.cancels() == [(order, "prevented") for order, size in left.items() if not size]


def test_user_may_opt_out_of_the_mdc_exception(core):
    core.ports[ALPHA].always_decrements = True
    sell = core.sell(10, "1.10", mtp="NM")
    core.buy(4, "1.10", mtp="DM")
    assert core.resting() == [(sell, 6)]


@pytest.mark.parametrize(("modifier", "size"), [("D", 6), ("d", 10)])
def test_decrement_may_spare_the_order_size(core, modifier, size):
    core.sell(10, "1.10", mtp="DM")
    core.buy(4, "1.10", mtp=modifier + "M")
    assert [(e.cause, e.size, e.leaves) for e in core.of(Restated)] == [(DECREMENTED, size, 6)]


@pytest.mark.parametrize(
    ("resting", "incoming", "terms", "is_prevented"),
    [
        ("NM", "NM", {}, True),
        ("NM", "NM", {"efid": b"ALPB"}, False),
        ("NF", "NF", {"efid": b"ALPB"}, True),
        ("NF", "NF", {"port": BETA}, False),
        ("NF", "NM", {}, False),
        ("NF", "", {}, False),
        ("", "NF", {}, False),
        ("NF1", "NF1", {}, True),
        ("NF1", "NF2", {}, False),
        ("NF1", "NF", {}, True),
    ],
)
def test_both_orders_need_a_modifier_and_one_identifier(
    core, resting, incoming, terms, is_prevented
):
    core.sell(5, "1.10", mtp=resting)
    core.buy(5, "1.10", mtp=incoming, **terms)
    assert core.trades() == ([] if is_prevented else [(5, "1.10")])


@pytest.mark.parametrize(("user", "trades"), [("client", []), ("", [(5, "1.10")])])
def test_sponsored_user_level_needs_a_sponsored_user(core, user, trades):
    core.ports[ALPHA].sponsored_user = user
    core.sell(5, "1.10", mtp="NS")
    core.buy(5, "1.10", mtp="NS")
    assert core.trades() == trades


def test_sponsored_user_may_be_held_to_the_ports_modifier(core):
    core.ports[ALPHA].allows_own_mtp = False
    core.ports[ALPHA].defaults.set_mtp(b"NF")
    for mtp, refusal in (("NF", None), ("OF", "sponsored-mtp")):
        core.buy(5, "1.10", mtp=mtp)
        assert core.refusal() == refusal


def test_mco_goes_on_to_trade(core):
    own, other = core.sell(5, "1.10", mtp="NF"), core.sell(5, "1.11", port=BETA)
    core.buy(5, "1.11", mtp="OF")
    assert (core.cancels(), core.fills()) == ([(own, "prevented")], [(other, 5)])


@pytest.mark.parametrize(
    ("allocation", "trades"), [("price-time", [(5, "1.10")]), ("pro-rata", [])]
)
def test_conflict_arises_in_its_turn_or_before_any_share(allocation, trades):
    core = Core(allocation)
    core.sell(5, "1.10", port=BETA)
    core.sell(5, "1.10", mtp="NF")
    buy = core.buy(8, "1.10", mtp="NF")
    assert (core.trades(), core.cancels()) == (trades, [(buy, "prevented")])


def test_fok_that_falls_short_cancels_no_resting_order(core):
    own, other = core.sell(5, "1.10", mtp="NF"), core.sell(5, "1.10", port=BETA)
    core.buy(6, "1.10", FOK, mtp="OF")
    assert core.resting() == [(own, 5), (other, 5)]


def test_not_enforced_in_the_opening():
    core = Core(now_ns=at(9))
    core.away("1.00", "1.20")
    core.sell(5, "1.10", mtp="BF")
    core.buy(5, "1.10", mtp="BF")
    core.open()
    assert core.trades() == [(5, "1.10")]
