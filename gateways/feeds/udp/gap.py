"""The gap request server. What it accepts comes again on the feed's replay channel."""

from functools import partial
from typing import Final, final

from gateways.feed_settings import RecoverySettings
from gateways.feeds.udp.channel import Channel
from gateways.feeds.udp.server import Client, RecoveryServer
from gateways.feeds.udp.units import Units
from gateways.storage import journal as entries
from protocols.layout import Fields
from protocols.pitch import session
from protocols.pitch.frames import UNSEQUENCED, framed
from protocols.times import SECOND_NS

GAP_SITE: Final = "gap"

_REPLAY_DELAY_NS: Final = session.GAP_REPLAY_DELAY_MS * 1_000_000


@final
class _Allowance:
    """One login's accepted requests: today, and in the wall clock's minute and second."""

    def __init__(self, limits: RecoverySettings) -> None:
        self._limits = limits
        self._second = 0
        self._in_second = self._in_minute = self._in_day = 0

    def spend(self, wall_ns: int) -> str:
        second = wall_ns // SECOND_NS
        if second // 60 != self._second // 60:
            self._in_minute = 0
        if second != self._second:
            self._second, self._in_second = second, 0
        if self._in_day >= self._limits.requests_per_day:
            return session.DAY_SPENT
        if self._in_minute >= self._limits.requests_per_minute:
            return session.MINUTE_SPENT
        if self._in_second >= self._limits.requests_per_second:
            return session.SECOND_SPENT
        self._in_second += 1
        self._in_minute += 1
        self._in_day += 1
        return session.ACCEPTED


@final
class GapServer(RecoveryServer):
    def __init__(
        self, name: str, settings: RecoverySettings, units: Units, replay: Channel
    ) -> None:
        super().__init__(name, GAP_SITE, replay.feed, settings.logins)
        self._settings = settings
        self._units = units
        self._replay = replay
        self._allowances: dict[str, _Allowance] = {}
        self._wanted: list[tuple[int, int, int]] = []  # unit, first number and the one after
        self._replayed_ns = {unit: int(self.sequencer.wall_ns) for unit in units.backlogs}

    def on_request(self, client: Client, name: str, fields: Fields) -> None:
        if name != "gap_request":
            return
        unit, sequence, count = fields["unit"], fields["sequence"], fields["count"]
        status = self.injected_status("reject", session.UNIT_UNAVAILABLE)
        status = status or self._status(client, unit, sequence, count)
        self.send(client, session.gap_response(unit, sequence, count, status))
        if status != session.ACCEPTED:
            self.refused += 1
            return
        self.accepted += 1
        if not self._wanted:
            replay = partial(self.sequencer.in_own_batch, self._replay_wanted)
            self.sequencer.host.call_at(self.sequencer.wall_ns + _REPLAY_DELAY_NS, replay)
        self._wanted.append((unit, sequence, sequence + count))

    def shut_down(self, cause: str) -> None:
        self._wanted.clear()
        self._allowances.clear()
        super().shut_down(cause)

    def keep_replay_alive(self) -> None:
        for unit, replayed_ns in list(self._replayed_ns.items()):
            if self.sequencer.wall_ns - replayed_ns >= SECOND_NS:
                self._publish(unit, framed(unit, UNSEQUENCED, []))

    def _status(self, client: Client, unit: int, sequence: int, count: int) -> str:
        if unit not in self._units.backlogs:
            return session.INVALID_UNIT
        if not 1 <= count <= session.GAP_MAX_COUNT:
            return session.COUNT_TOO_LARGE
        self._units.catch_up()
        if not self._units.backlogs[unit].has(sequence, count):
            return session.OUT_OF_RANGE
        if client.login not in self._allowances:
            self._allowances[client.login] = _Allowance(self._settings)
        return self._allowances[client.login].spend(self.sequencer.wall_ns)

    def _replay_wanted(self) -> None:
        """Requests that overlap are merged."""
        done: dict[int, int] = {}  # by unit, the number after the last one replayed
        for unit, first, end in sorted(self._wanted):
            first = max(first, done.get(unit, 0))
            if messages := self._units.backlogs[unit].messages(first, end - first):
                self._publish(unit, framed(unit, end - len(messages), messages))
                done[unit] = end
        self._wanted.clear()

    def _publish(self, unit: int, data: bytes) -> None:
        self._replayed_ns[unit] = self.sequencer.wall_ns
        self.sequencer.journal.add(entries.RESENT, self.channel, 0, data)
        self._replay.queue(data)
