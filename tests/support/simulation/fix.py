"""A FIX client that asks for what it missed, and resends what the venue missed."""

import re
from decimal import Decimal

from protocols.text import ORDER_ID_DIGITS, base36
from support.clients import fix_frame, fix_legs, fix_time
from support.simulation.ledger import Fill, Spread, Terms
from support.simulation.session import Session

_FRAME = re.compile(rb"(8=FIX\.4\.2\x019=\d+\x01)(.*?\x01)10=(...)\x01", re.DOTALL)
_SESSION_TYPES = ("0", "1", "2", "4", "5", "A")
_TAGS = dict(
    re.findall(
        r"(\w+)=(\d+)",
        """ClOrdID=11 OrigClOrdID=41 Symbol=55 Side=54 OrderQty=38 Price=44 OrdType=40 Capacity=47
        OpenClose=77 TimeInForce=59 ExpireTime=126 StopPx=99 MaxFloor=111 DisplayRange=8020
        RoutingInst=9303 RoutStrategy=9400 MinQty=110 DisplayIndicator=9479 PreventMatch=7928
        CustomGroupID=7699 RiskReset=7692 MassCancelInst=7700 MassCancelID=7695 RiskRoot=55
        ClearingFirm=115 CancelOrigOnReject=9619 AuctionId=9370 DrillThruProtection=6253
        SecurityType=167""",
    )
)


