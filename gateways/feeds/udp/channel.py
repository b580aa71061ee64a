"""A feed's live or replay datagrams, each sent as copies A and B once it is in the journal."""

from collections.abc import Callable
from typing import Final, Protocol, final

from mypy_extensions import i64

from gateways.feeds.feed import Feed
from gateways.latency.pacing import Sender
from protocols.opra.blocks import split_blocks
from protocols.pitch.frames import split_frames

Destination = tuple[str, int]

OPRA_UNIT: Final = 1


class ChannelFaults(Protocol):
    def carry(self, datagram: bytes, unit: int) -> None:
        """It does the sending."""

    def release_all(self) -> None:
        """Whatever waits leaves now."""


@final
class Channel(Sender):
    def __init__(
        self,
        name: str,
        feed: Feed,
        is_opra: bool,
        destinations: dict[int, list[Destination]],
        send: Callable[[bytes, Destination], object],
    ) -> None:
        """`destinations` has each unit's A, and then its B if it has one."""
        super().__init__(may_wait=True)
        self.name = name
        self.feed = feed
        self.destinations = destinations
        self.faults: ChannelFaults | None = None  # while any are set
        self.is_turning_day = False  # the next write has both days' numbers, so none may wait
        self.sent: i64 = 0
        self.unsent: i64 = 0  # refused by the system
        self._is_opra = is_opra
        self._send = send
        self._sequencer = feed.sequencer
        self._ready: list[bytes] = []
        self._recorded: i64 = 0  # of those, how many the pacer holds
        self._is_due = False

    def queue(self, data: bytes) -> None:
        """Whole frames or blocks, which must be in the journal's open record."""
        self._ready.append(data)
        if not self._is_due:
            self._is_due = True
            self._sequencer.write_after_journal(self)

    def write(self) -> None:
        self._is_due = False
        self._sequencer.stopwatch.before_feed_write()
        for data in self._ready:
            for datagram in split_blocks(data) if self._is_opra else split_frames(data):
                unit = OPRA_UNIT if self._is_opra else datagram[3]
                if self.faults is not None:
                    self.faults.carry(datagram, unit)
                    if self.is_turning_day:
                        self.faults.release_all()
                else:
                    for destination in self.destinations[unit]:
                        self.send(datagram, destination)
        self._ready.clear()
        self.is_turning_day = False

    def hold(self) -> bool:
        was_holding = self._recorded > 0
        self._is_due, self._recorded = False, len(self._ready)
        return not was_holding

    def write_held(self) -> None:
        del self._ready[self._recorded :]  # these never reached the journal
        self._recorded = 0
        self.write()

    def send(self, datagram: bytes, destination: Destination) -> None:
        """One that cannot leave is lost, as on any network."""
        try:
            self._send(datagram, destination)
            self.sent += 1
        except OSError as error:
            if not self.unsent:
                self._sequencer.log.warning("datagram not sent", on=self.name, cause=error.strerror)
            self.unsent += 1
