"""A drop port: FIX copies of what a firm's other ports report. It takes no orders."""

from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.complex.events import LegFilled, PackageFilled
from exchange.events import Filled, FilledAway, OrderEvent, PortEvent
from exchange.orders import CAPACITIES
from exchange.prices import MAX_PRICE
from exchange.refusals import Refusal
from gateways.connection import Connection
from gateways.ports.fix import FixPort
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.settings import PortSettings
from gateways.storage.history import History
from protocols.entry import Entry
from protocols.fix.copies import as_value, source_fields, with_efid
from protocols.fix.reports import is_cancel_reject


@final
class DropPort(FixPort):
    def __init__(
        self, settings: PortSettings, index: i64, sequencer: Sequencer, history: History
    ) -> None:
        super().__init__(settings, index, sequencer, history)
        self._copies_all = settings.drop_reports == "all"
        self._sources: list[Port] = []

    def follow(self, ports: list[Port]) -> None:
        self._sources = [port for port in ports if self.settings.copies(port.settings)]
        for source in self._sources:
            source.drops.append(self)

    def admit(self, connection: Connection) -> None:
        super().admit(connection)
        for source in self._sources:
            source.drop_watch.reset()

    def submit(self, entry: Entry, refusal: Refusal | None = None) -> None:
        super().submit(entry, Refusal(refusals.NOT_ON_PORT, "A drop port takes no orders"))

    def copy(self, source: Port, event: PortEvent) -> None:
        if not self._copies_all and not isinstance(
            event, (Filled, FilledAway, PackageFilled, LegFilled)
        ):
            return
        report = source.report(event)
        echo = with_efid(source.fix_echo(event, report), report.clearing_firm)
        modifies: i64 = event.order.modifies if isinstance(event, OrderEvent) else 0
        names = source.settings.username, source.settings.session_sub_id
        report.echo = echo + source_fields(*names, self.settings.opt_in_tags, modifies)
        report.cl_ord_id = as_value(report.cl_ord_id)
        if is_cancel_reject(report):
            report.request_echo = with_efid(b"", report.clearing_firm)
            report.orig_cl_ord_id = as_value(report.orig_cl_ord_id)
        if report.extra.multileg:  # a copy does not say in which form its order was sent
            report.extra.is_mirrored = False
        if not (-MAX_PRICE if report.extra.multileg else 0) <= report.price <= MAX_PRICE:
            report.price = 0
        if not 0 <= report.extra.stop_px <= MAX_PRICE:
            report.extra.stop_px = 0
        if report.capacity not in CAPACITIES:
            report.capacity = 0
        self.session.send_report(report, self.sequencer.wall_ns)
        self.sequencer.touch(self)
