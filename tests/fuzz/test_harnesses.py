"""The harnesses on their seeds, without atheris."""

from itertools import pairwise

import pytest

from exchange.commands import NewOrder
from exchange.events import AUCTION, LEGGED, REGULAR
from fuzz import boe, boe3, fix, journal, wire
from gateways.storage.journal import STEPS, read_journal
from gateways.storage.steps import FILLED, LEG_FILLED, WAS_RESTING, read_steps
from support.venues import SimulatedVenue


@pytest.mark.parametrize("harness", [boe, boe3, fix], ids=["boe", "boe3", "fix"])
def test_wire_seeds_pass_under_both_rulebooks(harness):
    harness.check(harness.seeds())
    harness.check([bytes([wire.OLD_RULEBOOK]), *harness.seeds()])


@pytest.mark.parametrize("harness", [boe, boe3, fix], ids=["boe", "boe3", "fix"])
def test_fault_behind_the_parser_is_noticed(harness, monkeypatch):
    def break_down(command):
        if isinstance(command, NewOrder):
            raise RuntimeError
        return False

    def start(sim, start=SimulatedVenue._start):
        start(sim)
        sim.venue.sequencer.withholds = break_down

    monkeypatch.setattr(SimulatedVenue, "_start", start)
    with pytest.raises(AssertionError, match="internal error"):
        harness.check(harness.seeds())


@pytest.mark.parametrize("harness", [boe, boe3, fix], ids=["boe", "boe3", "fix"])
def test_wire_seeds_reach_each_kind_of_complex_trade(harness, monkeypatch):
    steps = []

    def read(sim):
        entries = [each for each in read_journal(sim.state) if each.kind == STEPS]
        steps.extend(step for each in entries for step in read_steps(each.data))

    monkeypatch.setattr(wire, "_check_export", read)
    harness.check(harness.seeds())
    packages = [a for a, b in pairwise(steps) if (a.kind, b.kind) == (FILLED, LEG_FILLED)]
    assert {each.detail & ~WAS_RESTING for each in packages} == {AUCTION, LEGGED, REGULAR}


def test_journal_seeds_pass():
    journal.check(journal.seeds()[::8])  # most make the same folder again
