"""A BOE v2 order, bulk or purge port."""

from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import NO_SERIES, NewOrder, ResetRisk
from exchange.events import (
    BulkAnswered,
    Event,
    OrderEvent,
    Outcome,
    PortEvent,
    Refused,
    RiskWasReset,
)
from exchange.refusals import Refusal
from gateways.connection import Connection
from gateways.ports.bulk_ordering import BulkOrdering
from gateways.ports.injected import REFUSED_LOGIN
from gateways.ports.port import ONLY_PURGES, Port
from gateways.ports.quoting import Quoting
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from gateways.storage.history import History, Stream
from protocols.boe2 import login
from protocols.boe2.echoes import fields_of
from protocols.boe2.framing import Framer, FramingError
from protocols.boe2.login import RIGHT_PASSWORD, Credentials, without_password
from protocols.boe2.risk import encode_reset_answer
from protocols.boe2.session import Boe2Session
from protocols.entry import Entry, QuoteUpdate, RiskReset
from protocols.fix.copies import echo_of
from protocols.report import Report
from protocols.session import LoginRefusedError, Store

_ROUTING_INSTS: Final = {
    "routable": b"RS",
    "aggressive": b"XS",
    "super-aggressive": b"SS",
    "book-only": b"B",
    "post-only": b"P",
}


@final
class Boe2Port(Port):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        units = sequencer.exchange.catalog.units()
        stores: dict[int, Store] = {unit: Stream(history) for unit in units}
        restates = settings.carried_restatements or settings.done_for_day_restatements
        session = Boe2Session(stores, _return_defaults(settings), restates)
        super().__init__(settings, index, sequencer, session)
        self._boe = session
        self._password: str = settings.password
        self._framers: dict[Connection, Framer] = {}
        self._quoting = Quoting(self, session)
        self._bulk_ordering = BulkOrdering(self, session)

    def deliver(self, event: Event) -> None:
        if isinstance(event, Outcome):
            self.note_outcome(event)
        elif isinstance(event, RiskWasReset):
            self.resets.note_done(self.sequencer.wall_ns)
            self._boe.out.write(encode_reset_answer(event.request.cl_ord_id, "Y"))
        elif isinstance(event, Refused) and isinstance(event.request, ResetRisk):
            self.note_privately(event)
            result = self.resets.result(event.refusal)
            self._boe.out.write(encode_reset_answer(event.request.cl_ord_id, result))
        elif not isinstance(event, BulkAnswered):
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

    def fix_echo(self, event: PortEvent, report: Report) -> bytes:
        fields = {name: value for name, value in fields_of(report.echo).items() if value}
        if report.extra.multileg:
            return echo_of(fields, is_complex=True)
        if isinstance(event, OrderEvent):
            order = event.order
            return echo_of(_terms(order.series.symbol, order.is_buy, order.open_close) | fields)
        if isinstance(event, Refused) and isinstance(request := event.request, NewOrder):
            catalog = self.sequencer.exchange.catalog
            symbol = (
                b"NONE" if request.series == NO_SERIES else catalog.series[request.series].symbol
            )
            fields.pop("Side", None)  # it may be invalid
            fields = _terms(symbol, request.is_buy, request.open_close) | fields
        return echo_of(fields)

    def on_open(self, connection: Connection) -> None:
        self._framers[connection] = Framer()
        super().on_open(connection)

    def on_close(self, connection: Connection, cause: str) -> None:
        del self._framers[connection]
        super().on_close(connection, cause)

    def on_data(self, connection: Connection, data: bytes) -> None:
        framer = self._framers[connection]
        framer.feed(data)
        try:
            while connection.is_open and (message := framer.next_message()) is not None:
                if not self.take(connection, without_password(message, self._password)):
                    return
                if connection is self.connection:
                    self._on_message(message)
                else:
                    self._on_login(connection, message)
        except FramingError as error:
            self.on_garbled(connection, str(error))

    def _on_message(self, message: bytes) -> None:
        entry = self._boe.receive(message, self.sequencer.wall_ns, self.sequencer.now_ns)
        if entry is None:
            self.settle()
            return
        refusal = Refusal(refusals.DURING_REPLAY) if self._boe.is_replaying() else self.site_refusal
        if isinstance(entry, Entry):
            self.submit(entry, refusal)
        elif isinstance(entry, QuoteUpdate):
            self._quoting.submit(entry, refusal or self.drop_watch.refusal)
        elif isinstance(entry, RiskReset):
            self._reset_risk(entry, refusal)
        else:
            self._bulk_ordering.submit(entry, refusal or self.drop_watch.refusal)

    def _reset_risk(self, reset: RiskReset, refusal: Refusal | None) -> None:
        request = self.resets.to_request(reset, self.sequencer.wall_ns)
        if refusal is None and self.rules.is_purge:
            refusal = ONLY_PURGES
        refusal = refusal or request.refusal
        if refusal is not None and refusal.reason is refusals.RESET_REPEATED:
            self.note_throttled()
        request.refusal = refusal or self.check_reset_rate(request.resets)
        self.sequencer.submit(request)

    def _on_login(self, connection: Connection, message: bytes) -> None:
        if cause := self.why_no_login():
            self.refuse(connection, login.refusal("D", cause))
            return
        if status := self.injected.login_status:
            self.refuse(connection, login.refusal(status, REFUSED_LOGIN))
            return
        settings = self.settings
        password = RIGHT_PASSWORD if self.sequencer.is_replaying else self._password
        credentials = Credentials(settings.username, settings.session_sub_id, password)
        self.flush()  # what this batch wrote while nobody was logged in is left to the replay
        try:
            self._boe.log_in(message, credentials, self.sequencer.wall_ns)
        except LoginRefusedError as error:
            self.refuse(connection, error)
            return
        self.admit(connection)
        self.settle()

    def on_garbled(self, connection: Connection, text: str) -> None:
        connection.record(entries.GARBLED, text.encode())
        if connection is self.connection:
            self._boe.end_for_violation(text)
            self.settle()
        else:
            connection.close(f"{text}; this port speaks BOE v2")


def _terms(symbol: bytes, is_buy: bool, open_close: i64) -> dict[str, object]:
    """What a quote's or a malformed order's echo lacks."""
    return {"Symbol": symbol.decode(), "Side": "1" if is_buy else "2", "OpenClose": chr(open_close)}


def _return_defaults(settings: PortSettings) -> dict[str, bytes]:
    return {
        "RoutingInst": _ROUTING_INSTS[settings.routing],
        "RoutStrategy": b"SWPA" if settings.route_strategy == "swpa" else b"ROUT",
        "RouteDeliveryMethod": b"RTF" if settings.route_strategy == "rout-rtf" else b"RTI",
        "DisplayIndicator": {"single": b"P", "multiple": b"m", "cancel-back": b"R"}[
            settings.price_adjust
        ],
        "AttributedQuote": b"Y" if settings.attributed == "yes" else b"N",
        "PreventMatch": settings.prevent_match.encode(),
    }
