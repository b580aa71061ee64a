import pytest

from c2sim.bench.load import Boe2Counter, FixCounter, LoadError
from c2sim.bench.measure import percentiles_us
from protocols.boe2 import codec
from support.clients import fix_frame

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
