"""One series' latest sales on OPRA, so that a cancel can uncover the one before."""

from c2sim.client.books import Level

Sale = tuple[str, Level]  # with its exchange

_KEPT = 1000
_CANCELS = "ACEGO"
_LATE = "BDFH"
_OUT_OF_ORDER = "BF"


class Sales:
    def __init__(self) -> None:
        self._sales: list[Sale] = []
        self._vacated: int | None = None  # the place of the sale that was just cancelled

    def last(self) -> Level | None:
        return self._sales[-1][1] if self._sales else None

    def take(self, sale_type: str, sale: Sale) -> None:
        vacated, self._vacated = self._vacated, None
        if sale_type in _CANCELS:
            self._cancel(sale_type, sale)
        elif sale_type in _LATE and vacated is not None:  # a correction
            self._sales.insert(vacated, sale)
        elif sale_type not in _OUT_OF_ORDER:
            self._sales.append(sale)
            del self._sales[:-_KEPT]

    def _cancel(self, sale_type: str, sale: Sale) -> None:
        """A sale has no ID, so like ones are told apart only by the cancel's type."""
        places = [place for place, each in enumerate(self._sales) if each == sale]
        if sale_type in "AE":  # its exchange has traded since
            own = [place for place, each in enumerate(self._sales) if each[0] == sale[0]]
            places = [place for place in places if place != own[-1]]
        if places:
            self._vacated = places[0 if sale_type == "E" else -1]
            del self._sales[self._vacated]
