"""What Cboe's own feeds share: units, their sequence numbers, symbols and trading status."""

from decimal import Decimal

from c2sim.client.books import Level
from c2sim.client.feeds.subscriber import Subscriber
from c2sim.client.requests import Leg
from c2sim.client.values import from_units
from protocols.layout import Fields
from protocols.pitch.reader import Frame, FrameReader, Messages, price_of


def price_in(name: str, fields: Fields, key: str = "price") -> Decimal:
    return from_units(price_of(name, fields[key]))


def level_in(name: str, fields: Fields, price: str, size: str) -> Level | None:
    return Level(price_in(name, fields, price), fields[size]) if fields[size] else None


def symbol_in(fields: Fields) -> str:
    return str(fields.get("symbol") or fields["complex_instrument_id"]).rstrip()


class CboeReader(Subscriber):
    messages: Messages
    has_frames = True

    def symbol(self, series: str) -> str:
        """The feed symbol of an OSI symbol. Any other symbol is its own."""
        return self.symbols.get(series.replace(" ", ""), series)

    def status(self, series: str) -> str:
        """T trading, Q queuing, H halted or S closed."""
        return self._statuses.get(self.symbol(series), (0, "S"))[1]

    def _start_afresh(self) -> None:
        self.symbols: dict[str, str] = {}  # by OSI symbol
        self.strategies: dict[str, list[Leg]] = {}
        self._defined: dict[int, set[str]] = {}  # the strategies of each unit
        self._statuses: dict[str, tuple[int, str]] = {}  # with the unit
        self._frames = FrameReader(self.messages)
        self._next: dict[int, int | None] = {}  # by unit; None during its opening state

    def _has_state(self) -> bool:
        return bool(self._next) and None not in self._next.values()

    def _feed(self, data: bytes) -> list[tuple[str, Fields]]:
        frames = self._frames.feed(data)
        return [each for frame in frames for each in self._take(frame.unit, self._unseen(frame))]

    def _feed_in_order(self, data: bytes) -> list[tuple[str, Fields]]:
        frames = self._frames.feed(data)
        return [each for frame in frames for each in self._take(frame.unit, frame.messages)]

    def _start_unit(self, unit: int) -> None:
        self._take(unit, [("unit_clear", {})])
        self._statuses = {key: each for key, each in self._statuses.items() if each[0] != unit}

    def _take(self, unit: int, messages: list[tuple[str, Fields]]) -> list[tuple[str, Fields]]:
        for name, fields in messages:
            self._note(unit, name, fields)
            self._apply(unit, name, fields)
        return messages

    def _unseen(self, frame: Frame) -> list[tuple[str, Fields]]:
        expected = self._next.setdefault(frame.unit, None)
        if frame.messages and not frame.sequence:
            return frame.messages
        is_new_day = frame.sequence == 1 and "unit_clear" in dict(frame.messages)
        if not expected or is_new_day or not frame.sequence:
            expected = frame.sequence
        if frame.sequence > expected:
            raise ValueError(f"unit {frame.unit} skipped from {expected} to {frame.sequence}")
        self._next[frame.unit] = max(expected, frame.sequence + len(frame.messages))
        return frame.messages[expected - frame.sequence :]

    def _note(self, unit: int, name: str, fields: Fields) -> None:
        if name == "symbol_mapping":
            self.symbols[fields["osi_symbol"].replace(" ", "")] = fields["feed_symbol"]
        elif name == "unit_clear":
            for symbol in self._defined.pop(unit, ()):
                self.strategies.pop(symbol, None)
                self._statuses.pop(symbol, None)
        elif name == "complex_instrument_definition":
            self._defined.setdefault(unit, set()).add(symbol_in(fields))
            self.strategies[symbol_in(fields)] = [
                Leg(
                    "buy" if leg["leg_ratio"] > 0 else "sell",
                    leg["leg_symbol"],
                    abs(leg["leg_ratio"]),
                )
                for leg in fields["legs"]
            ]
        elif "trading_status" in fields:
            self._statuses[symbol_in(fields)] = unit, fields["trading_status"]

    def _apply(self, unit: int, name: str, fields: Fields) -> None:
        raise NotImplementedError
