"""A BOE v2 order, bulk or purge port."""

from typing import final

from mypy_extensions import i64

from exchange.events import BulkAnswered, Event, OrderEvent, PortEvent
from gateways.connection import Connection
from gateways.ports.boe import DURING_REPLAY, BoePort, field_defaults
from gateways.ports.boe2_quoting import Boe2Quoting
from gateways.ports.bulk_ordering import BulkOrdering
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage.history import History, Stream
from protocols.boe.login import Credentials
from protocols.boe2 import echoes, login
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer, FramingError
from protocols.boe2.session import Boe2Session
from protocols.entry import Entry, QuoteUpdate, RiskReset
from protocols.session import LoginRefusedError, Store


@final
class Boe2Port(BoePort):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        units = sequencer.exchange.catalog.units()
        stores: dict[int, Store] = {unit: Stream(history) for unit in units}
        restates = settings.carried_restatements or settings.done_for_day_restatements
        session = Boe2Session(stores, field_defaults(settings), restates)
        super().__init__(settings, index, sequencer, session)
        self._boe = session
        self._quoting = Boe2Quoting(self, session)
        self._bulk_ordering = BulkOrdering(self, session)

    def new_framer(self) -> Framer:
        return Framer()

    def fields_of(self, echo: bytes) -> Fields:
        return echoes.fields_of(echo)

    def login_refusal(self, status: str, text: str) -> LoginRefusedError:
        return login.refusal(status, text)

    def log_in(self, connection: Connection, message: bytes, credentials: Credentials) -> None:
        self._boe.log_in(message, credentials, self.sequencer.wall_ns)
        self.admit(connection)
        self.settle()

    def deliver(self, event: Event) -> None:
        if not isinstance(event, BulkAnswered):
            super().deliver(event)
        elif event.request.is_quotes:
            self._quoting.answer(event)
        else:
            self._bulk_ordering.answer(event)

    def send(self, event: PortEvent) -> None:
        if self.rules.is_bulk and isinstance(event, OrderEvent) and event.order.is_quote:
            self._quoting.send(event)
        else:
            super().send(event)

    def on_data(self, connection: Connection, data: bytes) -> None:
        framer = self.framers[connection]
        framer.feed(data)
        try:
            while connection.is_open and (message := framer.next_message()) is not None:
                if not self.take(connection, login.without_password(message, self.password)):
                    return
                if connection is self.connection:
                    self._on_message(message)
                else:
                    self.on_login(connection, message)
        except FramingError as error:
            self.on_garbled(connection, str(error))

    def _on_message(self, message: bytes) -> None:
        entry = self._boe.receive(message, self.sequencer.wall_ns, self.sequencer.now_ns)
        if entry is None:
            self.settle()
            return
        refusal = DURING_REPLAY if self._boe.is_replaying() else self.site_refusal
        if isinstance(entry, Entry):
            self.submit(entry, refusal)
        elif isinstance(entry, QuoteUpdate):
            self._quoting.submit(entry, refusal or self.drop_watch.refusal)
        elif isinstance(entry, RiskReset):
            self.reset_risk(entry, refusal)
        else:
            self._bulk_ordering.submit(entry, refusal or self.drop_watch.refusal)
