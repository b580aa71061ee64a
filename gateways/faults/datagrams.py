"""One UDP channel's faults. Copies A and B each meet them on their own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from exchange.dice import Dice
from gateways.connection import MAX_UNSENT_BYTES
from gateways.faults.fault import MILLISECOND_NS, Fault
from gateways.feeds.udp.channel import Channel, Destination
from gateways.wires import Wire

MAX_HELD = 200_000  # on a channel; each costs far more than a short datagram's bytes

_COPIES = {"a": (0,), "b": (1,), "both": (0, 1)}
_ODDS = 10**9
_REORDER_MS = 100
_SYMBOL_MAPPING = b"\0\0\0\0\x1e\x2e"  # no sequence, and then its length and type


@dataclass(eq=False)
class _Copy:
    datagram: bytes
    destination: Destination
    is_routine: bool
    times: int = 1
    delay_ns: int = 0
    behind: int = 0  # how many later ones are still to pass it, once its delay is over
    patience_ns: int = 0  # for those
    held_by: list[Fault] = field(default_factory=list)


class DatagramInjector:
    def __init__(self, channel: Channel, wire: Wire) -> None:
        self.faults: list[Fault] = []  # that are not done
        self._channel = channel
        self._sequencer = channel.feed.sequencer
        self._wire = wire
        self._routine_dice: dict[Fault, Dice] = {}
        self._held: dict[_Copy, None] = {}  # oldest first
        self._reordered: dict[Destination, dict[_Copy, None]] = {}
        self._held_bytes = 0
        channel.faults = self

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

    def release_all(self) -> None:
        for copy in list(self._held):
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

    def carry(self, datagram: bytes, unit: int) -> None:
        is_routine = self._wire.is_heartbeat(datagram) or datagram[4:10] == _SYMBOL_MAPPING
        copies = [_Copy(datagram, each, is_routine) for each in self._channel.destinations[unit]]
        for fault in [each for each in self.faults if each.request.unit in (None, unit)]:
            if is_routine:
                self._meet_routine(fault, copies)
            else:
                self._meet(fault, copies)
        for copy in copies:
            if copy.times and copy.delay_ns:
                self._hold(copy, self._sequencer.wall_ns + copy.delay_ns, self._end_delay)
            elif copy.times:
                self._pass_on(copy)

    def _end_delay(self, copy: _Copy) -> None:
        if self._let_go(copy):
            self._pass_on(copy)

    def _pass_on(self, copy: _Copy) -> None:
        if not copy.behind:
            self._send(copy)
            if not copy.is_routine:
                self._overtake(copy.destination)
        elif self._hold(copy, self._sequencer.host.wall_ns() + copy.patience_ns, self._release):
            self._reordered.setdefault(copy.destination, {})[copy] = None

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

    def _hold(self, copy: _Copy, due_ns: int, then: Callable[[_Copy], None]) -> bool:
        """False if there is no room, and it is lost."""
        if len(self._held) >= MAX_HELD or self._held_bytes + len(copy.datagram) > MAX_UNSENT_BYTES:
            return False
        self._held[copy] = None
        self._held_bytes += len(copy.datagram)
        self._sequencer.host.call_at(due_ns, partial(then, copy))
        return True

    def _overtake(self, destination: Destination) -> None:
        for copy in list(self._reordered.get(destination, ())):
            copy.behind -= 1
            if not copy.behind:
                self._release(copy)

    def _release(self, copy: _Copy) -> None:
        if self._let_go(copy):
            self._send(copy)

    def _let_go(self, copy: _Copy) -> bool:
        """False if it has left already."""
        if copy not in self._held:
            return False
        del self._held[copy]
        self._held_bytes -= len(copy.datagram)
        self._reordered.get(copy.destination, {}).pop(copy, None)
        return True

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
            copy.delay_ns += request.delay_ns(dice)
            copy.held_by.append(fault)
        else:
            copy.patience_ns += round((request.delay_ms or _REORDER_MS) * MILLISECOND_NS)
            copy.behind += request.behind or 1
            copy.held_by.append(fault)
    return bool(met)
