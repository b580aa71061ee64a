"""A BOE v2 order port."""

from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.refusals import Refusal
from gateways.connection import Connection
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from protocols.boe2.framing import Framer, FramingError
from protocols.boe2.login import Credentials, refusal, without_password
from protocols.boe2.session import Boe2Session
from protocols.session import LoginRefusedError, Store


@final
class Boe2Port(Port):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        credentials = Credentials(settings.username, settings.session_sub_id, settings.password)
        units = sequencer.exchange.catalog.units()
        stores: dict[int, Store] = {unit: Stream(history) for unit in units}
        session = Boe2Session(credentials, stores)
        super().__init__(settings, index, sequencer, session)
        self.session = session
        self._framers: dict[Connection, Framer] = {}

    def on_open(self, connection: Connection) -> None:
        super().on_open(connection)
        self._framers[connection] = Framer()

    def on_close(self, connection: Connection, cause: str) -> None:
        del self._framers[connection]
        super().on_close(connection, cause)

    def on_data(self, connection: Connection, data: bytes) -> None:
        framer = self._framers[connection]
        framer.feed(data)
        try:
            while connection.is_open and (message := framer.next_message()) is not None:
                connection.record(entries.RECEIVED, without_password(message))
                if connection is self.connection:
                    self._on_message(message)
                else:
                    self._on_login(connection, message)
        except FramingError as error:
            self._on_framing_error(connection, str(error))

    def _on_message(self, message: bytes) -> None:
        entry = self.session.receive(message, self.sequencer.wall_ns, self.sequencer.now_ns)
        if entry is None:
            self.settle()
        elif self.session.is_replaying():
            self.submit(entry, Refusal(refusals.DURING_REPLAY))
        else:
            self.submit(entry)

    def _on_login(self, connection: Connection, message: bytes) -> None:
        if self.not_built:
            self.refuse(connection, refusal("D", self.not_built))
            return
        self.flush()  # what this batch wrote while nobody was logged in is left to the replay
        try:
            self.session.log_in(message, self.sequencer.wall_ns)
        except LoginRefusedError as error:
            self.refuse(connection, error)
            return
        self.admit(connection)
        self.settle()

    def _on_framing_error(self, connection: Connection, text: str) -> None:
        connection.record(entries.GARBLED, b"")
        if connection is self.connection:
            self.session.end_for_violation(text)
            self.settle()
        else:
            connection.close(self.not_built or f"{text}; this port speaks BOE v2")
