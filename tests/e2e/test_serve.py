import json
import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from c2sim.configuration.files import DEFAULT_VENUE
from support.shared import ROOT, TEST_VENUE
from support.venues import run_c2sim


def test_script_becomes_the_compiled_venue(serve):
    venue = serve(command=[ROOT / "scripts" / "c2sim"])
    assert (venue.ready["pid"], venue.ready["compiled"]) == (venue.process.pid, True)
    assert set(venue.ready) == {"pid", "compiled", "control", "ports", "feeds"}
    assert venue.log().startswith("c2sim 0.1.0, compiled")
    assert venue.ready["ports"]["alpha-boe"] in venue.log()


def test_source_runs_without_compiling_and_says_so(serve):
    venue = serve(env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"})
    assert (venue.ready["compiled"], "not compiled" in venue.log()) == (False, True)
    venue.boe().login().order("S", "2")
    buyer = venue.fix().logon()
    buyer.order("B")
    assert buyer.next()[150] == "2"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_logs_clients_out_and_exits_zero(venue, number):
    boe, fix = venue.boe().login(), venue.fix().logon()
    venue.process.send_signal(number)
    assert [message["LogoutReason"] for message in boe.rest()] == ["A"]
    assert [message[35] for message in fix.rest()] == ["5"]
    assert (venue.process.wait(30), venue.ready_file.exists()) == (0, False)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins a process")
def test_busy_polling_venue_trades_on_its_own_cpu_and_stops(serve):
    cpu = max(os.sched_getaffinity(0))
    venue = serve("--busy-poll", "--cpu", str(cpu))
    assert os.sched_getaffinity(venue.process.pid) == {cpu}
    top = venue.feed("top")
    seller = venue.boe().login()
    seller.order("S", "2")
    venue.fix().logon().order("B")
    assert seller.next()["LastShares"] == top.until("top_trade")[-1]["quantity"] == 10
    ports = {each["name"]: each for each in venue.get("/v1/latency")["ports"]}
    assert ports["alpha-boe"]["service"]["count"] == 2  # the login and the order
    venue.process.terminate()
    assert venue.process.wait(30) == 0


def test_cpu_that_is_not_there_is_refused():
    done = run_c2sim("serve", "--config", TEST_VENUE, "--cpu", 8191)
    assert (done.returncode, "--cpu" in done.stderr, "Traceback" in done.stderr) == (2, True, False)


@pytest.mark.parametrize("is_reader_gone", [False, True])
def test_log_that_nobody_reads_does_not_stop_trading(serve, is_reader_gone):
    venue = serve(stderr=subprocess.PIPE)
    if is_reader_gone:
        venue.process.stderr.close()
    for _ in range(700):  # more than a pipe holds
        refused = venue.boe().login(Password="guess")
        refused.link.socket.close()
    assert venue.boe().login().order("A")["name"] == "OrderAcknowledgment"
    venue.process.stderr.close()


def test_busy_address_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        address, config = f"127.0.0.1:{holder.getsockname()[1]}", tmp_path / "venue.toml"
        config.write_text(TEST_VENUE.read_text() + f'listen = "{address}"\n')
        done = run_c2sim("serve", "--config", config, "--state", tmp_path / "state")
    assert done.returncode == 2
    assert f"feed opra cannot listen on {address}: the address is already in use" in done.stderr
    assert not any((tmp_path / "state").iterdir())


def test_json_log_says_why_a_login_failed_without_the_password(serve):
    venue = serve("--log-format", "json")
    venue.boe().login(Password="guess")
    (entry,) = [json.loads(line) for line in venue.log().splitlines() if line.startswith("{")]
    assert (entry["port"], "Password" in entry["cause"]) == ("alpha-boe", True)
    assert not re.search("guess|secret", venue.log())


def test_readme_gets_a_trade_on_the_default_venue(serve, tmp_path):
    config = tmp_path / "default.toml"  # on free ports
    config.write_text(re.sub(r"(127\.0\.0\.1):\d+", r"\1:0", DEFAULT_VENUE.read_text()))
    venue = serve(config=config)
    commands = re.findall(r"^scripts/c2sim (order [^#\n]*)", (ROOT / "README.md").read_text(), re.M)
    assert [venue.c2sim(*command.split()).returncode for command in commands] == [0, 0]
    assert [trade["size"] for trade in venue.get("/v1/trades")["trades"]] == [4]
