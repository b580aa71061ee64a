"""Entries as text: field by field, one line each, or JSON."""

import json

from c2sim.decode.decoded import Field
from c2sim.decode.entries import Entry, Note


def in_full(entry: Entry) -> str:
    if isinstance(entry, Note):
        return in_brief(entry)
    name, fields, problem = entry.decoded
    width = max((len(field.name) for field in fields), default=0)
    lines = [f"{entry.label}  {name} ({entry.protocol or 'unknown'})"]
    lines += [_field_line(field, width) for field in fields]
    lines += [f"  ! {problem}"] if problem else []
    return "\n".join(lines) + "\n\n"


def _field_line(field: Field, width: int) -> str:
    meaning = f"  ({field.meaning})" if field.meaning else ""
    return f"  {field.name:<{width}}  {field.value}{meaning}" if field.value else f"  {field.name}"


def in_brief(entry: Entry) -> str:
    if isinstance(entry, Note):
        return f"{'!' if entry.is_problem else '#'} {entry.text}\n"
    return f"{entry.label}  {entry.decoded.line()}\n"


def in_json(entry: Entry) -> str:
    if isinstance(entry, Note):
        return json.dumps({"problem" if entry.is_problem else "note": entry.text}) + "\n"
    name, fields, problem = entry.decoded
    head = {"label": entry.label, "protocol": entry.protocol, "name": name}
    body = {"fields": [field._asdict() for field in fields]}
    return json.dumps(head | body | ({"problem": problem} if problem else {})) + "\n"
