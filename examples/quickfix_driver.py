"""A driver for `c2sim certify`, on QuickFIX. It uses nothing of c2sim but its FIX dictionary.

pip install --only-binary :all: quickfix-ssl==1.15.1.post4
c2sim certify --protocol fix -- python examples/quickfix_driver.py
"""

import itertools
import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import quickfix as fix

DICTIONARY = Path(__file__).resolve().parent.parent / "protocols" / "fix" / "C2-FIX42.xml"
SETTINGS = """
[DEFAULT]
ReconnectInterval=1
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID={username}
TargetCompID=CTWO
SessionQualifier={day}
HeartBtInt=5
StartTime=00:00:00
EndTime=00:00:00
SocketNodelay=Y
UseDataDictionary=Y
DataDictionary={dictionary}
"""
# QuickFIX takes the next address at every reconnect, and the backup site refuses orders while
# it stands by. So the primary comes several times.
PRIMARY_TRIES = 4
LETTERS = {
    "side": (54, {"buy": "1", "sell": "2"}),
    "time_in_force": (59, {"day": 0, "gtc": 1, "opg": 2, "ioc": 3, "fok": 4, "gtd": 6}),
    "open_close": (77, {"open": "O", "close": "C"}),
    "routing": (9303, {"book-only": "B", "post-only": "P", "routable": "R"}),
    "price_adjust": (9479, {"single": "P", "multiple": "m", "cancel-back": "R"}),
    "iso": (18, {True: "f"}),
}
TAGS = {
    "symbol": 55,
    "capacity": 47,
    "stop_price": 99,
    "min_qty": 110,
    "max_floor": 111,
    "prevent_match": 7928,
    "account": 1,
    "risk_reset": 7692,
}

Line = dict[str, Any]


@dataclass
class Order:
    cl_ord_id: str
    root: str
    leaves: int
    filled: int = 0
    working_price: str = ""
    last_price: str = ""


