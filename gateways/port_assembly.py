"""Builds the exchange's logical ports, and their EFIDs, from valid settings."""

from exchange import instructions
from exchange.access.efids import Efid
from exchange.access.ports import NOTIONAL_LIMITS, LogicalPort
from exchange.listings.bands import Bands
from exchange.prices import DOLLAR
from exchange.risk.duplicates import Duplicates
from gateways.settings import FirmSettings, PortSettings, Settings, to_ns

_OPEN_ORDERS = 200_000
_NO_CAP = 10**9
_ROUTING = {"book-only": instructions.BOOK_ONLY, "post-only": instructions.POST_ONLY}
_REROUTE = {
    "aggressive": instructions.AGGRESSIVE,
    "super-aggressive": instructions.SUPER_AGGRESSIVE,
}
_STRATEGY = {
    "swpa": instructions.SWPA,
    "rout-rti": instructions.ROUT_RTI,
    "rout-rtf": instructions.ROUT_RTF,
}
_REPRICING = {
    "single": instructions.ADJUST_ONCE,
    "multiple": instructions.ADJUST_MULTIPLE,
    "cancel-back": instructions.CANCEL_BACK,
}


def build_ports(settings: Settings) -> list[LogicalPort]:
    efids = {
        name: Efid(name.encode(), firm.name, (firm.clearing_number or f"{number:04d}").encode())
        for number, firm in enumerate(settings.firms, start=1)
        for name in firm.efids
    }
    for firm in settings.firms:
        group = [efids[name] for name in firm.efid_group]
        for efid in group:
            efid.group = group
    firms = {firm.name: firm for firm in settings.firms}
    return [
        _port(port, firms[port.firm], efids, settings.price_protections) for port in settings.ports
    ]


def _port(
    settings: PortSettings, firm: FirmSettings, efids: dict[str, Efid], is_protected: bool
) -> LogicalPort:
    port = LogicalPort(
        [efids[name] for name in settings.efids or firm.efids],
        settings.cancel_on_disconnect,
        settings.max_order_size,
        settings.max_open_orders or (_NO_CAP if settings.is_unitized() else _OPEN_ORDERS),
    )
    port.is_bulk = settings.kind == "bulk"
    port.is_purge = settings.kind == "purge"
    if port.is_bulk and port.cancel_on_disconnect == "none":  # no quote outlives its connection
        port.cancel_on_disconnect = "day"
    port.cancel_on_halt = settings.cancel_on_halt or ""
    port.sponsored_user = settings.sponsored_user or ""
    port.appointments = set() if port.sponsored_user else set(firm.appointments)
    if is_protected and settings.fat_finger is not None:
        port.fat_finger = Bands(settings.fat_finger)
    if is_protected and settings.pre_open_fat_finger is not None:
        port.pre_open_fat_finger = Bands(settings.pre_open_fat_finger)
    _set_controls(port, settings)
    _set_instructions(port, settings)
    return port


def _set_controls(port: LogicalPort, settings: PortSettings) -> None:
    for name in NOTIONAL_LIMITS:
        setattr(port, name, getattr(settings, name) * DOLLAR)
    port.cancels_on_reject = settings.cancel_on_reject
    port.resets_efid = settings.efid_risk_reset
    if settings.duplicate_count:
        window_ns, action = to_ns(settings.duplicate_window or 0), settings.duplicate_action
        port.duplicates = Duplicates(settings.duplicate_count, window_ns, action == "disable")


def _set_instructions(port: LogicalPort, settings: PortSettings) -> None:
    port.allows_iso = settings.allow_iso
    port.allows_directed_iso = settings.allow_directed_iso
    port.allows_attribution = settings.attributed != "never"
    has_sponsors_mtp = settings.sponsored_user is not None and settings.prevent_match != ""
    port.allows_own_mtp = settings.sponsored_mtp_control or not has_sponsors_mtp
    port.always_decrements = settings.mtp_decrement_override
    port.route_remainder = settings.route_remainder
    port.defaults.routing = _ROUTING.get(settings.routing, instructions.ROUTABLE)
    port.defaults.reroute = _REROUTE.get(settings.routing, 0)
    port.defaults.strategy = _STRATEGY[settings.route_strategy]
    port.defaults.repricing = _REPRICING[settings.price_adjust]
    port.defaults.is_attributable = settings.attributed == "yes"
    port.defaults.set_mtp(settings.prevent_match.encode())
