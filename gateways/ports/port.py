"""What every logical port does, whatever its protocol."""

from __future__ import annotations

from typing import Final, cast

from mypy_extensions import i64

from exchange import events, refusals
from exchange.checks import check_unit
from exchange.commands import (
    Amendment,
    CreateStrategy,
    Disconnect,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Request,
)
from exchange.complex.events import StrategyGiven
from exchange.events import (
    Cancelled,
    Event,
    MassCancelled,
    OrderEvent,
    Outcome,
    PortEvent,
    Refused,
    Restated,
    Routed,
)
from exchange.listings.series import Series
from exchange.refusals import Refusal
from exchange.risk.events import Purged
from gateways.connection import PRIMARY, RECOVERY, SECONDARY, Connection, Endpoint
from gateways.ports.drop_watch import DropWatch
from gateways.ports.injected import Injected
from gateways.ports.mass_cancels import MassCancels
from gateways.ports.reports import is_reported, order_report, rejection
from gateways.ports.requests import to_request
from gateways.ports.resets import Resets
from gateways.ports.strategies import Definitions
from gateways.ports.throttle import Throttle
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage import journal as entries
from gateways.storage.steps import StepWriter
from protocols.entry import DEFINE, Entry
from protocols.report import Report
from protocols.session import DAY_OVER, NOTHING, USUAL_TIMEOUT, LoginRefusedError, Session
from protocols.times import SECOND_NS

LOGIN_DEADLINE_NS: Final = 5 * SECOND_NS
MAX_AWAITING_LOGIN: Final = 64

ONLY_PURGES: Final = Refusal(refusals.NOT_ON_PORT, "A purge port takes only purges")
WRONG_SITE: Final = Refusal(refusals.WRONG_SITE)


