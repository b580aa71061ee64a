"""The harnesses on their seeds, without atheris."""

import pytest

from exchange.commands import NewOrder
from fuzz import boe, fix, journal, wire
from support.venues import SimulatedVenue


@pytest.mark.parametrize("harness", [boe, fix], ids=["boe", "fix"])
def test_wire_seeds_pass_under_both_rulebooks(harness):
    harness.check(harness.seeds())
    harness.check([bytes([wire.OLD_RULEBOOK]), *harness.seeds()])


@pytest.mark.parametrize("harness", [boe, fix], ids=["boe", "fix"])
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


def test_journal_seeds_pass():
    journal.check(journal.seeds()[::8])  # most make the same folder again
