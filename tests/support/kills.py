"""Kills the real server under load, again and again. `scripts/kill-test [TIMES]` runs it."""

import argparse
import select
import signal
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

from support.simulation import checks
from support.simulation.boe import BoeSession
from support.simulation.fix import FixSession, to_price
from support.simulation.layout import order_port
from support.simulation.traffic import Traffic
from support.venues import (
    C2SIM,
    TIMEOUT_S,
    RealVenue,
    drop_port,
    run_c2sim,
    write_configuration,
)

_PORTS = [
    order_port("alpha", "boe2") | {"cancel_on_disconnect": "none", "rate_limit": 0},
    order_port("beta", "fix") | {"cancel_on_disconnect": "none", "rate_limit": 0},
    order_port("beta", "boe2") | {"cancel_on_disconnect": "all", "rate_limit": 0},
    drop_port(drop_reports="all"),
]
_PATIENT = {"heartbeat_timeout": 0}  # the clients are silent while they check a long history
_INSTANTS = ("under load", "in a snapshot", "in start-up", "under load", "in recovery")
_WINDOW = 40  # orders that a client has on their way
_ORDERS_A_LIFE = 600  # so that a fast build's history stays small enough to check


class Firms:
    """Their sessions outlive each server."""

    def __init__(self, random, reached):
        self.sessions = [
            (FixSession if port["protocol"] == "fix" else BoeSession)(port, time.time_ns, reached)
            for port in _PORTS
        ]
        self.orders_sent = 0
        self._random = random
        self._traffic = Traffic(random)
        self._traffic.symbols = {"XYZ": ["000001"], "ABC": ["000003"]}
        self._sockets = {}
        self._latest = {}  # each session's ClOrdIDs that it has sent, and has no answer to

    def connect(self, venue, audits=False):
        self._sockets = {venue.link(each.name).socket: each for each in self.sessions}
        self._latest = {each: set() for each in self.sessions if each.kind != "drop"}
        for session in self.sessions:
            session.disconnect()
            session.wants_audit = audits
            session.connect()

    def run_until(self, is_done, trades=False):
        deadline = time.monotonic() + 4 * TIMEOUT_S
        while not is_done():
            assert time.monotonic() < deadline, "the clients wait in vain"
            if trades:
                self.trade()
            self.carry()

    def trade(self):
        for session, waiting in self._latest.items():
            waiting -= {each for each in waiting if each in session.ledger.order_ids}
            while session.is_ready and len(waiting) < _WINDOW:
                if session.ledger.open and self._random.random() < 0.2:
                    self._traffic.amend(session)
                order = self._traffic.limit_order()
                waiting.add(order["ClOrdID"])
                session.order(order)
                self.orders_sent += 1

    def carry(self):
        for connection, session in self._sockets.items():
            session.keep_alive()
            connection.sendall(session.out)
            session.out = b""
        for connection in select.select(list(self._sockets), [], [], 0.001)[0]:
            data, session = connection.recv(16_384), self._sockets[connection]
            session.receive(data)
            assert data, f"the venue closed {session.name}"

    def drain(self):
        """What the server sent before it died counts as acknowledged."""
        for connection, session in self._sockets.items():
            with suppress(ConnectionError):
                while data := connection.recv(65_536):
                    session.receive(data)

    def are_whole(self):
        return all(session.is_whole() for session in self.sessions)

    def catch_up(self, venue):
        """Until the venue has all that was sent, and the clients have all its answers."""

        def is_level(port, session):
            sent, numbers = port["next_outbound"], session.numbers
            units = sent.items() if isinstance(sent, dict) else [(0, sent)]
            has_all = all(numbers.taken.get(int(unit), 0) + 1 == each for unit, each in units)
            return has_all and port["next_inbound"] == numbers.next_out

        def is_done():
            for _ in range(10):
                self.carry()
            ports = venue.get("/v1/ports")["ports"]
            return self.are_whole() and all(map(is_level, ports, self.sessions))

        self.run_until(is_done)


