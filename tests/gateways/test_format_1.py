"""A state that format 1 stored. Every later version must open it whole: never make it anew.

It holds two days, a snapshot, history, a checkpoint and the tail of a crash. Beside it are the
sequenced messages that its two clients had received on the second day.
"""

import shutil
import tomllib

import pytest

from c2sim.explain.lives import find_lives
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
