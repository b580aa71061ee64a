"""Clients over any link: a real socket, or a simulated one."""

import re
from collections import deque
from datetime import UTC, datetime
from itertools import takewhile

import simplefix

from protocols.boe2 import codec, messages
from protocols.opra.reader import BlockReader
from protocols.pitch.reader import DEPTH, MESSAGES, FrameReader

_MARK = "end-of-drain"
_FIX_FRAME = re.compile(rb"8=FIX\.4\.2\x019=(\d+)\x01(35=.*?\x01)10=(\d{3})\x01", re.DOTALL)


class Client:
    def __init__(self, link):
        self.link = link
        self._buffer = b""
        self._inbox = deque()

    def next(self):
        """The next message, or None if the link is closed or, when simulated, silent."""
        while not self._inbox:
            data = self.link.receive()
            if not data:
                return None
            self._buffer += data
            self._inbox.extend(self._parse())
        return self._inbox.popleft()

    def rest(self):
        return list(iter(self.next, None))


def results(acknowledgment):
    """A Quote Update's, as one letter for each entry."""
    return "".join(quote["QuoteResult"] for quote in acknowledgment["Quotes"])


def resized(raw):
    """A BOE message with its MessageLength made right."""
    return raw[:2] + (len(raw) - 2).to_bytes(2, "little") + raw[4:]


class BoeClient(Client):
    sequence = 0

    def login_bytes(self, returns=(), units=None, skip=0, **fields):
        groups = [
            {"ParamGroupType": 0x81, "MessageType": kind}
            | {"ReturnBitfields": codec.bitfields_for("Return", names.split())}
            for kind, names in dict(returns).items()
        ]
        if units is not None:
            listed = [{"UnitNumber": unit, "UnitSequence": seen} for unit, seen in units.items()]
            groups += [{"ParamGroupType": 0x80, "NoUnspecifiedUnitReplay": skip, "Units": listed}]
        login = {"SessionSubID": "0001", "Username": "ALPH", "Password": "secret"}
        return codec.encode(messages.LOGIN_REQUEST, login | {"ParamGroups": groups} | fields)

    def login(self, *arguments, **fields):
        self.link.send(self.login_bytes(*arguments, **fields))
        self.response = self.next()
        self.replayed = []
        if self.response["LoginResponseStatus"] == "A":
            self.sequence = self.response["LastReceivedSequenceNumber"]
            while (message := self.next())["name"] != "ReplayComplete":
                self.replayed.append(message)
        return self

    def encode(self, message_type, **fields):
        self.sequence += 1
        given = {name: value for name, value in fields.items() if value is not None}
        return codec.encode(message_type, {"SequenceNumber": self.sequence} | given)

    def order_bytes(self, cl_ord_id, side="1", size=10, price=11000, **fields):
        order = {"ClOrdID": cl_ord_id, "Side": side, "OrderQty": size, "Price": price}
        order |= {"Symbol": "000001", "Capacity": "C", "OpenClose": "O"}
        return self.encode(messages.NEW_ORDER, **order | fields)

    def order(self, *arguments, **fields):
        return self.ask(self.order_bytes(*arguments, **fields))

    def define(self, *legs, name="I", **fields):
        """Each leg is its signed ratio and its feed symbol, or a dict of its fields."""
        given = [leg if isinstance(leg, dict) else _boe_leg(*leg) for leg in legs]
        kind = messages.NEW_COMPLEX_INSTRUMENT
        return self.ask(self.encode(kind, ClOrdID=name, Legs=given, **fields))

    def complex_bytes(self, cl_ord_id, side="1", size=10, price=11000, effects="OO", **fields):
        """In the first strategy, and with no auction, unless the fields say otherwise."""
        order = {"ClOrdID": cl_ord_id, "Side": side, "OrderQty": size, "Price": price}
        order |= {"Symbol": "0C0001", "Capacity": "F", "RoutingInst": "BL"}
        order["Legs"] = [{"LegPositionEffect": letter} for letter in effects]
        return self.encode(messages.NEW_COMPLEX_ORDER, **order | fields)

    def complex(self, *arguments, **fields):
        return self.ask(self.complex_bytes(*arguments, **fields))

    def cancel(self, orig, **fields):
        return self.ask(self.encode(messages.CANCEL_ORDER, OrigClOrdID=orig, **fields))

    def mass_cancel(self, instruction, **fields):
        """Everything that answers it."""
        self.link.send(self.encode(messages.CANCEL_ORDER, MassCancelInst=instruction, **fields))
        return self.drain()

    def purge(self, instruction, *groups, **fields):
        fields["CustomGroups"] = [{"CustomGroupID": group} for group in groups]
        self.link.send(self.encode(messages.PURGE_ORDERS, MassCancelInst=instruction, **fields))
        return self.drain()

    def reset_risk(self, letters, **fields):
        """Its result."""
        request = self.encode(messages.RESET_RISK, RiskStatusID="R1", RiskReset=letters, **fields)
        answer = self.ask(request)
        assert (answer["RiskStatusID"], answer["SequenceNumber"]) == ("R1", 0)
        return answer["RiskResetResult"]

    def modify(self, cl_ord_id, orig, size, price, **fields):
        terms = {"ClOrdID": cl_ord_id, "OrigClOrdID": orig, "OrderQty": size, "Price": price}
        return self.ask(self.encode(messages.MODIFY_ORDER, **terms | fields))

    def quote(self, *arguments, **fields):
        return self.ask(self.quote_bytes(*arguments, **fields))

    def quote_bytes(self, update_id, *quotes, short=False, **fields):
        """Each quote is (side, size, price), with a feed symbol if it is not the first series."""
        entries = [
            {"Side": side, "OrderQty": size, "Price": price, "Symbol": (*symbol, "000001")[0]}
            for side, size, price, *symbol in quotes
        ]
        header = {"QuoteUpdateID": update_id, "Capacity": "M", "PostingInstruction": "P"}
        kind = messages.QUOTE_UPDATE_SHORT if short else messages.QUOTE_UPDATE
        return self.encode(kind, **header | {"Quotes": entries} | fields)

    def bulk_bytes(self, batch_id, *groups, **fields):
        """Each group is (bid size, bid, ask size, ask), and perhaps a feed symbol."""
        names = ("BidOrderQty", "BidShortPrice", "AskOrderQty", "AskShortPrice", "Symbol")
        entries = [dict(zip(names, (*group, "000001"), strict=False)) for group in groups]
        header = {"ClOrdIDBatch": batch_id, "RiskRoot": "XYZ", "Capacity": "M"}
        return self.encode(messages.BULK_ORDER, **header | {"Entries": entries} | fields)

    def bulk(self, *arguments, **fields):
        return self.ask(self.bulk_bytes(*arguments, **fields))

    def drain(self):
        """All that has been sent so far: a cancel of nothing is answered after it."""
        self.link.send(self.encode(messages.CANCEL_ORDER, OrigClOrdID=_MARK))
        return list(takewhile(lambda each: each.get("ClOrdID") != _MARK, iter(self.next, None)))

    def ask(self, data):
        self.link.send(data)
        return self.next()

    def _parse(self):
        while len(self._buffer) >= (end := max(4, int.from_bytes(self._buffer[2:4], "little") + 2)):
            raw, self._buffer = self._buffer[:end], self._buffer[end:]
            if not (self.link.is_real and raw[4] == messages.SERVER_HEARTBEAT):
                yield {"name": codec.message_name(raw[4]), "raw": raw, **codec.decode(raw)}


