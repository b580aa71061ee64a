"""`c2sim certify`, with good drivers, faulty ones and a person."""

import asyncio
import importlib.util
import json
import os
import pty
import re
import signal
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from c2sim.certify.suite.scenarios import FOLDER
from c2sim.client import BoeClient
from support.certifying import DEAF, OURS, Run, names, starter
from support.shared import ROOT
from support.venues import C2SIM, run_c2sim

QUICKFIX = (sys.executable, ROOT / "examples" / "quickfix_driver.py")
BOE = ("boe2", "boe3")
PROTOCOLS = (*BOE, "fix")

# The fault, its protocols, the scenario meant for it, and what the failure must say.
FAULTS = [
    ("ignores-gaps", PROTOCOLS, "sequence-gap", "it had not asked for message"),
    ("asks-for-no-replay", BOE, "fills-while-away", "asked for no replay"),
    ("resets-on-reconnect", ["fix"], "fills-while-away", "ResetSeqNumFlag"),
    ("resends-without-poss-dup", ["fix"], "resend-request", "with no PossDupFlag"),
    ("ignores-resend-requests", ["fix"], "resend-request", "still waited for message"),
    ("ignores-test-requests", ["fix"], "test-request", "TestReqID"),
    ("trusts-any-checksum", ["fix"], "garbled-message", "it had not asked for message"),
    ("counts-repeats", ["boe2"], "repeated-message", "OrderQty is 6, and should be 3"),
    ("counts-repeats", ["fix"], "possible-duplicate", "OrderQty is 7, and should be 4"),
    ("reuses-ids", PROTOCOLS, "limit-orders", "IDs reused while live"),
    ("sends-no-heartbeats", ["boe2", "fix"], "heartbeats", "Late heartbeats"),
    ("trades-during-replay", BOE, "wait-for-replay", "Requests during replay"),
    ("restarts-its-numbers", BOE, "resume-numbers", "number 1 came after 101"),
    ("resends-what-arrived", ["boe2"], "acknowledgment-lost", "reused|no step asked|instead"),
    ("ignores-cancels", ["fix"], "unsolicited-cancel", "finished orders"),
    ("ignores-rejects", ["boe2"], "order-rejected", "finished orders"),
    ("ignores-restatements", ["boe2"], "restated-size", "OrderQty is 10, and should be 6"),
    ("forgets-an-order-at-its-cancel", ["fix"], "fill-crosses-cancel", "should be 5"),
    ("keeps-the-first-id", BOE, "modify", "it names .*-1, but A is .*-2|wrong ID"),
    ("counts-legs-as-fills", ["fix"], "complex-fill", "OrderQty is 16, and should be 4"),
    ("ignores-flipped-legs", BOE, "flipped-strategy", "what it trades is"),
    ("uses-binary-prices", ["boe2"], "exact-prices", "Price is 0.5699, and should be 0.57"),
    ("sends-ioc-as-day", ["fix"], "immediate-or-cancel", "TimeInForce is 0, and should be 3"),
    ("ignores-the-rate-limit", ["boe2"], "stay-under-rate-limit", "over the rate limit"),
    ("trades-while-locked-out", ["fix"], "risk-trip-in-class", "lockout|no step asked|should be"),
    ("never-reconnects", ["boe2"], "logged-out-by-venue", "it had not logged in"),
    ("knows-no-backup-site", ["fix"], "failover", "it had not logged in"),
    ("has-a-wrong-login", BOE, "login", "the login was refused: N: "),
    ("has-a-wrong-login", ["fix"], "login", r"the login was refused: .*\(50\)"),
    ("hangs-after-login", ["boe2"], "cancel", "after 8 s, no order had come"),
    ("trades-at-the-end", ["boe2"], "full-fill", "an order that no step asked for"),
    ("hangs-up-without-logout", ["fix"], "repeated-message", "no logout had come"),
    ("sends-a-huge-exponent", ["fix"], "complex-order", "the net cost is absent|Malformed"),
    ("stays-at-the-backup-site", ["boe2"], "cancels-while-away", "backup site, which stands by"),
    ("sends-nonsense", PROTOCOLS, "cancel", "Malformed messages"),
    ("knows-no-deep-replay", ["boe3"], "deep-replay", "had been refused with R"),
    ("skips-what-it-missed", ["boe3"], "deep-replay", "absent, and should be 1001"),
    ("modifies-as-in-version-2", ["boe3"], "modify-keeps-reserve", "MaxFloor is absent|shows all"),
    ("modifies-as-in-version-2", ["boe3"], "modify-keeps-stop", "StopPx is absent"),
    ("cancels-by-the-accepted-id", ["boe3"], "cancel-behind-modify", "it names .*-1, but A is"),
    ("insists-on-known-lengths", ["boe3"], "longer-messages", "no order had come"),
    ("ignores-trade-changes", ["boe3"], "trade-bust", "OrderQty is 8, and should be 3"),
    ("ignores-trade-changes", ["boe3"], "trade-correction", "Price is 1.00, and should be 0.95"),
    ("ignores-purge-notifications", ["boe3"], "purge-notification", "rejected it|finished orders"),
    ("trusts-old-quotes", ["boe3"], "quotes-after-disconnect", "OrderQty is 14, and should be 4"),
    ("replaces-instead-of-reducing", ["boe3"], "quote-size-reduction", "SizeModifier is absent"),
    ("adds-up-a-purges-counts", ["boe3"], "purge-by-unit", "OrderQty is 4, and should be 2"),
]
CASES = [(fault, each, *rest) for fault, protocols, *rest in FAULTS for each in protocols]


