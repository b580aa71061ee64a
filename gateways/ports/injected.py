"""The two faults that change a port's answers. They are on record, for a replay's sake."""

import json
from typing import Any, Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.refusals import Refusal
from gateways.storage.journal import INJECTED, Journal

REFUSED_LOGIN: Final = "Refused by an injected fault"


@final
class Injected:
    def __init__(self, port: i64, journal: Journal) -> None:
        self.login_status = ""  # that refuses every login
        self.rejects_left: i64 = 0
        self._code = ""
        self._text = ""
        self._port = port
        self._journal = journal

    def take_reject(self) -> Refusal | None:
        """For a new order."""
        if not self.rejects_left:
            return None
        self.rejects_left -= 1
        return Refusal(refusals.INJECTED.with_code(self._code), self._text)

    def change(self, changes: dict[str, Any]) -> None:
        """To any of the keys of `save`."""
        record = self.save()
        if record | changes != record:
            self._journal.add(INJECTED, self._port, 0, json.dumps(changes).encode())
            self.restore(record | changes)

    def clear(self) -> None:
        self.change({"login_status": "", "rejects": 0})

    def save(self) -> dict[str, Any]:
        rejects = {"rejects": self.rejects_left, "code": self._code, "text": self._text}
        return {"login_status": self.login_status, **rejects}

    def restore(self, record: dict[str, Any]) -> None:
        self.login_status = record["login_status"]
        self.rejects_left = record["rejects"]
        self._code = record["code"]
        self._text = record["text"]