def _boe_leg(ratio, symbol):
    return {"LegSymbol": symbol, "LegRatioQty": abs(ratio), "LegSide": "1" if ratio > 0 else "2"}


def fix_legs(*legs):
    """Each is its signed ratio and its feed symbol, or a dict of its tags."""
    text = f"555={len(legs)}|"
    for name, leg in zip("abcdefghijklmnop", legs, strict=False):
        if not isinstance(leg, dict):
            leg = {600: leg[1], 623: abs(leg[0]), 624: 1 if leg[0] > 0 else 2}
        text += _text({654: name} | leg | {564: leg.get(564, "O")})
    return text


def fix_time(time_ns):
    return datetime.fromtimestamp(time_ns / 1e9, UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def fix_frame(text, begin="FIX.4.2"):
    body = text.replace("|", "\x01").encode("latin-1")
    head = f"8={begin}\x019={len(body)}\x01".encode()
    return head + body + b"10=%03d\x01" % (sum(head + body) % 256)


class FixClient(Client):
    def __init__(self, link, sender="BETA", sequence=1):
        super().__init__(link)
        self.sender = sender
        self.sequence = sequence  # the next to send

    def now(self, offset_s=0):
        return fix_time(self.link.wall_ns() + offset_s * 10**9)

    def encode(self, msg_type, body="", header=None, begin="FIX.4.2"):
        """A header value of None drops the tag. Giving 34 leaves the count alone."""
        fields = {35: msg_type, 34: self.sequence, 49: self.sender, 50: "0001", 52: self.now()}
        fields |= {56: "CTWO", 57: "TEST"} | (header or {})
        self.sequence += 34 not in (header or {})
        return fix_frame(_text(fields) + body, begin)

    def ask(self, *arguments, **options):
        self.link.send(self.encode(*arguments, **options))
        return self.next()

    def logon(self, body="98=0|108=30|", header=None):
        self.response = self.ask("A", body, header)
        return self

    def order_body(self, cl_ord_id, side="1", size=10, price="1.10", tags=None):
        order = {11: cl_ord_id, 60: self.now(), 167: "OPT", 55: "000001", 54: side, 38: size}
        return _text(order | {40: "2", 44: price, 47: "C", 77: "O"} | (tags or {}))

    def order(self, *arguments, header=None, **options):
        return self.ask("D", self.order_body(*arguments, **options), header)

    def define(self, *legs, name="I"):
        return self.ask("c", _text({11: name, 60: self.now(), 167: "MLEG"}) + fix_legs(*legs))

    def complex_body(self, cl_ord_id, side="1", size=10, price="1.10", tags=None, legs=None):
        """With no auction. Given legs, it is the long form; otherwise, in the first strategy."""
        order = {11: cl_ord_id, 60: self.now(), 167: "MLEG", 38: size, 40: "2", 44: price, 47: "F"}
        order |= {9303: "BL"} | ({55: "0C0001", 54: side} if legs is None else {})
        return _text(order | (tags or {})) + fix_legs(*([{}, {}] if legs is None else legs))

    def complex(self, *arguments, **options):
        return self.ask("AB", self.complex_body(*arguments, **options))

    def drain(self):
        """All that has been sent so far: a TestRequest is answered after it."""
        self.link.send(self.encode("1", f"112={_MARK}|"))
        return list(takewhile(lambda each: each.get(112) != _MARK, iter(self.next, None)))

    def resend(self, first=1):
        self.link.send(self.encode("2", f"7={first}|16=0|"))
        return self.drain()

    def amend(self, msg_type, tags, header=None):
        return self.ask(msg_type, _text({60: self.now()} | tags), header)

    def _parse(self):
        while match := _FIX_FRAME.match(self._buffer):
            raw, self._buffer = match[0], self._buffer[match.end() :]
            assert int(match[1]) == len(match[2])
            assert int(match[3]) == sum(raw[:-7]) % 256
            parser = simplefix.FixParser()
            parser.append_buffer(raw)
            pairs = [(int(t), v.decode("latin-1")) for t, v in parser.get_message().pairs]
            message = dict(pairs)
            if 555 in message:
                message["legs"] = _legs(pairs)
            else:
                assert len(message) == len(pairs)
            if not (self.link.is_real and message[35] == "0" and 112 not in message):
                yield message


def _legs(pairs):
    legs = []
    for tag, value in pairs:
        legs += [{}] if tag == 654 else []
        if 600 <= tag <= 654:
            legs[-1][tag] = value
    return legs


def _text(fields):
    return "".join(f"{tag}={value}|" for tag, value in fields.items() if value is not None)


class FeedClient(Client):
    """Each message comes with its name and sequence number. Heartbeats come as messages too."""

    def __init__(self, link, protocol):
        super().__init__(link)
        self._is_opra = protocol == "opra"
        layouts = MESSAGES.get(protocol, DEPTH)
        self._reader = BlockReader() if self._is_opra else FrameReader(layouts)

    def live(self, *keys):
        """The name and those fields of each unread message, but for Time."""
        unread = [each for each in self.rest() if each["name"] != "time"]
        return [(each["name"], *map(each.get, keys)) for each in unread]

    def until(self, name):
        seen = [self.next()]
        while seen[-1]["name"] != name:
            seen.append(self.next())
        return seen

    def _parse(self):
        data, self._buffer = self._buffer, b""
        for packet in self._reader.feed(data):
            if not packet.messages:
                yield {"name": "heartbeat", "sequence": packet.sequence}
            for place, (name, fields) in enumerate(packet.messages):
                if self._is_opra:
                    sequence = packet.header["block_sequence_number"]
                else:
                    fields = fields | {"unit": packet.unit}
                    sequence = packet.sequence and packet.sequence + place
                yield {"name": name, "sequence": sequence, **fields}
