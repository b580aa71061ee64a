"""The exchange against a plain twin, and against invariants, across save and restore."""

from collections import Counter
from functools import cache
from itertools import product

import pytest

from exchange import events
from exchange.instructions import AGGRESSIVE, SUPER_AGGRESSIVE
from exchange.orders import DAY, FOK, GTC, GTD, IOC, OPG
from support.twin.run import ALLOCATIONS, run

# Between them they reach the rare outcomes.
SEEDS = (*range(7), 12, 14, 83)
STEPS = 2500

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

# The allocation has no bearing on these, so a run under either may reach them.
TRIPS = ("class-tripped", "firm-tripped", "group-tripped")
PROTECTION_OUTCOMES = {
    "refused": ["no-offer", "too-wide", "put-at-strike", "fat-finger"],
    "cancelled": ["no-offer", "too-wide", "put-at-strike", "drill-through"],
    "restated": [events.DRILLED],
    "drilled": ["market"],
    "fat finger": list(product(["class", "port"], ["open", "pre-open"])),
    "opening": ["a market buy of a put", "two waits end together"],
    "relief": ["ended at midnight"],
    "saved with": ["a drill-through rest", "relief"],
}
RISK_OUTCOMES = {
    "refused": [
        *("over-max-size", "over-max-notional", "daily-limit", "duplicate-order", "efid-disabled"),
        *("class-blocked", "efid-blocked", "group-blocked", "reset-not-allowed", *TRIPS),
    ],
    "cancelled": ["killed", *TRIPS],
    "past": ["gross_limit_cutoff", "gross_market_cutoff", "net_limit_cutoff", "net_market_cutoff"],
    "cancel on reject": ["CancelOrder", "ModifyOrder"],
    "duplicate": ["consecutive", "in a window"],
    "tripped": [
        *product(["class", "firm", "efid-group"], ["volume", "notional", "count", "percentage"]),
        *("rolling", "whole day", "midway"),
    ],
    "lifted": ["class", "firm", "custom-group", "efid-group"],
    "lifted by": ["NewOrder", "ResetRisk", "ResetByDesk"],
    "spared by": ["efid", "port", "class", "custom group", "routing firm", "GTC"],
    "saved with": ["counts", "a lockout"],
}
ROUTING_OUTCOMES = {
    "refused": ["order-away", "cancel-pending", "too-late", "not-on-port"],
    "cancelled": ["no-route", "not-filled"],
    "restated": [events.RETURNED, events.CANCEL_HELD],
    "routed": range(events.SENT, events.UNANSWERED + 1),
    "sent as": ["SWPA", "RTI", "RTF", "directed", "Directed ISO"],
    "legs": [1, 2, 3],
    "round": [1, 2, 3],
    "sweep stopped by": ["reach", "RTI", "the book"],
    "answered": [
        *product(["fill", "partial", "fade", "reject", "silent"], [False, True]),
        "bettered",
    ],
    "returned": ["cancel", "post", "repeat", "repeat-then-post"],
    "re-routed": [(AGGRESSIVE, "crossed"), *product([SUPER_AGGRESSIVE], ["crossed", "locked"])],
    "race": [
        *("user-requested", "too-late", "cancel-on-reject", "halted", "disconnected", "killed"),
        *("expired", "drill-through", "close", "session end", "queued", "not-filled", *TRIPS),
    ],
    "saved with": ["an order away", "a cancel waiting", "a failed exchange"],
}

run_once = cache(run)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_random_commands_agree(allocation, seed):
    assert run_once(allocation, seed, STEPS)["traded", events.REGULAR] > 100


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_the_runs_reach_every_outcome(allocation):
    assert unreached(OUTCOMES, [allocation]) == []


@pytest.mark.parametrize(
    "outcomes",
    [PROTECTION_OUTCOMES, RISK_OUTCOMES, ROUTING_OUTCOMES],
    ids=["protections", "risk", "routing"],
)
def test_the_runs_reach_every_control_and_route(outcomes):
    assert unreached(outcomes, ALLOCATIONS) == []


def unreached(outcomes, allocations):
    reached = sum((run_once(*each, STEPS) for each in product(allocations, SEEDS)), Counter())
    wanted = [(kind, each) for kind, values in outcomes.items() for each in values]
    return [outcome for outcome in wanted if not reached[outcome]]
