"""A state that format 1 stored. Every later version must open it whole: never make it anew.

It holds two days, a snapshot, history, a checkpoint and the tail of a crash. Beside it are the
sequenced messages that its two clients had received on the second day.
"""

import shutil
import tomllib

import pytest

from c2sim.explain.lives import find_lives
from exchange import state
from gateways.recovery.rerun import MismatchError
from gateways.recovery.saving import take_snapshot
from support.exports import exported
from support.shared import ROOT
from support.venues import SimulatedVenue

STORED = ROOT / "tests" / "fixtures" / "format-1"
ABC = "ABC190215C00050000"


@pytest.fixture
def stored(tmp_path, logs):
    state = shutil.copytree(STORED / "state", tmp_path / "state")
    sim = SimulatedVenue(state, **tomllib.loads((STORED / "venue.toml").read_text()))
    yield sim
    sim.close()


def test_books_trades_and_risk(stored):
    assert stored.get("/v1/status")["time"] == "2019-01-15T09:30:20-05:00"
    assert stored.book() == ("10@1.00 10@0.95", "4@1.01")  # the quote went with its connection
    assert stored.book(ABC) == ("10@0.50", "")
    assert [(t["price"], t["size"]) for t in stored.get("/v1/trades")["trades"]] == [
        ("1.00", 3),
        ("0.50", 1),
        ("0.50", 2),
    ]
    limits = stored.get("/v1/risk/ALPH")["limits"]
    assert [(each["class"], each["used"]) for each in limits[:2]] == [("XYZ", "0"), ("ABC", "3")]
    assert [each["reason"] for each in stored.get("/v1/risk/ALPB")["lockouts"]] == ["efid-blocked"]


def test_clients_recover_what_they_were_sent(stored):
    alpha = stored.boe().login()
    assert b"".join(each["raw"] for each in alpha.replayed) == (STORED / "boe.bin").read_bytes()
    assert alpha.response["LastReceivedSequenceNumber"] == 268
    then = stored.fix()
    then.link.write((STORED / "fix.bin").read_bytes())
    received = [(m[34], m[17], m[37], m[151]) for m in then.rest()]
    resent = [m for m in stored.fix(sequence=4).logon().resend() if m[35] == "8"]
    assert (len(received), [(m[34], m[17], m[37], m[151]) for m in resent]) == (4, received)


def test_orders_timers_and_numbers_go_on(stored):
    alpha, beta = stored.boe().login(), stored.fix(sequence=4).logon()
    depth = stored.subscribe("depth")
    assert int(beta.order("S3", "2", 4, "0.50", tags={55: "000003"})[37], 36) == 36**11 + 274
    assert depth.next()["sequence"] == 25  # 23 before the crash, and then the quote's delete
    stored.advance(1)
    beta.order("S4", "2", 16, "1.00")
    stored.away("0.90", "1.30", last="1.15")
    events = [m for m in alpha.rest() if m["name"] != "OrderRestated"]
    assert [(m["ClOrdID"], m.get("LastShares")) for m in events] == [
        *(("FIRST", 3), ("LAST", 1), ("ROUTED", 3), ("GTD", None)),
        *(("CARRIED", 7), ("RESERVE", 3), ("RESERVE", 6), ("ADJUSTED", 2), ("STOP", 2)),
    ]
    assert events[0]["ExecID"] == 4


def test_checkpoint(stored):
    stored.post("/v1/reset", checkpoint="noon")
    assert (stored.book()[1], stored.book(ABC)[0]) == ("4@1.01 5@1.25", "5@0.50")
    assert len(stored.boe().login().replayed) == 528


def test_journal_can_be_read(stored):
    (life,) = find_lives(stored.state, "CARRIED")
    assert [step.leaves for step in life.steps[:2]] == [10, 7]
    assert len(exported("orders", stored.state)) == 273


def test_replay_confirms_both_later_snapshots(stored):
    assert stored.replay().hashes == 2


def _add_keys(record, exchange):
    """At any depth, and one whose value a load cannot know."""
    record["books"][0]["later"] = 0
    record["risk"]["ports"][0]["later"] = None
    return {"later": len(exchange.ledger.events)} | record


def _drop_key(record, exchange):
    del record["self_help"]
    return record


@pytest.mark.parametrize("change", [_add_keys, _drop_key])
def test_replay_confirms_them_when_a_later_version_saves_other_keys(stored, monkeypatch, change):
    save = state.save
    monkeypatch.setattr(state, "save", lambda exchange: change(save(exchange), exchange))
    assert stored.replay().hashes == 2


def _take_an_id(venue):
    venue.exchange.ledger.next_order_id += 1


def _resize_an_order(venue):
    venue.exchange.ledger.books[0].every_order()[0].size += 1


def _renumber(venue):
    store = venue.ports["alpha-boe"].session.stores[1]
    store.renumber(store.count() + 1)


@pytest.mark.parametrize("spoil", [_take_an_id, _resize_an_order, _renumber])
def test_replay_still_finds_a_state_that_differs(stored, monkeypatch, spoil):
    def spoiled(venue, cause):
        spoil(venue)
        return take_snapshot(venue, cause)

    monkeypatch.setattr("gateways.recovery.rerun.take_snapshot", spoiled)
    with pytest.raises(MismatchError, match="snapshot-000002 has hash e259113d"):
        stored.replay()


def test_key_that_only_the_replay_has_is_a_difference(stored, monkeypatch):
    """Such as an entry in a table."""
    save, seen = state.save, []

    def with_an_entry(exchange):
        seen.append(exchange)
        return save(exchange) | ({"entry": 1} if exchange is seen[0] else {})

    monkeypatch.setattr(state, "save", with_an_entry)
    with pytest.raises(MismatchError, match="snapshot-000002"):
        stored.replay()
