"""Quote Update on a BOE port: its command, and the letters that answer it."""

from typing import Final

from mypy_extensions import i64

from exchange import events, refusals
from exchange.commands import NO_SERIES, BulkUpdate, NewOrder
from exchange.events import Entered, Outcome, Refused
from exchange.instructions import ADJUST_ONCE, BOOK_ONLY, NOT_APPLICABLE, POST_ONLY, Instructions
from exchange.listings.series import OptionClass
from exchange.orders import CAPACITIES, IOC
from exchange.refusals import Refusal
from gateways.ports.instructions import check_cl_ord_id, malformed
from gateways.ports.port import Port
from protocols.boe2.quotes import (
    HEADER_FAULTS,
)
from protocols.entry import Quote, QuoteUpdate
from protocols.text import printable

_RESULTS: Final = b"ALRNDdU"  # by the exchange's number for each outcome
# The letters for refusals: of one entry, where the others are u, and of the whole update.
ENTRY_RESULTS: Final = {
    refusals.UNKNOWN_SERIES.name: "S",
    refusals.BAD_PRICE.name: "p",
    refusals.OFF_TICK.name: "p",
    refusals.BULK_FAT_FINGER.name: "p",
    refusals.WOULD_LOCK.name: "P",
    refusals.WOULD_REMOVE.name: "P",
    refusals.MET_MARKET_MAKER.name: "r",
    refusals.NOT_APPOINTED.name: "r",
    refusals.NO_SUCH_QUOTE.name: "O",
    refusals.CLASS_TRIPPED.name: "s",
    refusals.CLASS_BLOCKED.name: "s",
    refusals.FIRM_TRIPPED.name: "f",
    refusals.EFID_BLOCKED.name: "f",
    refusals.GROUP_BLOCKED.name: "f",
    refusals.GROUP_TRIPPED.name: "+",
}
UPDATE_REASONS: Final = {
    refusals.NOT_ON_PORT.name: "F",
    refusals.NOT_IN_RULEBOOK.name: "F",
    refusals.EFID_NOT_ALLOWED.name: "C",
    refusals.UNREGISTERED_ACCOUNT.name: "C",
    refusals.DURING_REPLAY.name: "y",
    refusals.DROP_COPY_DOWN.name: "a",
    refusals.WRONG_SITE.name: "a",
    refusals.NOT_APPOINTED.name: "r",
}


class Quoting:
    def __init__(self, port: Port, has_later_terms: bool) -> None:
        self.port = port
        self._has_later_terms = has_later_terms
        self._postings = b"PBNRI" if has_later_terms else b"PB"
        self._catalog = port.sequencer.exchange.catalog
        self._instructions: dict[int, Instructions] = {}  # by PostingInstruction
        self._custom_group: i64 = 0  # that they bear
        # Of the update in hand, which is answered before the next is read.
        self.option_class: OptionClass | None = None
        self._fault = ""

    def submit(self, update: QuoteUpdate, refusal: Refusal | None) -> None:
        port = self.port
        request = BulkUpdate(port.channel, update.update_id, True)
        request.efid = update.clearing_firm
        request.has_later_terms = self._has_later_terms
        request.subtracts = update.subtracts
        self._check_header(update)
        self.option_class = None
        if not update.fault:
            instructions = self._instructions_for(update)
            for quote in update.quotes:
                request.entries.append(self._entry(quote, update, instructions))
        self._fault = update.fault
        request.refusal = refusal or (
            malformed(HEADER_FAULTS[update.fault]) if update.fault else None
        )
        port.sequencer.submit(request)

    def reject_reason(self, refusal: Refusal) -> i64:
        is_malformed = refusal.reason is refusals.MALFORMED
        return ord(self._fault if is_malformed else UPDATE_REASONS[refusal.reason.name])

    def _check_header(self, update: QuoteUpdate) -> None:
        if check_cl_ord_id(update.update_id) is not None:
            update.set_fault("Q")
        if update.capacity not in CAPACITIES:
            update.set_fault("c")
        if update.posting_instruction not in self._postings:
            update.set_fault("P")

    def _instructions_for(self, update: QuoteUpdate) -> Instructions:
        letter = update.posting_instruction
        if update.custom_group != self._custom_group:
            self._instructions, self._custom_group = {}, update.custom_group
        instructions = self._instructions.get(letter)
        if instructions is None:
            instructions = self._instructions[letter] = self.port.rules.defaults.copy()
            instructions.routing = POST_ONLY if letter in b"PR" else BOOK_ONLY
            instructions.custom_group = update.custom_group
            if not self._has_later_terms or letter not in b"PB":  # Rule 6.12(b)
                instructions.repricing = NOT_APPLICABLE
            elif not instructions.adjusts():
                instructions.repricing = ADJUST_ONCE
        return instructions

    def _entry(self, quote: Quote, update: QuoteUpdate, instructions: Instructions) -> NewOrder:
        entry = NewOrder(self.port.channel, update.update_id)
        entry.efid = update.clearing_firm
        entry.echo = update.echo
        entry.is_buy = quote.side == ord("1")
        entry.price = quote.price
        entry.size = quote.size
        entry.capacity = update.capacity
        entry.open_close = quote.open_close
        entry.instructions = instructions
        if update.posting_instruction == ord("I"):
            entry.time_in_force = IOC
        series = self._catalog.by_symbol(quote.symbol)
        if series is None:
            text = f"Symbol {printable(quote.symbol)} is not a listed feed symbol"
            entry.refusal = Refusal(refusals.UNKNOWN_SERIES, text)
            return entry
        entry.series = series.index
        self._keep_to_one_class(series.option_class, update)
        if quote.side not in b"12":
            entry.series = NO_SERIES  # it replaces neither side
            entry.refusal = malformed("Side must be 1 or 2")
        elif quote.open_close not in b"\0OCN":
            entry.refusal = malformed("OpenClose must be one of O C N")
        return entry

    def _keep_to_one_class(self, option_class: OptionClass, update: QuoteUpdate) -> None:
        first = self.option_class
        if first is None:
            self.option_class = option_class
            if self.port.unit and option_class.unit != self.port.unit:
                update.set_fault("M")
        elif first is not option_class:
            update.set_fault("R" if first.unit == option_class.unit else "M")


def result_of(outcome: Outcome) -> i64:
    if outcome.result != events.REFUSED:
        return _RESULTS[outcome.result]
    assert isinstance(outcome.event, Refused)
    return ord(ENTRY_RESULTS.get(outcome.event.refusal.reason.name, "u"))


def sub_liquidity_of(outcome: Outcome) -> i64:
    event = outcome.event
    if not isinstance(event, Entered) or not event.resting_price:
        return ord(" ")
    if not outcome.joined_nbbo or outcome.result == events.REDUCED or outcome.result == events.SAME:
        return ord("N")
    return ord("S") if event.set_nbbo else ord("J")