class Port(Endpoint):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, session: Session
    ) -> None:
        super().__init__(settings.name, index, sequencer)
        self.settings = settings
        self.rules = sequencer.exchange.ports[index]
        self.session = session
        self.connection: Connection | None = None  # the one that is logged in
        self.is_enabled = settings.enabled
        self.drops: list[Port] = []  # the drop ports that copy this one
        self.drop_watch = DropWatch(settings, index, sequencer)
        self.injected = Injected(index, sequencer.journal)
        self.site_refusal: Refusal | None = None  # for all that a standby connection asks
        self.throttle = Throttle(0 if self.rules.is_bulk else settings.rate_limit)
        self.unit: i64 = settings.served_unit()
        self.resets = Resets(index, settings, sequencer.exchange)
        self.mass_cancels = MassCancels(index, settings)
        self._definitions = Definitions(index, sequencer.exchange.catalog)
        self._steps = StepWriter()
        self._awaiting_login: list[Connection] = []
        self._spares_orders = False  # the connection that is closing brings no cancels
        self.set_heartbeat_timeout(settings.heartbeat_timeout)

    def connections(self) -> list[Connection]:
        return self._awaiting_login + ([] if self.connection is None else [self.connection])

    def on_garbled(self, connection: Connection, text: str) -> None:
        raise NotImplementedError

    def fix_echo(self, event: PortEvent, report: Report) -> bytes:
        """The order's fields as a drop copy repeats them."""
        raise NotImplementedError

    def copy(self, source: Port, event: PortEvent) -> None:
        """Only a drop port does."""
        raise NotImplementedError

    def send(self, event: PortEvent) -> None:
        self.session.send_report(self.report(event), self.sequencer.wall_ns)

    def report(self, event: PortEvent) -> Report:
        if isinstance(event, Refused):
            return rejection(event, self.rules.efids[0].name)
        return order_report(cast(OrderEvent, event))

    def is_at_work(self, connection: Connection) -> bool:
        """Of one that is not the session's: whether it has logged in for some other purpose."""
        return False

    def set_in_flight(self, count: i64) -> None:
        """Only a BOE v3 port has it."""
        raise NotImplementedError

    def why_no_login(self) -> str:
        return "" if self.is_enabled else "The port is disabled"

    def set_enabled(self, is_enabled: bool) -> None:
        self.is_enabled = is_enabled
        if self.connection is not None and not is_enabled:
            self.session.log_out(self.why_no_login(), self.sequencer.wall_ns)
            self.settle()

    def set_heartbeat_timeout(self, seconds: int | None) -> None:
        self.session.timeout_ns = USUAL_TIMEOUT if seconds is None else seconds * SECOND_NS

    def on_open(self, connection: Connection) -> None:
        if len(self._awaiting_login) >= MAX_AWAITING_LOGIN:
            self._awaiting_login[0].close("Too many connections wait to log in")
        self._awaiting_login.append(connection)
        is_elsewhere = self.sequencer.is_failed_over and self.settings.secondary_listen is not None
        if is_elsewhere and connection.site == PRIMARY:
            connection.reset("The primary site is down; use the secondary address")

    def on_close(self, connection: Connection, cause: str) -> None:
        if connection is not self.connection:
            self._awaiting_login.remove(connection)
            log, names = self.sequencer.log, {"port": self.name, "peer": connection.peer}
            if self.is_at_work(connection):
                log.info("deep replay ended", **names, cause=cause)
            else:
                log.warning("no login", **names, cause=cause)
            return
        self.session.end(cause)
        self.flush()
        self.connection = None
        self.sequencer.precedence.count_login(self.rank, -1)
        self.sequencer.log.info("logged out", port=self.name, peer=connection.peer, cause=cause)
        if not self._spares_orders and self.site_refusal is None:
            self.sequencer.submit(Disconnect(self.channel))

    def deliver(self, event: Event) -> None:
        if isinstance(event, MassCancelled):
            self._answer(self.mass_cancels.acknowledgment(event))
        elif isinstance(event, Refused) and isinstance(event.request, MassCancel):
            self.note_privately(event)
            self._answer(self.mass_cancels.rejection(event))
        elif isinstance(event, StrategyGiven):
            self.session.send_definition(
                self._definitions.acceptance(event), self.sequencer.wall_ns
            )
        elif isinstance(event, Refused) and isinstance(event.request, CreateStrategy):
            self.note_privately(event)
            answer = self._definitions.rejection(event, self.rules.efids[0].name)
            self.session.send_definition(answer, self.sequencer.wall_ns)
        elif not isinstance(event, Purged) and self.note(ours := cast(PortEvent, event)):
            self.send(ours)

    def note_outcome(self, outcome: Outcome) -> None:
        """The client hears of a bulk entry only in the acknowledgment."""
        if outcome.replaced is not None:
            self.note(outcome.replaced)
        if outcome.event is not None:
            self.note(outcome.event)

    def note_privately(self, event: PortEvent) -> None:
        """For a refusal that FIX has no way to copy."""
        self._steps.add(event)

    def note(self, event: PortEvent) -> bool:
        """Record an event, and copy it to the drop ports. True if the client is to hear of it."""
        self._steps.add(event)
        if isinstance(event, Routed) or (
            isinstance(event, Restated) and not self.restates(event.cause)
        ):
            return False
        for drop in self.drops:
            drop.copy(self, event)
        return not (isinstance(event, Cancelled) and event.is_silent)

    def end_session(self, time_ns: i64) -> None:
        self._log_out_for_day()

    def _log_out_for_day(self) -> None:
        if self.connection is not None:
            self._spares_orders = True
            self.session.log_out_for_day(self.sequencer.wall_ns)
            self.settle()
            self._spares_orders = False

    def start_day(self, time_ns: i64) -> None:
        self._log_out_for_day()
        self.session.set_next_inbound(1)
        for unit in self.session.stores:
            self.set_next_outbound(unit, 1)

    def set_next_outbound(self, unit: int, sequence: i64) -> None:
        self.flush()
        self.sequencer.journal.add(
            entries.RENUMBERED, self.channel, 0, f"{unit} {sequence}".encode()
        )
        self.session.set_next_outbound(unit, sequence)

    def check_site(self) -> None:
        """Rule 6.34: the backup site takes logins, and nothing else until it is active."""
        is_secondary = self.connection is not None and self.connection.site == SECONDARY
        is_standby = is_secondary and not self.sequencer.is_failed_over
        self.site_refusal = WRONG_SITE if is_standby else None

    def change_site(self) -> None:
        """A client that waits at the new site stays, and so does one at the recovery address."""
        staying = (SECONDARY if self.sequencer.is_failed_over else PRIMARY, RECOVERY)
        for connection in self.connections():
            if connection.site not in staying or not self.settings.secondary_listen:
                self.cut(connection, "The venue moved to its other site")
        self.check_site()

    def cut(self, connection: Connection, cause: str) -> None:
        """With no last word, and no cancel on disconnect."""
        self._spares_orders = True
        connection.reset(cause)
        self._spares_orders = False

    def flush(self) -> None:
        self._steps.write_to(self.sequencer.journal, self.channel)
        connection = self.connection
        for part in self.session.take_output(self.sequencer.wall_ns):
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
            is_overdue = wall_ns - connection.opened_ns >= LOGIN_DEADLINE_NS
            if is_overdue and not self.is_at_work(connection):
                connection.close("No login within 5 seconds")
        if self.connection is not None and (due := self.session.due(wall_ns)) != NOTHING:
            self.act_on(due)
        if self.drops:
            self.drop_watch.tick(any(drop.connection is not None for drop in self.drops))

    def act_on(self, due: i64) -> None:
        """It was the wall clock's doing, so a replay could not tell."""
        self.sequencer.journal.add(entries.TIMED, self.channel, 0, bytes([due]))
        if due == DAY_OVER:
            self._log_out_for_day()
        else:
            self.session.act_on(due, self.sequencer.wall_ns)
        self.settle()

    def take(self, connection: Connection, message: bytes) -> bool:
        """Record a message, less any password. False if a fault has cost the connection."""
        if self.faults is not None:
            self.faults.on_received(connection, message)
            if not connection.is_open:
                return False
        self.received_messages += 1
        connection.record(entries.RECEIVED, message)
        return True

    def shut_down(self, cause: str) -> None:
        for connection in list(self._awaiting_login):
            connection.close(cause)
        if self.connection is not None:
            self.session.log_out(cause, self.sequencer.wall_ns)
            self.settle()

    def admit(self, connection: Connection) -> None:
        self._awaiting_login.remove(connection)
        self.connection = connection
        self.sequencer.precedence.count_login(self.rank, 1)
        self.sequencer.stopwatch.skip_news(self.times)
        self.sequencer.log.info("logged in", port=self.name, peer=connection.peer)
        self.check_site()

    def refuse(self, connection: Connection, error: LoginRefusedError) -> None:
        if error.response:
            connection.record(entries.SENT, error.response)
            connection.send(error.response)
        connection.close(error.cause)

    def settle(self) -> None:
        """After the session has acted: send what it wrote, and close if it has ended."""
        self.sequencer.touch(self)
        if self.connection is not None and not self.session.is_logged_in:
            self.connection.close(self.session.end_cause)

    def submit(self, entry: Entry, refusal: Refusal | None = None) -> None:
        if entry.mass is not None:
            self._submit_mass_cancel(entry, refusal)
            return
        if entry.kind == DEFINE:
            request: Request = self._definitions.to_request(entry)
        else:
            request = to_request(entry, self.channel, self.sequencer.exchange.catalog, self.rules)
        if self.unit and request.refusal is None:
            request.refusal = self._check_unit(request)
        if self.throttle.is_exceeded(self.sequencer.wall_ns):
            # New orders are refused, modifies become cancels, and cancels work.
            self.note_throttled()
            if isinstance(request, NewOrder | CreateStrategy):
                detail = f"Over the port's {self.settings.rate_limit} messages a second"
                request.refusal = Refusal(refusals.RATE_LIMIT, detail)
            elif isinstance(request, ModifyOrder):
                request.over_rate_limit = True
        if refusal is None and self.rules.is_purge:
            refusal = ONLY_PURGES
        if refusal is None and isinstance(request, NewOrder):
            refusal = self.injected.take_reject() or self.drop_watch.refusal
            if refusal is None and request.resets and request.refusal is None:
                refusal = self.check_reset_rate(request.resets)
        if refusal is not None:
            request.refusal = refusal
            if self.site_refusal is not None and isinstance(request, Amendment):
                request.cancel_on_reject = False
        self.sequencer.submit(request)

    def note_throttled(self) -> None:
        self.sequencer.journal.add(entries.THROTTLED, self.channel, 0, b"")

    def check_reset_rate(self, resets: i64) -> Refusal | None:
        refusal = self.resets.check_rate(resets, self.sequencer.wall_ns)
        if refusal is not None:
            self.note_throttled()
        return refusal

    def _submit_mass_cancel(self, entry: Entry, refusal: Refusal | None) -> None:
        """It counts toward the port's rate, and works beyond it as any cancel does."""
        wall_ns, request = self.sequencer.wall_ns, self.mass_cancels.to_request(entry)
        self.throttle.is_exceeded(wall_ns)
        is_boe_cancel = self.settings.protocol != "fix" and not entry.mass_terms().is_purge
        if refusal is None and self.rules.is_purge and is_boe_cancel:
            refusal = ONLY_PURGES
        request.refusal = refusal or request.refusal
        if request.refusal is None:
            request.refusal = self.mass_cancels.check_rate(request, wall_ns)
            if request.refusal is not None:
                self.note_throttled()
        self.sequencer.submit(request)

    def _check_unit(self, request: Request) -> Refusal | None:
        series: Series | None = None
        if isinstance(request, CreateStrategy):
            series = request.strategy
        elif isinstance(request, NewOrder):
            catalog, terms = self.sequencer.exchange.catalog, request.complex
            series = catalog.series[request.series] if terms is None else terms.strategy
        return None if series is None else check_unit(series.option_class, self.unit)

    def _answer(self, report: Report | None) -> None:
        if report is not None:
            self.session.send_report(report, self.sequencer.wall_ns)

    def restates(self, cause: i64) -> bool:
        if cause == events.CARRIED:
            return self.settings.carried_restatements
        if cause == events.DONE_FOR_DAY:
            return self.settings.done_for_day_restatements
        return is_reported(cause)
