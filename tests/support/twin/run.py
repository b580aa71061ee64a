"""One seeded run of the exchange against its twin.

For seeds 0 to 99: PYTHONPATH=tests python -m support.twin.run 0 100
"""

import sys
from collections import Counter

import msgspec

from exchange import events, state
from support.twin import twin
from support.twin.comparison import assert_same_books, assert_same_reports
from support.twin.invariants import Accounts, Feed, Prices
from support.twin.risk_invariants import Caps, Exposures, Lockouts
from support.twin.route_invariants import Routes
from support.twin.script import Script
from support.twin.venue import new_core

ALLOCATIONS = ("pro-rata", "price-time")


def run(allocation, seed, steps):
    """Returns how often it reached each kind of outcome."""
    core, script, reached = new_core(allocation, seed), Script(seed), Counter()
    world = twin.new_world(allocation, seed, core.now_ns)
    invariants = [Feed(), Prices(), Accounts(), Routes(), Lockouts(), Exposures(), Caps()]
    for step in range(steps):
        try:
            command = core.apply(script.next_command(core, world))
            for invariant in invariants:
                invariant.check(core, command)
            reports = assert_same_reports(core.events, twin.apply(world, command, core.now_ns))
            assert_same_books(core, world)
            reached.update([*_outcomes(core, reports), *world.notes])
            if step % 97 == 0 or _has_new_failure(core, world):
                reached.update(_saved(world))
                core = _restored(core, new_core(allocation, seed))
        except Exception as error:
            error.add_note(f"{allocation}, seed {seed}, step {step}")
            raise
    return reached


def _restored(old, new):
    record = msgspec.msgpack.decode(msgspec.msgpack.encode(state.save(old.exchange)))
    state.restore(new.exchange, record)
    assert state.save(new.exchange) == record
    new.now_ns = old.now_ns
    return new


def _has_new_failure(core, world):
    """An order that is still away must remember it, which every 97th step would seldom test."""
    return core.of(events.Routed) and any(order.failed for order in world.orders)


def _saved(world):
    states = {
        "an order away": world.legs,
        "a failed exchange": any(order.failed for order in world.orders),
        "a cancel waiting": any(order.has_cancel_waiting for order in world.orders),
        "a drill-through rest": any(order.deadline_ns for order in world.orders),
        "counts": world.fills and any(world.limits.values()),
        "a lockout": world.lockouts,
        "relief": any(each.relief for each in world.classes.values()),
    }
    return [("saved with", name) for name, applies in states.items() if applies]


def _outcomes(core, reports):
    places = {"refused": 1, "cancelled": 2, "restated": 2, "traded": 4, "routed": 2}
    yield from ((report[0], report[places[report[0]]]) for report in reports if report[0] in places)
    yield from (("kept priority", each.kept_priority) for each in core.of(events.Modified))
    yield from (("depth", type(each).__name__) for each in core.of(events.DepthEvent))
    for answer in core.of(events.BulkAnswered):
        yield from (("bulk", outcome.result) for outcome in answer.outcomes)
    for fill in core.of(events.Filled):
        if fill.was_resting:
            yield "from reserve", not fill.trade.feed_id
        else:
            yield "took", fill.order.time_in_force
    for cancel in core.of(events.Cancelled):
        terms = cancel.order.instructions
        if cancel.other_id:
            yield from (("prevented", chr(terms.mtp)), ("prevented by", chr(terms.mtp_level)))


if __name__ == "__main__":
    for each in range(int(sys.argv[1]), int(sys.argv[2])):
        for name in ALLOCATIONS:
            run(name, each, 3000)
