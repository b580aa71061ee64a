"""OPRA's national best bid and offer for one series."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

# What a quote does to one side of it.
UNCHANGED: Final = 0
THIS_QUOTE: Final = 1
APPENDED: Final = 2
NONE: Final = 3

REGULAR: Final = 0x20  # the one quote type sent here that is eligible

_MIN_SIZE_RISE: Final = 10


@final
@mypyc_attr(acyclic=True)
class QuoteSide:
    def __init__(self, letter: i64) -> None:
        self.letter = letter
        self.price: i64 = 0
        self.quoted_size: i64 = 0
        self.size: i64 = 0  # as it counts
        self.since: i64 = 0  # its rank in time; 0 while it is not eligible

    def update(self, price: i64, size: i64, is_eligible: bool, now: i64) -> None:
        """A rise in size counts from ten contracts. Any fall counts."""
        is_same = price == self.price and self.quoted_size <= size < self.size + _MIN_SIZE_RISE
        self.price = price
        self.quoted_size = size
        if not is_eligible:
            self.since = 0
        elif not (is_same and self.since):
            self.size = size
            self.since = now

    def copy_from(self, other: "QuoteSide") -> None:
        self.price = other.price
        self.quoted_size = other.quoted_size
        self.size = other.size
        self.since = other.since


@final
@mypyc_attr(acyclic=True)
class Participant:
    def __init__(self, letter: i64) -> None:
        self.letter = letter
        self.quote_type: i64 = REGULAR
        self.bid = QuoteSide(letter)
        self.offer = QuoteSide(letter)

    def save(self) -> list[int]:
        numbers: list[int] = [self.letter, self.quote_type]
        for side in (self.bid, self.offer):
            numbers += [side.price, side.quoted_size, side.size, side.since]
        return numbers


def restore_participant(numbers: list[int]) -> Participant:
    participant = Participant(numbers[0])
    participant.quote_type = numbers[1]
    for side, its in ((participant.bid, numbers[2:6]), (participant.offer, numbers[6:])):
        side.price, side.quoted_size, side.size, side.since = its
    return participant


_NOBODY: Final = Participant(0)


@final
@mypyc_attr(acyclic=True)
class NationalBest:
    """One side."""

    def __init__(self, is_bid: bool) -> None:
        self.state: i64 = NONE
        self.holder: QuoteSide | None = None
        self._is_bid = is_bid
        self._since: i64 = 0

    def rank(self, participants: vec[Participant], sender: i64) -> None:
        best: QuoteSide | None = None
        for participant in participants:
            side = participant.bid if self._is_bid else participant.offer
            if side.since and (best is None or self._beats(side, best)):
                best = side
        if best is None:
            self.state = NONE
        elif best is self.holder and best.since == self._since:
            self.state = UNCHANGED
        else:
            self.state = THIS_QUOTE if best.letter == sender else APPENDED
            self._since = best.since
        self.holder = best

    def _beats(self, side: QuoteSide, best: QuoteSide) -> bool:
        """By price, then larger size, then earlier time."""
        if side.price != best.price:
            return (side.price > best.price) == self._is_bid
        return side.size > best.size if side.size != best.size else side.since < best.since


@final
@mypyc_attr(acyclic=True)
class Montage:
    """Every participant's latest quote."""

    def __init__(self) -> None:
        self.participants = vec[Participant]()
        self.best_bid = NationalBest(True)
        self.best_offer = NationalBest(False)
        self.latest = _NOBODY
        self.took_part = True  # false if the latest quote was ineligible, and changed no best
        self._quotes: i64 = 0

    def update(
        self, letter: i64, quote_type: i64, bid: i64, bid_size: i64, offer: i64, offer_size: i64
    ) -> None:
        """A zero offer never counts. A zero bid does, against an offer above zero."""
        participant, is_firm = self._participant(letter), quote_type == REGULAR
        self._quotes += 1
        was_best = (
            self.best_bid.holder is participant.bid or self.best_offer.holder is participant.offer
        )
        self.took_part = is_firm or was_best
        participant.quote_type = quote_type
        participant.bid.update(bid, bid_size, is_firm and (bid > 0 or offer > 0), self._quotes)
        participant.offer.update(offer, offer_size, is_firm and offer > 0, self._quotes)
        self._rank(participant)

    def repeat(self, standing: Participant) -> None:
        """Take another montage's quote with its ranks in time, which may differ between sides."""
        participant = self._participant(standing.letter)
        participant.quote_type = standing.quote_type
        participant.bid.copy_from(standing.bid)
        participant.offer.copy_from(standing.offer)
        self._quotes = max(self._quotes, max(standing.bid.since, standing.offer.since))
        self.took_part = standing.quote_type == REGULAR
        self._rank(participant)

    def standing(self) -> list[Participant]:
        """Those with something to say, oldest first."""
        quoting = [
            each
            for each in self.participants
            if each.bid.price or each.offer.price or each.quote_type != REGULAR
        ]
        return sorted(quoting, key=_latest)

    def _rank(self, latest: Participant) -> None:
        self.best_bid.rank(self.participants, latest.letter)
        self.best_offer.rank(self.participants, latest.letter)
        self.latest = latest

    def _participant(self, letter: i64) -> Participant:
        for participant in self.participants:
            if participant.letter == letter:
                return participant
        self.participants = append(self.participants, Participant(letter))
        return self.participants[-1]


def _latest(participant: Participant) -> int:
    return max(participant.bid.since, participant.offer.since)
