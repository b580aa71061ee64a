"""One unit's books as its feed has shown them, now and at each of its last images.

Taking an image copies nothing. A book is copied when it first changes afterwards, and the image
keeps the old one. So the work follows the traffic, however large the venue.
"""

from collections import deque
from typing import final

from mypy_extensions import i64

from protocols.pitch.frames import Frames
from protocols.pitch.session import SPIN_IMAGES_KEPT


class Shown:
    """One series or strategy."""

    def write(self, frames: Frames, symbol: bytes, time_ns: i64) -> None:
        raise NotImplementedError


@final
class Image:
    def __init__(self, sequence: i64, time_ns: i64, order_count: i64) -> None:
        self.sequence = sequence  # the last that it includes
        self.time_ns = time_ns
        self.order_count = order_count
        self.replaced: dict[bytes, Shown | None] = {}  # between it and the next image


class Mirror:
    def __init__(self) -> None:
        self.images: deque[Image] = deque(maxlen=SPIN_IMAGES_KEPT)
        self.books: dict[bytes, Shown | None] = {}  # by feed symbol
        self.replaced: dict[bytes, Shown | None] = {}  # since the newest image

    def apply(self, frame: bytes, start: i64) -> None:
        """The message that starts there."""
        raise NotImplementedError

    def settle(self) -> None:
        """It has had every message so far."""

    def order_count(self) -> i64:
        return 0

    def replace(self, symbol: bytes, book: Shown | None) -> None:
        self.replaced.setdefault(symbol, self.books.get(symbol))
        self.books[symbol] = book

    def take_image(self, sequence: i64, time_ns: i64) -> None:
        image = Image(sequence, time_ns, self.order_count())
        self.images.append(image)
        self.replaced = image.replaced

    def books_at(self, image: Image) -> dict[bytes, Shown | None]:
        """None of them will change again."""
        books = self.books.copy()
        for each in reversed(self.images):
            books.update(each.replaced)
            if each is image:
                break
        return books
