"""Checks what no single value shows: unique names, references, and each protocol's limits."""

from c2sim.configuration.addresses import check_addresses
from c2sim.configuration.risk import check_risk
from c2sim.configuration.shape import KeyProblemError, check_bands, check_unique, not_among
from exchange.listings.osi import is_root_of, parse_osi
from exchange.switches import SWITCHES
from gateways.settings import (
    CalendarSettings,
    ClassSettings,
    ClockSettings,
    FirmSettings,
    PortSettings,
    Settings,
)
from protocols.opra.messages import MAX_ROOT_LENGTH

MAX_PORTS = 1000

_BOE_LENGTHS = {"username": 4, "session_sub_id": 4, "password": 10}


def check_consistency(settings: Settings) -> None:
    _check_clock(settings.clock)
    _check_calendar(settings.calendar)
    check_bands(settings.opening.amounts, "opening.amounts")
    _check_names(settings)
    check_addresses(settings)
    _check_classes(settings)
    symbols = [each.symbol for each in settings.classes]
    for index, firm in enumerate(settings.firms):
        _check_firm(firm, f"firms[{index}]", symbols)
    if len(settings.ports) > MAX_PORTS:
        raise KeyProblemError("ports", f"expected at most {MAX_PORTS}, got {len(settings.ports)}")
    firms = {firm.name: firm for firm in settings.firms}
    for index, port in enumerate(settings.ports):
        _check_port(port, f"ports[{index}]", firms)
        _check_port_references(port, f"ports[{index}]", settings)
        _check_boe3(port, f"ports[{index}]", settings)
        _check_port_mtp(port, f"ports[{index}].prevent_match")
    for index, line in enumerate(settings.physical_ports):
        if line.firm not in firms:
            raise not_among(f"physical_ports[{index}].firm", line.firm, firms)
    check_risk(settings)


def _check_calendar(calendar: CalendarSettings) -> None:
    check_unique(
        (f"calendar.{name}[{index}]", day)
        for name in calendar.__struct_fields__
        for index, day in enumerate(getattr(calendar, name))
    )


def _check_clock(clock: ClockSettings) -> None:
    if clock.start is None and clock.mode in ("manual", "scaled"):
        problem = f"missing; a {clock.mode} clock needs one, such as 2019-01-14T10:00:00"
        raise KeyProblemError("clock.start", problem)
    if clock.start is not None and not 2000 <= clock.start.year <= 2099:
        problem = f"expected a year from 2000 to 2099, got {clock.start.year}"
        raise KeyProblemError("clock.start", problem)


def _check_names(settings: Settings) -> None:
    check_unique((f"classes[{i}].symbol", each.symbol) for i, each in enumerate(settings.classes))
    check_unique((f"firms[{i}].name", firm.name) for i, firm in enumerate(settings.firms))
    check_unique((f"ports[{i}].name", port.name) for i, port in enumerate(settings.ports))
    check_unique(
        (f"physical_ports[{i}].name", p.name) for i, p in enumerate(settings.physical_ports)
    )
    check_unique((f"feeds[{i}].name", feed.name) for i, feed in enumerate(settings.feeds))
    check_unique(
        (f"firms[{i}].efids[{j}]", efid)
        for i, firm in enumerate(settings.firms)
        for j, efid in enumerate(firm.efids)
    )


def _check_classes(settings: Settings) -> None:
    has_opra = any(feed.protocol == "opra" for feed in settings.feeds)
    symbols = {each.symbol for each in settings.classes}
    names: list[tuple[str, str]] = []
    for index, each in enumerate(settings.classes):
        key = f"classes[{index}]"
        roots = {_root(text, f"{key}.series[{i}]", each) for i, text in enumerate(each.series)}
        if taken := (roots & symbols) - {each.symbol}:
            raise KeyProblemError(f"{key}.series", f"{min(taken)} is a class of its own")
        names += [(f"{key}.series[{i}]", t.replace(" ", "")) for i, t in enumerate(each.series)]
        if has_opra and max(map(len, roots | {each.symbol})) > MAX_ROOT_LENGTH:
            raise KeyProblemError(key, f"OPRA carries roots of up to {MAX_ROOT_LENGTH} characters")
        for i, name in enumerate(each.disabled):
            if name not in SWITCHES:
                raise not_among(f"{key}.disabled[{i}]", name, SWITCHES)
        for i, strike in enumerate(each.chain.strikes if each.chain else []):
            if round(strike, 3) != strike:
                problem = f"expected at most three decimals, got {strike}"
                raise KeyProblemError(f"{key}.chain.strikes[{i}]", problem)
    check_unique(names)


