"""Ends the venue's process and starts another, checking what comes back."""

from c2sim.configuration.load import to_settings
from exchange import refusals
from exchange.book.book import CLOSED
from exchange.orders import AWAY, GTC, GTD
from gateways.recovery.restart import recover
from gateways.storage import journal, steps
from gateways.storage.folder import StateFolder
from gateways.storage.records import JOURNAL_MAGIC, RecordReader
from support.simulation.checks import assert_same, open_orders
from support.simulation.disk import Died
from support.simulation.layout import grown
from support.simulation.states import recorded_state, whole_state
from support.simulation.world import CORRECTIONS
from support.venues import configuration

_WARNING = "replay differs; the record wins"


class Restarts:
    def __init__(self, world, may_correct):
        self._world = world
        self._sim = world.sim
        self._random = world.random
        self._may_correct = may_correct
        self._is_rule_new = False

    def crash(self):
        """Between batches."""
        self._world.reached["crash between batches"] += 1
        saved = whole_state(self._sim.venue), recorded_state(self._sim.venue)
        self._sim.crash()
        self._restart(*saved)

    def stop(self):
        self._world.reached["clean stop"] += 1
        self._sim.stop()
        if self._sim.venue.sequencer.failure:
            self._restart()
        else:
            self._restart(whole_state(self._sim.venue), recorded_state(self._sim.venue))

    def after_death(self, death):
        self._count(death, "")
        self._sim.crash()
        self._restart()

    def after_failure(self):
        """The server stops, but only once its loop has come round. Room may return meanwhile."""
        world = self._world
        world.reached["full disk"] += 1
        world.disk.fuse = None
        for _ in range(3):
            for cable in world.cables:
                cable.carry(is_whole=True)
            self._sim.wait(0.1)
            if self._random.random() < 0.3:
                world.disk.mend()
        self._sim.stop()
        self._restart()

    def _restart(self, state=None, record=None):
        world, sim, random = self._world, self._sim, self._random
        if self._may_correct and random.random() < 0.7:
            sim.correction = random.choice([each for each in CORRECTIONS if each != sim.correction])
            self._is_rule_new, sim.is_replayable = True, False
        for cable in world.cables:
            cable.carry()  # the last bytes may yet arrive
        world.cut_all()
        found = self._inspect()
        if record is not None:
            assert_same("the record, before and after", record, recorded_state(found.venue))
        if state is not None and not self._is_rule_new:
            assert_same("the state, before and after", state, whole_state(found.venue))
            world.reached["state compared"] += 1
        if random.random() < 0.15 and len(sim.changes["firms"]) < 5:
            sim.changes = grown(sim.changes, random)
            world.reached["restart with additions"] += 1
        while not self._start(found):
            found.venue.discard()
            found = self._inspect()
        self._is_rule_new = False
        self._check_disconnects(found.venue)
        for book in sim.venue.exchange.ledger.complex_books.values():
            assert book.are_legs_open() or not book.is_open, "a strategy is open before its legs"
        found.venue.discard()
        for cable in world.cables:
            cable.client.is_faulted = False

    def _inspect(self):
        """The venue as the folder has it, before any connection is closed."""
        sim = self._sim
        self._world.disk.revive()
        settings = to_settings(configuration(**sim.changes))
        host = sim.host._replace(call_soon=lambda _: None, call_at=lambda *_: None)
        found = recover(StateFolder(sim.state), settings, sim.rulebook(settings), host)
        assert self._is_rule_new or found.difference is None, found.difference
        return found

    def _start(self, found):
        world, random, draw = self._world, self._random, self._random.random()
        if draw < 0.2:
            world.disk.fuse = random.randint(0, 12 if found.base else 4)
        elif draw < 0.25:
            world.disk.room = random.choice([0, 5, 500, 4000, 9000])
        elif draw < 0.6:  # only a long tail has any history to write
            world.disk.fuse, world.disk.fused_kind = 1, "history"
        first_log = len(world.logs)
        try:
            self._sim.start(down_s=random.choice([0, 0.2, 5]))
        except Died as death:
            self._count(death, "restart's ")
            return False
        except OSError:
            assert world.disk.room == 0
            return False
        if self._sim.venue.sequencer.failure:
            world.reached["restart on a full disk"] += 1
            self._sim.stop()
            return False
        world.disk.mend()
        warnings = [each["first"] for each in world.logs[first_log:] if each["event"] == _WARNING]
        expected = [found.difference] if found.difference else []
        assert warnings == expected, f"the warnings are {warnings}, and not {expected}"
        world.reached.update({"record won": len(warnings), "torn record": found.torn is not None})
        return True

    def _count(self, death, prefix):
        kind = death.args[0].removeprefix("unfinished-").split("-")[0]
        self._world.reached[f"death in {prefix}{kind}"] += 1

    def _check_disconnects(self, before):
        venue, cancelled = self._sim.venue, _cancelled_on_disconnect(self._sim.state)
        for name, port in before.ports.items():
            link, scope = port.connection, port.settings.cancel_on_disconnect
            is_active = link and (before.sequencer.is_failed_over or link.site == "primary")
            scope = "day" if scope == "none" and port.settings.kind == "bulk" else scope
            left = open_orders(venue.ports[name])
            for order_id, order in open_orders(port).items():
                is_covered = scope == "all" or (
                    scope == "day" and order.time_in_force not in (GTC, GTD)
                )
                is_closed = before.exchange.ledger.book_of(order).state == CLOSED
                if is_active and is_covered and not is_closed:
                    route = venue.exchange.ledger.routes.get(order_id)
                    is_ending = order_id not in left or (route and route.cancel)
                    assert is_ending, f"{name} died, and keeps order {order_id}"
                    self._world.reached["cancelled by a crash"] += 1
                elif order.place != AWAY:  # there it may wait on an earlier cancel
                    assert order_id not in cancelled, f"{name} loses order {order_id}"
                    self._world.reached["spared: not connected"] += is_covered and not is_active
                    self._world.reached["spared: out of scope"] += bool(is_active)


def _cancelled_on_disconnect(state):
    """In the newest journal."""
    journals = StateFolder(state).journals()
    reader = RecordReader(journals[max(journals)], JOURNAL_MAGIC)
    return {
        step.order_id
        for payload in reader.payloads()
        for entry in journal.entries_of(reader, payload, 1 << journal.STEPS)
        for step in steps.read_steps(entry.data)
        if step.kind == steps.CANCELLED and step.reason == refusals.DISCONNECTED.name
    }
