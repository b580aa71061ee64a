"""What a configuration may not change, once state has been stored under it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from exchange.exchange import Exchange
from gateways.assembly import starting_catalog
from gateways.settings import PortSettings, Settings
from gateways.storage.records import StateError

T = TypeVar("T")

_SHOWN = 5

# Each list's naming key, and the keys that must stay.
_FIXED = {
    "classes": ("symbol", "allocation ticks underlying late_close multiplier unit"),
    "firms": ("name", ""),
    "ports": ("name", "firm protocol kind unit sponsored_user"),
    "feeds": ("name", "protocol"),
}


def contradictions(stored: Settings, given: Settings) -> Iterator[str]:
    yield from _changed("", stored, given, "rulebook seed")
    is_set = stored.clock.mode in ("manual", "scaled")
    yield from _changed("clock.", stored.clock, given.clock, "mode" + " start speed" * is_set)
    for table, (key, fixed) in _FIXED.items():
        present = {getattr(each, key): each for each in getattr(given, table)}
        for old in getattr(stored, table):
            place = f"{table}: {getattr(old, key)}"
            if getattr(old, key) in present:
                yield from _changed(f"{place}: ", old, present[getattr(old, key)], fixed)
            else:
                yield f"{place} is missing"
    yield from _lost_efids(stored, given)


def contradictions_today(
    stored: Settings, given: Settings, exchange: Exchange, wall_ns: int
) -> Iterator[str]:
    """Those that depend on where the venue stands."""
    day = exchange.day.date
    for name in stored.calendar.__struct_fields__:
        if (day in getattr(stored.calendar, name)) != (day in getattr(given.calendar, name)):
            yield f"calendar.{name} changes {day}, which is the stored trading day"
    kept = {series.name for series in starting_catalog(given, wall_ns).series}
    for name in starting_catalog(stored, wall_ns).by_name:
        if name not in kept and name in exchange.catalog.by_name:
            yield f"series {name} is missing"


def refuse_any(problems: Iterable[str]) -> None:
    if found := list(problems):
        more = f"; and {len(found) - _SHOWN} more" if len(found) > _SHOWN else ""
        listed, advice = (
            "; ".join(found[:_SHOWN]),
            "Give the venue's own --config, or an empty folder",
        )
        raise StateError(
            f"the configuration contradicts the stored state: {listed}{more}. {advice}"
        )


def in_stored_order(stored: Settings, given: Settings) -> Settings:
    """What is added goes last, wherever the file has it: IDs and numbers follow from places."""
    tables = {
        table: _ordered(getattr(stored, table), getattr(given, table), key)
        for table, (key, _) in _FIXED.items()
    }
    return replace(given, **tables)


def _ordered(stored: Sequence[T], given: Sequence[T], key: str) -> list[T]:
    places = {getattr(each, key): place for place, each in enumerate(stored)}
    return sorted(given, key=lambda each: places.get(getattr(each, key), len(places)))


def _changed(place: str, old: object, new: object, keys: str) -> Iterator[str]:
    for key in keys.split():
        if getattr(old, key) != getattr(new, key):
            yield f"{place}{key} is {_show(getattr(new, key))}, and was {_show(getattr(old, key))}"


def _lost_efids(stored: Settings, given: Settings) -> Iterator[str]:
    firms = {firm.name: firm for firm in given.firms}
    for old in stored.firms:
        new = firms.get(old.name, old)
        if new.efid_group[: len(old.efid_group)] != old.efid_group:
            yield f"firms: {old.name}: efid_group no longer starts with {_show(old.efid_group)}"
    ports = {port.name: port for port in given.ports}
    for port in stored.ports:
        if port.name in ports:
            lost = _efids(port, stored) - _efids(ports[port.name], given)
            yield from (f"ports: {port.name}: EFID {each} is missing" for each in sorted(lost))


def _efids(port: PortSettings, settings: Settings) -> set[str]:
    return set(port.efids or next(firm.efids for firm in settings.firms if firm.name == port.firm))


def _show(value: Any) -> str:
    return "not set" if value is None else json.dumps(msgspec.to_builtins(value))
