"""Builds the clock and the exchange from valid settings."""

from datetime import date, timedelta

from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.day.calendar import Calendar
from exchange.day.opening import OpeningRules
from exchange.day.schedule import (
    EASTERN,
    SECOND_NS,
    AlwaysOpen,
    TradingHours,
    eastern_date,
    eastern_ns,
)
from exchange.exchange import Exchange
from exchange.instructions import (
    ADJUST_MULTIPLE,
    ADJUST_ONCE,
    BOOK_ONLY,
    CANCEL_BACK,
    POST_ONLY,
    ROUTABLE,
)
from exchange.listings.bands import Bands
from exchange.listings.catalog import Catalog
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.listings.series import OptionClass
from exchange.listings.ticks import TICKS
from exchange.rulebook import Rulebook
from exchange.switches import to_bits
from gateways.clock import Clock, ManualClock, ScaledClock
from gateways.settings import (
    ChainSettings,
    ClassSettings,
    ClockSettings,
    FirmSettings,
    OpeningSettings,
    PortSettings,
    Settings,
)

_ROUTING = {"routable": ROUTABLE, "book-only": BOOK_ONLY, "post-only": POST_ONLY}
_REPRICING = {"single": ADJUST_ONCE, "multiple": ADJUST_MULTIPLE, "cancel-back": CANCEL_BACK}
_FRIDAY = 4


def build_clock(settings: ClockSettings, wall_ns: int) -> Clock:
    start = settings.start
    if start is None or settings.mode not in ("manual", "scaled"):
        return Clock()
    if start.tzinfo is not None:
        start = start.astimezone(EASTERN)
    start_ns = eastern_ns(start.date(), start.time())
    if settings.mode == "manual":
        return ManualClock(start_ns)
    return ScaledClock(start_ns, wall_ns, settings.speed)


def build_exchange(settings: Settings, rulebook: Rulebook, now_ns: int) -> Exchange:
    is_always_open = settings.clock.mode == "always-open"
    return Exchange(
        rulebook,
        build_catalog(settings, eastern_date(now_ns)),
        _logical_ports(settings),
        AlwaysOpen() if is_always_open else TradingHours(_calendar(settings)),
        _opening_rules(settings.opening),
        settings.seed,
        now_ns - now_ns % 1000,
    )


def build_catalog(settings: Settings, today: date) -> Catalog:
    catalog, calendar = Catalog([_class(each) for each in settings.classes]), _calendar(settings)
    for each in settings.classes:
        option_class = catalog.classes[each.symbol]
        for text in each.series:
            catalog.add(option_class, parse_osi(text))
        for osi in _chain(each.symbol, each.chain, today, calendar) if each.chain else []:
            if format_osi(osi) not in catalog.by_name:
                catalog.add(option_class, osi)
    for series in [series for series in catalog.series if series.osi.expiry < today]:
        if settings.clock.mode in ("manual", "scaled"):
            catalog.remove(series)
        else:  # on the wall clock, a file that worked yesterday must still work today
            series.expires = False
    return catalog


def _calendar(settings: Settings) -> Calendar:
    changes = settings.calendar
    return Calendar(changes.holidays, changes.early_closes, changes.full_days)


def _opening_rules(settings: OpeningSettings) -> OpeningRules:
    rules = OpeningRules()
    rules.waits_for_underlying = settings.wait_for_underlying
    rules.delay_ns = _to_ns(settings.delay)
    rules.intervals = settings.intervals
    rules.interval_ns = _to_ns(settings.interval)
    rules.wait_ns = _to_ns(settings.wait)
    rules.extension_ns = _to_ns(settings.extension)
    rules.amounts = Bands(settings.amounts)
    return rules


def _to_ns(seconds: float) -> int:
    """In whole microseconds, as the wires carry them."""
    return round(seconds * SECOND_NS / 1000) * 1000


def _class(settings: ClassSettings) -> OptionClass:
    ticks = TICKS[settings.ticks]
    option_class = OptionClass(settings.symbol, ticks, settings.allocation, settings.unit)
    option_class.multiplier = settings.multiplier
    option_class.is_index = settings.underlying == "index"
    option_class.closes_late = settings.late_close
    option_class.switched_off = to_bits(settings.disabled)
    option_class.bulk_fat_finger = Bands(settings.bulk_fat_finger)
    return option_class


def _chain(root: str, chain: ChainSettings, today: date, calendar: Calendar) -> list[Osi]:
    first_month = today.year * 12 + today.month - 1
    fridays = (_third_friday(first_month + ahead) for ahead in range(chain.months + 1))
    expiries = [day for day in map(calendar.on_or_before, fridays) if day > today]
    return [
        Osi(root, expiry, is_call, round(strike * 1000) * 10)
        for expiry in expiries[: chain.months]
        for strike in chain.strikes
        for is_call in (True, False)
    ]


def _third_friday(months_since_year_zero: int) -> date:
    year, month = divmod(months_since_year_zero, 12)
    fifteenth = date(year, month + 1, 15)
    return fifteenth + timedelta(days=(_FRIDAY - fifteenth.weekday()) % 7)


def _logical_ports(settings: Settings) -> list[LogicalPort]:
    efids = {
        name: Efid(name.encode(), firm.name, (firm.clearing_number or f"{number:04d}").encode())
        for number, firm in enumerate(settings.firms, start=1)
        for name in firm.efids
    }
    firms = {firm.name: firm for firm in settings.firms}
    return [_logical_port(port, firms[port.firm], efids) for port in settings.ports]


def _logical_port(
    settings: PortSettings, firm: FirmSettings, efids: dict[str, Efid]
) -> LogicalPort:
    port = LogicalPort(
        [efids[name] for name in settings.efids or firm.efids],
        settings.cancel_on_disconnect,
        settings.max_order_size,
        settings.max_open_orders,
    )
    port.is_bulk = settings.kind == "bulk"
    if port.is_bulk and port.cancel_on_disconnect == "none":  # no quote outlives its connection
        port.cancel_on_disconnect = "day"
    port.cancel_on_halt = settings.cancel_on_halt or ""
    port.sponsored_user = settings.sponsored_user or ""
    port.appointments = set() if port.sponsored_user else set(firm.appointments)
    port.allows_iso = settings.allow_iso
    port.allows_attribution = settings.attributed != "never"
    has_sponsors_mtp = settings.sponsored_user is not None and settings.prevent_match != ""
    port.allows_own_mtp = settings.sponsored_mtp_control or not has_sponsors_mtp
    port.always_decrements = settings.mtp_decrement_override
    port.defaults.routing = _ROUTING[settings.routing]
    port.defaults.repricing = _REPRICING[settings.price_adjust]
    port.defaults.is_attributable = settings.attributed == "yes"
    port.defaults.set_mtp(settings.prevent_match.encode())
    return port
