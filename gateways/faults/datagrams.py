"""One UDP channel's faults. Copies A and B each meet them on their own."""

from dataclasses import dataclass, field
from functools import partial

from exchange.dice import Dice
from gateways.connection import MAX_UNSENT_BYTES
from gateways.faults.fault import MILLISECOND_NS, Fault
from gateways.feeds.udp.channel import Channel, Destination
from gateways.wires import Wire

_COPIES = {"a": (0,), "b": (1,), "both": (0, 1)}
_ODDS = 10**9
_REORDER_MS = 100
_SYMBOL_MAPPING = b"\0\0\0\0\x1e\x2e"  # no sequence, and then its length and type


@dataclass(eq=False)
class _Copy:
    datagram: bytes
    destination: Destination
    times: int = 1
    wait_ns: int = 0
    behind: int = 0  # how many later ones are still to pass it
    held_by: list[Fault] = field(default_factory=list)


class DatagramInjector:
    def __init__(self, channel: Channel, wire: Wire) -> None:
        self.faults: list[Fault] = []  # that are not done
        self._channel = channel
        self._sequencer = channel.feed.sequencer
        self._wire = wire
        self._routine_dice: dict[Fault, Dice] = {}
        self._held: dict[_Copy, None] = {}  # oldest first
        self._reordered: dict[Destination, list[_Copy]] = {}
        self._held_bytes = 0
        channel.faults = self._carry

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        self._routine_dice[fault] = Dice(~fault.dice.state)
        if fault.request.at is None:
            self._start(fault)

    def remove(self, fault: Fault) -> None:
        """One that is done may still hold something."""
        self._end(fault)
        for copy in [each for each in self._held if fault in each.held_by]:
            self._release(copy)

    def tidy(self) -> bool:
        """True once nothing is left to do; the channel is then as if it had never had a fault."""
        if self.faults or self._held:
            return False
        self._channel.faults = None
        return True

    def _start(self, fault: Fault) -> None:
        fault.state = "active"
        if fault.request.seconds is not None:
            end_ns = self._sequencer.wall_ns + round(fault.request.seconds * 1e9)
            self._sequencer.host.call_at(end_ns, partial(self._end, fault))

    def _end(self, fault: Fault) -> None:
        if fault in self.faults:
            fault.state = "done"
            self.faults.remove(fault)
            del self._routine_dice[fault]

    def _carry(self, datagram: bytes, unit: int) -> None:
        copies = [_Copy(datagram, each) for each in self._channel.destinations[unit]]
        is_routine = self._wire.is_heartbeat(datagram) or datagram[4:10] == _SYMBOL_MAPPING
        for fault in [each for each in self.faults if each.request.unit in (None, unit)]:
            if is_routine:
                self._meet_routine(fault, copies)
            else:
                self._meet(fault, copies)
        for copy in copies:
            if copy.times and copy.wait_ns:
                self._hold(copy)
            elif copy.times:
                self._send(copy)
                if not is_routine:
                    self._overtake(copy.destination)

    def _meet(self, fault: Fault, copies: list[_Copy]) -> None:
        if fault.state == "waiting":
            fault.seen += 1
            if fault.seen == fault.request.at:
                self._start(fault)
        if fault.state == "active" and _act(fault, fault.dice, copies) and fault.hit():
            self._end(fault)

    def _meet_routine(self, fault: Fault, copies: list[_Copy]) -> None:
        """The wall clock sends it, so it changes no count or draw that a seeded run depends on."""
        if fault.state == "active" and fault.request.messages() is None:
            _act(fault, self._routine_dice[fault], copies)

    def _hold(self, copy: _Copy) -> None:
        if self._held_bytes + len(copy.datagram) <= MAX_UNSENT_BYTES:
            self._held[copy] = None
            self._held_bytes += len(copy.datagram)
            if copy.behind:
                self._reordered.setdefault(copy.destination, []).append(copy)
            due_ns = self._sequencer.wall_ns + copy.wait_ns
            self._sequencer.host.call_at(due_ns, partial(self._release, copy))

    def _overtake(self, destination: Destination) -> None:
        for copy in list(self._reordered.get(destination, ())):
            copy.behind -= 1
            if not copy.behind:
                self._release(copy)

    def _release(self, copy: _Copy) -> None:
        if copy in self._held:
            del self._held[copy]
            self._held_bytes -= len(copy.datagram)
            if copy in self._reordered.get(copy.destination, ()):
                self._reordered[copy.destination].remove(copy)
            self._send(copy)

    def _send(self, copy: _Copy) -> None:
        for _ in range(copy.times):
            self._channel.send(copy.datagram, copy.destination)


def _act(fault: Fault, dice: Dice, copies: list[_Copy]) -> bool:
    """Whether it met either copy."""
    request = fault.request
    odds = _ODDS if request.probability is None else round(request.probability * _ODDS)
    places = [place for place in _COPIES[request.copy or "both"] if place < len(copies)]
    met = [copies[place] for place in places if dice.between(1, _ODDS) <= odds]
    for copy in met:
        if request.kind == "drop":
            copy.times = 0
        elif request.kind == "repeat":
            copy.times = min(2, copy.times * 2)
        elif request.kind == "delay":
            copy.wait_ns += request.delay_ns(dice)
            copy.held_by.append(fault)
        else:
            copy.wait_ns += round((request.delay_ms or _REORDER_MS) * MILLISECOND_NS)
            copy.behind += request.behind or 1
            copy.held_by.append(fault)
    return bool(met)
