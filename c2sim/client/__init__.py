"""Typed asyncio clients for order ports and feeds, and a client for the control API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from c2sim.client.books import Book, Level
from c2sim.client.control import Control, Series, Trade
from c2sim.client.errors import ClientError, ControlError, LoginError, RejectedError, SessionError
from c2sim.client.fix.client import FixClient
from c2sim.client.order_client import OrderClient
from c2sim.client.orders import Fill, Order
from c2sim.client.ports import Port
from c2sim.client.reports import Report
from c2sim.client.requests import Leg, NewOrder, Quote, Strategy

if TYPE_CHECKING:
    from c2sim.client.boe2.client import BoeClient
    from c2sim.client.feeds.auctions import Auction, AuctionReader
    from c2sim.client.feeds.depth import DepthReader
    from c2sim.client.feeds.opra import OpraReader
    from c2sim.client.feeds.top import TopReader

__all__ = [
    "Auction",
    "AuctionReader",
    "BoeClient",
    "Book",
    "ClientError",
    "Control",
    "ControlError",
    "DepthReader",
    "Fill",
    "FixClient",
    "Leg",
    "Level",
    "LoginError",
    "NewOrder",
    "OpraReader",
    "Order",
    "OrderClient",
    "Port",
    "Quote",
    "RejectedError",
    "Report",
    "Series",
    "SessionError",
    "Strategy",
    "TopReader",
    "Trade",
]

# These need `protocols`. They load late, so that the rest works where that name is shadowed.
_LATE = {
    "Auction": "feeds.auctions",
    "AuctionReader": "feeds.auctions",
    "BoeClient": "boe2.client",
    "DepthReader": "feeds.depth",
    "OpraReader": "feeds.opra",
    "TopReader": "feeds.top",
}

if not TYPE_CHECKING:  # or a type checker would pass any misspelt name

    def __getattr__(name: str) -> Any:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LATE[name]}"), name)
