"""The kinds of value in a configuration. A description is what an error says was expected."""

from datetime import date, datetime
from typing import Annotated, Literal

from msgspec import Meta

from exchange.complex.rules import MAX_LEGS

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
Pause = Annotated[int, Meta(ge=0, le=10_000, description="whole microseconds, from 0 to 10000")]
Rest = Annotated[int, Meta(ge=1, le=3000, description="whole milliseconds, from 1 to 3000")]
Dollars = Annotated[int, Meta(ge=0, le=10**9, description="whole dollars, from 0 to 1000000000")]
Window = Annotated[float, Meta(ge=0.001, le=300, description="seconds, from 0.001 to 300")]
Wait = Annotated[float, Meta(ge=0, le=60, description="seconds, from 0 to 60")]
Megabytes = Annotated[
    float, Meta(ge=0.001, le=1_000_000, description="megabytes, from 0.001 to 1000000")
]
AuctionTime = Annotated[int, Meta(ge=1, le=500, description="whole milliseconds, from 1 to 500")]
OpeningWait = Annotated[float, Meta(ge=0, le=30, description="seconds, from 0 to 30")]
LegCount = Annotated[
    int, Meta(ge=2, le=MAX_LEGS, description=f"a whole number from 2 to {MAX_LEGS}")
]
ComplexTimeInForce = Literal["day", "ioc", "gtc", "gtd", "opg"]
Capacity = Literal["B", "C", "F", "J", "L", "M", "N", "U"]
ShortPassword = Annotated[
    str, Meta(pattern=r"^[!-~]{0,10}\Z", description="up to 10 ASCII characters without spaces")
]
Interface = Annotated[str, Meta(description='an IPv4 address in quotes, such as "127.0.0.1"')]
Hops = Annotated[int, Meta(ge=0, le=255, description="a whole number from 0 to 255")]
Lap = Annotated[float, Meta(ge=0.1, le=3600, description="seconds, from 0.1 to 3600")]