def _root(text: str, key: str, option_class: ClassSettings) -> str:
    try:
        root = parse_osi(text).root
    except ValueError as error:
        raise KeyProblemError(key, f"{error}, in {text!r}") from None
    if not is_root_of(root, option_class.symbol):
        raise KeyProblemError(key, f"expected a series of {option_class.symbol}, got {text!r}")
    return root


def _check_firm(firm: FirmSettings, key: str, symbols: list[str]) -> None:
    if not firm.efids:
        raise KeyProblemError(f"{key}.efids", "expected at least one EFID")
    for index, symbol in enumerate(firm.appointments):
        if symbol not in symbols:
            raise not_among(f"{key}.appointments[{index}]", symbol, symbols)


def _check_port(port: PortSettings, key: str, firms: dict[str, FirmSettings]) -> None:
    if port.firm not in firms:
        raise not_among(f"{key}.firm", port.firm, firms)
    for index, efid in enumerate(port.efids):
        if efid not in firms[port.firm].efids:
            raise not_among(f"{key}.efids[{index}]", efid, firms[port.firm].efids)
    if port.kind == ("bulk" if port.protocol == "fix" else "drop"):
        needs = "BOE" if port.kind == "bulk" else "FIX"
        raise KeyProblemError(
            f"{key}.kind", f"a {port.kind} port needs {needs}, not {port.protocol}"
        )
    for name, length in _BOE_LENGTHS.items():
        if port.protocol != "fix" and len(getattr(port, name)) > length:
            raise KeyProblemError(f"{key}.{name}", f"expected at most {length} characters on BOE")


def _check_port_references(port: PortSettings, key: str, settings: Settings) -> None:
    lines = [line.name for line in settings.physical_ports if line.firm == port.firm]
    if port.physical_port is not None and port.physical_port not in lines:
        raise not_among(f"{key}.physical_port", port.physical_port, lines)
    if port.drop_ports and port.kind != "drop":
        raise KeyProblemError(f"{key}.drop_ports", 'only a port with kind = "drop" copies others')
    for index, name in enumerate(port.drop_ports):
        sources = [source.name for source in settings.ports if port.could_copy(source)]
        if name not in sources:
            raise not_among(f"{key}.drop_ports[{index}]", name, sources)
    if port.watches_drops() and not any(drop.copies(port) for drop in settings.ports):
        raise KeyProblemError(key, "it acts on a drop port's disconnect, but none copies it")


def _check_boe3(port: PortSettings, key: str, settings: Settings) -> None:
    for name in ("unit", "recovery_listen", "market_maker_accounts"):
        if getattr(port, name) and port.protocol != "boe3":
            raise KeyProblemError(f"{key}.{name}", f"only boe3 has it, not {port.protocol}")
    if port.recovery_listen and not port.is_unitized():
        raise KeyProblemError(f"{key}.recovery_listen", "only a port with a unit has one")
    units = sorted({each.unit for each in settings.classes}) or [1]
    if port.is_unitized() and port.served_unit() not in units:
        problem = f"no class is on unit {port.served_unit()}; expected one of {units}"
        raise KeyProblemError(f"{key}.unit", problem)


def _check_port_mtp(port: PortSettings, key: str) -> None:
    if port.kind == "bulk" and port.prevent_match[:1] not in "NOB":
        raise KeyProblemError(
            key, "a bulk port's default must start with N, O or B (Rule 6.8(c)(3))"
        )
    if port.prevent_match[1:2] == "S" and port.sponsored_user is None:
        raise KeyProblemError(key, "level S needs the port's sponsored_user")
