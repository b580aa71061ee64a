"""`c2sim certify` for feed handlers: good drivers, faulty ones and a person."""

import re
import subprocess
import sys

import pytest

from c2sim.certify.options import FEED_PROTOCOLS
from c2sim.certify.suite.scenarios import FOLDER
from support.certifying import DEAF, OURS, Run, names, starter
from support.shared import ROOT
from support.venues import C2SIM, run_c2sim

# The fault, its protocol, the scenario meant for it, and what the failure must say.
FAULTS = [
    ("reads-only-a", "top", "loss-on-a", "it was not ready to answer|its bids"),
    ("reads-only-a", "opra", "loss-on-a", "its bids: none; the right answer: "),
    ("has-a-wrong-password", "pitch", "join-by-spin", "its login was refused with N"),
    ("ignores-numbers", "pitch", "repeated-datagrams", "its bids: 8@1.00; the right answer: 14@"),
    ("ignores-numbers", "pitch", "reordered-datagrams", "its bids: 10@1.00; the right answer: 4@"),
    ("never-asks-for-gaps", "complex-pitch", "gap-request", "sent no gap request for unit 1"),
    ("ignores-heartbeats", "pitch", "lost-tail", "sent no gap request for unit 1"),
    ("asks-for-too-much", "pitch", "long-gap", "its gap request was refused with C"),
    ("trusts-the-gap-response", "top", "replay-lost", r"has not recovered message \d+ of unit 1"),
    ("buffers-nothing-in-a-spin", "pitch", "join-in-mid-flow", "not ready to answer|its bids"),
    ("keeps-its-books-over-a-spin", "pitch", "gap-out-of-range", "its bids: 3@1.05; .*: none"),
    ("never-logs-in-again", "pitch", "spin-cut-off", "it has had no spin of unit 1"),
    ("never-logs-in-again", "top", "new-day", "its bids: none; the right answer: 4@0.95"),
    ("sends-no-heartbeats", "pitch", "gap-heartbeats", "it sent gap nothing for 6 s"),
    ("sends-a-bare-login", "pitch", "join-by-spin", "malformed frame|no spin request"),
    ("greets-with-a-heartbeat", "pitch", "join-by-spin", "its first message was not a Login"),
    ("insists-on-known-types", "top", "unknown-messages", "not ready to answer|its bids"),
    ("takes-reduce-size-as-the-new-size", "pitch", "order-life", "its bids: 8@1.00; .*: 12@1.00"),
    ("reads-prices-unsigned", "complex-pitch", "signed-prices", "the right answer: 5@-0.25"),
    ("ignores-sale-cancels", "opra", "last-sale-and-cancel", "the right answer: 3@1.05"),
    ("waits-for-a-lost-block", "opra", "lost-block", "its bids: 2@0.95; .*: 10@1.00"),
    ("takes-every-block", "opra", "late-copy", "its bids: 10@1.00; the right answer: 4@1.05"),
    ("waits-for-auction-cancel", "complex-auction", "auction-filled", "its auctions: 10@buy; "),
    ("answers-nonsense", "opra", "order-life", "its bids cannot be read: a price is not a number"),
]


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    yield from starter(tmp_path_factory)


def faulty(fault):
    return sys.executable, ROOT / "tests" / "support" / "faulty_handlers.py", fault


@pytest.mark.parametrize("protocol", FEED_PROTOCOLS)
def test_our_readers_pass_every_suite(start, protocol):
    runs = {each: start(OURS, "--protocol", each) for each in FEED_PROTOCOLS}
    run = runs[protocol].result()
    assert (run.causes, run.done.returncode) == ({}, 0), run.done.stdout
    assert [each["name"] for each in run.scenarios] == names(protocol, "")


def faulty_run(start, fault, protocol, scenario, *_):
    return start(faulty(fault), "--protocol", protocol, "--only", scenario, "--timeout", 5)


