"""Each workload is what the manual says, as the venue itself sees it."""

from collections import Counter

import pytest

from c2sim.bench.generator import requests
from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.catalog import WORKLOADS
from protocols.boe2 import codec, messages
from protocols.boe2.framing import Framer

SYMBOLS = [b"000001", b"000002"]


def take(flow, count):
    return [flow.next_request() for _ in range(count)]


class Run:
    """The venue's answers are decoded apart from the generator's own reading of them."""

    def __init__(self, venue, workload):
        self.flow = WORKLOADS[workload].make_flow(SYMBOLS, 1)
        self._link, self._wire = venue.link("alpha-boe"), Boe2Wire(Login("ALPH", "0001", "secret"))
        self._sent = 0
        self._wire.write_login()
        self._link.send(self._wire.take())
        self._link.receive()
        self.send(self.flow.warm_up())

    def send(self, count):
        """For each request, the answers that it caused."""
        batch, answers = Batch(self._sent, True), []
        self._sent += count
        for request in take(self.flow, count):
            batch.add(request)
            self._wire.encode(request)
            request.start_ns = 1
            self._link.send(request.encoded)
            self._wire.read(data := self._link.receive(), batch, 2)
            framer = Framer()
            framer.feed(data)
            answers.append(list(iter(framer.next_message, None)))
        assert batch.is_complete()
        return answers


def fills(answers):
    return sum(each[4] == messages.ORDER_EXECUTION for each in answers) // 2  # both sides are ours


def open_orders(venue):
    return sum(len(list(book.orders())) for book in venue.venue.exchange.ledger.books)


@pytest.mark.parametrize("workload", ["orders", "new-orders"])
def test_a_tenth_trades_and_nothing_is_rejected(sim, workload):
    answers = Run(sim, workload).send(5000)
    assert sum(fills(each) > 0 for each in answers) == pytest.approx(500, rel=0.12)


def test_orders_keep_the_books_at_ten_a_series(sim):
    run, first_answers = Run(sim, "orders"), Counter()
    for _ in range(10):
        first_answers.update(codec.message_name(each[0][4]) for each in run.send(500))
        assert 12 <= open_orders(sim) <= 20
    shares = {name: count / 5000 for name, count in first_answers.items()}
    expected = {"OrderAcknowledgment": 0.5, "OrderModified": 0.2, "OrderCancelled": 0.3}
    assert shares == pytest.approx(expected, abs=0.025)


def test_pro_rata_takers_split_across_deep_levels(sim):
    splits = sorted(filter(None, map(fills, Run(sim, "pro-rata").send(1000))))
    assert splits[len(splits) // 2] > 100
    assert 590 <= open_orders(sim) <= 600


def test_new_orders_are_day_orders_only():
    flow = WORKLOADS["new-orders"].make_flow([b"LNUX"], 1)
    assert {each.kind for each in take(flow, 1000)} == {requests.DAY_ORDER}


def test_every_quote_moves_and_none_crosses():
    flow, prices = WORKLOADS["quotes"].make_flow([b"%d" % number for number in range(20)], 1), {}
    for update in take(flow, 200):
        assert len({(quote.symbol, quote.is_buy) for quote in update.quotes}) == 20
        for quote in update.quotes:
            assert quote.price != prices.get((quote.symbol, quote.is_buy))
            assert quote.price < 20_000 if quote.is_buy else quote.price > 20_000
            prices[quote.symbol, quote.is_buy] = quote.price


@pytest.mark.parametrize("workload", WORKLOADS)
def test_seed_decides_the_requests(workload):
    def terms(seed):
        sent = take(WORKLOADS[workload].make_flow([b"%06d" % n for n in range(10)], seed), 1000)
        parts = [part for request in sent for part in request.quotes or [request]]
        return [(each.kind, each.symbol, each.size, each.price) for each in parts]

    assert terms(1) == terms(1) != terms(2)
