"""Each port's service and reaction times, on a wall clock that only the test moves."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from prometheus_client.parser import text_string_to_metric_families

from gateways.latency.histogram import Histogram
from support.control import serving

EMPTY = {"count": 0, "us": None, "buckets": []}
DURATIONS = st.integers(0, 11).flatmap(lambda digits: st.integers(0, 10**digits))


def rounded_up(number):
    """To three significant digits."""
    scale = 10 ** max(len(str(number)) - 3, 0)
    return math.ceil(Fraction(number, scale)) * scale


@given(st.lists(st.tuples(DURATIONS, st.integers(1, 50)), min_size=1))
def test_histogram_agrees_with_a_sorted_list(added):
    histogram = Histogram()
    for duration_ns, times in added:
        histogram.add(duration_ns, times)
    every = sorted(duration_ns for duration_ns, times in added for _ in range(times))
    shares = [500_000, 900_000, 999_900, 1_000_000]
    ranked = [every[math.ceil(Fraction(len(every) * share, 10**6)) - 1] for share in shares]
    assert histogram.percentiles_ns(shares) == [min(rounded_up(x), every[-1]) for x in ranked]
    bounds = [1, 999, 1000, 1010, 20_000, 5_000_000, 10**9]
    assert histogram.counts_up_to(bounds) == [sum(x <= top for x in every) for top in bounds]
    assert (histogram.count, histogram.sum_ns) == (len(every), sum(every))


def times_of(sim, port="alpha-boe"):
    return next(each for each in sim.get("/v1/latency")["ports"] if each["name"] == port)


def writes_take(sim, client, microseconds):
    client.link.on_write = lambda _: setattr(sim, "wall_ns", sim.wall_ns + microseconds * 1000)


def test_service_runs_from_the_read_to_the_write_for_each_message(sim):
    alpha, beta = sim.boe().login(), sim.fix().logon()
    sim.call("DELETE", "/v1/latency")
    writes_take(sim, alpha, 8)
    alpha.link.send(b"".join(alpha.order_bytes(name) for name in "ABC"))
    writes_take(sim, alpha, 40)
    alpha.link.send(alpha.order_bytes("D"))
    service = times_of(sim)["service"]
    assert service["count"] == 4
    tail = dict.fromkeys(["p90", "p99", "p99.9", "p99.99", "max"], 40)
    assert service["us"] == {"p50": 8, "mean": 16} | tail
    counts = {each["up_to_us"]: each["count"] for each in service["buckets"]}
    assert [counts[top] for top in (5, 10, 20, 50, 1_000_000)] == [0, 3, 3, 4, 4]
    assert times_of(sim, "beta-fix")["service"] == EMPTY
    beta.order("S", "2")  # its fill is no answer to Alpha
    assert [times_of(sim, port)["service"]["count"] for port in ("alpha-boe", "beta-fix")] == [4, 1]


def test_clock_that_is_set_back_gives_no_time(sim):
    alpha = sim.boe().login()
    sim.call("DELETE", "/v1/latency")
    writes_take(sim, alpha, -5)
    alpha.order("A")
    assert times_of(sim)["service"] == EMPTY


def test_reaction_runs_from_the_latest_news_to_the_next_request(sim):
    alpha, beta = sim.boe().login(), sim.fix().logon()
    sim.subscribe("depth")
    beta.order("A", price="1.00")
    sim.wait_us(500)
    beta.order("B", price="1.01")
    sim.wait_us(70)
    alpha.cancel("unknown")  # it makes no news
    sim.wait_us(10)
    alpha.order("C")  # so this is the second request since
    sim.wait_us(300)
    alpha.order("D")  # after news of its own making
    times = times_of(sim)
    reaction, to_others = times["reaction"], times["reaction_to_others"]
    assert (reaction["count"], reaction["us"]["p50"], reaction["us"]["max"]) == (2, 70, 300)
    assert (to_others["count"], to_others["us"]["max"]) == (1, 70)


def test_no_reaction_to_heartbeats_or_to_what_nobody_was_sent(sim):
    alpha = sim.boe().login()
    sim.fix().logon().order("A")
    alpha.order("B")
    depth = sim.subscribe("depth")
    sim.wait(1.5)
    assert "heartbeat" in [each["name"] for each in depth.rest()]
    alpha.order("C")
    assert times_of(sim)["reaction"] == EMPTY


def test_no_reaction_to_news_from_before_the_login(sim):
    sim.subscribe("depth")
    sim.fix().logon().order("A")
    sim.boe().login().order("B")
    assert times_of(sim)["reaction"] == EMPTY


@pytest.mark.parametrize("off", ["service", "reaction"])
async def test_each_can_be_switched_off(simulate, off):
    sim = simulate(latency={off: False})
    sim.subscribe("depth")
    alpha = sim.boe().login()
    sim.fix().logon().order("A")
    alpha.order("B")
    on = {"service": ["reaction", "reaction_to_others"], "reaction": ["service"]}[off]
    assert [name for name, each in times_of(sim).items() if each] == ["name", *on]
    assert getattr(sim.venue.ports["alpha-boe"].times, off).count == 0
    assert {family.name for family in await histograms(sim)} == {
        f"c2sim_port_{name}_seconds" for name in on
    }


async def histograms(sim):
    async with serving(sim) as api:
        families = text_string_to_metric_families((await api.ask("GET /metrics")).text)
    return [each for each in families if each.type == "histogram" and each.samples]


async def test_metrics_have_the_same_times_in_seconds(sim):
    alpha = sim.boe().login()
    sim.call("DELETE", "/v1/latency")
    for name, microseconds in (("A", 20), ("B", 21), ("C", 2_000_000)):
        writes_take(sim, alpha, microseconds)
        alpha.order(name)
    (family,) = await histograms(sim)
    assert {each.labels["port"] for each in family.samples} == {"alpha-boe"}
    *buckets, total, count = family.samples
    counts = {float(each.labels["le"]): each.value for each in buckets}
    assert [counts[top] for top in (1e-5, 2e-5, 5e-5, 1, math.inf)] == [0, 1, 2, 2, 3]
    assert (total.value, count.value) == (2.000041, 3)