@pytest.mark.parametrize(("fault", "protocol", "scenario", "cause"), FAULTS)
def test_faulty_handler_fails_its_scenario(start, fault, protocol, scenario, cause):
    for case in FAULTS:
        faulty_run(start, *case)
    run = faulty_run(start, fault, protocol, scenario).result()
    assert run.done.returncode == 1
    assert re.search(cause, run.causes[scenario]), run.done.stdout
    assert "hunter2" not in "".join(path.read_text() for path in run.files.values())


def test_handler_that_does_nothing_passes_none(start):
    runs = {each: start(DEAF, "--protocol", each, "--timeout", 0.1) for each in ("pitch", "opra")}
    for protocol, run in runs.items():
        assert list(run.result().causes) == names(protocol, "")


def test_prices_may_be_numbers_and_other_lines_are_output(start):
    run = start(faulty("answers-in-floats"), "--protocol", "top", "--only", "executions").result()
    assert run.causes == {}
    assert set(run.scenarios[0]["driver_output"].splitlines()) == {"{thinking"}


def test_unreadable_answer_is_the_drivers_fault_and_shows_no_password(tmp_path):
    options = ["--protocol", "top", "--only", "join-by-spin", "--timeout", 3]
    run = Run(tmp_path, options, faulty("answers-with-its-password"))
    assert "its bids cannot be read" in run.causes["join-by-spin"]
    assert "secret" not in "".join(path.read_text() for path in run.files.values())


def test_password_in_the_wrong_field_is_masked(tmp_path):
    options = ["--protocol", "top", "--only", "join-by-spin"]
    run = Run(tmp_path, options, faulty("swaps-its-login-fields"))
    assert "refused with N" in run.causes["join-by-spin"]
    assert "Username=**** " in run.done.stdout


def test_nothing_from_before_the_join_comes_live_and_a_spin_is_called_for(start):
    run = start(faulty("answers-in-floats"), "--protocol", "top", "--only", "executions").result()
    summaries = [each["summary"] for each in run.scenarios[0]["messages"]]
    joined = next(at for at, each in enumerate(summaries) if "Start the handler" in each)
    assert sum("SingleSideUpdate" in each for each in summaries[:joined]) == 4  # two, on A and B


def test_firms_own_login_and_no_password_in_reports(tmp_path):
    config = tmp_path / "venue.toml"
    text = (FOLDER / "feed-venue.toml").read_text()
    config.write_text(text.replace("FIRM", "ACME").replace("secret", "hunter2"))
    echoing = "sh", "-c", f"tee -a /dev/stderr | {' '.join(OURS)}"
    run = Run(tmp_path, ["--protocol", "top", "--config", config, "--only", "gap-request"], echoing)
    assert (run.causes, "Username ACME" in run.done.stdout) == ({}, True)
    assert "hunter2" not in run.done.stdout + "".join(p.read_text() for p in run.files.values())
    summaries = [
        (each["port"], each["summary"].split()[0]) for each in run.scenarios[0]["messages"]
    ]
    assert {("gap", "GapRequest"), ("spin-2", "SpinFinished")} <= set(summaries)
    assert "replay B" in dict(summaries)


@pytest.mark.parametrize(
    ("last", "said"),
    [
        ("10@1.0", "1 passed"),
        ("10@1.05", "its bids: 10@1.05; the right answer: 10@1.00"),
        ("ten", "its bids cannot be read"),
    ],
)
def test_person_types_the_answers(last, said):
    typed = ["", "", "", "2@0.95", "", last, "5@1.20", ""]  # joined; three books; stopped
    done = subprocess.run(
        [*C2SIM, "certify", "--protocol", "opra", "--only", "lost-block"],
        input="\n".join(typed) + "\n",
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert said in done.stdout
    assert done.returncode == (said != "1 passed")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--same-day"], "--same-day: a feed handler joins afresh"),
        (["--listen", "127.0.0.1:9"], "use --config"),
        (["--config", FOLDER / "venue.toml"], "expected a pitch feed with udp and recovery"),
    ],
)
def test_wrong_argument(arguments, cause):
    done = run_c2sim("certify", "--protocol", "pitch", *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
