"""The pytest plugin and the command line, from a user's project."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.shared import TEST_VENUE

SHADOWS = ("exchange", "gateways", "protocols", "config")
TRADES = """
import pytest
CALL = "XYZ190215C00100000"

@pytest.mark.parametrize("turn", range(4))
def test_starts_clean_and_leaves_a_mess(venue, turn):
    assert (venue.trades(), venue.book(CALL).asks, venue.time().minute) == ([], [], 0)
    assert venue.request("GET", "/v1/faults")["faults"] == []
    assert venue.request("GET", "/v1/checkpoints")["checkpoints"] == []
    offer = venue.sell(10, CALL, "1.25")
    assert venue.buy(4, CALL, "1.25").status == "filled"
    assert venue.refresh(offer).leaves == 6
    venue.advance(600)
    venue.inject("fix", "refuse-logins")
    venue.checkpoint("mess")
    venue.halt("XYZ")
"""


def project(folder, tests, ini=""):
    """Its own modules have the names of c2sim's, and must be neither used nor replaced."""
    for name in SHADOWS:
        (folder / f"{name}.py").write_text("MINE = True\n")
    (folder / "pytest.ini").write_text(f"[pytest]\n{ini}\n")
    (folder / "test_mine.py").write_text(tests)


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )


def run_pytest(folder, *arguments):
    return python(
        folder,
        "-m",
        "pytest",
        "-q",
        "-W",
        "error",
        "-o",
        "asyncio_default_fixture_loop_scope=function",
        *arguments,
    ).stdout


@pytest.mark.parametrize("workers", [0, 2])
def test_each_test_gets_a_clean_venue(tmp_path, workers):
    own = (
        f"def test_own(venue):\n    for name in {SHADOWS}:\n        assert __import__(name).MINE\n"
    )
    project(tmp_path, TRADES + own)
    assert "5 passed" in run_pytest(tmp_path, "-n", workers)


def test_failure_has_the_decoded_traffic_and_the_venue_ends(tmp_path):
    project(
        tmp_path,
        """
import pathlib, pytest

@pytest.mark.asyncio
async def test_fails(venue):
    pathlib.Path("state").write_text(venue.request("GET", "/v1/status")["state"])
    async with venue.client("fix") as client:
        await client.buy(10, "000001", "3.01", cl_ord_id="MINE-1")
""",
    )
    traffic = run_pytest(tmp_path).partition("c2sim traffic")[2]
    (rejected,) = [
        line for line in traffic.splitlines() if "venue to client" in line and "MINE-1" in line
    ]
    assert "Rule 6.4" in rejected
    assert not Path((tmp_path / "state").read_text()).exists()


def test_run_without_the_fixture_loads_only_the_plugin(tmp_path):
    project(
        tmp_path,
        """
import sys

def test_plain():
    loaded = sorted(name for name in sys.modules if name.startswith(("c2sim", "simplefix")))
    assert loaded == ["c2sim", "c2sim.testing", "c2sim.testing.plugin"]
""",
    )
    assert "1 passed" in run_pytest(tmp_path)


def test_own_configurations_and_a_venue_that_dies(tmp_path):
    (tmp_path / "fixed.toml").write_text(
        TEST_VENUE.read_text().replace("127.0.0.1:0", "127.0.0.1:1")
    )
    (tmp_path / "wrong.toml").write_text('rulebok = "2019-01"\n')
    tests = """
import pytest

def test_killed(venue):
    venue._process._process.kill()
    venue._process._process.wait()

def test_ini(venue):
    assert venue.port("beta-fix").username == "BETA"
    assert not venue.address.endswith(":1")

@pytest.mark.c2sim(config="wrong.toml")
def test_marked(venue):
    pass
"""
    project(tmp_path, tests, "c2sim_config = fixed.toml")
    output = run_pytest(tmp_path)
    assert "2 passed, 1 error" in output
    assert 'wrong.toml: rulebok: unknown key; did you mean "rulebook"?' in output


def test_boe_client_says_what_shadows_protocols(tmp_path):
    project(tmp_path, "")
    done = python(tmp_path, "-c", "from c2sim.client import FixClient, Control, BoeClient")
    assert (
        f"needs c2sim's top-level package `protocols`, but {tmp_path}/protocols.py" in done.stderr
    )
    (tmp_path / "protocols.py").unlink()
    uses = "from c2sim.client import *; import exchange, gateways; print(exchange.MINE)"
    assert python(tmp_path, "-c", uses).stdout == "True\n"


def test_command_line_works_there(tmp_path):
    project(tmp_path, "")
    script = Path(sys.executable).with_name("c2sim")
    done = python(tmp_path, "-m", "c2sim", "certify", "--only", "login", "--", script, "driver")
    assert (done.returncode, done.stderr) == (0, "")