class FixSession(Session):
    def connect(self):
        self._held = {}
        self._coming = None  # the next live number
        self._is_asking = False
        self._send("A", "98=0|108=5|")

    def keep_alive(self):
        if self.is_ready and self.wall_ns() - self.last_sent_ns >= 5 * 10**9:
            self._send("0")

    def log_out(self):
        self._send("5")

    def order(self, fields):
        self.memory.unanswered.add(fields["ClOrdID"])
        self._request("D", {"OrdType": "2"} | fields)

    def define(self, cl_ord_id, legs):
        self.memory.unanswered.add(cl_ord_id)
        self.ledger.asked_legs[cl_ord_id] = legs
        self._request("c", {"ClOrdID": cl_ord_id, "SecurityType": "MLEG"}, _in_full(legs))

    def complex_order(self, fields, legs):
        """With no symbol, it is the long form."""
        is_long_form = "Symbol" not in fields
        self.memory.unanswered.add(fields["ClOrdID"])
        self.ledger.spreads[fields["ClOrdID"]] = Spread(legs, is_long_form)
        group = _in_full(legs) if is_long_form else fix_legs(*[{}] * len(legs))
        self._request("AB", {"OrdType": "2", "SecurityType": "MLEG"} | fields, group)

    def cancel(self, cl_ord_id, orig):
        self._request("F", {"ClOrdID": cl_ord_id, "OrigClOrdID": orig})

    def modify(self, fields):
        self._request("G", fields)

    def mass_cancel(self, cl_ord_id, fields):
        self._request("F", fields | {"ClOrdID": cl_ord_id})

    def receive(self, data):
        data, start = self._unread + data, 0
        while not self.wants_to_close and (match := _FRAME.match(data, start)):
            start = match.end()
            if b"%03d" % (sum(match[1] + match[2]) % 256) != match[3]:
                self._excuse("a message is garbled")
            else:
                self._on_message(_read(match[2]))
        self._unread = data[start:]

    def _request(self, kind, fields, group=""):
        names = sorted(fields, key=lambda name: name != "ClearingFirm")  # it is a header tag
        given = [name for name in names if fields[name] is not None]
        body = "".join(f"{_TAGS[name]}={_value(name, fields[name])}|" for name in given)
        body += f"60={fix_time(self.wall_ns())}|{group}"
        self.numbers.sent[self.numbers.next_out] = kind, body, fix_time(self.wall_ns())
        self._send(kind, body)

    def _send(self, kind, body=""):
        self._frame(self.numbers.next_out, kind, body)
        self.numbers.next_out += 1

    def _frame(self, number, kind, body, first_time=None):
        header = f"35={kind}|34={number}|49={self.port['username']}|50=0001|56=CTWO|57=TEST|"
        header += f"52={fix_time(self.wall_ns())}|"
        self._write(fix_frame(header + (f"43=Y|122={first_time}|" if first_time else "") + body))

    def _resend(self, first):
        for number in range(first, self.numbers.next_out):
            gap_fill = "4", f"123=Y|36={number + 1}|", fix_time(self.wall_ns())
            self._frame(number, *self.numbers.sent.get(number, gap_fill))
            self.reached["fix message sent again"] += number in self.numbers.sent

    def _on_message(self, message):
        number, kind, is_resent = int(message[34]), message[35], message.pop(43, "") == "Y"
        assert kind not in "3j", f"{self.name}: {message}"
        assert "too low" not in message.get(58, ""), f"{self.name}: {message}"
        if not is_resent and not self._is_in_turn(number):
            return
        message[52] = message.pop(122, message[52])
        for each in range(number, int(message[36]) if kind == "4" else number + 1):
            self._remember(each, None if kind in _SESSION_TYPES else message)
            if each > self.numbers.taken.get(0, 0):
                self._held[each] = message
                self.reached["fix message recovered"] += is_resent and kind == "8"
                self.reached["fix package recovered"] += is_resent and message.get(442) == "3"
        self._on_session_message(kind, message)
        self._take_held()

    def _is_in_turn(self, number):
        highest = max(self.numbers.contents, default=0) if self._coming is None else 0
        assert number > highest, f"{self.name}: a session starts at {number}, after {highest}"
        if self._coming not in (None, number):
            self._excuse(f"{number} comes in place of {self._coming}")
            if number < self._coming:
                return False
        self._coming = number + 1
        return True

    def _on_session_message(self, kind, message):
        if kind == "A":
            self.is_ready = True
            if self.wants_audit:
                self.wants_audit, self._is_asking = False, True
                self._send("2", "7=1|16=0|")
        elif kind == "1":
            self._send("0", f"112={message[112]}|")
        elif kind == "2":
            self._resend(int(message[7]))
        elif kind == "5":
            self.wants_to_close = True

    def _take_held(self):
        taken = self.numbers.taken
        while message := self._held.pop(taken.get(0, 0) + 1, None):
            taken[0] = taken.get(0, 0) + 1
            if message[35] == "8" and message[150] != "M":
                self._book(message)
            elif message[35] == "d":
                self._book_definition(message)
        if self._held and not self._is_asking:
            self._send("2", f"7={taken.get(0, 0) + 1}|16=0|")
        self._is_asking = bool(self._held)

    def is_whole(self):
        return self.is_ready and not self._held

    def _book_definition(self, message):
        assert message[11] in self.memory.unanswered, f"{message[11]} is answered again"
        self.memory.unanswered.remove(message[11])
        if message[323] != "5":
            self.ledger.define(message[11], message[55], message["legs"])

    def _book(self, message):
        ledger, kind, leaves = self.ledger, message[150], int(message[151])
        if kind not in "12":
            ledger.report_ids.append(message[17])
        if kind in "08" and self.kind != "drop":
            assert message[11] in self.memory.unanswered, f"{message[11]} is answered again"
            self.memory.unanswered.remove(message[11])
        if kind == "8":
            return
        order_id = int(message[37], 36)
        terms = Terms(message[11], message[54] == "1", to_price(message.get(44, "0")))
        if kind == "0":
            ledger.acknowledge(order_id, terms, leaves, is_quote=self.kind == "drop")
        elif kind in "12":
            fill = Fill(terms.is_buy, to_price(message[31]), int(message[32]), message[9730] == "X")
            self._book_fill(message, order_id, fill)
        else:
            ledger.amend(order_id, terms, leaves)
            if message.get(378) == "4" and 198 in message:
                ledger.refill_ids.append(int(message[198], 36))

    def _book_fill(self, message, order_id, fill):
        ledger, exec_id, part = self.ledger, int(message[17], 36), message.get(442)
        if part == "2":
            ledger.fill_leg(exec_id, order_id, fill, int(message[527], 36), message[55])
        elif part == "3":
            ledger.fill_package(exec_id, order_id, fill, int(message[151]))
        else:
            ledger.fill(exec_id, order_id, fill, int(message[151]))


def _read(body):
    fields = [field.split("=", 1) for field in body.decode().split("\x01")[:-1]]
    message = {int(tag): value for tag, value in fields}
    if message[35] == "d":
        columns = [[value for tag, value in fields if tag == of] for of in ("600", "623", "624")]
        message["legs"] = {
            symbol: int(ratio) * (1 if side == "1" else -1)
            for symbol, ratio, side in zip(*columns, strict=True)
        }
    return message


def _in_full(legs):
    return fix_legs(*[(ratio, symbol) for symbol, ratio in legs.items()])


def to_price(text):
    return int(Decimal(text) * 10_000)


def _value(name, value):
    if name == "AuctionId":
        return base36(value, ORDER_ID_DIGITS)
    if name in ("Price", "StopPx", "DrillThruProtection"):
        return f"{value / 10_000:.2f}"
    return fix_time(value) if name == "ExpireTime" else value
