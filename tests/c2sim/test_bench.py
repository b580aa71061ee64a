import json

import pytest

from c2sim.bench import holder, spreads
from c2sim.bench.load import Boe2Counter, FixCounter, LoadError
from c2sim.bench.measure import percentiles_us
from c2sim.bench.servers import describe_venue, start_venue
from protocols.boe2 import codec
from support.clients import fix_frame
from support.venues import run_c2sim

BOE = [codec.encode(message_type, {}) for message_type in (0x25, 0x2C, 0x25, 0x26)]
FIX = [fix_frame(f"35=8|150={exec_type}|39=0|") for exec_type in "0208"]


def test_percentiles_are_by_nearest_rank():
    samples_ns = [1000 * micros for micros in range(1000, 0, -1)]
    assert percentiles_us(samples_ns) == {"p50": 500, "p90": 900, "p99": 990, "p99.9": 999}


@pytest.mark.parametrize(("make", "answers"), [(Boe2Counter, BOE), (FixCounter, FIX)])
def test_only_acknowledgments_count_and_a_rejection_fails_the_run(make, answers):
    stream = b"".join(answers[:3])
    for cut in range(len(stream)):
        counter = make()
        assert counter.acknowledgments(stream[:cut]) + counter.acknowledgments(stream[cut:]) == 2
    with pytest.raises(LoadError):
        counter.acknowledgments(answers[3])


@pytest.mark.parametrize("results", ["AP", "", "uL"])
def test_quote_update_counts_only_if_every_entry_rests(results):
    def acknowledgment(letters):
        return codec.encode(0x51, {"Quotes": [{"QuoteResult": letter} for letter in letters]})

    assert Boe2Counter().acknowledgments(acknowledgment("ALRN")) == 1
    with pytest.raises(LoadError):
        Boe2Counter().acknowledgments(acknowledgment(results))


def test_complex_bench_runs_every_case_and_only_followers_are_repriced():
    done = run_c2sim(
        "bench", "--complex", "--orders", 300, "--strategies", 150, "--rounds", 2, "--json"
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
    with start_venue(tmp_path, spreads.SPREAD_VENUE) as (_, ready):
        servers = describe_venue(tmp_path, ready)
        strategies = holder.define(servers, spreads.make_definitions(1, servers.symbols))
        following = spreads.make_held(strategies, is_following=True)
        with pytest.raises(LoadError, match="did not rest as planned"):  # its legs have no market
            holder.rest(servers, following)
        with pytest.raises(LoadError, match="the set-up was answered"):  # its ClOrdID is in use
            holder.rest(servers, following)
