"""A venue's configuration. A constraint's description is what an error says was expected."""

from datetime import date, datetime
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from exchange.day.opening import MINIMUM_AMOUNTS
from exchange.protections.parameters import DEFAULTS, Terms
from exchange.routing.destinations import DELAY_NS, PARTIAL, TIMEOUT_NS
from protocols.away_markets import OTHER_EXCHANGES
from protocols.times import SECOND_NS

FREE_LOOPBACK_PORT = "127.0.0.1:0"

Name = Annotated[
    str,
    Meta(pattern=r"^\w[\w.-]{0,63}\Z", description="a name of letters, digits, '.', '_' or '-'"),
]
Root = Annotated[
    str, Meta(pattern=r"^[A-Z][A-Z0-9]{0,5}\Z", description="1 to 6 capital letters or digits")
]
Code = Annotated[str, Meta(pattern=r"^[A-Za-z0-9]{1,4}\Z", description="1 to 4 letters or digits")]
LoginId = Annotated[
    str, Meta(pattern=r"^[!-~]{1,32}\Z", description="1 to 32 ASCII characters without spaces")
]
Password = Annotated[str, Meta(pattern=r"^[ -~]*\Z", description="ASCII text")]
Token = Annotated[
    str, Meta(pattern=r"^[!-~]{0,512}\Z", description="up to 512 ASCII characters without spaces")
]
Address = Annotated[str, Meta(description='an address in quotes, such as "127.0.0.1:9001"')]
Count = Annotated[int, Meta(ge=0, le=10**9, description="a whole number from 0 to 1000000000")]
Limit = Annotated[int, Meta(ge=1, le=10**9, description="a whole number from 1 to 1000000000")]
Size = Annotated[int, Meta(ge=1, le=999_999, description="a whole number from 1 to 999999")]
Months = Annotated[int, Meta(ge=1, le=120, description="a whole number from 1 to 120")]
Strike = Annotated[
    float, Meta(ge=0.001, lt=100_000, description="a strike from 0.001 to 99999.999")
]
Speed = Annotated[float, Meta(gt=0, le=10_000, description="a number above 0, up to 10000")]
Seed = Annotated[int, Meta(description="a whole number")]
Start = Annotated[datetime, Meta(description="a date and time such as 2019-01-14T10:00:00")]
Day = Annotated[date, Meta(description="a date such as 2019-01-21")]
Seconds = Annotated[float, Meta(ge=0, le=3600, description="seconds, from 0 to 3600")]
Timeout = Annotated[int, Meta(ge=0, le=86_400, description="whole seconds, from 0 to 86400")]
Intervals = Annotated[int, Meta(ge=1, le=1000, description="a whole number from 1 to 1000")]
Unit = Annotated[int, Meta(ge=1, le=255, description="a whole number from 1 to 255")]
Amount = Annotated[str, Meta(description='dollars or a percentage in quotes, such as "0.50"')]
Bandwidth = Annotated[
    float, Meta(ge=0.001, le=1_000_000, description="megabits a second, from 0.001 to 1000000")
]
Delay = Annotated[
    int, Meta(ge=0, le=2_000_000, description="whole microseconds, from 0 to 2000000")
]
PreventMatch = Annotated[
    str,
    Meta(
        pattern=r"^([NOBSDd][FMS][0-9A-Za-z]?)?\Z",
        description="one of N O B S D d, then one of F M S, then perhaps a group's character",
    ),
]
Scope = Literal["all", "day", "none"]
Price = Annotated[str, Meta(description='dollars in quotes, such as "5.00"')]
Percent = Annotated[int, Meta(ge=0, le=200, description="a whole number from 0 to 200")]
Rest = Annotated[int, Meta(ge=1, le=3000, description="whole milliseconds, from 1 to 3000")]
Dollars = Annotated[int, Meta(ge=0, le=10**9, description="whole dollars, from 0 to 1000000000")]
Window = Annotated[float, Meta(ge=0.001, le=300, description="seconds, from 0.001 to 300")]
Wait = Annotated[float, Meta(ge=0, le=60, description="seconds, from 0 to 60")]
Megabytes = Annotated[
    float, Meta(ge=0.001, le=1_000_000, description="megabytes, from 0.001 to 1000000")
]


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
    efids: list[Code] = []
    cancel_on_disconnect: Scope = "all"
    rate_limit: Count = 5000
    max_order_size: Size = 25_000
    max_open_orders: Limit = 200_000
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
    reject_on_drop_disconnect: bool = False
    cancel_on_drop_disconnect: Scope = "none"
    drop_timeout: Timeout = 30
    drop_reports: Literal["fills", "all"] = "fills"
    drop_ports: list[Name] = []

    def not_built(self) -> str:
        """Why the port refuses every login; empty if it works."""
        return "BOE v3 is not built yet" if self.protocol == "boe3" else ""

    def watches_drops(self) -> bool:
        return self.reject_on_drop_disconnect or self.cancel_on_drop_disconnect != "none"

    def could_copy(self, source: "PortSettings") -> bool:
        """A sponsored user sees only its own ports; its sponsor sees them too."""
        is_own = self.sponsored_user in (None, source.sponsored_user)
        return self.firm == source.firm and is_own and source.kind in ("order", "bulk")

    def copies(self, source: "PortSettings") -> bool:
        is_named = not self.drop_ports or source.name in self.drop_ports
        return self.kind == "drop" and is_named and self.could_copy(source)


class FeedSettings(msgspec.Struct, frozen=True):
    name: Name
    protocol: Literal["pitch", "complex-pitch", "complex-auction", "top", "opra"]
    listen: Address = FREE_LOOPBACK_PORT


class Settings(msgspec.Struct, frozen=True):
    rulebook: str = "2019-01"
    seed: Seed = 0
    price_protections: bool = True
    clock: ClockSettings = ClockSettings()
    control: ControlSettings = ControlSettings()
    storage: StorageSettings = StorageSettings()
    backup: BackupSettings = BackupSettings()
    calendar: CalendarSettings = msgspec.field(default_factory=CalendarSettings)
    opening: OpeningSettings = msgspec.field(default_factory=OpeningSettings)
    risk: RiskSettings = msgspec.field(default_factory=RiskSettings)
    routing: RoutingSettings = msgspec.field(default_factory=RoutingSettings)
    classes: list[ClassSettings] = []
    firms: list[FirmSettings] = []
    physical_ports: list[PhysicalPortSettings] = []
    ports: list[PortSettings] = []
    feeds: list[FeedSettings] = []
