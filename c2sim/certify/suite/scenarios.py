"""Reads scenario files, and picks a suite from them."""

from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import msgspec
from msgspec import Meta

from c2sim.certify.feeds import sense as feed_sense
from c2sim.certify.feeds import steps as feed_steps
from c2sim.certify.options import FEED_PROTOCOLS, PROTOCOLS, Selection
from c2sim.certify.suite import steps
from c2sim.certify.suite.sense import check_sense
from c2sim.certify.suite.steps import Feature, Protocol, Step
from c2sim.configuration.files import SHIPPED, read_toml
from c2sim.configuration.shape import KeyProblemError, check_shape, not_among, suggestion
from c2sim.errors import UsageError
from gateways.feed_settings import RECOVERABLE

FOLDER = SHIPPED / "certification"

_Name = Annotated[
    str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}\Z", description='a name such as "my-case"')
]


class _Heading(msgspec.Struct):
    name: _Name
    title: str
    rule: str = ""
    feature: Feature = "orders"
    protocols: list[Protocol] = []


class Scenario(NamedTuple):
    name: str
    title: str
    rule: str
    feature: str
    steps: list[Step]  # of one protocol
    path: Path

    def reads_auctions(self) -> bool:
        return any(isinstance(each, steps.Terms) and each.responds for each in self.steps)

    def needs_colleague(self) -> bool:
        return any(isinstance(each, steps.Trade) and each.by == "colleague" for each in self.steps)


class _Family(NamedTuple):
    """Order clients and feed handlers have different steps."""

    kinds: dict[str, type[Step]]
    protocols: tuple[str, ...]
    usual: tuple[str, ...]  # of a scenario that names none
    check_sense: Callable[[dict[str, Step], str, str], None]
    completed: Callable[[list[Step], str], list[Step]]


def select(selection: Selection) -> list[Scenario]:
    """A firm's scenario takes the place of ours that has its name."""
    found = _read_all([FOLDER / "scenarios"], selection.protocol)
    found |= _read_all(selection.paths, selection.protocol)
    for flag, patterns in (("--only", selection.only), ("--skip", selection.skip)):
        for pattern in patterns:
            if not any(fnmatchcase(name, pattern) for name in found):
                hint = suggestion(pattern, found) or "; --list shows them"
                raise UsageError(
                    f"{flag} {pattern}: no {selection.protocol} scenario matches{hint}"
                )
    chosen = [each for each in found.values() if _is_chosen(each, selection)]
    if not chosen:
        features = ",".join(selection.features)
        raise UsageError(f"no scenario is left to run under --features {features}; try `all`")
    return chosen


def _is_chosen(scenario: Scenario, selection: Selection) -> bool:
    """A scenario that is named outright needs no feature."""
    if any(fnmatchcase(scenario.name, pattern) for pattern in selection.skip):
        return False
    is_matched = any(fnmatchcase(scenario.name, pattern) for pattern in selection.only or ["*"])
    return scenario.name in selection.only or (
        is_matched and scenario.feature in selection.features
    )


def _read_all(paths: list[Path], protocol: str) -> dict[str, Scenario]:
    found: dict[str, Scenario] = {}
    for file in dict.fromkeys(file for path in paths for file in _files(path)):
        try:
            for scenario in _read(read_toml(file), file, protocol):
                if scenario.name in found:
                    raise KeyProblemError(scenario.name, f"{found[scenario.name].path} has it too")
                found[scenario.name] = scenario
        except KeyProblemError as error:
            raise UsageError(f"{file}: {error}") from None
    return found


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [each for each in sorted(path.iterdir()) if each.suffix.lower() == ".toml"]
    if files := [each for each in files if not each.name.startswith(".")]:
        return files
    raise UsageError(f"{path}: the folder has no .toml file")


def _read(document: dict[str, Any], path: Path, protocol: str) -> Iterator[Scenario]:
    if unknown := document.keys() - {"scenarios"}:
        raise KeyProblemError(min(unknown), "unknown key; expected only [[scenarios]]")
    for index, table in enumerate(_tables(document, "scenarios", "scenarios")):
        name = table.get("name")
        key = name if isinstance(name, str) and name.isprintable() else f"scenarios[{index}]"
        heading = _convert({k: v for k, v in table.items() if k != "steps"}, _Heading, key)
        tables = _tables(table, "steps", f"{key}.steps")
        every = {f"{key}.steps[{place}]": each for place, each in enumerate(tables)}
        family = _FEEDS if heading.feature == "feeds" else _ORDERS
        listed = {at: _step(each, at, family) for at, each in every.items()}
        _check_protocols(key, heading.protocols, family)
        for at, step in listed.items():
            _check_protocols(at, step.protocols, family)
        if protocol in (heading.protocols or family.usual):
            ours = {
                at: each
                for at, each in listed.items()
                if protocol in (each.protocols or family.protocols)
            }
            family.check_sense(ours, key, protocol)
            played = family.completed(list(ours.values()), protocol)
            yield Scenario(heading.name, heading.title, heading.rule, heading.feature, played, path)


def _tables(parent: dict[str, Any], name: str, key: str) -> list[dict[str, Any]]:
    tables = parent.get(name)
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        raise KeyProblemError(key, "expected a list of one or more tables")
    return tables


def _convert(table: dict[str, Any], kind: type[Any], key: str) -> Any:
    check_shape(table, kind, key)
    return msgspec.convert(table, kind)


def _check_protocols(key: str, protocols: list[Protocol], family: _Family) -> None:
    for each in protocols:
        if each not in family.protocols:
            problem = f'only the feature "feeds" has {", ".join(FEED_PROTOCOLS)}, and no others'
            raise KeyProblemError(f"{key}.protocols", f"{each}: {problem}")


def _step(table: dict[str, Any], key: str, family: _Family) -> Step:
    name = table.get("do", "")
    if not isinstance(name, str) or name not in family.kinds:
        raise not_among(f"{key}.do", name, family.kinds)
    step: Step = _convert({k: v for k, v in table.items() if k != "do"}, family.kinds[name], key)
    return step


def _with_logins(listed: list[Step], protocol: str) -> list[Step]:
    """Each port that the client uses is logged in first, unless the scenario begins by that."""
    first: dict[steps.Role, Step] = {}
    for step in listed:
        if not steps.is_move(step) or isinstance(step, steps.Expect):
            first.setdefault(step.port, step)
    implied = [port for port, step in first.items() if not isinstance(step, steps.Login)]
    return [*(steps.Login(port=port, afresh=False) for port in implied), *listed]


_ORDERS = _Family(steps.KINDS, PROTOCOLS, PROTOCOLS, check_sense, _with_logins)
_FEEDS = _Family(
    feed_steps.KINDS,
    FEED_PROTOCOLS,
    RECOVERABLE,
    feed_sense.check_sense,
    feed_sense.with_joining,
)
