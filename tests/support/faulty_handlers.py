"""Feed handlers with one fault each: `python faulty_handlers.py FAULT`."""

import sys
from dataclasses import replace

from faulty import wrap

from c2sim.certify.feeds.reference import FeedDriver
from c2sim.client.feeds import arbitration, depth, server_session
from c2sim.client.feeds.auctions import AuctionReader
from c2sim.client.feeds.gaps import Sequence
from c2sim.client.feeds.opra import OpraReader
from c2sim.client.feeds.opra_sales import Sales
from c2sim.client.feeds.recovery import Recoverer
from c2sim.client.feeds.server_session import ServerSession
from c2sim.client.feeds.subscriber import _Sink
from protocols.pitch import session
from protocols.pitch.frames import sequence_of, split_messages


def with_feed(change):
    wrap(FeedDriver, "new_reader", lambda new, self, feed: new(self, change(feed)))


def ignoring(is_ignored):
    def on_datagram(original, self, address, data, now_s):
        if not is_ignored(self, data):
            original(self, address, data, now_s)

    wrap(Recoverer, "on_datagram", on_datagram)


def reads_only_a():
    with_feed(lambda f: replace(f, units={n: replace(u, b=None) for n, u in f.units.items()}))


def has_a_wrong_password():
    with_feed(lambda feed: replace(feed, password="hunter2"))


def ignores_numbers():
    """It reads A alone, and applies whatever comes."""
    reads_only_a()
    Recoverer.on_datagram = lambda self, address, data, now_s: self._sink.deliver(data)


def never_asks_for_gaps():
    Recoverer._fill = lambda self, unit, now_s: None


def ignores_heartbeats():
    ignoring(lambda self, data: not data[2])


def asks_for_too_much():
    session.GAP_MAX_COUNT = 1000


def trusts_the_gap_response():
    def due(original, self, now_s):
        self._retry_s = now_s + 1
        return original(self, now_s)

    wrap(Sequence, "due", due)


def buffers_nothing_in_a_spin():
    ignoring(lambda self, data: sequence_of(data) and self._units[data[3]].sequence.next is None)


def keeps_its_books_over_a_spin():
    _Sink.start_unit = lambda self, unit: None


def never_logs_in_again():
    Recoverer.on_closed = lambda self, address, cause, now_s: None


def sends_no_heartbeats():
    server_session.HEARTBEAT_S = 60


def sends_a_bare_login():
    ServerSession.log_in = lambda self, now_s: self.send(self._login[8:], now_s)


def swaps_its_login_fields():
    def login(original, session_sub_id, username, password):
        return original(session_sub_id, "", "")[:14] + f"{password:10}  {username:4}".encode()

    wrap(session, "login", login)


def greets_with_a_heartbeat():
    ServerSession.log_in = lambda self, now_s: self.send(session.HEARTBEAT + self._login, now_s)


def insists_on_known_types():
    ignoring(lambda self, data: any(each[1] == 0xEE for each in split_messages(data)))
    never_asks_for_gaps()


def takes_reduce_size_as_the_new_size():
    def changed(original, level, name, fields):
        size = fields.get("canceled_quantity")
        return level._replace(size=size) if size else original(level, name, fields)

    wrap(depth, "_changed", changed)


def reads_prices_unsigned():
    wrap(depth, "price_in", lambda original, name, fields: abs(original(name, fields)))


def ignores_sale_cancels():
    Sales._cancel = lambda self, sale_type, sale: None


def waits_for_a_lost_block():
    wrap(
        arbitration.Arbiter,
        "_give_up",
        lambda give_up, self, unit, line, now_s: (
            give_up(self, unit, line, now_s)
            if line.next is None
            else setattr(line, "waiting_since_s", None)
        ),
    )


def takes_every_block():
    OpraReader._is_new = lambda self, block: setattr(self, "_number", 0) or True
    arbitration.Arbiter.on_datagram = lambda self, address, data, now_s: self._sink.deliver(data)


def waits_for_auction_cancel():
    def apply(original, self, unit, name, fields):
        if name != "auction_trade":
            original(self, unit, name, fields)

    wrap(AuctionReader, "_apply", apply)


def answers_in_floats():
    """No fault."""

    def report(original, self, line):
        answer = original(self, line)
        print("{thinking")
        if "bids" in answer:
            answer["bids"] = [[size, int(price * 100) * 0.01] for size, price in answer["bids"]]
        return answer

    wrap(FeedDriver, "report", report)


def answers_nonsense():
    FeedDriver.report = lambda self, line: {"bids": [[1, "NaN"]], "asks": "<b>\x1b"}


def answers_with_its_password():
    FeedDriver.report = lambda self, line: {"bids": [[1, "\ud800"]], "login": self._venue["feed"]}


if __name__ == "__main__":
    globals()[sys.argv[1].replace("-", "_")]()
    FeedDriver().run()
