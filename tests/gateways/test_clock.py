from datetime import UTC, datetime

import pytest

from support.venues import START_NS

START = datetime(2019, 1, 14, 10)


@pytest.mark.parametrize("start", [START, datetime(2019, 1, 14, 15, tzinfo=UTC)])
def test_scaled_clock_runs_from_its_start_at_its_speed(simulate, start):
    sim = simulate(clock={"mode": "scaled", "start": start, "speed": 60})
    client = sim.boe().login()
    sim.wait(0.5)
    assert client.order("A")["TransactionTime"] == START_NS + 30 * 10**9


@pytest.mark.parametrize(
    ("mode", "answer"), [("always-open", "OrderAcknowledgment"), ("real", "OrderRejected")]
)
def test_wall_clock_modes_on_a_saturday(simulate, mode, answer):
    sim = simulate(clock={"mode": mode})
    sim.wall_ns = int(datetime(2026, 9, 26, 15, tzinfo=UTC).timestamp()) * 10**9 + 1999
    report = sim.boe().login().order("A")
    assert (report["name"], report["TransactionTime"]) == (answer, sim.wall_ns - 999)


def test_venue_time_never_goes_back(simulate):
    sim = simulate(clock={"mode": "always-open"})
    client = sim.boe().login()
    first = client.order("A")
    sim.wall_ns -= 10**9
    assert client.order("B")["TransactionTime"] == first["TransactionTime"]
