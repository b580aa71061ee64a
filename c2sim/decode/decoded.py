"""A message as named fields. Every string in one is safe for a terminal."""

import re
from functools import lru_cache
from typing import NamedTuple

UNSET = "unset"  # the meaning of a zero that stands for no value

_TAG = re.compile(r" \(\d+\)$")
_ROUTINE = re.compile(
    r"(.*\.)?(BeginString|BodyLength|MsgType|CheckSum|MessageLength|MessageType|ParamGroupLength"
    r"|\w*Bitfields|Reserved\w*|HdrLength|HdrCount|HdrSequence|Length|LegOffset|BitFields|Filler"
    r"|Version|BlockSize|BlockChecksum|DataFeedIndicator|MessagesInBlock|MessageCategory"
    r"|MessageDataLength|TransactionId|\w*DenominatorCode)"
)
# In a transcript, the port and the time stand beside each message.
_KNOWN_IN_A_TRANSCRIPT = re.compile(
    r"(Sender|Target)(Comp|Sub)ID|SendingTime|Transact(ion)?Time|SecurityType|ExecTransType"
    r"|NoContraBrokers|InFlight|RequestReceivedTime|ScratchPad"
    r"|ParamGroups\[\d+\]\.(ParamGroupType|MessageType)"
)


class Field(NamedTuple):
    name: str
    value: str
    meaning: str = ""


class Decoded(NamedTuple):
    name: str
    fields: list[Field]
    problem: str = ""

    def line(self) -> str:
        """The name, the fields that say something, and any problem."""
        words = [self.name, *(_word(field) for field in self.fields if _says_something(field))]
        return " ".join(words) + (f"  ! {self.problem}" if self.problem else "")

    def gist(self) -> "Decoded":
        """Without what every message, or every login, repeats. A Logon keeps the IDs."""
        if self.name == "Logon" or self.problem:
            return self
        known = _KNOWN_IN_A_TRANSCRIPT.fullmatch
        return self._replace(fields=[f for f in self.fields if not known(_TAG.sub("", f.name))])


def _says_something(field: Field) -> bool:
    # BOE's MessageType only repeats the name, but OPRA's tells a halt from a quote.
    if field.name.endswith("MessageType") and not field.value.startswith("0x"):
        return bool(field.value)
    if field.name.endswith("].MessageType"):  # the one that a login's bitfields are for
        return field.name.startswith("ParamGroups")
    return bool(field.value) and field.meaning != UNSET and not _is_routine(field.name)


@lru_cache(maxsize=4096)
def _is_routine(name: str) -> bool:
    return bool(_ROUTINE.fullmatch(_TAG.sub("", name)))


def _word(field: Field) -> str:
    value = field.value
    if " " in value or '"' in value:
        value = '"' + value.replace('"', '\\"') + '"'
    meaning = f" ({field.meaning})" if field.meaning else ""
    return f"{_TAG.sub('', field.name)}={value}{meaning}"