class Trader(fix.Application):
    """One day's session, and its orders."""

    def __init__(self, port: Line, day: int, folder: str) -> None:
        super().__init__()
        self.refs: dict[str, Order] = {}
        self._port = port
        self._orders: dict[str, Order] = {}  # by each ClOrdID that it has had
        self._locked: set[str] = set()  # roots, or "" for the whole EFID
        self._ids = (f"QF{number}" for number in itertools.count(1))
        self._is_logged_on = False
        text = SETTINGS.format(username=port["username"], day=day, dictionary=DICTIONARY)
        for place, address in enumerate([port["address"]] * PRIMARY_TRIES + [port["secondary"]]):
            host, number = address.rsplit(":", 1)
            text += f"SocketConnectHost{place or ''}={host}\n"
            text += f"SocketConnectPort{place or ''}={number}\n"
        (path := Path(folder, "initiator.cfg")).write_text(text)
        self._settings, self._store = fix.SessionSettings(str(path)), fix.MemoryStoreFactory()
        self._initiator = fix.SocketInitiator(self, self._store, self._settings)
        self._id = fix.SessionID("FIX.4.2", port["username"], "CTWO", str(day))
        self._session = fix.Session.lookupSession(self._id)

    # What the lines ask for.

    def login(self, line: Line) -> None:
        self._session.logon()
        if self._initiator.isStopped():
            self._initiator.start()

    def logout(self, line: Line) -> None:
        self._session.logout()
        self._until(lambda: not self._is_logged_on)

    def order(self, line: Line) -> None:
        root = line["series"][:-15]
        if line.get("only_if_allowed") and self._locked & {root, ""}:
            return
        if "risk_reset" in line:
            self._locked.clear()
        fields, size = self._terms(line), self._size(line)
        for _ in range(line.get("count", 1)):
            order = Order(next(self._ids), root, size)
            self.refs[line.get("ref", "")] = self._orders[order.cl_ord_id] = order
            self._send("D", {11: order.cl_ord_id, 38: size, **fields})
            if "count" in line:
                time.sleep(1.25 / self._port["rate_limit"])

    def cancel(self, line: Line) -> None:
        self._send("F", {11: next(self._ids), 41: self.refs[line["ref"]].cl_ord_id})

    def modify(self, line: Line) -> None:
        fields = {11: next(self._ids), 41: self.refs[line["ref"]].cl_ord_id}
        fields |= {38: line["size"], 40: 2, 44: line["price"]}
        self._send("G", fields | ({9619: "Y"} if line.get("cancel_on_reject") else {}))

    def cancel_open(self, line: Line) -> None:
        for cl_ord_id in {each.cl_ord_id for each in list(self._orders.values()) if each.leaves}:
            self._send("F", {11: next(self._ids), 41: cl_ord_id})

    def mass_cancel(self, line: Line) -> None:
        self._send("F", {11: next(self._ids), 7700: "A", 55: line["class"]})

    def catch_up(self, line: Line) -> None:
        if "after" in line and line["action"] != "logout":
            last = line["after"].get("order", {}).get("0", 0)
            self._until(lambda: self._is_logged_on and self._session.getExpectedTargetNum() > last)

    def _terms(self, line: Line) -> dict[int, Any]:
        fields: dict[int, Any] = {tag: line[key] for key, tag in TAGS.items() if key in line}
        fields |= {tag: words[line[key]] for key, (tag, words) in LETTERS.items() if key in line}
        price = line.get("price")
        if "price_from" in line:
            of = self.refs[line["of"]]
            price = of.working_price if line["price_from"] == "working" else of.last_price
        if "expire_time" in line:
            expiry = datetime.fromisoformat(line["expire_time"]).astimezone(UTC)
            fields[126] = f"{expiry:%Y%m%d-%H:%M:%S}"
        fields |= {167: "OPT", 40: 1 + bool(price) + 2 * ("stop_price" in line)}
        return fields | ({44: price} if price else {})

    def _size(self, line: Line) -> int:
        if "size_from" not in line:
            return int(line["size"])
        of = self.refs[line["of"]]
        return of.filled if line["size_from"] == "filled" else of.leaves

    def _send(self, msg_type: str, fields: dict[int, Any]) -> None:
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        message.setField(fix.TransactTime())
        for tag, value in fields.items():
            message.setField(tag, str(value))
        fix.Session.sendToTarget(message, self._id)

    def _until(self, condition: Callable[[], bool]) -> None:
        """QuickFIX counts a message only after its callback, so this looks again by itself."""
        while not condition():
            time.sleep(0.005)

    # What QuickFIX tells.

    def onCreate(self, session_id: fix.SessionID) -> None:
        pass

    def onLogon(self, session_id: fix.SessionID) -> None:
        self._is_logged_on = True

    def onLogout(self, session_id: fix.SessionID) -> None:
        self._is_logged_on = False

    def toAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        message.getHeader().setField(fix.SenderSubID(self._port["session_sub_id"]))
        message.getHeader().setField(fix.TargetSubID("TEST"))

    def toApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        self.toAdmin(message, session_id)

    def fromAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        pass

    def fromApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        pairs = (field.split("=", 1) for field in message.toString().split("\x01") if field)
        report = {int(tag): value for tag, value in pairs}
        order = self._orders.get(report.get(41) or report.get(11, ""))
        if report[35] != "8" or order is None:
            return
        order.leaves, order.working_price = int(report[151]), report.get(9690, "")
        if report[150] in "12":
            order.filled, order.last_price = order.filled + int(report[32]), report[31]
        elif report[150] == "5":
            order.cl_ord_id = report[11]
            self._orders[order.cl_ord_id] = order
        if (code := report.get(58, "")[:2]) in ("s:", "f:"):
            self._locked.add(order.root if code == "s:" else "")


def main() -> None:
    days: list[Trader] = []  # QuickFIX's threads still use the earlier ones
    with tempfile.TemporaryDirectory() as folder:
        for text in sys.stdin:
            line = json.loads(text)
            if line["action"] == "begin" and line["new_day"]:
                days.append(Trader(line["ports"]["order"], len(days), folder))
            elif line["action"] == "end" and line["close"]:
                days[-1].logout(line)
            elif line["action"] not in ("begin", "end", "wait"):
                days[-1].catch_up(line)
                getattr(days[-1], line["action"].replace("-", "_"))(line)
    os._exit(0)  # stopping an initiator takes a second, and each has logged out


if __name__ == "__main__":
    main()
