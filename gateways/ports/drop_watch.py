"""What a port does once the drop ports that copy it have been down for too long."""

from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import LoseDropCopy
from exchange.refusals import Refusal
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from protocols.times import SECOND_NS


@final
class DropWatch:
    def __init__(self, settings: PortSettings, port: i64, sequencer: Sequencer) -> None:
        self.refusal: Refusal | None = None  # for every new order
        self._settings = settings
        self._port = port
        self._sequencer = sequencer
        self._seen_ns: i64 = sequencer.host.wall_ns()
        self.has_acted = False

    def reset(self) -> None:
        if self.has_acted:
            self._sequencer.journal.add(entries.DROP_COPY_BACK, self._port, 0, b"")
        self.set_acted(False)
        self._seen_ns = self._sequencer.wall_ns

    def tick(self, is_copied: bool) -> None:
        """Time between sessions does not count."""
        settings, sequencer = self._settings, self._sequencer
        if is_copied or not settings.watches_drops() or not sequencer.exchange.day.is_in_session():
            self.reset()
        elif sequencer.wall_ns - self._seen_ns >= settings.drop_timeout * SECOND_NS:
            self.act()

    def act(self) -> None:
        if self.has_acted:
            return
        self.set_acted(True)
        self._sequencer.log.warning("drop copy lost", port=self._settings.name)
        self._sequencer.journal.add(entries.DROP_COPY_LOST, self._port, 0, b"")
        self._sequencer.submit(LoseDropCopy(self._port, self._settings.cancel_on_drop_disconnect))

    def set_acted(self, has_acted: bool) -> None:
        self.has_acted = has_acted
        rejects = has_acted and self._settings.reject_on_drop_disconnect
        self.refusal = Refusal(refusals.DROP_COPY_DOWN) if rejects else None

    def start_waiting(self) -> None:
        """The time that the venue was down does not count."""
        self._seen_ns = self._sequencer.wall_ns
