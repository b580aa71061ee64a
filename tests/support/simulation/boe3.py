"""The BOE client on version 3. It speaks in v2's terms, and translates at the wire."""

from c2sim.client.boe3.messages import own_names, shared_names
from protocols.boe2 import messages as v2
from protocols.boe3 import codec, messages
from support.boe3 import SEND_TIME
from support.simulation.boe import BoeSession

_MAX_REPLAY = 1000  # on a unitized port
_REQUESTS = {
    getattr(v2, name): getattr(messages, name)
    for name in (
        *("CLIENT_HEARTBEAT", "LOGOUT_REQUEST", "NEW_ORDER", "CANCEL_ORDER", "MODIFY_ORDER"),
        *("NEW_COMPLEX_INSTRUMENT", "NEW_COMPLEX_ORDER", "QUOTE_UPDATE", "PURGE_ORDERS"),
    )
}
_REPORTS = {
    messages.ORDER_EXECUTION: v2.ORDER_EXECUTION,
    messages.ORDER_CANCELLED: v2.ORDER_CANCELLED,
    messages.ORDER_RESTATED: v2.ORDER_RESTATED,
    messages.ORDER_MODIFIED: v2.ORDER_MODIFIED,
    messages.QUOTE_EXECUTION: v2.QUOTE_EXECUTION,
    messages.NEW_COMPLEX_INSTRUMENT_ACCEPTED: v2.COMPLEX_INSTRUMENT_ACCEPTED,
}


class Boe3Session(BoeSession):
    """No replay tells what became of a quote, so it books only their fills."""

    _START = b"\xb0\xe3"
    _LAST_RECEIVED = "ClientSequence"

    def __init__(self, random, *arguments):
        super().__init__(*arguments)
        self._random = random
        self._is_unitized = "unit" in self.port or self.kind != "order"
        self._is_deep = False

    def connect(self):
        self._is_deep = self._is_unitized and self.is_astray
        claims = self.numbers.taken
        if self.wants_audit and self._is_unitized and not self._is_deep:
            claims = {unit: max(last - _MAX_REPLAY // 2, 0) for unit, last in claims.items()}
        elif self.wants_audit or self._is_deep:
            claims = {}
        self._coming = {unit: last + 1 for unit, last in claims.items()}
        units = [{"UnitNumber": unit, "UnitSequence": last} for unit, last in claims.items()]
        login = {"SessionId": self.port["username"], "SessionSubId": "0001", "Password": "secret"}
        login |= {"ReplayInstruction": "D" if self._is_deep else "R", "Units": units}
        self._write(codec.encode(messages.LOGIN_REQUEST, login))

    def order(self, fields):
        """An order cannot reset risk."""
        if letters := fields.get("RiskReset"):
            reset = {"RiskStatusID": fields["ClOrdID"], "ClearingFirm": self.port["username"]}
            reset["RiskReset"] = self._random.choice([letters, "TE", "E", "FC"])
            reach = self._random.choice([{"RiskRoot": "XYZ"}, {"TargetMatchingUnit": 1}])
            self._send(messages.RESET_RISK, reset | reach | {"CustomGroupID": 7})
        super().order(fields)

    def modify(self, fields):
        super().modify(fields | self._random.choice([{}, {}, {"MaxFloor": 3}]))

    def mass_cancel(self, cl_ord_id, fields):
        if self.kind == "purge":
            self._send(v2.PURGE_ORDERS, fields | self._random.choice([{}, {"RiskRoot": ""}]))
        else:
            has_id = fields["MassCancelInst"][1] != "M"
            self._send(
                messages.MASS_CANCEL_ORDER, fields | ({} if has_id else {"MassCancelID": ""})
            )

    def quote(self, fields):
        later = {"PostingInstruction": self._random.choice("PPBBBNRI")}
        later["SizeModifier"] = self._random.choice(["", "", "", "R"])
        self._send(v2.QUOTE_UPDATE, fields | later)

    def _encode(self, message_type, fields):
        given = own_names(fields) | {"SendTime": SEND_TIME}
        return codec.encode(_REQUESTS.get(message_type, message_type), given)

    def _decode(self, raw):
        return _REPORTS.get(codec.message_type_of(raw)), shared_names(codec.decode(raw))

    def _on_message(self, raw):
        kind = codec.message_type_of(raw)
        if number := int.from_bytes(raw[8:12], "little"):
            self._on_sequenced(raw[6], number, raw[:12] + bytes(2) + raw[14:])  # less InFlight
        elif kind == messages.LOGIN_RESPONSE:
            self._on_login(codec.decode(raw))
        elif kind == messages.REPLAY_COMPLETE and self._is_deep:
            self._count("deep replay", 1)
        elif kind == messages.REPLAY_COMPLETE:
            self._on_replayed()
        elif kind == messages.LOGOUT_RESPONSE:
            text = codec.decode(raw)["LogoutReasonText"]
            assert "SequenceNumber" not in text, f"{self.name}: {text}"
            self.wants_to_close = True
        elif kind == messages.ORDER_REJECTED:
            self.reached[f"rejected {codec.decode(raw)['OrderRejectReason']}"] += 1
        elif kind == messages.QUOTE_UPDATE_ACKNOWLEDGMENT:
            for each in codec.decode(raw)["Quotes"]:
                self._count(f"quote result {each['QuoteResult']}", 1)

    def _on_login(self, response):
        if response["LoginResponseStatus"] == "X":  # the site changed while the login was under way
            self.wants_to_close = True
        else:
            super()._on_login(response)

    def _book(self, kind, message):
        ledger = self.ledger
        if message["MessageType"] in (messages.DONE_FOR_DAY, messages.CARRIED_RESTATEMENT):
            leaves = ledger.open[ledger.order_ids[message["ClOrdID"]]]
            assert message.get("LeavesQty", leaves) == leaves, f"{self.name}: {message}"
        elif kind == v2.ORDER_MODIFIED:
            terms = ledger.terms[message["OrderID"]]
            terms = terms._replace(cl_ord_id=message["ClOrdID"], price=message["Price"])
            ledger.amend(message["OrderID"], terms, message["LeavesQty"])
        else:
            reason = message.get("OrderRestatementReason")
            super()._book(kind, {"RestatementReason": reason} | message)
