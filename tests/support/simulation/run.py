"""One seeded run."""

from random import Random

from structlog.processors import format_exc_info
from structlog.testing import capture_logs

from gateways.control.calls import ControlError
from support.simulation.desk import Desk
from support.simulation.disk import Died, Disk
from support.simulation.layout import random_layout
from support.simulation.restarts import Restarts
from support.simulation.world import World

STEPS = 400


def simulate(seed, folder):
    """It returns how often each situation was reached. Every third seed corrects a rule.

    The second half of each fifty seeds has BOE v3 ports.
    """
    random, may_correct = Random(seed), seed % 3 == 0
    with capture_logs([format_exc_info]) as logs, Disk(folder, random).mounted() as disk:
        layout = random_layout(random, may_correct, seed % 50 >= 25)
        world = World(folder, layout, disk, random, logs)
        try:
            _Run(world, may_correct).play()
        except Exception as error:
            place = f"seed {seed}, step {world.reached['steps']}"
            raise AssertionError(
                f"{place}: {error}; see `scripts/simulate {seed} {seed}`"
            ) from error
        finally:
            disk.mend()
            world.sim.close()
    return +world.reached


class _Run:
    def __init__(self, world, may_correct):
        self._world = world
        self._random = world.random
        self._desk = desk = Desk(world)
        self._restarts = restarts = Restarts(world, may_correct)
        self._weights = {
            self._trade: 140,
            self._trade_spreads: 80,
            self._flood: 1.5,
            self._hang_up: 8,
            self._check: 4,
            desk.quote_away: 20,
            desk.set_routing: 3,
            desk.pass_time: 35,
            desk.halt: 1.5,
            desk.restore_trading: 10,
            desk.limit_risk: 4,
            desk.change_listings: 4,
            desk.move_through_day: 1.5,
            desk.inject_fault: 12,
            desk.change_site: 2,
            desk.take_snapshot: 1,
            desk.save_checkpoint: 3,
            desk.reset: 1.8,
            restarts.crash: 4,
            restarts.stop: 1,
            self._light_fuse: 3,
            self._fill_disk: 1.5,
        }

    def play(self):
        world = self._world
        for _ in range(STEPS):
            world.reached["steps"] += 1
            self._step()
            errors = [each for each in world.logs if each["log_level"] == "error"]
            assert not errors, errors[0].get("exception", errors[0])
            world.logs.clear()
        world.settle(audits=True)
        if world.sim.is_replayable:
            run = world.sim.replay()
            found, live = run.venue.exchange.ledger, world.sim.venue.exchange.ledger
            assert (found.next_order_id, found.next_stamp) == (live.next_order_id, live.next_stamp)
            world.reached.update({"record replayed": run.records, "hash confirmed": run.hashes})
            run.venue.discard()

    def _step(self):
        world, desk = self._world, self._desk
        (action,) = self._random.choices(list(self._weights), self._weights.values())
        if desk.is_out_of_hours() and self._random.random() < 0.15:
            action = desk.move_through_day
        try:
            self._act(action)
            if world.sim.venue.sequencer.failure:
                self._restarts.after_failure()
                self._catch_up(True)
        except Died as death:
            self._restarts.after_death(death)
            self._catch_up(True)

    def _act(self, action):
        sim = self._world.sim
        try:
            action()
        except ControlError:
            if not sim.venue.sequencer.failure:
                raise
        if not sim.venue.sequencer.failure:
            self._catch_up(False)
            self._world.carry()

    def _catch_up(self, was_cut_short):
        self._desk.follow_reset(was_cut_short)
        self._world.look_around()

    def _traders(self):
        return [each for each in self._world.sessions if each.is_ready and each.kind != "drop"]

    def _trade(self):
        now_ns = self._world.sim.venue.sequencer.now_ns
        for session in self._traders():
            for _ in range(self._random.choice([0, 0, 0, 0, 1, 1, 2])):
                self._world.traffic.send(session, now_ns)

    def _trade_spreads(self):
        now_ns = self._world.sim.venue.sequencer.now_ns
        for session in [each for each in self._traders() if each.kind != "purge"]:
            for _ in range(self._random.choice([0, 0, 0, 1, 1, 2])):
                self._world.spreads.send(session, now_ns)

    def _flood(self):
        """Enough that old reports leave memory for the history files."""
        if self._random.random() < 0.4:
            disk = self._world.disk
            disk.fused_kind, disk.fuse = "history", self._random.randint(0, 1)
        for session in [each for each in self._traders() if each.kind == "order"]:
            for _ in range(40):
                session.order(self._world.traffic.limit_order())

    def _hang_up(self):
        cable = self._random.choice(self._world.cables)
        if cable.client in self._traders() and self._random.random() < 0.3:
            cable.client.log_out()
        else:
            cable.cut()

    def _check(self):
        self._world.settle(audits=self._random.random() < 0.2)

    def _light_fuse(self):
        disk = self._world.disk
        disk.fused_kind = self._random.choice(["", "", "snapshot"])
        disk.fuse = self._random.randint(0, 10)

    def _fill_disk(self):
        self._world.disk.room = self._random.randint(0, 20_000)
