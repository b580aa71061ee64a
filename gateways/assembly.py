"""Builds the clock and the exchange from valid settings."""

from datetime import date, timedelta

from exchange.access.efids import Efid
from exchange.complex.rules import ComplexRules
from exchange.day.calendar import Calendar
from exchange.day.opening import OpeningRules
from exchange.day.schedule import (
    EASTERN,
    AlwaysOpen,
    TradingHours,
    eastern_date,
    eastern_ns,
)
from exchange.exchange import Exchange
from exchange.listings.bands import Bands
from exchange.listings.catalog import Catalog
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.listings.series import OptionClass
from exchange.listings.ticks import TICKS
from exchange.protections.parameters import PROTECTIONS, Protections
from exchange.routing.destinations import Destination, Destinations
from exchange.rulebook import Rulebook
from exchange.switches import to_bits
from gateways.clock import Clock, ManualClock, ScaledClock
from gateways.port_assembly import build_ports
from gateways.risk_limits import to_limits
from gateways.settings import (
    ChainSettings,
    ClassSettings,
    ClockSettings,
    ComplexSettings,
    DestinationSettings,
    OpeningSettings,
    RiskSettings,
    RoutingSettings,
    Settings,
    to_ns,
)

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


def build_exchange(
    settings: Settings, rulebook: Rulebook, catalog: Catalog, now_ns: int
) -> Exchange:
    is_always_open = settings.clock.mode == "always-open"
    exchange = Exchange(
        rulebook,
        catalog,
        build_ports(settings),
        AlwaysOpen() if is_always_open else TradingHours(_calendar(settings)),
        _opening_rules(settings.opening),
        settings.seed,
        now_ns - now_ns % 1000,
    )
    _set_complex_rules(exchange.complex.rules, settings.complex)
    exchange.router.destinations = build_destinations(settings.routing)
    exchange.risk.resets_per_second = settings.risk.resets_per_second
    for efid in exchange.risk.efids.values():
        set_risk_limits(exchange, efid, settings.risk)
    return exchange


def set_risk_limits(exchange: Exchange, efid: Efid, risk: RiskSettings) -> None:
    given = [each for each in risk.limits if each.efid.encode() == efid.name]
    if given or efid.monitor.limits:
        limits = to_limits(given, exchange.catalog.classes, bool(efid.group), risk)
        exchange.risk.set_limits(efid, limits)


def changed_destination(old: Destination, change: DestinationSettings) -> Destination:
    delay_ns = old.delay_ns if change.delay is None else to_ns(change.delay)
    if change.behaviour is None:
        return old._replace(delay_ns=delay_ns)
    return Destination(delay_ns, change.behaviour, change.fill_size or 0, change.orders or 0)


def build_classes(settings: Settings) -> Catalog:
    """With no series yet."""
    return Catalog([_class(each, settings.price_protections) for each in settings.classes])


def starting_catalog(settings: Settings, wall_ns: int) -> Catalog:
    today = eastern_date(build_clock(settings.clock, wall_ns).now_ns(wall_ns))
    return build_catalog(settings, today)


def build_catalog(settings: Settings, today: date) -> Catalog:
    catalog, calendar = build_classes(settings), _calendar(settings)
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
    rules.delay_ns = to_ns(settings.delay)
    rules.intervals = settings.intervals
    rules.interval_ns = to_ns(settings.interval)
    rules.wait_ns = to_ns(settings.wait)
    rules.extension_ns = to_ns(settings.extension)
    rules.amounts = Bands(settings.amounts)
    return rules


def _set_complex_rules(rules: ComplexRules, settings: ComplexSettings) -> None:
    rules.max_strategies = settings.max_strategies
    rules.max_strategies_per_efid = settings.max_strategies_per_efid
    rules.auction_ns = settings.auction_ms * 1_000_000
    rules.announces_price = settings.auction_price
    rules.opening_delay_ns = to_ns(settings.opening_delay)
    rules.opening_wait_ns = to_ns(settings.opening_wait)


def build_destinations(settings: RoutingSettings) -> Destinations:
    destinations = Destinations()
    destinations.usual = Destination(to_ns(settings.delay))
    destinations.timeout_ns = to_ns(settings.timeout)
    destinations.table = settings.table
    for each in settings.exchanges:
        destinations.by_exchange[each.exchange] = changed_destination(destinations.usual, each)
    return destinations


def _class(settings: ClassSettings, is_protected: bool) -> OptionClass:
    ticks = TICKS[settings.ticks]
    option_class = OptionClass(settings.symbol, ticks, settings.allocation, settings.unit)
    option_class.multiplier = settings.multiplier
    option_class.is_index = settings.underlying == "index"
    option_class.closes_late = settings.late_close
    option_class.switched_off = to_bits(settings.disabled)
    rules, given = option_class.complex_rules, settings.complex
    rules.max_legs, rules.max_legging = given.max_legs, given.max_legging
    rules.times_in_force = list(given.times_in_force)
    rules.resting_capacities = "".join(given.resting_capacities).encode()
    changes = settings.protections.changes() | ({} if is_protected else {"off": PROTECTIONS})
    option_class.protections = option_class.standing_protections = Protections(changes)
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
