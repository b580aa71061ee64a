"""The manual's examples for testing a client, run as they are printed."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from c2sim.configuration.files import DEFAULT_VENUE
from support.shared import ROOT


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert found
    return found


def run(folder, *command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"capture_output": True, "text": True, "timeout": 120}
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_client_page(tmp_path, serve):
    """On the default venue, but for its fixed ports."""
    config = tmp_path / "default.toml"
    config.write_text(re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:0", DEFAULT_VENUE.read_text()))
    ready, (example,) = serve(config=config).ready, blocks("client.md", "python")
    free = {"control": ready["control"], **ready["ports"], **ready["feeds"]}
    for name, port in {
        "alpha-boe": 9000,
        "alpha-fix": 9001,
        "depth": 9101,
        "control": 8080,
    }.items():
        assert f'listen = "127.0.0.1:{port}"' in DEFAULT_VENUE.read_text()
        example = example.replace(f'"127.0.0.1:{port}"', f'"{free[name]}"')
    (tmp_path / "example.py").write_text(example)
    assert run(tmp_path, "python", "example.py") == "cancelled 1.25\n"


def test_pytest_page(tmp_path):
    (tmp_path / "test_example.py").write_text(*blocks("pytest.md", "python"))
    assert "3 passed" in run(tmp_path, "pytest", "-q")


def test_certification_page(tmp_path):
    assert "4 passed" in run(tmp_path, "sh", "-ec", *blocks("certification.md", "sh"))
    assert "4 passed" in (tmp_path / "report.html").read_text()


def test_line_on_the_certification_page_is_what_a_driver_gets(tmp_path):
    run(
        tmp_path,
        "sh",
        "-c",
        "c2sim certify --only partial-fills -- sh -c 'tee told | c2sim driver'",
    )
    told = [json.loads(line) for line in (tmp_path / "told").read_text().splitlines()]
    assert json.loads(*blocks("certification.md", "json")) in told


def test_scenarios_page(tmp_path):
    (tmp_path / "hedge.toml").write_text(*blocks("scenarios.md", "toml"))
    assert "1 passed" in run(tmp_path, "sh", "-ec", *blocks("scenarios.md", "sh"))


def test_decode_page(tmp_path):
    typed = blocks("decode.md", "sh")[0].splitlines()[:3]  # the others name files
    output = run(tmp_path, "sh", "-ec", "\n".join(typed))
    assert re.search(r"(?s)Client ?Heartbeat.*ClOrdID \(11\) +A1", output)
