"""The harnesses on their seeds, without atheris."""

import pytest

from fuzz import boe, fix, journal, wire
from gateways.ports.port import Port


@pytest.mark.parametrize("harness", [boe, fix], ids=["boe", "fix"])
def test_wire_seeds_pass_under_both_rulebooks(harness):
    harness.check(harness.seeds())
    harness.check([bytes([wire.OLD_RULEBOOK]), *harness.seeds()])


@pytest.mark.parametrize("harness", [boe, fix], ids=["boe", "fix"])
def test_fault_behind_the_parser_is_noticed(harness, monkeypatch):
    monkeypatch.setattr(Port, "submit", None)
    with pytest.raises(AssertionError, match="internal error"):
        harness.check(harness.seeds())


def test_journal_seeds_pass():
    journal.check(journal.seeds()[::8])  # most make the same folder again
