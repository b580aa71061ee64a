"""Feed subscribers, which keep a book from an image and the live messages."""

from protocols.opra.reader import DECIMALS, BlockReader
from protocols.pitch.reader import DEPTH, TOP, FrameReader, price_of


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
        sides = {}
        for book in exchange.listed_books():
            for order in book.orders():
                side = sides.setdefault((book.series.symbol.decode(), order.is_buy), [])
                side.append((order.price, order.shown, order.feed_id))
        return sides

    def _new_reader(self):
        return FrameReader(DEPTH)

    def _on_message(self, name, fields):
        order_id = fields.get("order_id")
        if name.startswith("add_order"):
            assert order_id not in self.book, f"depth: order {order_id} is added twice"
            terms = price_of(name, fields["price"]), fields["quantity"]
            self.book[order_id] = [fields["symbol"][:6], fields["side"] == "B", *terms]
        elif name.startswith("modify_order"):
            terms = price_of(name, fields["price"]), fields["quantity"]
            self.book[order_id] = [*self.book.pop(order_id)[:2], *terms]
        elif name.startswith(("order_executed", "reduce_size", "delete_order")):
            order = self.book[order_id]
            order[3] -= fields.get("executed_quantity", fields.get("canceled_quantity", order[3]))
            if not order[3]:
                del self.book[order_id]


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


def _best(orders):
    return orders[0][0], sum(size for price, size, _ in orders if price == orders[0][0])
