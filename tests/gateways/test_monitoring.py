"""The health check and the metrics."""

import re
import sys

from prometheus_client.parser import text_string_to_metric_families

from c2sim.compiled import is_compiled
from support.control import request, serving
from support.shared import ROOT
from support.venues import START_NS, bulk_port


async def scrape(api):
    """Each sample, under its name and its labels' values."""
    families = text_string_to_metric_families((await api.ask("GET /metrics")).text)
    return {
        " ".join([each.name.removeprefix("c2sim_"), *each.labels.values()]): each.value
        for family in families
        for each in family.samples
    }


async def test_health_gives_the_cause_of_a_failure(sim):
    async with serving(sim) as api:
        assert (await api.ask("GET /v1/health")).status == 200
        sim.venue.sequencer.failure = "the disk is full"
        assert (await api.ask("GET /v1/health")).refusal("the disk is full") == 503
        assert (await scrape(api))["healthy"] == 0


async def test_metrics_show_the_venue(simulate):
    sim = simulate(more_ports=[bulk_port()])
    alpha = sim.boe().login()
    alpha.order("A")
    alpha.order("B", price=10000)
    alpha.order("C", side="2", size=3)
    sim.boe("alpha-bulk").login().quote("Q", ("2", 5, 12000))
    sim.feed("top")
    sim.halt(symbol="ABC")
    async with serving(sim) as api:
        samples = await scrape(api)
    venue, port = sim.venue, sim.venue.ports["alpha-boe"]
    expected = {
        "healthy": 1,
        "venue_time_seconds": START_NS / 1e9,
        "trades_total": 1,
        "series open": 2,
        "series halted": 1,
        "series closed": 0,
        "port_logged_in alpha-boe": 1,
        "port_logged_in beta-fix": 0,
        "port_open_orders alpha-boe": 2,
        "port_open_quotes alpha-bulk": 1,
        "port_next_inbound alpha-boe": 4,
        "port_next_outbound alpha-boe 1": 6,
        "feed_subscribers top": 1,
        "feed_subscribers depth": 0,
    }
    assert {name: samples[name] for name in expected} == expected
    assert any(name.startswith(f"build_info {str(is_compiled()).lower()}") for name in samples)
    assert sys.platform != "linux" or samples["process_resident_memory_bytes"] > 10**6
    assert sys.platform != "linux" or 3 < samples["process_open_fds"] < samples["process_max_fds"]
    assert {"process_start_time_seconds", "process_cpu_seconds_total"} < samples.keys()
    port.received_messages, port.sent_bytes, venue.feeds["top"].sent_bytes = 1, 2, 3
    venue.sequencer.batches, venue.sequencer.commands = 4, 5
    venue.sequencer.journal.written_bytes = 6
    names = ["port_received_messages_total alpha-boe", "port_sent_bytes_total alpha-boe"]
    names += ["feed_sent_bytes_total top", "batches_total", "commands_total"]
    async with serving(sim) as api:
        samples = await scrape(api)
    assert [samples[name] for name in [*names, "journal_written_bytes_total"]] == [1, 2, 3, 4, 5, 6]


async def test_manual_names_every_metric(sim):
    named = re.findall(r"`(\w+)`", (ROOT / "docs" / "control-api.md").read_text())
    async with serving(sim) as api:
        names = {name.split()[0] for name in await scrape(api) if not name.startswith("process_")}
    assert names - set(named) == set()


async def test_replaced_venue_is_served_even_in_mid_request(sim):
    old = sim.venue
    async with serving(sim) as api:
        assert (await scrape(api))["series halted"] == 0
        link = await api.connect()
        halt = request("POST /v1/halts", {"class": "ABC"}, {"Expect": "100-continue"})
        assert (await link.ask(halt[:-1])).status == 100
        sim.post("/v1/reset")
        assert (await link.ask(halt[-1:])).status == 200
        assert (await scrape(api))["series halted"] == 1
    assert "halted" not in [book.state for book in old.exchange.listed_books()]
