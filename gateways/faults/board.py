"""All of a venue's faults. Its methods are called inside a batch."""

import msgspec

from exchange.dice import Dice
from gateways.connection import Endpoint
from gateways.faults.datagrams import DatagramInjector
from gateways.faults.fault import Fault, FaultRequest
from gateways.faults.injector import Injector
from gateways.feeds.udp.channel import Channel
from gateways.physical import PhysicalPort
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.settings import Settings
from gateways.storage.journal import FAULTED
from gateways.wires import Wire, wire_of

MAX_FAULTS = 100  # at once; as many that are done are remembered


class FaultBoard:
    def __init__(
        self, sequencer: Sequencer, physical_ports: dict[str, PhysicalPort], settings: Settings
    ) -> None:
        self.faults: dict[int, Fault] = {}
        self._sequencer = sequencer
        self._physical_ports = physical_ports
        self._seed = settings.seed
        self._protocols: list[str] = [each.protocol for each in settings.ports]
        self._protocols += [each.protocol for each in settings.feeds]
        self._injectors: dict[Endpoint | Channel, Injector | DatagramInjector] = {}
        self._last_id = 0

    def is_full(self) -> bool:
        return sum(fault.state != "done" for fault in self.faults.values()) >= MAX_FAULTS

    def add(self, target: Endpoint | Channel, request: FaultRequest) -> Fault:
        endpoint = target.feed if isinstance(target, Channel) else target
        self._last_id += 1
        seed = self._seed + self._last_id if request.seed is None else request.seed
        fault = self.faults[self._last_id] = Fault(self._last_id, request, Dice(seed))
        self._sequencer.journal.add(FAULTED, endpoint.channel, 0, msgspec.json.encode(request))
        self._injector(target, wire_of(self._protocols[endpoint.channel])).add(fault)
        for done in [each for each in self.faults.values() if each.state == "done"][:-MAX_FAULTS]:
            del self.faults[done.id]
        return fault

    def remove(self, fault: Fault) -> None:
        for injector in self._injectors.values():
            if fault in injector.faults or isinstance(injector, DatagramInjector):
                injector.remove(fault)
        del self.faults[fault.id]

    def clear(self) -> None:
        for fault in list(self.faults.values()):
            self.remove(fault)

    def tidy(self) -> None:
        for endpoint, injector in list(self._injectors.items()):
            if injector.tidy():
                del self._injectors[endpoint]

    def _injector(self, target: Endpoint | Channel, wire: Wire) -> Injector | DatagramInjector:
        if target in self._injectors:
            return self._injectors[target]
        if isinstance(target, Channel):
            return self._injectors.setdefault(target, DatagramInjector(target, wire))
        line = target.settings.physical_port if isinstance(target, Port) else None
        physical_port = self._physical_ports.get(line or "")
        return self._injectors.setdefault(target, Injector(target, wire, physical_port))
