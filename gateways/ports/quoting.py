"""Quote Update on a BOE port: its command, its acknowledgment and its quotes' reports."""

from typing import Final, final

from mypy_extensions import i64, u8

from exchange import events, refusals
from exchange.commands import NO_SERIES, BulkUpdate, NewOrder
from exchange.events import BulkAnswered, Entered, OrderEvent, Outcome, Refused
from exchange.instructions import BOOK_ONLY, NOT_APPLICABLE, POST_ONLY, Instructions
from exchange.listings.series import OptionClass
from exchange.orders import CAPACITIES
from exchange.refusals import Refusal
from gateways.ports.instructions import check_cl_ord_id, malformed
from gateways.ports.port import Port
from gateways.ports.reports import order_report
from protocols.boe2 import messages
from protocols.boe2.quotes import (
    HEADER_FAULTS,
    begin_answer,
    encode_report,
    write_message,
    write_result,
)
from protocols.boe2.session import Boe2Session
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
    refusals.DURING_REPLAY.name: "y",
    refusals.DROP_COPY_DOWN.name: "a",
    refusals.WRONG_SITE.name: "a",
    refusals.NOT_APPOINTED.name: "r",
}


@final
class Quoting:
    def __init__(self, port: Port, session: Boe2Session) -> None:
        self._port = port
        self._session = session
        self._catalog = port.sequencer.exchange.catalog
        self._post_only = _instructions(port.rules.defaults, POST_ONLY, 0)
        self._book_only = _instructions(port.rules.defaults, BOOK_ONLY, 0)
        self._first_unit: i64 = min(session.stores)
        # Of the update in hand, which is answered before the next is read.
        self._fault = ""
        self._option_class: OptionClass | None = None

    def submit(self, update: QuoteUpdate, refusal: Refusal | None) -> None:
        port = self._port
        request = BulkUpdate(port.channel, update.update_id, True)
        request.efid = update.clearing_firm
        _check_header(update)
        self._option_class = None
        if update.custom_group != self._post_only.custom_group:
            self._post_only = _instructions(port.rules.defaults, POST_ONLY, update.custom_group)
            self._book_only = _instructions(port.rules.defaults, BOOK_ONLY, update.custom_group)
        if not update.fault:
            for quote in update.quotes:
                request.entries.append(self._entry(quote, update))
        self._fault = update.fault
        request.refusal = refusal or (
            malformed(HEADER_FAULTS[update.fault]) if update.fault else None
        )
        port.sequencer.submit(request)

    def answer(self, event: BulkAnswered) -> None:
        update_id, refused = event.request.cl_ord_id, event.refused
        if refused is not None:
            self._port.note_privately(refused)
            if refused.refusal.reason is not refusals.NOT_APPOINTED:
                self._reject(event, refused.refusal)
                return
        letter = " " if refused is None else UPDATE_REASONS[refused.refusal.reason.name]
        out = begin_answer(event.time_ns, update_id, ord(letter))
        out.append(u8(len(event.outcomes)))
        for outcome in event.outcomes:
            write_result(out, outcome.order_id, _result(outcome), _sub_liquidity(outcome))
        unit = self._first_unit if self._option_class is None else self._option_class.unit
        self._session.send_quote_message(messages.QUOTE_UPDATE_ACKNOWLEDGMENT, unit, out.getvalue())

    def send(self, event: OrderEvent) -> None:
        series = event.order.series
        message_type, body = encode_report(order_report(event), series.symbol, event.order.is_buy)
        self._session.send_quote_message(message_type, series.unit, body)

    def _reject(self, event: BulkAnswered, refusal: Refusal) -> None:
        is_malformed = refusal.reason is refusals.MALFORMED
        letter = self._fault if is_malformed else UPDATE_REASONS[refusal.reason.name]
        body = begin_answer(event.time_ns, event.request.cl_ord_id, ord(letter)).getvalue()
        write_message(self._session.out, messages.QUOTE_UPDATE_REJECTED, 0, 0, body)

    def _entry(self, quote: Quote, update: QuoteUpdate) -> NewOrder:
        entry = NewOrder(self._port.channel, update.update_id)
        entry.efid = update.clearing_firm
        entry.echo = update.echo
        entry.is_buy = quote.side == ord("1")
        entry.price = quote.price
        entry.size = quote.size
        entry.capacity = update.capacity
        entry.open_close = quote.open_close
        is_post_only = update.posting_instruction == ord("P")
        entry.instructions = self._post_only if is_post_only else self._book_only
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
        first = self._option_class
        if first is None:
            self._option_class = option_class
        elif first is not option_class:
            update.set_fault("R" if first.unit == option_class.unit else "M")


def _instructions(defaults: Instructions, routing: i64, custom_group: i64) -> Instructions:
    instructions = defaults.copy()
    instructions.routing = routing
    instructions.repricing = NOT_APPLICABLE
    instructions.custom_group = custom_group
    return instructions


def _check_header(update: QuoteUpdate) -> None:
    if check_cl_ord_id(update.update_id) is not None:
        update.set_fault("Q")
    if update.capacity not in CAPACITIES:
        update.set_fault("c")
    if update.posting_instruction not in b"PB":
        update.set_fault("P")


def _result(outcome: Outcome) -> i64:
    if outcome.result != events.REFUSED:
        return _RESULTS[outcome.result]
    assert isinstance(outcome.event, Refused)
    return ord(ENTRY_RESULTS.get(outcome.event.refusal.reason.name, "u"))


def _sub_liquidity(outcome: Outcome) -> i64:
    event = outcome.event
    if not isinstance(event, Entered) or not event.resting_price:
        return ord(" ")
    if not outcome.joined_nbbo or outcome.result == events.REDUCED or outcome.result == events.SAME:
        return ord("N")
    return ord("S") if event.set_nbbo else ord("J")
