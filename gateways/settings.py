"""A venue's configuration. A constraint's description is what an error says was expected."""

from datetime import datetime
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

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


class ClockSettings(msgspec.Struct, frozen=True):
    mode: Literal["always-open", "real", "scaled", "manual"] = "always-open"
    start: Start | None = None
    speed: Speed = 1.0

    def unused_key(self) -> str:
        """A warning about a key that this mode does not read; empty if there is none."""
        if self.start is not None and self.mode not in ("manual", "scaled"):
            return 'clock.start has no effect unless clock.mode is "manual" or "scaled"'
        if self.speed != 1 and self.mode != "scaled":
            return 'clock.speed has no effect unless clock.mode is "scaled"'
        return ""


class ControlSettings(msgspec.Struct, frozen=True):
    listen: Address = FREE_LOOPBACK_PORT


class ChainSettings(msgspec.Struct, frozen=True):
    """A call and a put at each strike, for the next monthly expiries after the venue's date."""

    strikes: list[Strike]
    months: Months = 3


class ClassSettings(msgspec.Struct, frozen=True):
    symbol: Root
    allocation: Literal["pro-rata", "price-time"] = "pro-rata"
    ticks: Literal["standard", "penny", "all-penny"] = "penny"
    series: list[str] = []
    chain: ChainSettings | None = None


class FirmSettings(msgspec.Struct, frozen=True):
    name: Name
    efids: list[Code]
    appointments: list[Root] = []
    clearing_number: Code | None = None


class PortSettings(msgspec.Struct, frozen=True):
    name: Name
    firm: Name
    protocol: Literal["fix", "boe2", "boe3"]
    username: LoginId
    session_sub_id: LoginId = "0001"
    password: Password = ""
    kind: Literal["order", "bulk", "purge", "drop"] = "order"
    listen: Address = FREE_LOOPBACK_PORT
    efids: list[Code] = []
    cancel_on_disconnect: Literal["all", "day", "none"] = "all"
    rate_limit: Count = 5000
    max_order_size: Size = 25_000
    max_open_orders: Limit = 200_000
    require_sub_ids: bool = True
    opt_in_tags: list[Literal[47, 7694, 9690, 9691]] = []

    def not_built(self) -> str:
        """Why the port refuses every login; empty if it works."""
        if self.protocol == "boe3":
            return "BOE v3 is not built yet"
        return "" if self.kind == "order" else f"{self.kind.title()} ports are not built yet"


class FeedSettings(msgspec.Struct, frozen=True):
    name: Name
    protocol: Literal["pitch", "complex-pitch", "complex-auction", "top", "opra"]
    listen: Address = FREE_LOOPBACK_PORT


class Settings(msgspec.Struct, frozen=True):
    rulebook: str = "2019-01"
    seed: Seed = 0
    clock: ClockSettings = ClockSettings()
    control: ControlSettings = ControlSettings()
    classes: list[ClassSettings] = []
    firms: list[FirmSettings] = []
    ports: list[PortSettings] = []
    feeds: list[FeedSettings] = []
