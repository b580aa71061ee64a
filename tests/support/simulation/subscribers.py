"""Feed subscribers, which keep a book from an image and the live messages."""

from dataclasses import dataclass, field

from protocols.opra.reader import DECIMALS, BlockReader
from protocols.pitch.reader import COMPLEX_AUCTION, COMPLEX_DEPTH, DEPTH, TOP, FrameReader, price_of


@dataclass
class News:
    """What the complex feeds have told the firms."""

    strategies: dict = field(default_factory=dict)  # legs by symbol; the latest heard of is last
    auctions: list = field(default_factory=list)  # each one's symbol, ID and side
    trades: dict = field(default_factory=dict)  # a package's price and size, by execution ID


class Subscriber:
    def __init__(self, name, tape):
        """`tape` is shared by a feed's subscribers: each unit's contents, by number."""
        self.name = name
        self.tape = tape
        self.is_faulted = False  # it then reads nothing until it subscribes again
        self.disconnect()

    def disconnect(self):
        self.out, self.wants_to_close = b"", False
        self.book, self._coming = {}, {}

    def connect(self):
        self._floors = {unit: max(contents) + 1 for unit, contents in self.tape.items()}
        self._reader, self._coming = self._new_reader(), {}

    def start_day(self):
        self._floors, self._coming = {}, dict.fromkeys(self._coming, 1)

    def receive(self, data):
        if not self.is_faulted:
            for packet in self._reader.feed(data):
                self._on_packet(packet)

    def _expect(self, unit, number):
        coming = self._coming.setdefault(unit, number)
        assert number == coming, f"{self.name}: {number} comes in place of {coming}"
        floor = self._floors.get(unit, 0)
        assert number >= floor, f"{self.name}: unit {unit} goes back from {floor} to {number}"

    def _count(self, unit, number, content):
        self._expect(unit, number)
        self._coming[unit] += 1
        known = self.tape.setdefault(unit, {}).setdefault(number, content)
        assert known == content, f"{self.name}: {number} was {known}, and is now {content}"


class _CboeSubscriber(Subscriber):
    def _on_packet(self, frame):
        if frame.sequence:
            self._expect(frame.unit, frame.sequence)
        for place, (name, fields) in enumerate(frame.messages):
            if frame.sequence:
                self._count(frame.unit, frame.sequence + place, fields)
            self._on_message(name, fields)


class DepthSubscriber(_CboeSubscriber):
    def view(self):
        """Each side of each series, in priority order."""
        sides = {}
        for order_id, (symbol, is_buy, price, size) in self.book.items():
            sides.setdefault((symbol, is_buy), []).append((price, size, order_id))
        return {
            key: sorted(orders, key=lambda order: order[0], reverse=key[1])
            for key, orders in sides.items()
        }

    @staticmethod
    def truth(exchange):
        return _sides(exchange.listed_books())

    def _new_reader(self):
        return FrameReader(DEPTH)

    def _on_message(self, name, fields):
        order_id = fields.get("order_id")
        if name.startswith("add_order"):
            assert order_id not in self.book, f"depth: order {order_id} is added twice"
            terms = price_of(name, fields["price"]), fields["quantity"]
            self.book[order_id] = [_symbol(fields), fields["side"] == "B", *terms]
        elif name.startswith("modify_order"):
            terms = price_of(name, fields["price"]), fields["quantity"]
            keeps_place = fields.get("modify_flags", 0) & 2
            order = self.book[order_id] if keeps_place else self.book.pop(order_id)
            self.book[order_id] = [*order[:2], *terms]
        elif name.startswith(("order_executed", "reduce_size", "delete_order")):
            order = self.book[order_id]
            order[3] -= fields.get("executed_quantity", fields.get("canceled_quantity", order[3]))
            if not order[3]:
                del self.book[order_id]


class ComplexSubscriber(DepthSubscriber):
    def __init__(self, name, tape, news):
        """`news()` gives the firms' present News."""
        super().__init__(name, tape)
        self._news = news

    def disconnect(self):
        super().disconnect()
        self._legs = {}

    def view(self):
        """No message says that a strategy has gone, so only those with orders count."""
        sides = super().view()
        return sides | {symbol: self._legs[symbol] for symbol, _ in sides}

    @staticmethod
    def truth(exchange):
        books = [book for book in exchange.ledger.complex_books.values() if book.orders()]
        return _sides(books) | {book.series.symbol.decode(): legs_of(book) for book in books}

    def _new_reader(self):
        return FrameReader(COMPLEX_DEPTH)

    def _on_message(self, name, fields):
        if name == "complex_instrument_definition":
            self._legs[_symbol(fields)] = _note_definition(self._news(), fields)
        elif name == "order_executed":
            _note_trade(self._news(), fields, self.book[fields["order_id"]][2])
        elif "execution_id" in fields:
            _note_trade(self._news(), fields, price_of(name, fields["price"]))
        super()._on_message(name, fields)


