"""What a BOE port does in either version."""

from typing import Final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import NO_SERIES, NewOrder, ResetRisk
from exchange.events import Event, OrderEvent, Outcome, PortEvent, Refused, RiskWasReset
from exchange.refusals import Refusal
from gateways.connection import Connection
from gateways.ports.injected import REFUSED_LOGIN
from gateways.ports.port import ONLY_PURGES, Port
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from protocols.boe.login import RIGHT_PASSWORD, Credentials
from protocols.boe.session import BoeSession
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer
from protocols.entry import RiskReset
from protocols.fix.copies import echo_of
from protocols.report import Report
from protocols.session import LoginRefusedError

DURING_REPLAY: Final = Refusal(refusals.DURING_REPLAY)

_ROUTING_INSTS: Final = {
    "routable": b"RS",
    "aggressive": b"XS",
    "super-aggressive": b"SS",
    "book-only": b"B",
    "post-only": b"P",
}


class BoePort(Port):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, session: BoeSession
    ) -> None:
        super().__init__(settings, index, sequencer, session)
        self.password: str = settings.password
        self.framers: dict[Connection, Framer] = {}
        self._boe_session = session

    def new_framer(self) -> Framer:
        raise NotImplementedError

    def fields_of(self, echo: bytes) -> Fields:
        raise NotImplementedError

    def login_refusal(self, status: str, text: str) -> LoginRefusedError:
        raise NotImplementedError

    def log_in(self, connection: Connection, message: bytes, credentials: Credentials) -> None:
        """A refusal raises."""
        raise NotImplementedError

    def received_ns(self, time_ns: i64) -> i64:
        """When a request that is answered at that time came in."""
        return time_ns

    def deliver(self, event: Event) -> None:
        if isinstance(event, Outcome):
            self.note_outcome(event)
        elif isinstance(event, RiskWasReset):
            self.resets.note_done(self.sequencer.wall_ns)
            self._answer_reset(event.request.cl_ord_id, "Y", event.time_ns)
        elif isinstance(event, Refused) and isinstance(event.request, ResetRisk):
            self.note_privately(event)
            result = self.resets.result(event.refusal)
            self._answer_reset(event.request.cl_ord_id, result, event.time_ns)
        else:
            super().deliver(event)

    def fix_echo(self, event: PortEvent, report: Report) -> bytes:
        fields = {name: value for name, value in self.fields_of(report.echo).items() if value}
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
        self.framers[connection] = self.new_framer()
        super().on_open(connection)

    def on_close(self, connection: Connection, cause: str) -> None:
        del self.framers[connection]
        super().on_close(connection, cause)

    def on_login(self, connection: Connection, message: bytes) -> None:
        if cause := self.why_no_login():
            self.refuse(connection, self.login_refusal("D", cause))
            return
        if status := self.injected.login_status:
            self.refuse(connection, self.login_refusal(status, REFUSED_LOGIN))
            return
        settings = self.settings
        password = RIGHT_PASSWORD if self.sequencer.is_replaying else self.password
        credentials = Credentials(settings.username, settings.session_sub_id, password)
        self.flush()  # what this batch wrote while nobody was logged in is left to the replay
        try:
            self.log_in(connection, message, credentials)
        except LoginRefusedError as error:
            self.refuse(connection, error)

    def on_garbled(self, connection: Connection, text: str) -> None:
        connection.record(entries.GARBLED, text.encode())
        if connection is self.connection:
            self._boe_session.end_for_violation(text)
            self.settle()
        else:
            connection.close(f"{text}; this port speaks BOE v{self.settings.protocol[-1]}")

    def reset_risk(self, reset: RiskReset, refusal: Refusal | None) -> None:
        request = self.resets.to_request(reset, self.sequencer.wall_ns)
        if refusal is None and self.rules.is_purge:
            refusal = ONLY_PURGES
        refusal = refusal or request.refusal
        if refusal is not None and refusal.reason is refusals.RESET_REPEATED:
            self.note_throttled()
        request.refusal = refusal or self.check_reset_rate(request.resets)
        self.sequencer.submit(request)

    def _answer_reset(self, status_id: bytes, result: str, time_ns: i64) -> None:
        self._boe_session.send_reset_answer(status_id, result, self.received_ns(time_ns))


def field_defaults(settings: PortSettings) -> dict[str, bytes]:
    """What the port takes a simple order's blanks to mean."""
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


def _terms(symbol: bytes, is_buy: bool, open_close: i64) -> dict[str, object]:
    """What a quote's or a malformed order's echo lacks."""
    return {"Symbol": symbol.decode(), "Side": "1" if is_buy else "2", "OpenClose": chr(open_close)}
