"""A venue's configuration."""

from typing import Literal, get_args

import msgspec

from exchange.complex.rules import MAX_LEGS
from exchange.day.opening import MINIMUM_AMOUNTS
from exchange.protections.parameters import DEFAULTS, Terms
from exchange.routing.destinations import DELAY_NS, PARTIAL, TIMEOUT_NS
from gateways.feed_settings import FeedSettings
from gateways.setting_values import (
    FREE_LOOPBACK_PORT,
    Address,
    Amount,
    AuctionTime,
    Bandwidth,
    Capacity,
    Code,
    ComplexTimeInForce,
    Count,
    Day,
    Delay,
    Dollars,
    Intervals,
    LegCount,
    Limit,
    LoginId,
    Megabytes,
    Months,
    Name,
    OpeningWait,
    Password,
    Pause,
    Percent,
    PreventMatch,
    Price,
    Rest,
    Root,
    Scope,
    Seconds,
    Seed,
    Size,
    Speed,
    Start,
    Strike,
    Timeout,
    Token,
    Unit,
    Wait,
    Window,
)
from protocols.away_markets import OTHER_EXCHANGES
from protocols.times import SECOND_NS


def to_ns(seconds: float) -> int:
    """In whole microseconds, as the wires carry them."""
    return round(seconds * SECOND_NS / 1000) * 1000


class ClockSettings(msgspec.Struct, frozen=True):
    mode: Literal["always-open", "real", "scaled", "manual"] = "always-open"
    start: Start | None = None
    speed: Speed = 1.0


class CalendarSettings(msgspec.Struct, frozen=True):
    holidays: list[Day] = []
    early_closes: list[Day] = []
    full_days: list[Day] = []


class OpeningSettings(msgspec.Struct, frozen=True):
    wait_for_underlying: bool = True
    delay: Seconds = 1.0
    intervals: Intervals = 4
    interval: Seconds = 0.5
    wait: Seconds = 30.0
    extension: Seconds = 30.0
    amounts: list[Amount] = msgspec.field(default_factory=MINIMUM_AMOUNTS.copy)


class ControlSettings(msgspec.Struct, frozen=True):
    listen: Address = FREE_LOOPBACK_PORT
    token: Token = ""


class StorageSettings(msgspec.Struct, frozen=True):
    fsync: bool = False
    snapshot_mb: Megabytes = 32.0


class LatencySettings(msgspec.Struct, frozen=True):
    service: bool = True
    reaction: bool = True
    stay_awake_us: Pause = 100


class BackupSettings(msgspec.Struct, frozen=True):
    orders_survive: bool = False


class ChainSettings(msgspec.Struct, frozen=True):
    """A call and a put at each strike, for the next monthly expiries after the venue's date."""

    strikes: list[Strike]
    months: Months = 3


class ProtectionSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """What is left out stays as it was."""

    off: list[str] | None = None
    no_bid_ceiling: Price | None = None
    width_percent: Percent | None = None
    width_min: Price | None = None
    width_max: Price | None = None
    drill_through: list[Amount] | None = None
    drill_through_rest_ms: Rest | None = None
    fat_finger: list[Amount] | None = None
    pre_open_fat_finger: list[Amount] | None = None
    bulk_fat_finger: list[Amount] | None = None
    debit_credit_buffer: Price | None = None
    buy_strategy_buffer: Price | None = None
    maximum_value_buffer: Price | None = None
    complex_drill_percent: Percent | None = None
    complex_drill_min: Price | None = None
    complex_drill_max: Price | None = None

    def changes(self) -> Terms:
        return {name: getattr(self, name) for name in DEFAULTS if getattr(self, name) is not None}


class LimitSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    scope: Literal["class", "firm", "efid-group"]
    measure: Literal["volume", "notional", "count", "percentage"]
    limit: Limit
    option_class: Root | None = msgspec.field(default=None, name="class")
    interval: Window | None = None
    rolling: bool = False


class EfidLimitSettings(LimitSettings, frozen=True, kw_only=True):
    efid: Code


class RiskSettings(msgspec.Struct, frozen=True):
    percentage_interval: Window = 5.0
    resets_per_second: Count = 0
    limits: list[EfidLimitSettings] = []