class AuctionSubscriber(_CboeSubscriber):
    """Its feed has no state."""

    def __init__(self, name, tape, news):
        super().__init__(name, tape)
        self._news = news

    def view(self):
        return {}

    @staticmethod
    def truth(exchange):
        return {}

    def _new_reader(self):
        return FrameReader(COMPLEX_AUCTION)

    def _on_message(self, name, fields):
        if name == "complex_instrument_definition":
            _note_definition(self._news(), fields)
        elif name == "auction_notification":
            auction = _symbol(fields), fields["auction_id"], fields["side"] == "B"
            self._news().auctions[:] = [*self._news().auctions[-1:], auction]
        elif name == "auction_trade":
            _note_trade(self._news(), fields, fields["price"])


class TopSubscriber(_CboeSubscriber):
    def view(self):
        return {key: best for key, best in self.book.items() if best[1]}

    @staticmethod
    def truth(exchange):
        return {key: _best(orders) for key, orders in DepthSubscriber.truth(exchange).items()}

    def _new_reader(self):
        return FrameReader(TOP)

    def _on_message(self, name, fields):
        for prefix, is_buy in (("bid_", True), ("ask_", False), ("", fields.get("side") == "B")):
            if f"{prefix}price" in fields and name != "top_trade":
                best = price_of(name, fields[f"{prefix}price"]), fields[f"{prefix}quantity"]
                self.book[fields["symbol"], is_buy] = best


class OpraSubscriber(Subscriber):
    """An image's blocks borrow the numbers before the live ones, so they stay off the tape."""

    def __init__(self, name, tape, image_length):
        super().__init__(name, tape)
        self._image_length = image_length

    def connect(self):
        super().connect()
        self._image_left = self._image_length()

    def start_day(self):
        self._floors, self._coming = {}, {0: 0}

    def view(self):
        return {key: best for key, best in self.book.items() if best[1]}

    @staticmethod
    def truth(exchange):
        tops, quotes = TopSubscriber.truth(exchange), {}
        for book in exchange.listed_books():
            osi = book.series.osi
            for is_buy in (True, False):
                best = tops.get((book.series.symbol.decode(), is_buy))
                if best and book.is_open:
                    quotes[osi.root, osi.is_call, osi.strike, is_buy] = best
        return quotes

    def _new_reader(self):
        return BlockReader()

    def _on_packet(self, block):
        number, first = block.header["block_sequence_number"], block.messages[0][1]
        if self._image_left > 0:
            self._image_left -= block.header["block_size"]
        elif (first["message_category"], first["message_type"]) != ("H", "N"):
            self._count(0, number, block.messages)
        for name, fields in block.messages:
            if name.endswith("quote") and fields["participant_id"] == "W":
                self._on_quote(fields)

    def _on_quote(self, fields):
        strike = fields["strike_price"] * 10_000
        strike //= 10 ** DECIMALS[fields.get("strike_price_denominator_code", "A")]
        scale = 10 ** (4 - DECIMALS[fields.get("premium_price_denominator_code", "B")])
        series = fields["security_symbol"].strip(), fields["expiration_month"] <= "L", strike
        for side, is_buy in (("bid", True), ("offer", False)):
            self.book[*series, is_buy] = fields[f"{side}_price"] * scale, fields[f"{side}_size"]


def legs_of(book):
    return {leg.series.symbol.decode(): leg.ratio for leg in book.strategy.legs}


def _sides(books):
    sides = {}
    for book in books:
        for order in book.orders():
            side = sides.setdefault((book.series.symbol.decode(), order.is_buy), [])
            side.append((order.price, order.shown, order.feed_id))
    return sides


def _symbol(fields):
    return (fields.get("symbol") or fields["complex_instrument_id"])[:6]


def _note_definition(news, fields):
    symbol, legs = _symbol(fields), {leg["leg_symbol"]: leg["leg_ratio"] for leg in fields["legs"]}
    known = news.strategies.pop(symbol, legs)
    assert known == legs, f"strategy {symbol} was {known}, and is now {legs}"
    news.strategies[symbol] = legs
    return legs


def _note_trade(news, fields, price):
    exec_id, terms = (
        fields["execution_id"],
        (price, fields.get("quantity") or fields["executed_quantity"]),
    )
    known = news.trades.setdefault(exec_id, terms)
    assert known == terms, f"package {exec_id} was {known}, and is now {terms}"


def _best(orders):
    return orders[0][0], sum(size for price, size, _ in orders if price == orders[0][0])
