"""A BOE v3 order, bulk or purge port: unitized, or a convenience port."""

from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import MassCancel
from exchange.events import (
    BulkAnswered,
    Cancelled,
    Event,
    MassCancelled,
    OrderEvent,
    PortEvent,
    Refused,
)
from exchange.orders import MARKET_MAKER, MAX_MODIFIES
from exchange.refusals import Refusal
from exchange.risk.events import Purged
from gateways.connection import PRIMARY, SECONDARY, Connection
from gateways.ports import boe3_purges
from gateways.ports.boe import DURING_REPLAY, BoePort, field_defaults
from gateways.ports.boe3_answers import answer, report_of
from gateways.ports.boe3_quoting import Boe3Quoting
from gateways.ports.deep_replays import DeepReplays
from gateways.ports.reports import is_reported
from gateways.precedence import UNITIZED, UNITIZED_PURGE
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from protocols import report as kinds
from protocols.boe.login import Credentials
from protocols.boe2.codec import Fields, raw_text
from protocols.boe2.entries import text_at
from protocols.boe2.framing import Framer, FramingError
from protocols.boe3 import echoes, login, quotes
from protocols.boe3.entries import CLEARING_ACCOUNT
from protocols.boe3.framing import new_framer, requests_ahead
from protocols.boe3.session import Boe3Session
from protocols.entry import NEW, Entry, QuoteUpdate
from protocols.session import DAY_OVER, LoginRefusedError, Store
from protocols.times import SECOND_NS

# From the last moment for cancels, 16:45, to the ports' shutdown.
_EVENING_NS: Final = 45 * 60 * SECOND_NS
_MEMBERS_KILLS: Final = b"ABC"  # the subreasons of a mass cancel or purge
_COMPLEX_DEFAULTS: Final = {"RoutingInst": b"B"}


