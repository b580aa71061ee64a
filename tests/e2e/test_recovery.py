"""Restart, replay, archive, failover and faults, through the real command."""

import re
import resource
import shutil
import stat
from pathlib import Path

import pytest

from support.shared import TEST_VENUE
from support.venues import C2SIM, SimulatedVenue, run_c2sim, write_configuration


@pytest.fixture
def two_days(tmp_path, logs):
    """A GTC order that trades at 10:00 and at 10:01, and on the next morning."""
    (tmp_path / "state").mkdir()
    sim = SimulatedVenue(tmp_path / "state")
    sim.boe().login().order("G", TimeInForce="1")
    beta = sim.fix().logon()
    for name in ("S1", "S2"):
        beta.order(name, "2", 2)
        sim.advance(60)
    sim.advance_to("2019-01-15 09:30")
    sim.wait(0.2)
    sim.open_class()
    sim.fix().logon().order("S3", "2", 2)
    sim.stop()
    sim.hash = sim.state_hash()
    return sim


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_venue_comes_back_from_a_kill_and_from_a_stop(serve, tmp_path):
    state = tmp_path / "state"
    venue = serve("--state", state)
    ack = venue.boe().login().order("A")
    second = run_c2sim("serve", "--config", TEST_VENUE, "--state", state)
    assert (second.returncode, "already in use by another venue" in second.stderr) == (2, True)
    venue.process.kill()
    venue.process.wait()
    for replayed in (r"[1-9]\d*", "0"):
        venue = serve("--state", state)
        assert re.search(rf"restarted +replayed_records={replayed}\b", venue.log())
        assert [message["raw"] for message in venue.boe().login().replayed] == [ack["raw"]]
        venue.stop()
    assert stat.S_IMODE(state.stat().st_mode) == 0o700
    other = run_c2sim("serve", "--config", write_configuration(tmp_path, seed=8), "--state", state)
    assert (other.returncode, "seed is 8, and was 7" in other.stderr) == (2, True)


def test_full_disk_stops_the_venue_and_a_restart_has_all_that_was_acknowledged(serve, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    venue = serve("--state", tmp_path, preexec_fn=small_disk)
    client, acks = venue.boe().login(), []
    while ack := client.order(f"A{len(acks)}"):
        acks.append(ack["raw"])
    assert (venue.process.wait(30), "cannot write" in venue.log()) == (1, True)
    assert len(acks) > 10
    replayed = serve("--state", tmp_path).boe().login().replayed
    assert [message["raw"] for message in replayed] == acks


def test_replay_confirms_the_outputs_and_the_hash(two_days):
    before = contents(two_days.state)
    done = run_c2sim("replay", two_days.state)
    assert (done.returncode, done.stderr, contents(two_days.state)) == (0, "", before)
    assert "with 3 trades" in done.stdout
    assert f"State hash {two_days.hash}; snapshots whose hashes match: 2." in done.stdout


def test_replay_stops_at_a_time_and_serves_from_there(two_days, serve, tmp_path):
    before, new = contents(two_days.state), tmp_path / "new"
    command = [*C2SIM, "replay", two_days.state, "--until", "10:00:30", "--state", new]
    venue = serve(command=command, subcommand="--serve")
    assert "Stopped after 2019-01-14T10:00:00-05:00, with 1 trades" in venue.log()
    assert venue.get("/v1/status")["time"] == "2019-01-14T10:00:30-05:00"
    alpha = venue.boe().login()
    assert (venue.book(), len(alpha.replayed)) == (("8@1.10", ""), 2)
    assert alpha.cancel("G")["name"] == "OrderCancelled"
    venue.stop()
    assert contents(two_days.state) == before
    assert run_c2sim("replay", new).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--until", "soon"], "expected a time such as 10:30:00"),
        (["--until", "9:00"], "the journal starts later, at 2019-01-14T10:00:00"),
        (["--serve"], "contradicts the stored state"),
        (["--serve", "--config", TEST_VENUE, "--state", "."], "expected an empty folder"),
    ],
)
def test_replay_says_what_is_wrong(two_days, arguments, cause):
    arguments = [two_days.state if each == "." else each for each in arguments]
    done = run_c2sim("replay", two_days.state, *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_replay_notices_a_state_that_does_not_follow_from_the_journal(two_days):
    shutil.copy(two_days.state / "snapshot-000002", two_days.state / "snapshot-000003")
    done = run_c2sim("replay", two_days.state)
    assert (done.returncode, "snapshot-000003 has hash" in done.stderr) == (1, True)


def test_archived_day_stands_alone_and_so_does_what_is_left(two_days):
    two_days.start()
    day = two_days.state / "archive" / "2019-01-14-000001"
    assert run_c2sim("archive", two_days.state).stdout == f"Archived {day}\n"
    assert run_c2sim("archive", two_days.state).stdout == "No day is finished yet.\n"
    assert not list(two_days.state.glob("*-000001"))
    two_days.crash()
    assert (two_days.start().book(), two_days.replay().hashes) == (("4@1.10", ""), 1)
    assert len(two_days.get("/v1/trades")["trades"]) == 3
    two_days.close()
    assert "with 2 trades" in run_c2sim("replay", day).stdout
    assert run_c2sim("explain", "G", "--state", day).stdout.count("traded 2 at 1.10") == 2


def test_drill_faults_and_reset_over_real_sockets(serve, tmp_path):
    venue = serve(config=write_configuration(tmp_path, boe={"secondary_listen": "127.0.0.1:0"}))
    alpha = venue.boe(secondary=True).login()
    assert alpha.order("A")["OrderRejectReason"] == "I"
    venue.post("/v1/failover")
    venue.post("/v1/faults", target="alpha-boe", kind="split", bytes=9, gap_ms=0.1)
    venue.post("/v1/faults", target="alpha-boe", kind="disconnect", at=3)
    alpha.link.send(b"".join(alpha.order_bytes(name) for name in "ABC"))
    assert [message["ClOrdID"] for message in alpha.rest()] == ["A", "B"]
    alpha = venue.boe(secondary=True).login(units={1: 2})
    assert [message["ClOrdID"] for message in alpha.replayed] == ["C"]
    venue.post("/v1/reset")
    assert [message["name"] for message in alpha.rest()] == ["Logout"]
    assert (venue.book(), venue.boe().login().order("A")["SequenceNumber"]) == (("", ""), 1)


def test_resets_do_not_fill_a_temporary_folder(venue):
    for _ in range(3):
        venue.post("/v1/reset")
    names = sorted(path.name for path in Path(venue.get("/v1/status")["state"]).iterdir())
    assert names == ["journal-000004", "snapshot-000004"]