class DestinationSettings(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """What is left out stays as it was."""

    delay: Wait | None = None
    behaviour: Literal["fill", "partial", "fade", "reject", "silent"] | None = None
    fill_size: Size | None = None
    orders: Limit | None = None

    def problem(self) -> str:
        if (self.behaviour == PARTIAL) != (self.fill_size is not None):
            return 'behaviour "partial" and fill_size go together'
        return "orders needs a behaviour" if self.orders and not self.behaviour else ""


class AwayExchangeSettings(DestinationSettings, frozen=True, kw_only=True):
    exchange: str


class RoutingSettings(msgspec.Struct, frozen=True):
    delay: Wait = DELAY_NS / SECOND_NS
    timeout: Wait = TIMEOUT_NS / SECOND_NS
    table: list[str] = msgspec.field(default_factory=OTHER_EXCHANGES.copy)
    exchanges: list[AwayExchangeSettings] = []


class ComplexSettings(msgspec.Struct, frozen=True):
    max_strategies: Count = 100_000
    max_strategies_per_efid: Count = 25_000
    auction_ms: AuctionTime = 100
    auction_price: bool = False
    opening_delay: Seconds = 1.0
    opening_wait: OpeningWait = 5.0


class ClassComplexSettings(msgspec.Struct, frozen=True):
    max_legs: LegCount = MAX_LEGS
    max_legging: Literal[2, 3, 4] = 4
    times_in_force: list[ComplexTimeInForce] = msgspec.field(
        default_factory=lambda: list(get_args(ComplexTimeInForce))
    )
    resting_capacities: list[Capacity] = msgspec.field(
        default_factory=lambda: list(get_args(Capacity))
    )


class ClassSettings(msgspec.Struct, frozen=True):
    symbol: Root
    allocation: Literal["pro-rata", "price-time"] = "pro-rata"
    ticks: Literal["standard", "penny", "all-penny"] = "penny"
    series: list[str] = []
    chain: ChainSettings | None = None
    underlying: Literal["equity", "index"] = "equity"
    late_close: bool = False
    multiplier: Size = 100
    unit: Unit = 1
    disabled: list[str] = []
    protections: ProtectionSettings = ProtectionSettings()
    complex: ClassComplexSettings = msgspec.field(default_factory=ClassComplexSettings)


class FirmSettings(msgspec.Struct, frozen=True):
    name: Name
    efids: list[Code]
    appointments: list[Root] = []
    clearing_number: Code | None = None
    efid_group: list[Code] = []


class PhysicalPortSettings(msgspec.Struct, frozen=True):
    name: Name
    firm: Name
    bandwidth_mbps: Bandwidth = 1000.0
    delay_us: Delay = 0


class PortSettings(msgspec.Struct, frozen=True):
    name: Name
    firm: Name
    protocol: Literal["fix", "boe2", "boe3"]
    username: LoginId
    session_sub_id: LoginId = "0001"
    password: Password = ""
    kind: Literal["order", "bulk", "purge", "drop"] = "order"
    listen: Address = FREE_LOOPBACK_PORT
    secondary_listen: Address | None = None
    recovery_listen: Address | None = None
    unit: Unit | None = None
    efids: list[Code] = []
    cancel_on_disconnect: Scope = "all"
    rate_limit: Count = 5000
    max_order_size: Size = 25_000
    max_open_orders: Limit | None = None
    max_notional: Dollars = 0
    gross_limit_cutoff: Dollars = 0
    gross_market_cutoff: Dollars = 0
    net_limit_cutoff: Dollars = 0
    net_market_cutoff: Dollars = 0
    fat_finger: list[Amount] | None = None
    pre_open_fat_finger: list[Amount] | None = None
    cancel_on_reject: bool = False
    duplicate_count: Count = 0
    duplicate_window: Window | None = None
    duplicate_action: Literal["reject", "disable"] = "reject"
    market_maker_accounts: list[Code] = []
    efid_risk_reset: bool = False
    require_sub_ids: bool = True
    opt_in_tags: list[Literal[47, 7694, 9688, 9689, 9690, 9691]] = []
    enabled: bool = True
    heartbeat_timeout: Timeout | None = None
    physical_port: Name | None = None
    sponsored_user: Name | None = None
    sponsored_mtp_control: bool = False
    routing: Literal["routable", "aggressive", "super-aggressive", "book-only", "post-only"] = (
        "routable"
    )
    route_strategy: Literal["swpa", "rout-rti", "rout-rtf"] = "swpa"
    route_remainder: Literal["cancel", "post", "repeat", "repeat-then-post"] = "repeat-then-post"
    price_adjust: Literal["single", "multiple", "cancel-back"] = "single"
    prevent_match: PreventMatch = ""
    mtp_decrement_override: bool = False
    allow_iso: bool = True
    allow_directed_iso: bool = True
    attributed: Literal["never", "no", "yes"] = "never"
    cancel_on_halt: Scope | None = None
    carried_restatements: bool = False
    done_for_day_restatements: bool = False
    trade_breaks: bool = False
    reject_on_drop_disconnect: bool = False
    cancel_on_drop_disconnect: Scope = "none"
    drop_timeout: Timeout = 30
    drop_reports: Literal["fills", "all"] = "fills"
    drop_ports: list[Name] = []

    def is_unitized(self) -> bool:
        """BOE v3 takes quotes and purges only on a port that serves one matching unit."""
        return self.protocol == "boe3" and (self.unit is not None or self.kind != "order")

    def served_unit(self) -> int:
        """0 if it reaches them all."""
        return (self.unit or 1) if self.is_unitized() else 0

    def hears_trade_changes(self) -> bool:
        return self.trade_breaks or self.protocol == "boe3"

    def watches_drops(self) -> bool:
        return self.reject_on_drop_disconnect or self.cancel_on_drop_disconnect != "none"

    def could_copy(self, source: "PortSettings") -> bool:
        """A sponsored user sees only its own ports; its sponsor sees them too."""
        is_own = self.sponsored_user in (None, source.sponsored_user)
        return self.firm == source.firm and is_own and source.kind in ("order", "bulk")

    def copies(self, source: "PortSettings") -> bool:
        is_named = not self.drop_ports or source.name in self.drop_ports
        return self.kind == "drop" and is_named and self.could_copy(source)


class Settings(msgspec.Struct, frozen=True):
    rulebook: str = "2019-01"
    seed: Seed = 0
    price_protections: bool = True
    clock: ClockSettings = ClockSettings()
    control: ControlSettings = ControlSettings()
    storage: StorageSettings = StorageSettings()
    latency: LatencySettings = LatencySettings()
    backup: BackupSettings = BackupSettings()
    calendar: CalendarSettings = msgspec.field(default_factory=CalendarSettings)
    opening: OpeningSettings = msgspec.field(default_factory=OpeningSettings)
    risk: RiskSettings = msgspec.field(default_factory=RiskSettings)
    routing: RoutingSettings = msgspec.field(default_factory=RoutingSettings)
    complex: ComplexSettings = ComplexSettings()
    classes: list[ClassSettings] = []
    firms: list[FirmSettings] = []
    physical_ports: list[PhysicalPortSettings] = []
    ports: list[PortSettings] = []
    feeds: list[FeedSettings] = []
