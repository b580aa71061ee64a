"""Checks the settings of price protections, risk controls and routing."""

from c2sim.configuration.shape import KeyProblemError, check_bands, check_unique, not_among
from exchange.protections.parameters import Protections, TermError
from gateways.risk_limits import LimitError, to_limits
from gateways.settings import PortSettings, RoutingSettings, Settings
from protocols.away_markets import OTHER_EXCHANGES


def check_risk(settings: Settings) -> None:
    for index, each in enumerate(settings.classes):
        try:
            Protections(each.protections.changes())
        except TermError as error:
            name, _, problem = str(error).partition(": ")
            raise KeyProblemError(f"classes[{index}].protections.{name}", problem) from None
    for index, port in enumerate(settings.ports):
        _check_port(port, f"ports[{index}]")
    _check_groups(settings)
    _check_limits(settings)
    _check_routing(settings.routing)


def _check_port(port: PortSettings, key: str) -> None:
    for name in ("fat_finger", "pre_open_fat_finger"):
        if getattr(port, name) is not None:
            check_bands(getattr(port, name), f"{key}.{name}")
    if not port.duplicate_count and (port.duplicate_window or port.duplicate_action != "reject"):
        raise KeyProblemError(f"{key}.duplicate_count", "missing; the other duplicate keys need it")


def _check_groups(settings: Settings) -> None:
    in_use = _efids_in_use(settings)
    for index, firm in enumerate(settings.firms):
        members = [(f"firms[{index}].efid_group[{i}]", e) for i, e in enumerate(firm.efid_group)]
        check_unique(members)
        for key, efid in members:
            if efid not in firm.efids:
                raise not_among(key, efid, firm.efids)
            if efid not in in_use:
                raise KeyProblemError(key, f"{efid} is on no port")


def _check_limits(settings: Settings) -> None:
    in_use, symbols = _efids_in_use(settings), [each.symbol for each in settings.classes]
    grouped = {efid for firm in settings.firms for efid in firm.efid_group}
    places: dict[str, list[int]] = {}
    for index, each in enumerate(settings.risk.limits):
        if each.efid not in in_use:
            raise not_among(f"risk.limits[{index}].efid", each.efid, in_use)
        places.setdefault(each.efid, []).append(index)
    for efid, indexes in places.items():
        try:
            given = [settings.risk.limits[index] for index in indexes]
            to_limits(given, symbols, efid in grouped, settings.risk)
        except LimitError as error:
            key = f"risk.limits[{indexes[error.place]}].{error.key}"
            raise KeyProblemError(key, str(error)) from None


def _check_routing(routing: RoutingSettings) -> None:
    table = [(f"routing.table[{i}]", letter) for i, letter in enumerate(routing.table)]
    named = [
        (f"routing.exchanges[{i}].exchange", e.exchange) for i, e in enumerate(routing.exchanges)
    ]
    for letters in (table, named):
        check_unique(letters)
        for key, letter in letters:
            if letter not in OTHER_EXCHANGES:
                raise not_among(key, letter, OTHER_EXCHANGES)
    for index, each in enumerate(routing.exchanges):
        if problem := each.problem():
            raise KeyProblemError(f"routing.exchanges[{index}]", problem)


def _efids_in_use(settings: Settings) -> list[str]:
    firms = {firm.name: firm for firm in settings.firms}
    return sorted(
        {efid for port in settings.ports for efid in port.efids or firms[port.firm].efids}
    )
