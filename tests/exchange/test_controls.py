"""A port's controls: Rule 6.14(c)(2) to (4), (6) and (10)."""

import pytest

from exchange import operations
from exchange.instructions import BOOK_ONLY
from exchange.orders import GTC
from exchange.risk.duplicates import Duplicates
from support.core import ALPHA, ALPHA_BULK, BETA, TUESDAY, Core, units

SECOND_NS = 10**9


@pytest.mark.parametrize(("size", "refusal"), [(24_999, None), (25_000, None), (25_001, 1)])
def test_maximum_size(core, size, refusal):
    core.buy(size, "1.00", port=BETA)
    assert core.refusal() == (refusal and "over-max-size")


@pytest.mark.parametrize(("price", "refusal"), [("0.99", None), ("1.00", None), ("1.01", 1)])
@pytest.mark.parametrize("kind", ["limit", "market", "stop", "modify", "new stop", "quote"])
def test_maximum_notional(core, kind, price, refusal):
    for port in (ALPHA, ALPHA_BULK):
        core.ports[port].max_notional = units("1000")
    core.away(None, price if kind == "market" else "2.00")
    if kind == "quote":
        core.quote((True, 10, price))
    elif kind == "new stop":
        core.modify(core.buy(10, stop="0.50"), 10, None, is_stop=True, stop_price=units(price))
    elif kind == "modify":
        core.modify(core.buy(1, "0.50"), 10, price)
    else:
        core.buy(10, price if kind == "limit" else None, stop=price if kind == "stop" else None)
    assert core.refusal() == (refusal and "over-max-notional")
    if refusal and kind != "quote":
        assert core.text() == "Notional 1010 is over 1000"


def test_notional_goes_by_the_multiplier_and_never_overflows():
    core = Core(multiplier=999_999)
    core.ports[ALPHA].max_notional = units("1000000000")
    core.buy(1, "1000.00")
    assert core.refusal() is None
    core.buy(999_999, "999999.95")
    assert core.refusal() == "over-max-notional"


@pytest.fixture
def exposed(core):
    """Booked bids 500, booked offers 1,200, executed bids 100, executed offers 300."""
    core.buy(6, "1.00")
    core.sell(5, "3.00", port=ALPHA_BULK, routing=BOOK_ONLY, efid=b"ALPB")
    core.sell(1, "1.00", port=BETA)
    core.buy(1, "3.00", port=BETA)
    core.quote((True, 100, "0.50"))
    return core


@pytest.mark.parametrize(("basis", "exposure"), [("gross", 2100), ("net", 900)])
@pytest.mark.parametrize("kind", ["limit", "market"])
@pytest.mark.parametrize("margin", [1, 0, -1])
def test_daily_limit_refuses_its_kind_of_order_once_it_is_passed(
    exposed, basis, exposure, kind, margin
):
    setattr(exposed.ports[ALPHA], f"{basis}_{kind}_cutoff", units(exposure + margin))
    exposed.buy(1, "0.10" if kind == "limit" else None)
    assert exposed.refusal() == ("daily-limit" if margin < 0 else None)
    if margin < 0:
        assert exposed.text() == f"{basis.title()} {exposure} is over cutoff {exposure - 1}"
        exposed.buy(1, None if kind == "limit" else "0.10")
        assert exposed.refusal() is None


def test_past_a_daily_limit_orders_can_shrink_and_quotes_go_on(exposed):
    for port in (ALPHA, ALPHA_BULK):
        exposed.ports[port].gross_limit_cutoff = units(2000)
    exposed.quote((True, 200, "0.50"))
    assert exposed.refusal() is None
    exposed.modify(b"O1", 7, "1.00")
    assert exposed.refusal() == "daily-limit"
    exposed.modify(b"O1", 5, "1.00", name=b"O1")
    assert exposed.refusal() == "duplicate-id"
    exposed.modify(b"O1", 5, "1.00")
    exposed.buy(1, "0.10")
    assert exposed.refusal() is None


def test_a_new_day_keeps_only_what_is_carried(exposed):
    exposed.buy(2, "0.40", GTC)
    exposed.open(TUESDAY)
    assert exposed.ports[ALPHA].exposure.gross() == units(80)


@pytest.mark.parametrize("is_on", [False, True])
def test_cancel_on_reject(core, is_on):
    first, second = core.buy(5, "1.00"), core.buy(5, "1.00")
    core.modify(first, 5, "3.01", cancel_on_reject=is_on)
    assert (core.refusal(), core.cancels()) == ("off-tick", [(first, "cancel-on-reject")] * is_on)
    core.cancel(second, efid=b"ALPB", cancel_on_reject=is_on)
    assert (core.refusal(), core.live()) == ("efid-not-allowed", [] if is_on else [first, second])


def refusals(core, *orders):
    answers = []
    for terms in orders:
        core.order(**{"is_buy": True, "size": 1, "price": "1.00"} | terms)
        answers.append(core.refusal())
    return answers


def test_consecutive_duplicates(core):
    core.ports[ALPHA].duplicates = Duplicates(3, 0, False)
    assert refusals(core, *[{}] * 5) == [None] * 3 + ["duplicate-order"] * 2
    assert core.text() == "Like order 5 is over the 3 limit"


@pytest.mark.parametrize(
    "other",
    [{"size": 2}, {"price": "0.99"}, {"is_buy": False}, {"series": 1}, {"efid": b"ALPB"}],
    ids=str,
)
def test_any_other_order_ends_a_run(core, other):
    core.ports[ALPHA].duplicates = Duplicates(1, 0, False)
    assert refusals(core, {}, other, {}, {}) == [None, None, None, "duplicate-order"]


@pytest.mark.parametrize(("wait", "refusal"), [(1.999999, "duplicate-order"), (2, None)])
def test_duplicates_in_a_window(core, wait, refusal):
    core.ports[ALPHA].duplicates = Duplicates(2, 2 * SECOND_NS, False)
    assert refusals(core, {}, {"size": 2}, {"is_buy": False}) == [None] * 3
    core.wait(wait)
    assert refusals(core, {}) == [refusal]


def test_duplicates_disable_one_efid_on_one_port_until_the_desk_resets_it(core):
    core.ports[ALPHA].duplicates = Duplicates(1, 0, True)
    elsewhere = {"port": ALPHA_BULK, "routing": BOOK_ONLY}
    assert refusals(core, {}, {}, {"size": 2}, {"efid": b"ALPB"}, elsewhere) == [
        *(None, "duplicate-order", "efid-disabled", None, None)
    ]
    core.apply(operations.ResetByDesk(core.ports[ALPHA].efids[0], 0, "", 0))
    assert refusals(core, {}) == [None]
