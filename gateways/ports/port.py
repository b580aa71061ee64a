"""What every logical order port does, whatever its protocol."""

from typing import Final

import structlog
from mypy_extensions import i64

from exchange import refusals
from exchange.commands import Disconnect, ModifyOrder, NewOrder
from exchange.events import Event, OrderEvent, Refused
from exchange.refusals import Refusal
from gateways.connection import Connection, Endpoint
from gateways.ports.reports import order_report, rejection
from gateways.ports.requests import to_request
from gateways.ports.throttle import Throttle
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from protocols.entry import Entry
from protocols.session import LoginRefusedError, Session
from protocols.times import SECOND_NS

LOGIN_DEADLINE_NS: Final = 5 * SECOND_NS
MAX_AWAITING_LOGIN: Final = 64

_log: Final = structlog.get_logger()


class Port(Endpoint):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, session: Session
    ) -> None:
        super().__init__(settings.name, index, sequencer)
        self.not_built = settings.not_built()
        self.connection: Connection | None = None  # the one that is logged in
        self._session = session
        self._throttle = Throttle(settings.rate_limit)
        self._awaiting_login: list[Connection] = []

    def on_open(self, connection: Connection) -> None:
        if len(self._awaiting_login) >= MAX_AWAITING_LOGIN:
            self._awaiting_login[0].close("Too many connections wait to log in")
        self._awaiting_login.append(connection)

    def on_close(self, connection: Connection, cause: str) -> None:
        if connection is not self.connection:
            self._awaiting_login.remove(connection)
            _log.warning("no login", port=self.name, peer=connection.peer, cause=cause)
            return
        self._session.end(cause)
        self.flush()
        self.connection = None
        _log.info("logged out", port=self.name, peer=connection.peer, cause=cause)
        self.sequencer.submit(Disconnect(self.channel))

    def deliver(self, event: Event) -> None:
        if isinstance(event, OrderEvent):
            report = order_report(event)
        else:
            assert isinstance(event, Refused)
            report = rejection(event, self.sequencer.exchange.ports[self.channel].efids[0].name)
        self._session.send_report(report, self.sequencer.wall_ns)

    def flush(self) -> None:
        connection = self.connection
        for part in self._session.take_output(self.sequencer.wall_ns):
            if isinstance(part, bytes):
                number: i64 = 0 if connection is None else connection.number
                self.sequencer.journal.add(entries.SENT, self.channel, number, part)
                if connection is not None:
                    connection.send(part)
            elif connection is not None:
                connection.send_recovery(part)

    def tick(self) -> None:
        super().tick()
        wall_ns = self.sequencer.wall_ns
        for connection in list(self._awaiting_login):
            if wall_ns - connection.opened_ns >= LOGIN_DEADLINE_NS:
                connection.close("No login within 5 seconds")
        if self.connection is not None:
            self._session.tick(wall_ns)
            self.settle()

    def shut_down(self) -> None:
        for connection in list(self._awaiting_login):
            connection.close("The venue is shutting down")
        if self.connection is not None:
            self._session.log_out("The venue is shutting down", self.sequencer.wall_ns)
            self.settle()

    def admit(self, connection: Connection) -> None:
        self._awaiting_login.remove(connection)
        self.connection = connection
        _log.info("logged in", port=self.name, peer=connection.peer)

    def refuse(self, connection: Connection, error: LoginRefusedError) -> None:
        if error.response:
            connection.record(entries.SENT, error.response)
            connection.send(error.response)
        connection.close(error.cause)

    def settle(self) -> None:
        """After the session has acted: send what it wrote, and close if it has ended."""
        self.sequencer.touch(self)
        if self.connection is not None and not self._session.is_logged_in:
            self.connection.close(self._session.end_cause)

    def submit(self, entry: Entry, refusal: Refusal | None = None) -> None:
        request = to_request(entry, self.channel, self.sequencer.exchange.catalog)
        if self._throttle.is_exceeded(self.sequencer.wall_ns):
            # New orders are refused, modifies become cancels, and cancels work.
            self.sequencer.journal.add(entries.THROTTLED, self.channel, 0, b"")
            if isinstance(request, NewOrder):
                request.refusal = Refusal(refusals.RATE_LIMIT)
            elif isinstance(request, ModifyOrder):
                request.over_rate_limit = True
        if refusal is not None:
            request.refusal = refusal
        self.sequencer.submit(request)
