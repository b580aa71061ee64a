"""What a BOE login asks to have replayed, in either version."""

from c2sim.traffic.message import Message
from protocols.boe2.codec import Fields
from protocols.boe2.messages import UNIT_SEQUENCES


def is_deep(login: Message | None) -> bool:
    return login is not None and login.fields.get("ReplayInstruction") == "D"


def claims(login: Message) -> dict[int, int]:
    """The last number that the client says it has had, by unit."""
    groups = [login.fields] if login.protocol == "boe3" else _groups(login)
    return {each["UnitNumber"]: each["UnitSequence"] for g in groups for each in g["Units"]}


def skips_other_units(login: Message) -> bool:
    if login.protocol == "boe3":
        return bool(login.fields["ReplayInstruction"] == "S")
    return any(each["NoUnspecifiedUnitReplay"] for each in _groups(login))


def _groups(login: Message) -> list[Fields]:
    return [g for g in login.fields["ParamGroups"] if g["ParamGroupType"] == UNIT_SEQUENCES]
