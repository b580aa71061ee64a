"""The order ports' taps, made clean for each scenario."""

import asyncio
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from c2sim.certify.options import Options
from c2sim.certify.stage.backstage import Backstage
from c2sim.certify.stage.log import StepError
from c2sim.certify.stage.record import Record
from c2sim.certify.stage.refs import Ref, terms_of
from c2sim.certify.stage.tap import Tap
from c2sim.certify.suite.scenarios import Scenario
from c2sim.certify.suite.steps import Role
from c2sim.cli.tables import format_table, login_text
from c2sim.client import AuctionReader, Port
from c2sim.client.values import split_address
from c2sim.errors import UsageError
from c2sim.hosting.process import OTHER_SIDE_EFID, VenueProcess
from c2sim.traffic.message import Message
from gateways.addresses import ListenError, format_address, listen

_SAME_ORDER = ("Side", "OrderQty", "Symbol", "Price", "OrigClOrdID")


class Stage(Backstage):
    record: Record
    keeps_days = True

    def __init__(
        self, venue: VenueProcess, protocol: str, suite: list[Scenario], options: Options
    ) -> None:
        super().__init__(venue, options)
        self.record = Record(dict(enumerate(self.symbols)))
        used = {step.port for scenario in suite for step in scenario.steps}
        roles = [role for role in get_args(Role) if role in used]
        self.taps: dict[str, Tap] = {role: self._tap(role, protocol) for role in roles}
        self.ports: dict[str, Port] = {}  # by role, as the client reaches them
        self.efid = next(iter(self.taps.values())).port.efids[0]
        self.refs: dict[str, Ref] = {}
        self.auctions: AuctionReader | None = None
        self._log_start = 0
        self.record.on_request = self._claim_resend
        _check_needs(venue, suite)

    async def open(self, stack: AsyncExitStack) -> None:
        try:
            host, number = split_address(self.options.listen)
        except ValueError as error:
            raise UsageError(f"--listen: {error}") from None
        for role, tap in self.taps.items():
            addresses: dict[str, Any] = {}
            for site in ("address", "secondary", "recovery"):
                if upstream := getattr(tap.port, site):
                    address = format_address(host, number)
                    addresses[site] = await self._listen(stack, address, tap, upstream)
                    number += bool(number)
            self.ports[role] = replace(tap.port, **addresses)
        await super().open(stack)

    def announcement(self) -> str:
        rows = []
        for role, port in self.ports.items():
            login = login_text(port.protocol, port.username, port.session_sub_id)
            if port.protocol != "fix" and self.options.config is None:
                login += f", Password {port.password}"
            rows.append((role, port.protocol, port.address, port.secondary or "", login))
        parts = [format_table(("PORT", "PROTOCOL", "ADDRESS", "BACKUP SITE", "LOGIN"), rows)]
        parts += [
            f"The {role} port's recovery address is {port.recovery}."
            for role, port in self.ports.items()
            if port.recovery
        ]
        if not self.options.command:
            parts += ["", format_table(("SERIES", "FEED SYMBOL"), self.symbols.items())]
            parts += ["", format_table(("FEED", "ADDRESS"), self.venue.feeds.items())]
        return "\n".join([*parts, "", f"EFID {self.efid}."])

    def passwords(self) -> set[str]:
        return {port.password for port in self.ports.values()}

    async def start_day(self) -> None:
        await super().start_day()
        self.record.start_day()

    async def tidy(self) -> None:
        """The client hears of its orders' ends."""
        await super().tidy()
        self.control.clear_faults()
        for efid in (self.efid, OTHER_SIDE_EFID):
            self.control.kill(efid)
        self.control.reset_risk(self.efid)
        self.control.advance(60)  # past every auction and opening
        for role in self.taps:
            with suppress(StepError):  # the next scenario will meet whatever is amiss
                await self.record.until(partial(self._has_caught_up, role), 1, str)

    async def start_scenario(self, scenario: Scenario) -> None:
        await super().start_scenario(scenario)
        self.refs, self._log_start = {}, self.venue.log_size()
        for tap in self.taps.values():
            tap.lost.clear()
        if scenario.reads_auctions():
            reader = AuctionReader(self.venue.feeds["auctions"])
            self.auctions = await self._clients.enter_async_context(reader)

    async def end_scenario(self) -> None:
        for tap in self.taps.values():
            tap.loses, tap.growth = False, 0
            tap.release()
            tap.gate.set()
        self.auctions = None
        await super().end_scenario()

    def is_ready(self, role: str) -> bool:
        name = self.taps[role].port.name
        connection = self.record.conduct.port(name).sessions.current()
        if connection is None or not connection.is_ready or self.is_at_standby(role):
            return False
        return bool(self.control.ports()[name]["logged_in"])

    def is_at_standby(self, role: str) -> bool:
        relays = self.taps[role].connections
        if relays and all(each.is_recovery for each in relays):
            return True
        is_at_backup = bool(relays) and all(each.is_backup for each in relays)
        return is_at_backup and self.control.request("GET", "/v1/status")["site"] != "backup"

    def made(self, role: str) -> dict[int, int]:
        """The last number that the venue has used, by unit."""
        following = self.control.ports()[self.taps[role].port.name]["next_outbound"]
        by_unit = following if isinstance(following, dict) else {0: following}
        return {int(unit): number - 1 for unit, number in by_unit.items()}

    def delivered(self, role: str) -> dict[int, int]:
        """The last number up to which the client has been sent everything, by unit."""
        return self.record.conduct.port(self.taps[role].port.name).gaps.reached()

    def first_missing(self, role: str, made: dict[int, int]) -> str:
        """The number of one of those messages that the client has not been sent, if any."""
        delivered = self.delivered(role)
        for unit, last in made.items():
            if (first := delivered.get(unit, 0) + 1) <= last:
                return f"{first} of unit {unit}" if unit else str(first)
        return ""

    def _has_caught_up(self, role: str) -> bool:
        return not self.first_missing(role, self.made(role)) or not self.is_ready(role)

    def _tap(self, role: str, protocol: str) -> Tap:
        wanted = role, "fix" if role == "drop" else protocol
        for port in self.venue.ports.values():
            if (_role_of(port), port.protocol) == wanted and OTHER_SIDE_EFID not in port.efids:
                return Tap(port, self.record, partial(self._why_closed, port.name))
        raise UsageError(
            f"the configuration has no {wanted[1]} {role} port, which a scenario needs"
        )

    async def _listen(self, stack: AsyncExitStack, address: str, tap: Tap, upstream: str) -> str:
        try:
            listener = listen(address, f"the {tap.port.kind} port")
        except (ListenError, ValueError) as error:
            raise UsageError(f"--listen: {error}") from None
        server = await asyncio.start_server(partial(tap.accept, upstream), sock=listener)
        stack.callback(server.close)
        return format_address(*listener.getsockname()[:2])

    async def drop_all(self) -> None:
        for tap in self.taps.values():
            await tap.drop_all()

    def _why_closed(self, port: str) -> str:
        """FIX refuses a Logon in silence, so only the log has the cause."""
        events = [each for each in self.venue.log(self._log_start) if each.get("port") == port]
        return str(events[-1].get("cause", "")) if events else ""

    def _claim_resend(self, message: Message) -> None:
        """No step asks for a request that is sent again, since that is the client's choice."""
        (tap,) = [each for each in self.taps.values() if each.port.name == message.port]
        terms = terms_of(message)
        for lost in tap.lost:
            if all(terms.get(name) == terms_of(lost).get(name) for name in _SAME_ORDER):
                tap.lost.remove(lost)
                self.record.claimed.add(message)
                for ref in self.refs.values():
                    ref.requests = [message if each is lost else each for each in ref.requests]
                return
        earlier = (each for each in self.record.messages if each.request and each is not message)
        if message.is_poss_dup and any(
            (each.port, each.sequence) == (message.port, message.sequence) for each in earlier
        ):
            self.record.claimed.add(message)


def _role_of(port: Port) -> str:
    return "unitized" if port.kind == "order" and port.unit is not None else port.kind


def _check_needs(venue: VenueProcess, suite: list[Scenario]) -> None:
    for each in suite:
        if each.reads_auctions() and "auctions" not in venue.feeds:
            raise UsageError(f"{each.name} needs a feed named auctions in the configuration")
        if each.needs_colleague() and "colleague" not in venue.ports:
            raise UsageError(f"{each.name} needs a port named colleague in the configuration")
