"""A BOE v3 client over a simulated link, and the ports that it logs in to."""

from protocols.boe3 import codec, messages
from support.clients import BoeClient

SEND_TIME = 1_547_478_000 * 10**9


def v3_port(name, kind="order", **more):
    login = {"username": "ALPH", "password": "secret", "rate_limit": 0}
    own = {"name": name, "firm": "alpha", "protocol": "boe3", "kind": kind}
    return login | own | {"cancel_on_disconnect": "none"} | more


def connect(sim, name="v3", site="primary"):
    return Boe3Client(sim.link(name) if site == "primary" else _link_at(sim, name, site))


def _link_at(sim, name, site):
    venue, usual = sim.venue, sim.venue.connect
    venue.connect = lambda endpoint, _: usual(endpoint, site)
    try:
        return sim.link(name)
    finally:
        del venue.connect


def names(replies):
    return [each["name"] for each in replies]


class Boe3Client(BoeClient):
    def login_bytes(self, units=(), instruction="R", **fields):
        listed = [{"UnitNumber": unit, "UnitSequence": seen} for unit, seen in dict(units).items()]
        login = {"SessionId": "ALPH", "SessionSubId": "0001", "Password": "secret"}
        login |= {"ReplayInstruction": instruction, "Units": listed}
        return codec.encode(messages.LOGIN_REQUEST, login | fields)

    def login(self, *arguments, **fields):
        self.response = self.ask(self.login_bytes(*arguments, **fields))
        self.status, self.replayed = self.response["LoginResponseStatus"], []
        if self.status == "A":
            self.sequence = self.response["ClientSequence"]
            while (message := self.next())["name"] != "ReplayComplete":
                self.replayed.append(message)
        return self

    def encode(self, message_type, is_older=False, **fields):
        self.sequence += 1
        return codec.encode(message_type, {"SequenceNumber": self.sequence} | fields, is_older)

    def send(self, message_type, **fields):
        """Everything that answers it."""
        self.link.send(self.encode(message_type, **fields))
        return self.rest()

    def order_bytes(self, cl_ord_id, side="1", size=10, price=11000, kind=None, **fields):
        order = {"ClOrdID": cl_ord_id, "Side": side, "OrderQty": size, "Price": price}
        order |= {"Symbol": "000001", "Capacity": "C", "OpenClose": "O"}
        return self.encode(kind or messages.NEW_ORDER, **order | fields)

    def define(self, *legs, **fields):
        given = [leg if isinstance(leg, dict) else _leg(*leg) for leg in legs]
        [answer] = self.send(messages.NEW_COMPLEX_INSTRUMENT, ClOrdID="I", Legs=given, **fields)
        return answer

    def complex_bytes(self, cl_ord_id, side="1", size=10, price=11000, effects="OO", **fields):
        legs = [{"LegPositionEffect": letter} for letter in effects]
        own = {"kind": messages.NEW_COMPLEX_ORDER, "Symbol": "0C0001", "Capacity": "F"}
        own |= {"RoutingInst": "BL", "Legs": legs}
        return self.order_bytes(cl_ord_id, side, size, price, **own | fields)

    def cancel(self, orig, **fields):
        return self.ask(self.encode(messages.CANCEL_ORDER, OrigClOrdID=orig, **fields))

    def modify(self, cl_ord_id, orig, size, price, **fields):
        terms = {"ClOrdID": cl_ord_id, "OrigClOrdID": orig, "OrderQty": size, "Price": price}
        return self.ask(self.encode(messages.MODIFY_ORDER, **terms | fields))

    def mass_cancel(self, instruction, kind=messages.MASS_CANCEL_ORDER, **fields):
        return self.send(kind, **{"MassCancelInst": instruction, "SendTime": SEND_TIME} | fields)

    def purge(self, instruction, *groups, kind=messages.PURGE_ORDERS, **fields):
        listed = [{"CustomGroupID": group} for group in groups]
        return self.mass_cancel(instruction, kind, CustomGroups=listed, **fields)

    def reset_risk(self, letters, **fields):
        own = {"RiskStatusID": "R1", "RiskReset": letters, "ClearingFirm": "ALPH"}
        [answer] = self.send(messages.RESET_RISK, **own | fields)
        assert (answer["RiskStatusID"], answer["SequenceNumber"]) == ("R1", 0)
        return answer["RiskResetResult"]

    def quote_bytes(self, update_id, *quotes, short=False, posting="P", **fields):
        """Each quote is (side, size, price), with a feed symbol if it is not the first series."""
        entries = [
            {"Side": side, "OrderQty": size, "Price": price, "QuoteSymbol": (*symbol, "000001")[0]}
            for side, size, price, *symbol in quotes
        ]
        header = {"QuoteUpdateID": update_id, "PostingInstruction": posting, "Quotes": entries}
        kind = messages.QUOTE_UPDATE_SHORT if short else messages.QUOTE_UPDATE
        return self.encode(kind, **header | {"SendTime": SEND_TIME} | fields)

    def _parse(self):
        while len(self._buffer) >= (end := max(4, int.from_bytes(self._buffer[2:4], "little") + 2)):
            raw, self._buffer = self._buffer[:end], self._buffer[end:]
            fields = codec.decode(raw)
            assert len(raw) == codec.LAYOUTS[fields["MessageType"]].length_of(raw)
            yield {"name": codec.message_name(fields["MessageType"]), "raw": raw, **fields}


def _leg(ratio, symbol):
    side = "1" if ratio > 0 else "2"
    return {"Symbol": symbol, "CFICode": "O", "RatioQty": abs(ratio), "Side": side}


def filled_in(reply):
    """Its fields that are not blank, less the header's."""
    skipped = ("name", "raw", "MessageLength", "MessageType")
    return {name: value for name, value in reply.items() if value and name not in skipped}
