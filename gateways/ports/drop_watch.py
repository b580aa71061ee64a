"""What a port does once the drop ports that copy it have been down for too long."""

from typing import Final, final

import structlog
from mypy_extensions import i64

from exchange import refusals
from exchange.commands import LoseDropCopy
from exchange.refusals import Refusal
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from protocols.times import SECOND_NS

_log: Final = structlog.get_logger()


@final
class DropWatch:
    def __init__(self, settings: PortSettings, port: i64, sequencer: Sequencer) -> None:
        self.refusal: Refusal | None = None  # for every new order
        self._settings = settings
        self._port = port
        self._sequencer = sequencer
        self._seen_ns: i64 = sequencer.host.wall_ns()
        self._has_acted = False

    def reset(self) -> None:
        self.refusal = None
        self._seen_ns = self._sequencer.wall_ns
        self._has_acted = False

    def tick(self, is_copied: bool) -> None:
        """Time between sessions does not count."""
        settings, sequencer = self._settings, self._sequencer
        if is_copied or not settings.watches_drops() or not sequencer.exchange.day.is_in_session():
            self.reset()
        elif sequencer.wall_ns - self._seen_ns >= settings.drop_timeout * SECOND_NS:
            self._act()

    def _act(self) -> None:
        if self._has_acted:
            return
        self._has_acted = True
        _log.warning("drop copy lost", port=self._settings.name)
        self._sequencer.journal.add(entries.DROP_COPY_LOST, self._port, 0, b"")
        if self._settings.reject_on_drop_disconnect:
            self.refusal = Refusal(refusals.DROP_COPY_DOWN)
        self._sequencer.submit(LoseDropCopy(self._port, self._settings.cancel_on_drop_disconnect))
