"""Builds the clock and the exchange from valid settings."""

from datetime import date, timedelta

from exchange.access.efids import Efid
from exchange.access.ports import LogicalPort
from exchange.day.schedule import EASTERN, AlwaysOpen, TradingHours, eastern_date, eastern_ns
from exchange.exchange import Exchange
from exchange.listings.catalog import Catalog
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.listings.series import OptionClass
from exchange.listings.ticks import TICKS
from exchange.rulebook import Rulebook
from gateways.clock import Clock, ManualClock, ScaledClock
from gateways.settings import ChainSettings, ClockSettings, Settings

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
    schedule = AlwaysOpen() if settings.clock.mode == "always-open" else TradingHours()
    catalog = build_catalog(settings, eastern_date(now_ns))
    return Exchange(rulebook, catalog, _logical_ports(settings), schedule, now_ns - now_ns % 1000)


def build_catalog(settings: Settings, today: date) -> Catalog:
    catalog = Catalog()
    for each in settings.classes:
        option_class = OptionClass(each.symbol, TICKS[each.ticks], each.allocation)
        for text in each.series:
            catalog.add(option_class, parse_osi(text))
        for osi in _chain(each.symbol, each.chain, today) if each.chain else []:
            if format_osi(osi) not in catalog.by_name:
                catalog.add(option_class, osi)
    return catalog


def _chain(root: str, chain: ChainSettings, today: date) -> list[Osi]:
    first_month = today.year * 12 + today.month - 1
    fridays = (_third_friday(first_month + ahead) for ahead in range(chain.months + 1))
    expiries = [friday for friday in fridays if friday > today][: chain.months]
    return [
        Osi(root, expiry, is_call, round(strike * 1000) * 10)
        for expiry in expiries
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
    return [
        LogicalPort(
            [efids[name] for name in port.efids or firms[port.firm].efids],
            port.cancel_on_disconnect,
            port.max_order_size,
            port.max_open_orders,
        )
        for port in settings.ports
    ]
