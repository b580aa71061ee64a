"""Typed asyncio clients for order ports and feeds, and a client for the control API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from c2sim.client.boe2.client import BoeClient
    from c2sim.client.boe3.client import Boe3Client
    from c2sim.client.books import Book, Level
    from c2sim.client.control import Control, Series, Trade
    from c2sim.client.errors import (
        ClientError,
        ControlError,
        LoginError,
        RejectedError,
        SessionError,
    )
    from c2sim.client.feeds.auctions import Auction, AuctionReader
    from c2sim.client.feeds.depth import DepthReader
    from c2sim.client.feeds.opra import IndexValue, OpraReader, Summary
    from c2sim.client.feeds.top import TopReader
    from c2sim.client.fix.client import FixClient
    from c2sim.client.order_client import OrderClient
    from c2sim.client.orders import Fill, Order
    from c2sim.client.ports import Port
    from c2sim.client.reports import Report
    from c2sim.client.requests import Leg, NewOrder, Quote, Strategy
    from c2sim.client.udp_feed import UdpFeed, UdpUnit

__all__ = [
    "Auction",
    "AuctionReader",
    "Boe3Client",
    "BoeClient",
    "Book",
    "ClientError",
    "Control",
    "ControlError",
    "DepthReader",
    "Fill",
    "FixClient",
    "IndexValue",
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
    "Summary",
    "TopReader",
    "Trade",
    "UdpFeed",
    "UdpUnit",
]

# A name loads when it is asked for. So a command that needs only Control starts quickly, and what
# does not need `protocols` works where that name is shadowed.
_NAMES_BY_MODULE = {
    "boe2.client": ("BoeClient",),
    "boe3.client": ("Boe3Client",),
    "books": ("Book", "Level"),
    "control": ("Control", "Series", "Trade"),
    "errors": ("ClientError", "ControlError", "LoginError", "RejectedError", "SessionError"),
    "feeds.auctions": ("Auction", "AuctionReader"),
    "feeds.depth": ("DepthReader",),
    "feeds.opra": ("IndexValue", "OpraReader", "Summary"),
    "feeds.top": ("TopReader",),
    "fix.client": ("FixClient",),
    "order_client": ("OrderClient",),
    "orders": ("Fill", "Order"),
    "ports": ("Port",),
    "reports": ("Report",),
    "requests": ("Leg", "NewOrder", "Quote", "Strategy"),
    "udp_feed": ("UdpFeed", "UdpUnit"),
}

if not TYPE_CHECKING:  # or a type checker would pass any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
