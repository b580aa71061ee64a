"""Which port serves a configuration."""

from gateways.ports.boe2 import Boe2Port
from gateways.ports.boe3 import Boe3Port
from gateways.ports.drop import DropPort
from gateways.ports.fix import FixPort
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage.history import History


def build_port(settings: PortSettings, index: int, sequencer: Sequencer, history: History) -> Port:
    if settings.protocol == "boe3":
        return Boe3Port(settings, index, sequencer, history)
    if settings.protocol == "boe2":
        return Boe2Port(settings, index, sequencer, history)
    if settings.kind == "drop":
        return DropPort(settings, index, sequencer, history)
    return FixPort(settings, index, sequencer, history)
