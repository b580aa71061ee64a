"""The exchange against a plain twin, and against invariants, across save and restore."""

from collections import Counter
from functools import cache

import pytest

from exchange import events
from exchange.orders import DAY, FOK, GTC, GTD, IOC, OPG
from support.twin.run import ALLOCATIONS, run

SEEDS = (*range(6), 117)  # in the last, two series run out of time for a price together
STEPS = 1800

OUTCOMES = {
    "refused": [
        *("already-open", "bad-expiry", "bad-instructions", "capacity-changed", "duplicate-id"),
        *("bulk-fat-finger", "halted", "limit-state", "met-market-maker", "no-bid", "off-tick"),
        *("not-appointed", "not-for-bulk-port", "not-yet-open", "series-closed", "stop-reached"),
        *("unknown-order", "would-lock", "would-remove"),
    ],
    "cancelled": [
        *("disconnected", "expired", "halted", "limit-state", "met-market-maker", "no-bid"),
        *("cancel-on-reject", "no-liquidity", "opening-over", "prevented", "trade-through"),
        *("update-refused", "user-requested", "would-lock", "would-remove"),
    ],
    "restated": range(events.REFILLED, events.ENTERED_BOOK + 1),
    "traded": range(events.REGULAR, events.REOPENING + 1),
    "bulk": range(events.ADDED, events.REFUSED + 1),
    "depth": ["Posted", "Requeued", "Reduced", "Removed"],
    "took": [DAY, IOC, FOK, GTC, GTD, OPG],
    "kept priority": [False, True],
    "from reserve": [False, True],
    "prevented": "NOBSDd",
    "prevented by": "FMS",
}

run_once = cache(run)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_random_commands_agree(allocation, seed):
    assert run_once(allocation, seed, STEPS)["traded", events.REGULAR] > 100


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_the_runs_reach_every_outcome(allocation):
    reached = sum((run_once(allocation, seed, STEPS) for seed in SEEDS), Counter())
    wanted = [(kind, each) for kind, values in OUTCOMES.items() for each in values]
    assert [outcome for outcome in wanted if not reached[outcome]] == []
