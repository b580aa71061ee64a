"""One feed's taps. The handler meets them at the configuration's own addresses."""

import asyncio
from contextlib import AsyncExitStack, ExitStack
from pathlib import Path

from msgspec import to_builtins
from msgspec.structs import replace

from c2sim.certify.feeds import steps
from c2sim.certify.feeds.datagrams import DatagramTap
from c2sim.certify.feeds.sense import USUAL_LEGS
from c2sim.certify.feeds.servers import ServerTap
from c2sim.certify.options import Options
from c2sim.certify.stage.backstage import Backstage
from c2sim.certify.stage.driver import Line
from c2sim.certify.stage.log import Log, StepError
from c2sim.certify.suite.scenarios import Scenario
from c2sim.certify.suite.steps import SERIES
from c2sim.cli.tables import format_table, udp_rows
from c2sim.client import Leg, Order, Strategy
from c2sim.configuration.load import load_settings
from c2sim.errors import UsageError
from c2sim.hosting.process import OTHER_SIDE, VenueProcess
from gateways.addresses import ListenError
from gateways.feed_settings import RECOVERABLE, FeedSettings
from gateways.setting_values import FREE_LOOPBACK_PORT
from gateways.udp_sockets import open_networks


class FeedStage(Backstage):
    def __init__(self, venue: VenueProcess, config: Path, protocol: str, options: Options) -> None:
        super().__init__(venue, options)
        if options.listen != FREE_LOOPBACK_PORT:
            raise UsageError("--listen: a feed's addresses are those of its venue; use --config")
        if options.is_same_day:
            raise UsageError("--same-day: a feed handler joins afresh in every scenario")
        self.record = Log()
        self.protocol = protocol
        self.refs: dict[str, Order] = {}
        self.asks = 0
        self._settings = load_settings(config)
        self.feed = _feed_of(self._settings.feeds, protocol, config)
        self._inner = venue.udp[self.feed.name]
        upstreams = {f"spin-{unit}": each.spin for unit, each in self._inner.units.items()}
        self.servers = {
            name: ServerTap(name, protocol, upstream, self._inner.password, self.record)
            for name, upstream in ({"gap": self._inner.gap} | upstreams).items()
            if upstream
        }

    async def open(self, stack: AsyncExitStack) -> None:
        only_feed = replace(self._settings, feeds=[self.feed])
        try:
            networks, listeners = open_networks(only_feed, stack.enter_context(ExitStack()))
        except ListenError as error:
            raise UsageError(str(error)) from None
        self._outer = networks[self.feed.name]
        self.datagrams = DatagramTap(self.protocol, self._inner, self._outer, self.record)
        self.datagrams.open(stack)
        for name, tap in self.servers.items():
            server = await asyncio.start_server(tap.accept, sock=listeners[self.target(name)])
            stack.callback(server.close)
        await super().open(stack)

    def announcement(self) -> str:
        rows = [(name.strip(), *rest) for name, *rest in udp_rows(self.feed, self._outer.addresses)]
        parts = [format_table(("CHANNEL", "PROTOCOL", "ADDRESS", "LOGIN"), rows), ""]
        if not self.options.command:
            parts += [format_table(("SERIES", "FEED SYMBOL"), self.symbols.items()), ""]
        is_shown = self._inner.password and self.options.config is None
        password = f", password {self._inner.password}" if is_shown else ""
        return "\n".join([*parts, f"The {self.protocol} feed{password}."])

    def description(self) -> Line:
        """As the ready file has a feed, with a login."""
        keys = ("username", "session_sub_id", "password") if self.servers else ()
        login = {key: getattr(self._inner, key) for key in keys}
        return dict(to_builtins(self._outer.addresses)) | login

    def passwords(self) -> set[str]:
        return {self._inner.password}

    async def drop_all(self) -> None:
        for tap in self.servers.values():
            await tap.drop_all()

    async def start_scenario(self, scenario: Scenario) -> None:
        await super().start_scenario(scenario)
        self.refs = {}
        self.datagrams.start_scenario()
        for tap in self.servers.values():
            tap.start_scenario()

    def catch_up(self) -> None:
        """Passes on all that the steps so far have caused. It may lag an order's answer."""
        self.control.time()  # the venue has now sent it, on both copies
        self.datagrams.pass_on()

    def target(self, part: str) -> str:
        """Of a fault."""
        return f"{self.feed.name}/{part}"

    def server(self, kind: str, unit: int) -> ServerTap:
        name = "gap" if kind == "gap" else f"spin-{unit}"
        if name not in self.servers:
            raise StepError(f"the venue has no unit {unit}")
        return self.servers[name]

    async def instrument(self, step: steps.OfInstrument) -> str | Strategy:
        if step.series or not (step.legs or self.protocol in steps.COMPLEX):
            return step.series or SERIES
        legs = [Leg(each.side, each.series, each.ratio) for each in step.legs or USUAL_LEGS]
        strategy = await (await self.house(OTHER_SIDE)).define(*legs)
        if strategy.is_flipped:
            raise StepError("the venue lists these legs the other way round; swap their sides")
        return strategy

    def lack(self) -> str:
        """What the handler has not fetched, as far as its traffic shows."""
        for unit in self._inner.units if self.servers else ():
            spun_to = self.server("spin", unit).spun_to
            if spun_to is None and self.datagrams.has_numbered(unit):
                return f"it has had no spin of unit {unit}"
            if number := self.datagrams.first_missing(unit, spun_to or 0):
                return f"it has not recovered message {number} of unit {unit}"
        return ""


def _feed_of(feeds: list[FeedSettings], protocol: str, config: Path) -> FeedSettings:
    tables = ["udp", "recovery"] if protocol in RECOVERABLE else ["udp"]
    for feed in feeds:
        if feed.protocol == protocol and all(getattr(feed, table) for table in tables):
            return feed
    raise UsageError(f"{config}: expected a {protocol} feed with {' and '.join(tables)}")
