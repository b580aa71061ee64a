"""The other exchanges' quotes, and the ABBO that they make."""

from typing import final

from exchange.book.book import Book
from exchange.market.quotes import AwayQuote


@final
class AwayMarkets:
    def __init__(self) -> None:
        self.quotes: dict[int, dict[str, AwayQuote]] = {}  # by series index, then by exchange
        self.self_help: set[str] = set()  # exchanges whose quotes are disregarded

    def of(self, book: Book) -> list[AwayQuote]:
        return list(self.quotes.get(book.series.index, {}).values())

    def set_quote(self, book: Book, quote: AwayQuote) -> None:
        quotes = self.quotes.setdefault(book.series.index, {})
        quotes.pop(quote.exchange, None)
        if quote.bid or quote.ask:
            quotes[quote.exchange] = quote
        self.refresh(book)

    def refresh(self, book: Book) -> None:
        """Rule 6.12(c)(1): a crossed away market has no protection."""
        quotes = [quote for quote in self.of(book) if quote.exchange not in self.self_help]
        bid = max([quote.bid for quote in quotes], default=0)
        ask = min([quote.ask for quote in quotes if quote.ask], default=0)
        is_crossed = 0 < ask < bid
        book.bids.away_price = bid
        book.asks.away_price = ask
        book.bids.protected_price = 0 if is_crossed else bid
        book.asks.protected_price = 0 if is_crossed else ask
