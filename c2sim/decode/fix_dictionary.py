"""The names of FIX tags, values and messages, from the dialect's data dictionary."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple
from xml.etree import ElementTree

from c2sim.decode.boe2_codes import MEANINGS

# Not in C2's dialect, but engines send them.
_STANDARD_TAGS = {
    89: "Signature",
    90: "SecureDataLen",
    91: "SecureData",
    93: "SignatureLength",
    95: "RawDataLength",
    96: "RawData",
    212: "XmlDataLen",
    213: "XmlData",
    354: "EncodedTextLen",
    355: "EncodedText",
    369: "LastMsgSeqNumProcessed",
    553: "Username",
    554: "Password",
    925: "NewPassword",
}
_AS_IN_BOE = (
    *("AttributedQuote", "CancelOrigOnReject", "ContraCapacity", "DisplayIndicator", "ExecInst"),
    *("LegCFICode", "LegPositionEffect", "LegSide", "MassCancelLockout"),
)


class Tag(NamedTuple):
    name: str
    kind: str
    meanings: dict[str, str]


class Dictionary(NamedTuple):
    tags: dict[int, Tag]
    messages: dict[str, str]  # by MsgType
    groups: dict[int, list[int]]  # a group's tags, by the tag that counts it


@cache
def dictionary() -> Dictionary:
    root = ElementTree.fromstring((files("protocols.fix") / "C2-FIX42.xml").read_bytes())
    messages = {each.attrib["msgtype"]: each.attrib["name"] for each in root.iter("message")}
    tags = {number: Tag(name, "STRING", {}) for number, name in _STANDARD_TAGS.items()}
    tags |= {int(each.attrib["number"]): _tag(each) for each in root.iterfind("fields/field")}
    numbers = {tag.name: number for number, tag in tags.items()}
    for name in ("MsgType", "RefMsgType"):
        tags[numbers[name]].meanings.update(messages)
    groups: dict[int, list[int]] = {}
    for group in root.iter("group"):
        members = groups.setdefault(numbers[group.attrib["name"]], [])
        members += [numbers[each.attrib["name"]] for each in group]
    return Dictionary(tags, messages, groups)


def _tag(field: ElementTree.Element) -> Tag:
    name = field.attrib["name"]
    meanings = {
        value.attrib["enum"]: value.attrib["description"].lower().replace("_", " ")
        for value in field
    }
    return Tag(name, field.attrib["type"], MEANINGS[name] if name in _AS_IN_BOE else meanings)
