"""A FIX 4.2 order port."""

from mypy_extensions import i64

from exchange.events import PortEvent
from gateways.connection import Connection
from gateways.ports.injected import REFUSED_LOGIN
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from protocols.fix.header import HeaderRules
from protocols.fix.message import Message
from protocols.fix.outbound import Identity, Outbound
from protocols.fix.passwords import without_password
from protocols.fix.reports import ReportEncoder
from protocols.fix.scanner import GARBLED, INCOMPLETE, Scanner
from protocols.fix.session import FixSession
from protocols.report import Report
from protocols.session import LoginRefusedError


class FixPort(Port):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        identity = Identity(settings.username.encode(), settings.session_sub_id.encode())
        session = FixSession(
            HeaderRules(identity, settings.require_sub_ids),
            Outbound(identity, Stream(history)),
            ReportEncoder(index, list(settings.opt_in_tags)),
        )
        super().__init__(settings, index, sequencer, session)
        self._fix = session
        self._scanners: dict[Connection, Scanner] = {}
        self._message = Message()

    def fix_echo(self, event: PortEvent, report: Report) -> bytes:
        return report.echo

    def on_open(self, connection: Connection) -> None:
        self._scanners[connection] = Scanner()
        super().on_open(connection)

    def on_close(self, connection: Connection, cause: str) -> None:
        del self._scanners[connection]
        super().on_close(connection, cause)

    def on_data(self, connection: Connection, data: bytes) -> None:
        scanner, message = self._scanners[connection], self._message
        scanner.feed(data)
        while connection.is_open and (outcome := scanner.next_message(message)) != INCOMPLETE:
            if outcome == GARBLED:
                self.on_garbled(connection, "")
            elif not self.take(connection, without_password(message)):
                return
            elif connection is self.connection:
                self._on_message(message)
            else:
                self._on_logon(connection, message)

    def _on_message(self, message: Message) -> None:
        session, wall_ns = self._fix, self.sequencer.wall_ns
        entry = session.receive(message, wall_ns)
        while True:
            if entry is not None:
                self.submit(entry, self.site_refusal)
            if not session.load_held(message):
                break
            entry = session.process(message, wall_ns)
        self.settle()

    def _on_logon(self, connection: Connection, message: Message) -> None:
        if not self.is_enabled or self.injected.login_status:
            connection.close(self.why_no_login() or REFUSED_LOGIN)
            return
        self.flush()  # what this batch wrote while nobody was logged on is left to a resend
        try:
            self._fix.log_on(message, self.sequencer.wall_ns)
        except LoginRefusedError as error:
            self.refuse(connection, error)
            return
        self.admit(connection)
        if (cause := self.why_no_login()) and self._fix.is_logged_in:
            self._fix.log_out(cause, self.sequencer.wall_ns)
        self.settle()

    def on_garbled(self, connection: Connection, text: str) -> None:
        connection.record(entries.GARBLED, b"")
        if connection is not self.connection:
            connection.close("Garbled bytes, expected a Logon; this port speaks FIX 4.2")
