"""The command, on venues that it starts."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from c2sim.bench.generator.requests import LoadError
from c2sim.bench.measuring import targets
from c2sim.bench.measuring.plan import Plan
from c2sim.bench.measuring.progress import show_progress
from c2sim.bench.processes.configuration import Setup, configuration_of
from c2sim.bench.processes.venue import start_venue
from c2sim.bench.studies import holder, spreads
from c2sim.cli.app import app
from c2sim.errors import UsageError
from support.venues import C2SIM, TIMEOUT_S, run_c2sim

BOE_ACCEPTOR = "--acceptor 127.0.0.1:0 --protocol boe2 --username U"
FIX_ACCEPTOR = "--acceptor 127.0.0.1:0 --protocol fix --sender-comp-id A --target-comp-id B"


def test_every_workload_runs_in_every_mode_with_every_set_up(tmp_path):
    workloads = ["orders", "new-orders", "quotes", "pro-rata", "complex"]
    done = run_c2sim(
        *("bench", *(word for each in workloads for word in ("--workload", each))),
        *("--rounds", 1, "--round-trips", 100, "--orders", 200, "--rate", 2000, "--seconds", 0.05),
        *("--series", 20, "--resting", 100, "--ports", 3, "--state", "--scrape", "--no-timing"),
        *("--stay-awake-us", 0),
        *("--output", tmp_path / "run.json", "--html", tmp_path / "run.html"),
    )
    assert done.returncode == 0, done.stderr
    assert "round 1 of 1" in done.stderr
    result = json.loads((tmp_path / "run.json").read_text())
    found = {
        (each["server"], each["workload"], each["mode"]): (each["requests"], set(each["times"]))
        for each in result["measurements"]
    }
    expected = {}
    for mode, count in (("one-at-a-time", 100), ("full-speed", 200), ("fixed-rate", 100)):
        answers = {"acknowledgment"} if mode == "full-speed" else {"acknowledgment", "feed"}
        turns = 14 if mode == "one-at-a-time" else 1  # there the echo alternates with each
        expected["echo", "orders", mode] = (turns * count, {"acknowledgment"})
        expected["bulk", "quotes", mode] = (count, answers)
        expected["boe3-bulk", "quotes", mode] = (count, answers)
        for workload in set(workloads) - {"quotes"}:
            for server in ("boe2", "boe3", "fix"):
                expected[server, workload, mode] = (count, answers | {"fill"})
    assert found == expected
    assert "awake" not in result["setup"]["venue"]
    assert result["setup"]["ports logged in"] == "3"
    pair = ["--compare", str(tmp_path / "run.json"), str(tmp_path / "run.json")]
    compared = CliRunner().invoke(app, ["bench", *pair, "--html", str(tmp_path / "both.html")])
    assert "pro-rata" in compared.stdout
    assert all("pro-rata" in (tmp_path / name).read_text() for name in ("run.html", "both.html"))


def test_targets_has_a_figure_for_every_row(monkeypatch):
    monkeypatch.setattr(targets, "PLAIN", Setup(series=20))
    monkeypatch.setattr(targets, "LARGE", Setup(series=40, resting=100))
    monkeypatch.setattr(targets, "CROWDED", Setup(series=20, ports=2))
    monkeypatch.setattr(targets, "TAIL_S", 0.01)
    with show_progress() as progress:
        findings = targets.measure_targets(Plan(rounds=1, round_trips=10, requests=50), progress)
    rows = findings.result("c2sim bench --targets").targets
    round_trips, shares = [1.3, 2, 1.3, 2, 1.5, 1, 1, 1, 1], [0.75] * 5
    rates = [250_000, 250_000, 125_000, 500_000, 500_000, 1, 1]
    bounds = [*round_trips, *rates, *shares, 1000, 5, *shares, 3, 3, 3, 5, 1]
    assert [each.target for each in rows] == bounds
    assert all(each.measured > 0 for each in rows)
    speeds = {(m.server, m.load.mode): m for m in findings.samples}
    trips = [speeds[name, "one-at-a-time"].median_round_us(50) for name in ("boe3", "boe2")]
    full = [speeds[name, "full-speed"].rates[0] for name in ("boe3", "boe2", "boe3-bulk", "bulk")]
    assert [(each.bound, each.measured) for each in rows if each.unit == "times v2's"] == [
        ("at most", round(trips[0] / trips[1], 3)),
        ("at least", round(full[0] / full[1], 3)),
        ("at least", round(full[2] / full[3], 3)),
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--complex --recovery 100", "give only one of --recovery and --complex"),
        ("--strategies 5", "--strategies goes with --complex"),
        ("--symbols A", "--symbols goes with --acceptor"),
        ("--targets --series 20", "--series does not go with --targets"),
        ("--purges --html page", "--html does not go with --purges"),
        ("--mode full-speed --rate 10", "--rate goes with --mode fixed-rate"),
        ("--mode fast", "expected one of one-at-a-time, full-speed, fixed-rate"),
        ("--workload quotes --protocol fix", "FIX has no bulk quotes"),
        ("--purges --protocol fix", "expected one of boe2, boe3"),
        ("--recovery 100 --protocol boe2 --protocol boe3", "give one --protocol"),
        (f"{BOE_ACCEPTOR} --symbols A --efid ALPH", "--efid does not go with --protocol boe2"),
        ("--series 30", "a multiple of 20"),
        ("--rate 1000000 --seconds 60", "expected 1 to 5,000,000 requests"),
        ("--output no/such/folder.json", "a file that can be written"),
        ("--html .", "a file that can be written"),
        ("--output same --html same", "another option names that file"),
        ("--acceptor 127.0.0.1:0 --symbols A", "give one --protocol"),
        (FIX_ACCEPTOR, "--acceptor needs --symbols"),
        (f"{FIX_ACCEPTOR} --symbols A,,B", "expected ASCII characters"),
        (f"{FIX_ACCEPTOR} --symbols A --username U", "--username does not go with --protocol fix"),
        (f"{BOE_ACCEPTOR} --symbols A,B --workload quotes", "needs at least 10 --symbols"),
        (f"{FIX_ACCEPTOR} --symbols A --busy-poll", "--busy-poll does not go with --acceptor"),
    ],
)
def test_meaningless_options_are_refused(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    error = CliRunner().invoke(app, ["bench", *words.split()]).exception
    assert isinstance(error, UsageError)
    assert cause in str(error)


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the children in /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["SIGINT", "SIGTERM"])
def test_interruption_leaves_no_process_and_no_folder(tmp_path, number):
    words = "bench --series 20 --ports 2 --scrape --mode fixed-rate --rate 10 --seconds 100"
    with subprocess.Popen(
        [*C2SIM, *words.split()],
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as bench:
        try:
            next(line for line in bench.stderr if "echo" in line)  # the venue is paused by now
            children = [each for each in Path("/proc").glob("[0-9]*") if parent(each) == bench.pid]
            bench.send_signal(number)
            assert bench.wait(TIMEOUT_S) == 128 + number
        finally:
            bench.kill()
        assert "Traceback" not in bench.stderr.read()
    assert len(children) == 4
    assert not [each for each in children if each.exists()]
    assert not list(tmp_path.iterdir())


def parent(process):
    try:
        return int((process / "stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


@pytest.mark.parametrize("protocol", ["boe2", "boe3"])
def test_purges_count_what_they_cancel(protocol):
    done = run_c2sim(
        "bench", "--purges", "--orders", 4000, "--rounds", 1, "--protocol", protocol, "--json"
    )
    assert done.returncode == 0, done.stderr
    purges = [
        (each["cancelled"], each["left_resting"]) for each in json.loads(done.stdout)["purges"]
    ]
    assert purges == [(2000, 0), (2000, 6000), (4000, 0), (4000, 4000)]


@pytest.mark.parametrize("protocol", ["boe2", "boe3"])
def test_complex_bench_runs_every_case_and_only_followers_are_repriced(protocol):
    done = run_c2sim(
        *("bench", "--complex", "--orders", 300, "--strategies", 150, "--rounds", 2, "--json"),
        *("--protocol", protocol),
    )
    assert done.returncode == 0, done.stderr
    cases = {name: each for name, each in json.loads(done.stdout).items() if isinstance(each, dict)}
    assert {
        name: (each["strategies"], each["repricings_per_order"] > 0) for name, each in cases.items()
    } == {
        "baseline": (0, False),
        "elsewhere": (150, False),
        "complex": (800, False),
        "one_series": (0, False),
        "away": (100, False),
        "following": (100, True),
    }
    assert cases["baseline"]["ratio"] == cases["one_series"]["ratio"] == 1


def test_set_up_that_does_not_rest_as_planned_fails_the_run(tmp_path):
    with start_venue(tmp_path, configuration_of(Setup(series=20))) as venue:
        symbols = [each.symbol for each in venue.series]
        strategies = holder.define(venue, spreads.make_definitions(1, symbols))
        following = spreads.make_held(strategies, is_following=True)
        with pytest.raises(LoadError, match="did not rest as planned"):  # its legs have no market
            holder.rest(venue, following)
        with pytest.raises(LoadError, match="the set-up was answered"):  # its ClOrdID is in use
            holder.rest(venue, following)
