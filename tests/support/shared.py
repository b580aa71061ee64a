"""Where things are. The wire pages lie outside the project, and tests that need them skip."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TEST_VENUE = ROOT / "config" / "examples" / "test-venue.toml"
WIRE = ROOT.parent / "shared" / "wire"


def wire_page(name):
    if not (WIRE / name).exists():
        pytest.skip(f"../shared/wire/{name} is absent")
    return json.loads((WIRE / name).read_text())


def vectors(name, is_wanted):
    """Parameters for a test: the wanted vectors, or one that skips."""
    if not (WIRE / name).exists():
        return [pytest.param(None, marks=pytest.mark.skip(f"../shared/wire/{name} is absent"))]
    wanted = [pytest.param(v, id=v["id"]) for v in wire_page(name)["vectors"] if is_wanted(v)]
    assert wanted
    return wanted


def pick(message, *keys):
    return tuple(message.get(key) for key in keys)
