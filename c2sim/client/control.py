"""The control API. Each call returns once its effects are journalled and sent."""

import json
import os
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from http.client import HTTPConnection, HTTPException
from typing import Any, NamedTuple
from urllib.parse import quote

from c2sim.client.books import Book, Level
from c2sim.client.errors import ControlError
from c2sim.client.values import Price, contract_of, price_text, split_address

Answer = dict[str, Any]


class Series(NamedTuple):
    osi: str
    symbol: str  # the feed symbol
    state: str


class Trade(NamedTuple):
    id: str
    series: str
    price: Decimal
    size: int
    buyer: str
    seller: str
    status: str | None = None  # "corrected"; or "busted", with a size of 0


class Control:
    """Calls block, on loopback for about a millisecond. Any thread may make them."""

    def __init__(
        self, address: str = "127.0.0.1:8080", token: str | None = None, timeout: float = 30.0
    ) -> None:
        self.address = address
        self._host, self._port = split_address(address)
        self._token = os.environ.get("C2SIM_CONTROL_TOKEN", "") if token is None else token
        self._timeout = timeout

    def request(self, method: str, path: str, body: Mapping[str, Any] | None = None) -> Answer:
        """Any request. A Decimal in the body goes as a price."""
        text = self.text(method, path, body)
        try:
            answer: Answer = json.loads(text)
        except ValueError:
            raise ControlError(0, f"{self.address} answered {text[:80]!r}, not JSON") from None
        return answer

    def text(self, method: str, path: str, body: Mapping[str, Any] | None = None) -> str:
        data = None if body is None else json.dumps(body, default=price_text).encode()
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        connection = HTTPConnection(self._host, self._port, timeout=self._timeout)
        try:
            connection.request(method, quote(path, safe="/?=&*%"), data, headers)
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
        except (OSError, HTTPException) as error:
            raise ControlError(0, f"no answer from {self.address}: {error}") from error
        finally:
            connection.close()
        if response.status // 100 != 2:
            raise ControlError(response.status, f"{method} {path}: {_cause(text)}")
        return text

    def time(self) -> datetime:
        """On the venue's clock."""
        return datetime.fromisoformat(self.request("GET", "/v1/status")["time"])

    def series(self) -> list[Series]:
        listed = self.request("GET", "/v1/series")["series"]
        return [Series(each["osi"], each["symbol"], each["state"]) for each in listed]

    def book(self, series: str) -> Book:
        """Of a series or a strategy."""
        sides = self.request("GET", f"/v1/books/{self._osi(series)}")
        bids, asks = (
            [Level(Decimal(each["price"]), each["size"]) for each in sides[side]]
            for side in ("bids", "asks")
        )
        return Book(bids, asks)

    def trades(self) -> list[Trade]:
        pages = [self.request("GET", "/v1/trades")]
        while pages[-1]["next"]:
            pages.append(self.request("GET", f"/v1/trades?after={pages[-1]['next']}"))
        return [_trade(row) for page in pages for row in page["trades"]]

    def bust(self, trade_id: str) -> list[Trade]:
        """Returns that trade, or every leg if it is part of a complex trade."""
        answer = self.request("POST", f"/v1/trades/{trade_id}/bust")
        return [_trade(row) for row in answer["trades"]]

    def correct(self, trade_id: str, price: Price | None = None, size: int | None = None) -> Trade:
        body = {"price": None if price is None else price_text(price), "size": size}
        return _trade(self.request("POST", f"/v1/trades/{trade_id}/correct", body))

    def set_away(
        self,
        series: str,
        bid: Price | None,
        ask: Price | None,
        size: int = 10,
        exchange: str = "X",
    ) -> None:
        """Another exchange's quote. None removes a side."""
        body: Answer = {"exchange": exchange, "series": self._osi(series)}
        for side, price in (("bid", bid), ("ask", ask)):
            body |= (
                {side: None} if price is None else {side: price_text(price), f"{side}_size": size}
            )
        self.request("POST", "/v1/away", body)

    def set_underlying(self, option_class: str, last: Price) -> None:
        self.request("POST", "/v1/underlying", {"class": option_class, "last": price_text(last)})

    def quote_index(self, option_class: str, bid: Price, ask: Price) -> None:
        body = {"class": option_class, "bid": price_text(bid), "ask": price_text(ask)}
        self.request("POST", "/v1/underlying", body)

    def set_open_interest(self, series: str, contracts: int) -> None:
        path = f"/v1/series/{self._osi(series)}/open-interest"
        self.request("PUT", path, {"contracts": contracts})

    def advance(self, seconds: float) -> datetime:
        """A manual clock. Every timer on the way fires."""
        answer = self.request("POST", "/v1/clock/advance", {"seconds": seconds})
        return datetime.fromisoformat(answer["time"])

    def halt(self, option_class: str, regulatory: bool = True) -> None:
        self.request("POST", "/v1/halts", {"class": option_class, "regulatory": regulatory})

    def resume(self, option_class: str) -> None:
        self.request("DELETE", f"/v1/halts/{option_class}")

    def set_limits(self, efid: str, *limits: Mapping[str, Any]) -> None:
        """They replace the EFID's risk limits."""
        self.request("PUT", f"/v1/risk/{efid}/limits", {"limits": limits})

    def kill(self, efid: str) -> int:
        """Cancels its orders and quotes on every port, and returns how many."""
        return int(self.request("POST", f"/v1/risk/{efid}/kill", {})["cancelled"])

    def reset_risk(self, efid: str) -> None:
        self.request("POST", f"/v1/risk/{efid}/reset")

    def ports(self) -> dict[str, Answer]:
        return {each["name"]: each for each in self.request("GET", "/v1/ports")["ports"]}

    def set_port(self, name: str, **changes: Any) -> None:
        self.request("PATCH", f"/v1/ports/{name}", changes)

    def inject(self, target: str, kind: str, **keys: Any) -> int:
        """Sets a fault on a port or a feed, and returns its ID."""
        body = {"target": target, "kind": kind, **keys}
        return int(self.request("POST", "/v1/faults", body)["id"])

    def clear_faults(self, fault: int | None = None) -> None:
        self.request("DELETE", "/v1/faults" if fault is None else f"/v1/faults/{fault}")

    def fail_over(self, orders_survive: bool = False) -> None:
        self.request("POST", "/v1/failover", {"orders_survive": orders_survive})

    def fail_back(self, orders_survive: bool = False) -> None:
        self.request("DELETE", "/v1/failover", {"orders_survive": orders_survive})

    def checkpoint(self, name: str) -> None:
        self.request("POST", "/v1/checkpoints", {"name": name})

    def reset(self, checkpoint: str | None = None) -> None:
        """It logs every client out, and sets sequence numbers back too."""
        self.request("POST", "/v1/reset", {"checkpoint": checkpoint})

    def _osi(self, series: str) -> str:
        """The API takes no feed symbol."""
        listed = [] if contract_of(series) else self.series()
        return next((each.osi for each in listed if each.symbol == series), series)


def _trade(row: Answer) -> Trade:
    row = {"status": None} | row | {"price": Decimal(row["price"])}
    return Trade(*(row[name] for name in Trade._fields))


def _cause(text: str) -> str:
    try:
        return str(json.loads(text)["error"])
    except (ValueError, KeyError, TypeError):
        return repr(text[:200])
