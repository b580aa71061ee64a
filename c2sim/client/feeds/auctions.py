"""The complex auction feed. It has no state, so a reader knows only what began since it joined."""

from dataclasses import dataclass
from decimal import Decimal

from c2sim.client.feeds.cboe import CboeReader, price_in, symbol_in
from c2sim.client.requests import Strategy
from c2sim.client.values import Side
from protocols.layout import Fields
from protocols.pitch.reader import COMPLEX_AUCTION
from protocols.text import ORDER_ID_DIGITS, base36


@dataclass
class Auction:
    auction_id: str  # in base 36, as NewOrder takes it
    strategy: Strategy
    side: Side  # of the auctioned order; a response takes the other
    size: int
    price: Decimal  # 0 unless the venue shows it
    filled: int = 0
    is_over: bool = False


class AuctionReader(CboeReader):
    messages = COMPLEX_AUCTION

    @property
    def auctions(self) -> list[Auction]:
        """Oldest first."""
        return list(self._auctions.values())

    def _start_afresh(self) -> None:
        super()._start_afresh()
        if not self.subscriptions:  # no later one brings back those that are running
            self._auctions: dict[int, Auction] = {}

    def _apply(self, unit: int, name: str, fields: Fields) -> None:
        if name == "auction_notification":
            symbol = symbol_in(fields)
            self._auctions[fields["auction_id"]] = Auction(
                base36(fields["auction_id"], ORDER_ID_DIGITS),
                Strategy(symbol, self.strategies.get(symbol, [])),
                "buy" if fields["side"] == "B" else "sell",
                fields["quantity"],
                price_in(name, fields),
            )
        elif auction := self._auctions.get(fields.get("auction_id", 0)):
            auction.filled += fields.get("quantity", 0)
            auction.is_over = name == "auction_cancel" or auction.filled >= auction.size
