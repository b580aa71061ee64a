"""A QuickFIX initiator for c2sim: it logs on, sends an order, replaces it and cancels it.

    pip install --only-binary :all: quickfix-ssl==1.15.1.post4
    python examples/quickfix_client.py [HOST:PORT]

It logs on to the default venue's alpha-fix port.
"""

import queue
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import quickfix as fix

DICTIONARY = Path(__file__).resolve().parent.parent / "protocols" / "fix" / "C2-FIX42.xml"
SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID={sender}
TargetCompID=CTWO
SocketConnectHost={host}
SocketConnectPort={port}
HeartBtInt=30
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={store}
ResetOnLogon={reset}
UseDataDictionary=Y
DataDictionary={dictionary}
"""


class Client(fix.Application):
    def __init__(self, address: str, sender: str, store: str, reset: bool = True) -> None:
        """With `reset`, both sides' sequence numbers restart at each logon."""
        super().__init__()
        host, port = address.rsplit(":", 1)
        values = {"sender": sender, "host": host, "port": port, "dictionary": DICTIONARY}
        path = Path(store) / "initiator.cfg"
        path.write_text(SETTINGS.format(**values, store=store, reset="Y" if reset else "N"))
        self._settings = fix.SessionSettings(str(path))
        self._store = fix.FileStoreFactory(self._settings)
        self._initiator = fix.SocketInitiator(self, self._store, self._settings)
        self._session_id = fix.SessionID("FIX.4.2", sender, "CTWO")
        self._logons: queue.Queue[None] = queue.Queue()
        self._reports: queue.Queue[dict[int, str]] = queue.Queue()

    def start(self) -> None:
        self._initiator.start()
        self._logons.get(timeout=10)

    def stop(self) -> None:
        self._initiator.stop()

    def request(
        self, msg_type: str, fields: dict[int, str], legs: Sequence[dict[int, str]] = ()
    ) -> dict[int, str]:
        """Send a message, and return the next report. Each leg needs a LegRefID (654)."""
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        message.setField(fix.TransactTime())
        for tag, value in fields.items():
            message.setField(tag, value)
        for leg in legs:
            group = fix.Group(555, 654)
            for tag, value in leg.items():
                group.setField(tag, value)
            message.addGroup(group)
        fix.Session.sendToTarget(message, self._session_id)
        return self.next_report()

    def next_report(self) -> dict[int, str]:
        return self._reports.get(timeout=10)

    def onCreate(self, session_id: fix.SessionID) -> None:
        pass

    def onLogon(self, session_id: fix.SessionID) -> None:
        self._logons.put(None)

    def onLogout(self, session_id: fix.SessionID) -> None:
        pass

    def toAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        # C2 requires sub IDs, and QuickFIX sends them only if the application adds them.
        message.getHeader().setField(fix.SenderSubID("0001"))
        message.getHeader().setField(fix.TargetSubID("TEST"))

    def toApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        self.toAdmin(message, session_id)

    def fromAdmin(self, message: fix.Message, session_id: fix.SessionID) -> None:
        pass

    def fromApp(self, message: fix.Message, session_id: fix.SessionID) -> None:
        pairs = (field.split("=", 1) for field in message.toString().split("\x01") if field)
        self._reports.put({int(tag): value for tag, value in pairs})


def trade(client: Client) -> None:
    new, replaced, cancel = (f"{time.time_ns() // 10**6}-{step}" for step in (1, 2, 3))
    series = {167: "OPT", 55: "000001"}
    terms = {54: "1", 38: "10", 40: "2", 44: "0.50", 47: "C", 77: "O"}
    for msg_type, fields in [
        ("D", {11: new, **series, **terms}),
        ("G", {11: replaced, 41: new, 38: "8", 44: "0.55"}),
        ("F", {11: cancel, 41: replaced}),
    ]:
        report = client.request(msg_type, fields)
        shown = " ".join(f"{tag}={report[tag]}" for tag in (150, 11, 44, 151, 58) if tag in report)
        print(f"{msg_type} -> {shown}")


def main() -> None:
    address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:9001"
    with tempfile.TemporaryDirectory() as store:
        client = Client(address, "ALPH", store)
        try:
            client.start()
            trade(client)
        except queue.Empty:
            sys.exit(f"No answer from {address}. Is the venue running? Its log may say more.")
        finally:
            client.stop()


if __name__ == "__main__":
    main()