@final
class Boe3Port(BoePort):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        unit = settings.served_unit()
        units = [unit] if unit else sequencer.exchange.catalog.units()
        stores: dict[int, Store] = {each: Stream(history) for each in units}
        session = Boe3Session(stores, unit != 0)
        super().__init__(settings, index, sequencer, session)
        if unit:
            self.rank = UNITIZED_PURGE if self.rules.is_purge else UNITIZED
        self.rules.max_modifies = MAX_MODIFIES
        self._boe = session
        self._quoting = Boe3Quoting(self, session)
        self._deep_replays = DeepReplays(self, session)
        self._accounts = [each.encode() for each in settings.market_maker_accounts]
        self._has_many_efids = len(self.rules.efids) > 1

    def new_framer(self) -> Framer:
        return new_framer()

    def fields_of(self, echo: bytes) -> Fields:
        return echoes.fields_of(echo)

    def login_refusal(self, status: str, text: str) -> LoginRefusedError:
        return login.refusal(status, text)

    def log_in(self, connection: Connection, message: bytes, credentials: Credentials) -> None:
        request = login.Login(message, credentials)
        request.check_address(self.unit != 0, self._is_active(connection))
        if request.instruction == "D":
            self._deep_replays.start(connection, request)
            return
        self._boe.log_in(request, self.sequencer.wall_ns)
        if self._boe.closes_ns <= self.sequencer.now_ns:  # a later login may still replay the day
            self._boe.closes_ns = 0
        self.admit(connection)
        self.settle()

    def is_at_work(self, connection: Connection) -> bool:
        return self._deep_replays.has(connection)

    def received_ns(self, time_ns: i64) -> i64:
        if self.sequencer.is_failed_over:
            return 0
        return time_ns

    def set_in_flight(self, count: i64) -> None:
        self._boe.in_flight = count

    def restates(self, cause: i64) -> bool:
        return is_reported(cause)

    def deliver(self, event: Event) -> None:
        if isinstance(event, OrderEvent):
            if self.note(event):
                self._send_order_event(event)
        elif isinstance(event, BulkAnswered):
            self._quoting.answer(event)
        elif isinstance(event, MassCancelled):
            if self.mass_cancels.wants_count:
                terms, received_ns = self.mass_cancels.terms(), self.received_ns(event.time_ns)
                boe3_purges.acknowledge(self._boe, event, terms, self.unit, received_ns)
        elif isinstance(event, Purged):
            boe3_purges.notify(self._boe, event)
        elif isinstance(event, Refused) and isinstance(event.request, MassCancel):
            self.note_privately(event)
            boe3_purges.reject(self._boe, event, self.mass_cancels.terms())
        else:
            super().deliver(event)

    def send(self, event: PortEvent) -> None:
        """Only a refusal comes this way."""
        assert isinstance(event, Refused)
        report, request = self.report(event), event.request
        report.clearing_firm = request.efid or report.clearing_firm or self.rules.efids[0].name
        report.routing_firm = raw_text(echoes.fields_of(request.echo), "RoutingFirmID")
        self._boe.send_order_report(report, 0)

    def on_data(self, connection: Connection, data: bytes) -> None:
        framer = self.framers[connection]
        framer.feed(data)
        is_counted = self.sequencer.is_replaying  # the journal then says how many there were
        try:
            while connection.is_open and (message := framer.next_message()) is not None:
                if not is_counted and connection is self.connection:
                    is_counted = True
                    self._count_in_flight(connection, framer, message)
                if not self.take(connection, login.without_password(message, self.password)):
                    return
                if connection is self.connection:
                    self._on_message(message)
                elif self._deep_replays.has(connection):
                    self._deep_replays.on_message(connection, message)
                else:
                    self.on_login(connection, message)
        except FramingError as error:
            self.on_garbled(connection, str(error))

    def on_close(self, connection: Connection, cause: str) -> None:
        if connection is self.connection:
            self._boe.in_flight = 0  # what waited is lost with it
        super().on_close(connection, cause)
        if self._deep_replays.has(connection):
            self._deep_replays.forget(connection)

    def tick(self) -> None:
        super().tick()
        self._deep_replays.tick()
        if self.connection is not None and 0 < self._boe.closes_ns <= self.sequencer.now_ns:
            self.act_on(DAY_OVER)

    def end_session(self, time_ns: i64) -> None:
        self._boe.closes_ns = time_ns + _EVENING_NS

    def start_day(self, time_ns: i64) -> None:
        self._boe.closes_ns = 0
        for connection in self.connections():
            if self._deep_replays.has(connection):
                self.cut(connection, "End of day")
        super().start_day(time_ns)

    def change_site(self) -> None:
        for connection in self.connections():
            if self._deep_replays.has(connection) and self._is_active(connection):
                self.cut(connection, "The address became the active one")
        super().change_site()

    def _is_active(self, connection: Connection) -> bool:
        has_moved = self.sequencer.is_failed_over and self.settings.secondary_listen is not None
        return connection.site == (SECONDARY if has_moved else PRIMARY)

    def _count_in_flight(self, connection: Connection, framer: Framer, first: bytes) -> None:
        """What one read brought waits its turn, and the socket is not read meanwhile."""
        count = requests_ahead(framer, first)
        if count > 1:
            connection.record(entries.QUEUED, str(count).encode())
            self._boe.in_flight = count

    def _on_message(self, message: bytes) -> None:
        entry = self._boe.receive(message, self.sequencer.wall_ns, self.sequencer.now_ns)
        if entry is None:
            self.settle()
            return
        refusal = DURING_REPLAY if self._boe.is_replaying() else self.site_refusal
        if isinstance(entry, Entry):
            if entry.kind == NEW:
                if len(self._accounts) and entry.capacity == MARKET_MAKER:
                    refusal = refusal or self._check_account(message, CLEARING_ACCOUNT)
            elif self._has_many_efids and not len(entry.clearing_firm) and entry.mass is None:
                entry.clearing_firm = self.rules.efids[0].name  # in v2, a blank matches any
            self.submit(entry, refusal)
        elif isinstance(entry, QuoteUpdate):
            if len(self._accounts):
                refusal = refusal or self._check_account(message, quotes.CLEARING_ACCOUNT)
            self._quoting.submit(entry, refusal or self.drop_watch.refusal)
        else:
            self.reset_risk(entry, refusal)

    def _check_account(self, message: bytes, offset: i64) -> Refusal | None:
        if text_at(message, offset, 4) in self._accounts:
            return None
        return Refusal(refusals.UNREGISTERED_ACCOUNT)

    def _send_order_event(self, event: OrderEvent) -> None:
        order, received_ns = event.order, self.received_ns(event.time_ns)
        if isinstance(event, Cancelled) and _is_unsolicited(event):
            received_ns = 0
        is_simple = order.complex is None and not order.is_quote
        if is_simple and answer(self._boe, event, received_ns):
            return
        report = report_of(event)
        restatement = report.extra.restatement
        if order.is_quote:
            if not restatement or restatement == kinds.DECREMENT:  # only BZX tells of a repricing
                self._boe.send_quote_report(report)
        elif restatement == kinds.CARRIED or restatement == kinds.DONE_FOR_DAY:
            defaults = _COMPLEX_DEFAULTS if report.extra.multileg else field_defaults(self.settings)
            self._boe.send(report.unit, *echoes.between_days(report, defaults))
        else:
            self._boe.send_order_report(report, received_ns)


def _is_unsolicited(event: Cancelled) -> bool:
    return event.request is None and event.reason.subreason not in _MEMBERS_KILLS
