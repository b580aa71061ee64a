"""The other exchanges' quotes, and the ABBO that they make."""

from typing import final

from exchange.book.book import Book
from exchange.market.quotes import AwayQuote


@final
class AwayMarkets:
    def __init__(self) -> None:
        self.quotes: dict[int, tuple[AwayQuote, ...]] = {}  # by series index; the latest is last
        self.self_help: set[str] = set()  # exchanges whose quotes are disregarded

    def of(self, book: Book) -> list[AwayQuote]:
        return list(self.quotes.get(book.series.index, ()))

    def quote(self, book: Book, exchange: str) -> AwayQuote:
        """Empty if that exchange has none."""
        for quote in self.of(book):
            if quote.exchange == exchange:
                return quote
        return AwayQuote(exchange, 0, 0, 0, 0)

    def set_quote(self, book: Book, quote: AwayQuote) -> None:
        others = [each for each in self.of(book) if each.exchange != quote.exchange]
        self.quotes[book.series.index] = tuple(
            [*others, quote] if quote.bid or quote.ask else others
        )
        self.refresh(book)

    def side(self, book: Book, exchange: str, is_bid: bool) -> tuple[int, int]:
        """One exchange's price and size."""
        quote = self.quote(book, exchange)
        return (quote.bid, quote.bid_size) if is_bid else (quote.ask, quote.ask_size)

    def protected(self, book: Book, is_bid: bool) -> list[tuple[str, int, int]]:
        """Each exchange with its price and size."""
        if not (book.bids if is_bid else book.asks).protected_price:
            return []
        heeded = [each.exchange for each in self.of(book) if each.exchange not in self.self_help]
        sides = [(exchange, *self.side(book, exchange, is_bid)) for exchange in heeded]
        return [side for side in sides if side[1]]

    def set_size(self, book: Book, exchange: str, is_bid: bool, size: int) -> AwayQuote:
        """Of a side that is quoted. With no size it goes."""
        quote = self.quote(book, exchange)
        if is_bid:
            quote = quote._replace(bid=quote.bid if size else 0, bid_size=size)
        else:
            quote = quote._replace(ask=quote.ask if size else 0, ask_size=size)
        self.set_quote(book, quote)
        return quote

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
