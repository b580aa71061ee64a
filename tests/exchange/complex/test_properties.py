"""Random scripts over strategies that share legs. COMPLEX_SEEDS=FIRST:LAST runs other seeds."""

import os
from collections import Counter

import pytest

from exchange import events, state
from exchange.complex.events import PackageFilled
from exchange.orders import Order
from support.complex_audit import Audit, sign
from support.complex_core import flipped
from support.complex_scripts import Script

SEEDS = range(*map(int, os.environ.get("COMPLEX_SEEDS", "0:30").split(":")))
STEPS = 250
_NAMES = {}


def describe(event):
    """Its plain values, and the IDs of its orders."""
    if type(event) not in _NAMES:
        _NAMES[type(event)] = [name for name in dir(event) if not name.startswith("_")]
    values = [getattr(event, name) for name in _NAMES[type(event)]]
    plain = [value for value in values if isinstance(value, int | bytes | str)]
    return type(event), plain, [value.order_id for value in values if isinstance(value, Order)]


def audit(seed):
    script = Script(seed)
    core = script.new_core()
    auditor = Audit(core)
    for _ in range(STEPS):
        script.next_step(core)(core)
        auditor.check()
    return auditor.seen


def test_the_rules_hold_after_every_command():
    seen = Counter()
    for seed in SEEDS:
        print("seed", seed)
        seen += audit(seed)
    kinds = events.REGULAR, events.AUCTION, events.OPENING, events.REOPENING
    wanted = {("legged", events.LEGGED), ("legged", events.AUCTION), "locked"}
    wanted |= {("matched", kind) for kind in kinds}
    wanted |= {"prevented", "class-tripped", "complex-drill-through", "auction-over", "halted"}
    assert wanted - set(seen) == set()


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_restored_exchange_goes_on_alike(seed):
    script = Script(seed)
    core, copy = script.new_core(), script.new_core()
    for _ in range(STEPS):
        step = script.next_step(core)
        step(core)
        step(copy)
        assert list(map(describe, copy.events)) == list(map(describe, core.events))
        if script.random.random() < 0.15:
            record = state.save(core.exchange)
            assert state.save(copy.exchange) == record
            copy = script.new_core()
            copy.now_ns = core.now_ns
            state.restore(copy.exchange, record)
            assert state.save(copy.exchange) == record


def outcome(core):
    """All that does not turn on which way round a strategy is written."""
    return (
        [(e.cl_ord_id, e.leaves, sign(e.order) * e.package.price) for e in core.of(PackageFilled)],
        [(e.series.index, e.price, e.size, e.buy_order_id) for e in core.of(events.Traded)],
        core.cancels(),
        core.refusal(),
    )


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_strategy_trades_as_its_mirror_does(seed):
    """Openings are left out, as their midpoint rounds up."""
    script = Script(seed, has_openings=False)
    core, mirror = script.new_core(), script.new_core()
    for legs in script.strategies:
        core.create(legs)
        mirror.create(flipped(legs))
    for _ in range(STEPS):
        step = script.next_step(core)
        step(core)
        step(mirror)
        assert outcome(mirror) == outcome(core)