def faulty(fault):
    return sys.executable, "-P", ROOT / "tests" / "support" / "faulty.py", fault


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    yield from starter(tmp_path_factory)


def whole_suite(start, protocol, day):
    return start(OURS, "--protocol", protocol, "--features", "all", *day)


@pytest.mark.parametrize("day", [(), ("--same-day",)])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_our_clients_pass_every_suite(start, protocol, day):
    for each in PROTOCOLS:
        whole_suite(start, each, ()), whole_suite(start, each, ("--same-day",))
    run = whole_suite(start, protocol, day).result()
    assert (run.causes, run.done.returncode) == ({}, 0), run.done.stdout
    assert [each["name"] for each in run.scenarios] == names(protocol, "all")
    assert "not Cboe's certification" in run.done.stdout


@pytest.mark.skipif(not importlib.util.find_spec("quickfix"), reason="QuickFIX is not installed")
def test_quickfix_passes_the_fix_order_suite(start):
    suite = names("fix", "orders")
    shares = [",".join(suite[place::5]) for place in range(5)]
    runs = [
        start(QUICKFIX, "--protocol", "fix", "--timeout", 20, "--only", each) for each in shares
    ]
    for run in (each.result() for each in runs):
        assert (run.causes, run.done.returncode) == ({}, 0), run.done.stdout
    assert sum(len(each.result().scenarios) for each in runs) == len(suite)


def faulty_run(start, fault, protocol, scenario, *_):
    return start(faulty(fault), "--protocol", protocol, "--only", scenario, "--timeout", 8)


@pytest.mark.parametrize(("fault", "protocol", "scenario", "cause"), CASES)
def test_faulty_client_fails_its_scenario(start, fault, protocol, scenario, cause):
    for case in CASES:
        faulty_run(start, *case)
    run = faulty_run(start, fault, protocol, scenario).result()
    assert run.done.returncode == 1
    assert re.search(cause, run.causes[scenario]), run.done.stdout


def test_client_that_does_nothing_passes_none(start):
    runs = [
        start(DEAF, "--protocol", each, "--features", "all", "--timeout", 0.1) for each in PROTOCOLS
    ]
    for protocol, run in zip(PROTOCOLS, runs, strict=True):
        assert list(run.result().causes) == names(protocol, "all")
        assert all("nothing has connected to" in each for each in run.result().causes.values())


@pytest.mark.parametrize(
    ("driver", "timeout", "cause"),
    [
        (("sh", "-c", "echo bye; exit 3"), 30, "the driver ended with status 3"),
        (("sh", "-c", "trap '' TERM; sleep 600"), 0.1, "after 0.1 s, it had not logged in"),
    ],
)
def test_suite_goes_on_after_a_driver_that_ends_or_hangs(start, driver, timeout, cause):
    run = start(driver, "--only", "login,cancel", "--timeout", timeout).result()
    assert [each.startswith(cause) for each in run.causes.values()] == [True, True]


def test_failed_step_is_retried(start):
    driver, only = faulty("errs-on-the-first-try"), ("--only", "login")
    strict, lenient = start(driver, *only), start(driver, *only, "--retries", 1)
    assert strict.result().causes == {"login": "OrderQty is 2, and should be 1"}
    assert [step["tries"] for step in lenient.result().scenarios[0]["steps"]] == [1, 2, 1]
    assert lenient.result().done.returncode == 0


