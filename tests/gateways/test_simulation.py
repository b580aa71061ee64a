"""The quick set. `scripts/simulate` runs the long one."""

from collections import Counter
from typing import get_args

from gateways.faults.fault import Kind
from support.simulation.run import simulate

SEEDS = range(19, 25)
ONLY_ON_UDP = ("drop", "reorder")  # the simulation's feeds are on TCP
SITUATIONS = [
    *("crash between batches", "state compared", "clean stop", "torn record", "record won"),
    *("death in journal", "death in snapshot", "death in history", "death in checkpoint"),
    *("death in restart's journal", "death in restart's snapshot", "restart with additions"),
    "death in restart's history",
    *("full disk", "restart on a full disk", "reset", "reset to a checkpoint", "reset cut short"),
    *("cancelled by a crash", "spared: not connected", "spared: out of scope"),
    *("failover", "failback", "new day", "/v1/halts", "/v1/series", "hash confirmed"),
    *("trade checked", "routed fill checked", "quote filled", "rejected K", "rejected s"),
    *("cancelled U", "cancelled V", "cancelled X", "restated L", "restated P", "restated R"),
    *("package between orders", "package legged", "package in an auction"),
    "package in the long form",
    *(f"fault {kind}" for kind in get_args(Kind) if kind not in ONLY_ON_UDP),
    *(
        f"{protocol} {event}"
        for protocol in ("boe2", "fix")
        for event in (
            *("message recovered", "message seen again", "message sent again"),
            *("client met a fault", "package recovered"),
        )
    ),
]


def test_clients_and_the_venue_agree_through_faults_and_crashes(tmp_path_factory):
    reached = Counter()
    for seed in SEEDS:
        reached += simulate(seed, tmp_path_factory.mktemp("state"))
    assert [each for each in SITUATIONS if not reached[each]] == []


def test_boe3_clients_and_the_venue_agree_too(tmp_path):
    reached = simulate(25, tmp_path)
    events = ("message recovered", "message sent again", "deep replay", "quote result L")
    assert [each for each in events if not reached[f"boe3 {each}"]] == []
