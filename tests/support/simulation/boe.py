"""A BOE client that recovers by replay, and sends again what the venue says that it did not get."""

from protocols.boe2 import codec, messages
from support.clients import BoeClient
from support.simulation.ledger import Fill, Spread, Terms
from support.simulation.session import Session

_RETURNS = {
    messages.ORDER_ACKNOWLEDGMENT: (
        "Side Price LeavesQty BaseLiquidityIndicator SubLiquidityIndicator"
    ),
    messages.ORDER_MODIFIED: "Side Price LeavesQty",
    messages.ORDER_RESTATED: "LeavesQty SecondaryOrderID",
    messages.ORDER_EXECUTION: "Side Symbol MultilegReportingType SecondaryExecID",
}


class BoeSession(Session):
    _START = b"\xba\xba"
    _LAST_RECEIVED = "LastReceivedSequenceNumber"

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._updates = {}  # each Quote Update's entries, by its ID

    def connect(self):
        claims = {} if self.wants_audit else self.numbers.taken
        self._coming = {unit: last + 1 for unit, last in claims.items()}
        self._write(BoeClient(None).login_bytes(_RETURNS, claims, Username=self.port["username"]))

    def keep_alive(self):
        if self.is_ready and self.wall_ns() - self.last_sent_ns >= 10**9:
            self._write(self._encode(messages.CLIENT_HEARTBEAT, {}))

    def log_out(self):
        self._write(self._encode(messages.LOGOUT_REQUEST, {}))

    def order(self, fields):
        self._send(messages.NEW_ORDER, {name: each for name, each in fields.items() if each})

    def define(self, cl_ord_id, legs):
        self.ledger.asked_legs[cl_ord_id] = legs
        given = [
            {"LegSymbol": symbol, "LegRatioQty": abs(ratio), "LegSide": "1" if ratio > 0 else "2"}
            for symbol, ratio in legs.items()
        ]
        self._send(messages.NEW_COMPLEX_INSTRUMENT, {"ClOrdID": cl_ord_id, "Legs": given})

    def complex_order(self, fields, legs):
        self.ledger.spreads[fields["ClOrdID"]] = Spread(legs, False)
        effects = {"Legs": [{"LegPositionEffect": "O"}] * len(legs)}
        self._send(messages.NEW_COMPLEX_ORDER, fields | effects)

    def cancel(self, cl_ord_id, orig):
        self._send(messages.CANCEL_ORDER, {"OrigClOrdID": orig})

    def modify(self, fields):
        self._send(messages.MODIFY_ORDER, fields)

    def mass_cancel(self, cl_ord_id, fields):
        if self.kind == "purge":
            self._send(messages.PURGE_ORDERS, fields | {"CustomGroups": []})
        else:
            self._send(messages.CANCEL_ORDER, fields)

    def quote(self, fields):
        self._updates[fields["QuoteUpdateID"]] = fields["Quotes"]
        self._send(messages.QUOTE_UPDATE, fields)

    def receive(self, data):
        data, start = self._unread + data, 0
        while len(data) - start >= 4 and not self.wants_to_close:
            end = start + 2 + int.from_bytes(data[start + 2 : start + 4], "little")
            if data[start : start + 2] != self._START:
                self._give_up("a message is garbled")
            elif end > len(data):
                break
            else:
                self._on_message(data[start:end])
                start = end
        self._unread = data[start:]

    def _send(self, message_type, fields):
        number = self.numbers.next_out
        self.numbers.next_out += 1
        self.numbers.sent[number] = self._encode(message_type, fields | {"SequenceNumber": number})
        self._write(self.numbers.sent[number])

    def _encode(self, message_type, fields):
        return codec.encode(message_type, fields)

    def _decode(self, raw):
        return raw[4], codec.decode(raw)

    def _count(self, event, times):
        self.reached[f"{self.port['protocol']} {event}"] += times

    def _give_up(self, problem):
        self._excuse(problem)
        self.wants_to_close = True

    def _on_message(self, raw):
        if number := int.from_bytes(raw[6:10], "little"):
            self._on_sequenced(raw[5], number, raw)
        elif raw[4] == messages.LOGIN_RESPONSE:
            self._on_login(codec.decode(raw))
        elif raw[4] == messages.REPLAY_COMPLETE:
            self._on_replayed()
        elif raw[4] == messages.LOGOUT:
            text = codec.decode(raw)["LogoutReasonText"]
            assert "SequenceNumber" not in text, f"{self.name}: {text}"
            self.wants_to_close = True
        elif raw[4] == messages.ORDER_REJECTED:
            self.reached[f"rejected {codec.decode(raw)['OrderRejectReason']}"] += 1

    def _on_login(self, response):
        status, numbers = response["LoginResponseStatus"], self.numbers
        assert status in "ABD", f"{self.name}: {response['LoginResponseText']}"
        if status != "A":
            self.wants_to_close = True
            return
        self._tops = {each["UnitNumber"]: each["UnitSequence"] for each in response["Units"]}
        last = response[self._LAST_RECEIVED]
        lowest = min(numbers.sent, default=numbers.next_out) - 1
        assert lowest <= last < numbers.next_out, f"{self.name}: the venue last received {last}"
        numbers.sent = {number: raw for number, raw in numbers.sent.items() if number > last}

    def _on_replayed(self):
        if any(self._coming.get(unit, 1) != top + 1 for unit, top in self._tops.items()):
            self._give_up(f"the replay ends before {self._coming}, and not at {self._tops}")
            return
        self.is_ready, self.wants_audit = True, False
        self._count("message sent again", len(self.numbers.sent))
        self._write(b"".join(self.numbers.sent.values()))

    def _on_sequenced(self, unit, number, raw):
        self._remember((unit, number), raw)
        coming = self._coming.get(unit, 1)
        if number > coming:
            self._give_up(f"unit {unit} jumps from {coming} to {number}")
        elif number < coming:
            self._excuse(f"unit {unit} goes back from {coming} to {number}")
        else:
            self._coming[unit] = number + 1
            if number > self.numbers.taken.get(unit, 0):
                self.numbers.taken[unit] = number
                self._count("message recovered", not self.is_ready)
                self._book(*self._decode(raw))

    def _book(self, kind, message):
        ledger = self.ledger
        if kind == messages.QUOTE_UPDATE_ACKNOWLEDGMENT:
            self._book_update(message)
        elif "QuoteUpdateID" in message:
            self._book_quote(kind, message)
        elif kind == messages.ORDER_EXECUTION:
            self._book_fill(message)
        elif kind == messages.COMPLEX_INSTRUMENT_ACCEPTED:
            legs = {
                leg["LegSymbol"]: leg["LegRatioQty"] * (1 if leg["LegSide"] == "1" else -1)
                for leg in message["Legs"]
            }
            ledger.define(message["ClOrdID"], message["Symbol"], legs)
        elif kind == messages.ORDER_CANCELLED:
            ledger.resize(ledger.order_ids[message["ClOrdID"]], 0)
            self.reached[f"cancelled {message['CancelReason']}"] += 1
        elif kind == messages.ORDER_RESTATED:
            ledger.resize(message["OrderID"], message["LeavesQty"])
            self.reached[f"restated {message['RestatementReason']}"] += 1
            if message["RestatementReason"] == "L":
                ledger.refill_ids.append(message["SecondaryOrderID"])
        else:
            is_new = message.get("SubLiquidityIndicator", "C") not in ("C", "D")
            terms = Terms(message["ClOrdID"], message["Side"] == "1", message["Price"])
            book = ledger.acknowledge if is_new else ledger.amend
            book(message["OrderID"], terms, message["LeavesQty"])

    def _book_fill(self, message):
        ledger, part = self.ledger, message["MultilegReportingType"]
        ids = message["ExecID"], ledger.order_ids[message["ClOrdID"]]
        fill = _fill(message, message["Side"] == "1")
        if part == "2":
            ledger.fill_leg(*ids, fill, message["SecondaryExecID"], message["Symbol"])
            return
        assert fill.is_buy == ledger.terms[ids[1]].is_buy, f"{self.name}: {message}"
        (ledger.fill_package if part == "3" else ledger.fill)(*ids, fill, message["LeavesQty"])
        self._count("package recovered", part == "3" and not self.is_ready)

    def _book_update(self, message):
        ledger, update_id = self.ledger, message["QuoteUpdateID"]
        assert update_id not in ledger.order_ids, f"{self.name}: {update_id} is accepted again"
        for entry, result in zip(self._updates[update_id], message["Quotes"], strict=False):
            slot, order_id = (entry["Symbol"], entry["Side"]), result["OrderID"]
            if result["QuoteResult"] in "ALRNDdU":
                old_id = self.memory.quotes.pop(slot, None)
                if result["QuoteResult"] == "U" or order_id != old_id:
                    ledger.open.pop(old_id, None)
            if result["QuoteResult"] in "ALRNDd":
                terms = Terms(update_id, entry["Side"] == "1", entry["Price"])
                self.memory.quotes[slot] = order_id
                book = ledger.amend if order_id == old_id else ledger.acknowledge
                book(order_id, terms, entry["OrderQty"])
                del ledger.order_ids[update_id]
        ledger.order_ids[update_id] = None

    def _book_quote(self, kind, message):
        """An update's acknowledgment comes first, so this may be of a quote that it replaced."""
        order_id = message["OrderID"]
        if kind == messages.QUOTE_EXECUTION:
            self.ledger.note_fill(
                message["ExecID"], order_id, _fill(message, message["Side"] == "1")
            )
            self.reached["quote filled"] += 1
        if order_id in self.ledger.open:
            self.ledger.resize(order_id, message.get("LeavesQty", 0))


def _fill(message, is_buy):
    is_routed = message["BaseLiquidityIndicator"] == "X"
    return Fill(is_buy, message["LastPx"], message["LastShares"], is_routed)