def test_retry_meets_the_same_fault(start):
    options = "--only", "throttled-order", "--retries", 1
    run = start(faulty("errs-on-the-first-try"), *options).result()
    assert [step["status"] for step in run.scenarios[0]["steps"]] == ["passed"] * 5


def test_what_the_port_defaults_to_may_be_left_out(start):
    run = start(faulty("leaves-routing-to-the-port"), "--only", "routed-order").result()
    assert run.done.returncode == 0


def test_boe3_modifies_may_always_cancel_on_reject(start):
    driver, only = faulty("always-cancels-on-reject"), ("--only", "modify")
    runs = [start(driver, "--protocol", each, *only) for each in BOE]
    assert [each.result().done.returncode for each in runs] == [1, 0]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_reports_explain_a_failure_and_keep_the_clients_text_as_text(start):
    run = start(faulty("has-hostile-text"), "--protocol", "fix", "--only", "login,cancel").result()
    shown = "<script>alert(1)</script>]]>\\x1b[2J\\x07[red]&"
    page, suite = Page(run.files["html"].read_text()), ElementTree.parse(run.files["junit"])
    assert not page.tags & {"script", "link", "img"}
    assert page.links == ["#login", "#cancel"]
    assert (suite.getroot().get("tests"), suite.getroot().get("failures")) == ("2", "2")
    for text in (page.text, suite.find(".//failure").text, run.done.stdout):
        assert f"the series is {shown}" in text
        assert "buy 1 of XYZ190215C00100000 at 1.00" in text
        assert "A session opens with a login" in text
        assert "OrderQty" in text
        assert not re.search(r"[\x00\x07\x1b]", text)
    assert shown in suite.find(".//system-out").text
    for text in (page.text, suite.find(".//property").get("value"), run.results["notice"]):
        assert "not Cboe's certification" in text


def test_firms_own_login_and_no_password_in_reports(tmp_path):
    config = tmp_path / "venue.toml"
    config.write_text(
        (FOLDER / "venue.toml").read_text().replace("FIRM", "ACME").replace("secret", "hunter2")
    )
    echoing = "sh", "-c", f"tee -a /dev/stderr | {' '.join(OURS)}"
    run = Run(tmp_path, ["--config", config, "--only", "login,risk-trip-of-efid"], echoing)
    assert (run.causes, "Username ACME" in run.done.stdout) == ({}, True)
    assert "hunter2" not in run.done.stdout + "".join(p.read_text() for p in run.files.values())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--", "/no/such/driver"], "cannot run the driver /no/such/driver"),
        (["--html", "/"], "--html /: expected a file"),
        (["--listen", "nowhere"], "--listen: expected an address"),
        (["--scenarios", "absent.toml"], "absent.toml: No such file"),
    ],
)
def test_wrong_argument(arguments, cause):
    done = run_c2sim("certify", *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def read_until(output, pattern):
    return next(filter(None, (re.search(pattern, line) for line in output)))


async def test_person_retries_a_step_and_interrupts_the_run(tmp_path):
    keyboard, terminal = pty.openpty()
    report = tmp_path / "report.json"
    command = [*C2SIM, "certify", "--only", "login,cancel", "--timeout", "30", "--json", report]
    with subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, text=True) as process:

        async def sees(pattern):
            return await asyncio.to_thread(read_until, process.stdout, pattern)

        try:
            address = (await sees(r"order +boe2 +(\S+)"))[1]
            async with BoeClient(address, "FIRM", password="secret") as client:
                await sees(r"> 2\. Send order A: buy 1 of XYZ190215C00100000 at 1.00")
                await client.buy(1, "000001", "1.01")
                await sees("Price is 1.01, and should be 1.00")
                os.write(keyboard, b"r\n")
                await sees(r"> 2\. Send order A")
                await client.buy(1, "000001", "1.00")
                await sees(r"> 3\. Log out")
            await sees(r"> 1\. Log in")
        finally:
            process.send_signal(signal.SIGINT)
        assert "1 passed, 1 not run" in process.stdout.read()
    os.close(keyboard), os.close(terminal)
    assert (process.returncode, json.loads(report.read_text())["passed"]) == (1, False)