class Killer:
    def __init__(self, folder, seed):
        self.reached = Counter()
        self._random = Random(seed)
        self._folder, self._state = folder, folder / "state"
        self._config = write_configuration(
            folder, ports=[port | _PATIENT for port in _PORTS], storage={"snapshot_mb": 0.1}
        )
        self._firms = Firms(self._random, self.reached)
        self._start_s = 0.0

    def run(self, times):
        """Each kind of instant comes in its turn. The last server is stopped cleanly."""
        for number in range(times):
            instant = _INSTANTS[number % len(_INSTANTS)]
            if instant == "in start-up":
                self._kill_starting()
            else:
                self._with_venue(self._kill, instant, number % 25 == 1)
                self.reached["snapshot cut short"] += self._is_snapshot_under_way()
            self.reached[f"kill {instant}"] += 1
        self._with_venue(self._finish)
        replay = run_c2sim("replay", self._state)
        assert replay.returncode == 0, replay.stderr
        assert f"with {self.reached['trades']:,} trades" in replay.stdout, replay.stdout
        return +self.reached

    def _with_venue(self, use, *arguments):
        (self._folder / "ready.json").unlink(missing_ok=True)
        start = time.monotonic()
        venue = RealVenue(self._folder, "--state", self._state, config=self._config)
        self._start_s = time.monotonic() - start
        try:
            use(venue, *arguments)
        finally:
            venue.stop()
        for trouble in ("Traceback", "the record wins", "no snapshot"):
            assert trouble not in venue.log(), venue.log()

    def _kill(self, venue, instant, checks_first):
        firms, random = self._firms, self._random
        firms.connect(venue)
        if instant == "in recovery":
            for _ in range(random.randint(1, 4)):
                firms.carry()
        else:
            firms.run_until(firms.are_whole)
            if checks_first:
                self._check(venue)
            least = firms.orders_sent + random.randint(150, _ORDERS_A_LIFE)
            firms.run_until(lambda: firms.orders_sent >= least, trades=True)
        if instant == "in a snapshot":
            self._trade_into_snapshot()
        time.sleep(random.uniform(0, 0.002))  # not to wait, but to vary the instant
        venue.process.kill()
        assert venue.process.wait() == -signal.SIGKILL, venue.log()
        firms.drain()

    def _trade_into_snapshot(self):
        """A new journal is opened just before the fork."""
        count = len(list(self._state.glob("journal-*")))
        following = self._state / f"journal-{count + 1:06d}"
        self._firms.run_until(following.exists, trades=True)

    def _is_snapshot_under_way(self):
        journal, snapshot = (max(self._state.glob(f"{k}-*")) for k in ("journal", "snapshot"))
        is_periodic = b'"cause":"periodic"' in journal.read_bytes()[:200]
        return is_periodic and journal.name[-6:] != snapshot.name[-6:]

    def _kill_starting(self):
        """Late in it, since most of it is spent on imports."""
        command = [*C2SIM, "serve", "--config", self._config, "--state", self._state]
        delay_s = self._start_s * self._random.uniform(0.6, 1)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as server:
            try:
                with suppress(subprocess.TimeoutExpired):
                    server.wait(delay_s)
            finally:
                server.kill()
            assert server.wait() == -signal.SIGKILL, server.stderr.read()

    def _finish(self, venue):
        self._firms.connect(venue, audits=True)
        self._firms.run_until(self._firms.are_whole)
        self._check(venue)

    def _check(self, venue):
        sessions, trades, page = self._firms.sessions, [], {"next": ""}
        self._firms.catch_up(venue)
        while page["next"] is not None:
            page = venue.get(f"/v1/trades?after={page['next']}")
            trades += page["trades"]
        books = [
            venue.get(f"/v1/books/{each['osi']}") for each in venue.get("/v1/series")["series"]
        ]
        checks.check_answers(sessions)
        checks.check_fills(sessions, trades)
        checks.check_ids(sessions)
        checks.check_drop_copies(sessions)
        _check_books(sessions, books)
        self.reached["trades"] = len(trades)
        self.reached["orders"] = sum(len(each.ledger.terms) for each in sessions[:-1])


def _check_books(sessions, books):
    """Every order is a plain one, and so is displayed in full at its limit."""
    known, shown = Counter(), Counter()
    for ledger in [session.ledger for session in sessions if session.kind != "drop"]:
        for order_id, leaves in ledger.open.items():
            known[ledger.terms[order_id].is_buy, ledger.terms[order_id].price] += leaves
    for book in books:
        for side, levels in book.items():
            for level in levels:
                shown[side == "bids", to_price(level["price"])] += level["size"]
    checks.assert_same("open size, as the clients and the venue have it", known, shown)


def main():
    parser = argparse.ArgumentParser("scripts/kill-test")
    parser.add_argument("times", type=int, nargs="?", default=200)
    parser.add_argument("--seed", type=int, default=1)
    arguments, start = parser.parse_args(), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="c2sim-kills-") as folder:
        reached = Killer(Path(folder), arguments.seed).run(arguments.times)
    for situation, times in sorted(reached.items()):
        print(f"{times:>10,} {situation}")
    took_s = time.monotonic() - start
    print(f"{arguments.times} kills in {took_s:.0f} s: every order and fill was recovered once.")


if __name__ == "__main__":
    main()
