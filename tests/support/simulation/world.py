"""A venue with its clients, and the means to bring them all up to date."""

import pickle
from collections import Counter
from functools import partial

from c2sim.configuration.load import load_rulebook
from exchange.rulebook import Rulebook
from gateways.control.calls import Call
from gateways.control.listings import get_trades
from support.simulation import checks
from support.simulation.boe import BoeSession
from support.simulation.boe3 import Boe3Session
from support.simulation.fix import FixSession
from support.simulation.network import Cable
from support.simulation.session import Memory
from support.simulation.spreads import SpreadTraffic
from support.simulation.subscribers import (
    AuctionSubscriber,
    ComplexSubscriber,
    DepthSubscriber,
    News,
    OpraSubscriber,
    TopSubscriber,
)
from support.simulation.traffic import Traffic
from support.venues import SimulatedVenue

CORRECTIONS = {
    "": (),
    "allocation": ({"price-time": "pro-rata", "pro-rata": "price-time"}, True, True),
    "refusals": ({"price-time": "price-time", "pro-rata": "pro-rata"}, False, False),
}

_SETTLING_ROUNDS = 200


class CorrectableVenue(SimulatedVenue):
    correction = ""

    def rulebook(self, settings):
        if not self.correction:
            return load_rulebook(settings.rulebook)
        return Rulebook(settings.rulebook, *CORRECTIONS[self.correction])


class World:
    def __init__(self, folder, layout, disk, random, logs):
        self.sim = CorrectableVenue(folder, **layout)
        self.disk = disk
        self.random = random
        self.logs = logs
        self.reached = Counter()
        self.traffic = Traffic(random)
        self.news = News()
        self.spreads = SpreadTraffic(random, self.traffic, lambda: self.news)
        self.sessions = []
        self.tapes = {feed["name"]: {} for feed in layout["feeds"]}
        self.subscribers = [self._subscriber(name) for name in [*self.tapes] * 2]
        self.cables = [Cable(each, random) for each in self.subscribers]
        self.date = self.sim.venue.exchange.day.date
        self.look_around()

    def look_around(self):
        """What firms learn outside their sessions: the ports, the listings and the date."""
        exchange = self.sim.venue.exchange
        for port in self.sim.changes["ports"]:
            if port["name"] not in [session.name for session in self.sessions]:
                kinds = {"fix": FixSession, "boe2": BoeSession}
                kind = kinds.get(port["protocol"], partial(Boe3Session, self.random))
                self.sessions.append(kind(port, lambda: self.sim.wall_ns, self.reached))
                self.cables.append(Cable(self.sessions[-1], self.random))
        self.traffic.symbols = {}
        for series in [book.series for book in exchange.listed_books()]:
            symbols = self.traffic.symbols.setdefault(series.option_class.symbol, [])
            symbols.append(series.symbol.decode())
        if exchange.day.date != self.date:
            self._start_day(exchange.day.date)

    def plug(self, cable, may_stray=False):
        """A stray client tries the site that is not active."""
        port, is_backup = getattr(cable.client, "port", {}), self.sim.venue.sequencer.is_failed_over
        strays = may_stray and self.random.random() < 0.1
        cable.client.is_astray = strays and "secondary_listen" in port
        cable.plug(self.sim, is_backup != strays and "secondary_listen" in port)

    def carry(self):
        for cable in self.random.sample(self.cables, len(self.cables)):
            if cable.link is None and self.random.random() < 0.3:
                self.plug(cable, may_stray=True)
            if self.random.random() < 0.8:
                cable.carry()
        for session in self.sessions:
            session.keep_alive()
        self.sim.wait_us(400)

    def cut_all(self):
        for cable in self.cables:
            cable.cut()

    def save(self):
        memories = {session.name: session.memory for session in self.sessions}
        return pickle.dumps((memories, self.tapes, self.news))

    def go_back(self, saved):
        """To what was known at a checkpoint, or to nothing."""
        memories, tapes, self.news = pickle.loads(saved) if saved else ({}, {}, News())
        for session in self.sessions:
            session.memory = memories.get(session.name, Memory())
        for name, tape in self.tapes.items():
            tape.clear()
            tape |= tapes.get(name, {})
        self.date = self.sim.venue.exchange.day.date

    def settle(self, audits=False):
        """With an audit, every client asks for the whole day again."""
        self.disk.mend()
        self.sim.call("DELETE", "/v1/faults")
        for cable in self.cables:
            if audits and cable.client in self.sessions:
                cable.client.wants_audit = True
            is_late = cable.client in self.subscribers[: len(self.tapes)]
            if audits or is_late or cable.client.is_faulted:
                cable.cut()
                cable.client.is_faulted = False
        assert any(self._is_quiet() for _ in range(_SETTLING_ROUNDS)), "the clients never recover"
        self._check()

    def _is_quiet(self):
        journal = self.sim.venue.sequencer.journal
        written, moved = journal.written_bytes, False
        for cable in self.cables:
            if cable.link is None:
                self.plug(cable)
                moved = True
            moved |= cable.carry(is_whole=True)
        self.sim.wait_us(10_000)  # longer than any injected delay
        self.sim.service.tick()
        self.sim.run_callbacks()
        moved |= any([cable.carry(is_whole=True) for cable in self.cables])  # noqa: C419
        return not moved and journal.written_bytes == written

    def _check(self):
        sessions, venue, trades = self.sessions, self.sim.venue, self._trades()
        checks.check_answers(sessions)
        checks.check_open_orders(sessions, venue)
        checks.check_fills(sessions, trades)
        checks.check_definitions(sessions, self.news, venue)
        self.reached.update(checks.check_packages(sessions, self.news, venue))
        checks.check_ids(sessions)
        checks.check_drop_copies(sessions)
        for each in self.subscribers:
            what = f"the book, as {each.name} and the venue have it"
            checks.assert_same(what, each.view(), each.truth(venue.exchange))
        fills = [fill for session in sessions for fill in session.ledger.fills.values()]
        self.reached["routed fill checked"] += sum(fill.is_routed for fill in fills)
        self.reached.update({"checks": 1, "trade checked": len(trades)})

    def _trades(self):
        trades, page = [], {"next": ""}
        while page["next"] is not None:
            page = get_trades(Call(self.sim.venue, "GET", "", {"after": page["next"]}, b""))
            trades += page["trades"]
        return trades

    def _start_day(self, date):
        self.date = date
        self.reached["new day"] += 1
        for tape in self.tapes.values():
            tape.clear()
        for cable in self.cables:
            cable.client.start_day()
        for cable in self.cables[len(self.subscribers) :]:
            cable.cut()

    def _subscriber(self, name):
        if name == "opra":
            return OpraSubscriber(name, self.tapes[name], self._opra_image_length)
        if name.startswith("complex"):
            kind = ComplexSubscriber if name == "complex-pitch" else AuctionSubscriber
            return kind(name, self.tapes[name], lambda: self.news)
        return (DepthSubscriber if name == "depth" else TopSubscriber)(name, self.tapes[name])

    def _opra_image_length(self):
        """The wire does not mark where it ends."""
        return len(self.sim.venue.feeds["opra"].image())
