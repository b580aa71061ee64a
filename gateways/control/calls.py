"""What the control API's handlers share. Prices are decimal strings; series are OSI symbols."""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import msgspec

from exchange.commands import Command
from exchange.listings.osi import Osi, format_osi, parse_osi
from exchange.listings.series import OptionClass, Series
from exchange.prices import format_price, parse_price
from gateways.venue import Venue
from protocols.times import SECOND_NS, eastern

if TYPE_CHECKING:
    from gateways.service import Service

Answer = dict[str, Any]  # a long list is an iterator, which is read after the batch
B = TypeVar("B", bound=msgspec.Struct)

EVERY_CLASS = "*"


class ControlError(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class Body(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    pass


class Call(NamedTuple):
    """One request, handled inside a batch. A handler checks before it changes anything."""

    venue: Venue
    method: str
    path: str
    names: Mapping[str, str]  # from the path and the query
    data: bytes
    keeper: "Service | None" = None  # a replay has none

    def service(self) -> "Service":
        assert self.keeper is not None
        return self.keeper

    def body(self, kind: type[B], example: str) -> B:
        try:
            return msgspec.json.decode(self.data, type=kind)
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
            raise bad_request(f"expected a body such as {example}: {error}") from None

    def record(self) -> None:
        """Journal the request, once it is sure to be carried out."""
        body = self.data.decode(errors="replace")
        self.venue.record_request({"method": self.method, "path": self.path, "body": body})

    def submit(self, command: Command) -> None:
        self.record()
        sequencer = self.venue.sequencer
        sequencer.submit(command)
        if self.venue.exchange.next_due_ns() <= sequencer.now_ns:  # an opening with no delay
            sequencer.pass_time()

    def series(self, text: str) -> Series:
        name = format_osi(read_osi(text, HTTPStatus.NOT_FOUND))
        if name not in self.venue.exchange.catalog.by_name:
            raise not_found(f"series {text} is not listed")
        return self.venue.exchange.catalog.by_name[name]

    def option_class(self, symbol: str) -> OptionClass:
        if symbol not in self.venue.exchange.catalog.classes:
            raise not_found(f"class {symbol} is not listed")
        return self.venue.exchange.catalog.classes[symbol]


Handler = Callable[[Call], Answer]


def bad_request(cause: str) -> ControlError:
    return ControlError(HTTPStatus.BAD_REQUEST, cause)


def not_found(cause: str) -> ControlError:
    return ControlError(HTTPStatus.NOT_FOUND, cause)


def conflict(cause: str) -> ControlError:
    return ControlError(HTTPStatus.CONFLICT, cause)


def read_osi(text: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST) -> Osi:
    try:
        return parse_osi(text)
    except ValueError as error:
        raise ControlError(status, f"series {text}: {error}") from None


def read_price(field: str, text: str) -> int:
    try:
        return parse_price(text)
    except ValueError as error:
        raise bad_request(f"{field}: {error}, got {text[:40]!r}") from None


def price_or_null(price: int) -> str | None:
    return format_price(price) if price else None


def iso_time(time_ns: int) -> str:
    return eastern(time_ns).replace(microsecond=time_ns % SECOND_NS // 1000).isoformat()
