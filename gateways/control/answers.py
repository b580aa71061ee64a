"""The shapes of the control API's answers, for its description. Handlers return plain dicts."""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType, field

from gateways.faults.fault import FaultRequest, State

Amount = Annotated[str, Meta(pattern=r"^-?[0-9]+(\.[0-9]+)?$", description="A decimal")]
Time = Annotated[str, Meta(description="US Eastern", extra_json_schema={"format": "date-time"})]
HaltKind = Literal["regulatory", "other"] | None
SiteName = Literal["primary", "backup"]


class Error(Struct):
    error: str


class Health(Struct):
    status: Literal["ok"]


class Clock(Struct):
    time: Time


class SelfHelp(Struct):
    self_help: list[str]


class Status(Struct):
    time: Time
    rulebook: str
    market_halt: HaltKind
    self_help: list[str]
    site: SiteName
    state: str


class Halt(Struct):
    option_class: str = field(name="class")
    halt: HaltKind


class Protections(Struct):
    off: list[str]
    no_bid_ceiling: str
    width_percent: int
    width_min: str
    width_max: str
    drill_through: list[str]
    drill_through_rest_ms: int
    fat_finger: list[str]
    pre_open_fat_finger: list[str]
    bulk_fat_finger: list[str]
    debit_credit_buffer: str
    buy_strategy_buffer: str
    maximum_value_buffer: str
    complex_drill_percent: int
    complex_drill_min: str
    complex_drill_max: str


class OptionClass(Struct):
    option_class: str = field(name="class")
    unit: int
    halt: HaltKind
    opening_held: bool
    last: Amount | None
    limit_state: bool
    disabled: list[str]
    protections: Protections


class Classes(Struct):
    classes: list[OptionClass]


class Market(Struct):
    bid: Amount | None
    ask: Amount | None


class AwayQuote(Market):
    exchange: str
    bid_size: int
    ask_size: int


class SeriesSummary(Struct):
    osi: str
    symbol: str
    state: Literal["closed", "queuing", "open", "halted"]


class Series(SeriesSummary):
    option_class: str = field(name="class")
    adjusted: bool
    multiplier: int
    abbo: Market
    nbbo: Market
    last: Amount | None
    previous_close: Amount | None
    previous_midpoint: Amount | None
    open_interest: int
    queued_orders: int
    away: list[AwayQuote]


class EverySeries(Struct):
    series: list[SeriesSummary]


class Level(Struct):
    price: Amount
    size: int


class Book(Struct):
    bids: list[Level]
    asks: list[Level]


class Leg(Struct):
    series: str
    side: Literal["buy", "sell"]
    ratio: int


class StrategySummary(Struct):
    symbol: str
    option_class: str = field(name="class")
    state: Literal["closed", "queuing", "open", "halted"]
    legs: list[Leg]


class Strategies(Struct):
    strategies: list[StrategySummary]


class Indication(Struct):
    price: Amount | None
    reference: Amount
    buy_size: int
    sell_size: int


class Auction(Struct):
    id: str
    side: Literal["buy", "sell"]
    price: Amount
    size: int
    responses: int
    ends: Time


class Strategy(StrategySummary):
    sbbo: Market
    snbbo: Market
    bids: list[Level]
    asks: list[Level]
    last: Amount | None
    volume: int
    queued_orders: int
    opening: Indication | None
    auctions: list[Auction]


class Trade(Struct):
    id: str
    series: str
    price: Amount
    size: int
    buyer: str
    seller: str
    status: Literal["busted", "corrected"] | None = None  # these three, once it has been changed
    original_price: Amount | None = None
    original_size: int | None = None


class BustedTrades(Struct):
    trades: list[Trade]


class Trades(Struct):
    trades: list[Trade]
    next: str | None


class Destination(Struct):
    exchange: str
    name: str
    delay: float
    behaviour: Literal["fill", "partial", "fade", "reject", "silent"]
    fill_size: int
    orders: int | None


class RoutedOrder(Struct):
    order_id: str
    series: str
    exchange: str
    price: Amount | None
    size: int
    due: Time
    cancel_pending: bool


class Routing(Struct):
    table: list[str]
    exchanges: list[Destination]
    away: list[RoutedOrder]


class Relief(Struct):
    time: Time
    classes: list[str]
    changes: dict[str, str | int | list[str]]
    note: str


class Reliefs(Struct):
    relief: list[Relief]


class ClassProtections(Struct):
    protections: dict[str, Protections]


class LimitUse(Struct):
    scope: Literal["class", "firm", "efid-group"]
    option_class: str | None = field(name="class")
    measure: Literal["volume", "notional", "count", "percentage"]
    interval: float | None
    limit: int
    used: Amount
    percent_used: int


class Lockout(Struct):
    scope: Literal["class", "firm", "custom-group", "efid-group"]
    reason: str
    text: str
    option_class: str | UnsetType = field(default=UNSET, name="class")
    custom_group: int | UnsetType = UNSET
    unit: int | UnsetType = UNSET


class Efid(Struct):
    efid: str
    firm: str
    limits: list[LimitUse]
    lockouts: list[Lockout]
    disabled_on: list[str]


class Killed(Efid):
    cancelled: int
    away: int


class Exposure(Struct):
    firm: str
    sponsored_user: str | None
    booked_bids: Amount
    booked_offers: Amount
    executed_bids: Amount
    executed_offers: Amount
    gross: Amount
    net: Amount


class Risk(Struct):
    efids: list[Efid]
    exposures: list[Exposure]


class Port(Struct):
    name: str
    firm: str
    protocol: Literal["fix", "boe2", "boe3"]
    kind: Literal["order", "bulk", "purge", "drop"]
    enabled: bool
    logged_in: bool
    heartbeat_timeout: int | None
    next_inbound: int
    next_outbound: Annotated[int | dict[str, int], Meta(description="On BOE, by matching unit")]
    max_order_size: int
    max_notional: int
    gross_limit_cutoff: int
    gross_market_cutoff: int
    net_limit_cutoff: int
    net_market_cutoff: int


class Ports(Struct):
    ports: list[Port]


class Percentiles(Struct):
    p50: float
    p90: float
    p99: float
    p99_9: float = field(name="p99.9")
    p99_99: float = field(name="p99.99")
    max: float
    mean: float


class Bucket(Struct):
    up_to_us: int
    count: Annotated[int, Meta(description="With those of the buckets before it")]


class Histogram(Struct):
    count: int
    us: Percentiles | None
    buckets: list[Bucket]


class PortLatency(Struct):
    name: str
    service: Histogram | None
    reaction: Histogram | None
    reaction_to_others: Histogram | None


class Latency(Struct):
    ports: list[PortLatency]


class PhysicalPort(Struct):
    name: str
    firm: str
    up: bool
    bandwidth_mbps: float
    delay_us: int
    ports: list[str]


class PhysicalPorts(Struct):
    physical_ports: list[PhysicalPort]


class Fault(FaultRequest, kw_only=True):
    id: int
    state: State
    hits: int


class Faults(Struct):
    faults: list[Fault]


class Site(Struct):
    site: SiteName
    cancelled: int
    open: int


class Snapshot(Struct):
    time: Time
    hash: str


class Checkpoint(Snapshot):
    name: str


class Checkpoints(Struct):
    checkpoints: list[Checkpoint]


class Removed(Struct):
    name: str


class Reset(Struct):
    checkpoint: str | None
    time: Time
