"""Reads the options of `c2sim bench`, and refuses those that would have no effect."""

import os
import re
import shlex
from collections.abc import Iterable
from typing import Any

from c2sim.bench.generator.wires.wire import Login
from c2sim.bench.measuring.acceptor import Acceptor
from c2sim.bench.measuring.catalog import WORKLOADS, Workload
from c2sim.bench.measuring.plan import MODES, Plan
from c2sim.bench.processes.configuration import SERIES_PER_STRIKE, SUB_ID, Setup
from c2sim.bench.results import ECHO
from c2sim.bench.session import BOE_VERSIONS, PROTOCOLS
from c2sim.bench.workloads.quotes import SERIES_PER_UPDATE
from c2sim.errors import UsageError
from gateways.addresses import parse_address

Given = dict[str, Any]  # only the options that the user gave

PASSWORD_VARIABLE = "C2SIM_BENCH_PASSWORD"

_LONGEST_TURN = 5_000_000  # requests, which are all in memory at once
_MODE_OF = {"round_trips": MODES[0], "orders": MODES[1], "rate": MODES[2], "seconds": MODES[2]}
_MODE_OF |= {"in_flight": MODES[1]}
_OUTPUTS = {"json", "output", "html"}
_LOADS = {"workload", "protocol", "mode", "rounds", "seed", *_MODE_OF, *_OUTPUTS}
_SETUP = {"series", "resting", "ports", "busy_poll", "stay_awake_us"}
_FIX = {"sender_comp_id", "sender_sub_id", "target_comp_id", "target_sub_id", "c2_tags"}
_BOE = {"username", "session_sub_id", "password"}
_LOGINS = {"fix": _FIX, "boe2": _BOE, "boe3": {*_BOE, "efid", "clearing_account"}}
_ANY_LOGIN = _FIX | _LOGINS["boe3"]
# Each kind of run is chosen by the option of its name, and takes these others.
_KINDS = {
    "venue": {*_LOADS, *_SETUP, "state", "scrape", "no_timing"},
    "acceptor": {*_LOADS, *_ANY_LOGIN, "name", "symbols", "warm_up", "timeout"},
    "targets": {"rounds", "seed", *_OUTPUTS},
    "purges": {"rounds", "orders", "protocol", "json"},
    "recovery": {"protocol", "json"},
    "complex": {"rounds", "orders", "strategies", "protocol", "json"},
    "compare": {"html"},
}


def read_kind(given: Given) -> str:
    chosen = [kind for kind in _KINDS if kind in given]
    if len(chosen) > 1:
        raise UsageError(f"give only one of {_flag(chosen[0])} and {_flag(chosen[1])}")
    kind = chosen[0] if chosen else "venue"
    for name in sorted(given.keys() - _KINDS[kind] - {kind}):
        if chosen:
            raise UsageError(f"{_flag(name)} does not go with {_flag(kind)}")
        owner = next(other for other, names in _KINDS.items() if name in names)
        raise UsageError(f"{_flag(name)} goes with {_flag(owner)}")
    return kind


def read_plan(given: Given, workloads: Iterable[Workload] = ()) -> Plan:
    asked = _choices(given, "mode", MODES, MODES)
    for name, mode in _MODE_OF.items():
        if name in given and mode not in asked:
            raise UsageError(f"{_flag(name)} goes with --mode {mode}")
    same = ("rounds", "round_trips", "in_flight", "seconds", "seed")
    plan = Plan(
        tuple(mode for mode in MODES if mode in asked),
        tuple(sorted(set(given.get("rate", ())))),
        requests=given.get("orders"),
        **{name: given[name] for name in same if name in given},
    )
    for load in (load for workload in workloads for load in plan.loads(workload)):
        if not 1 <= (load.rate or 0) * plan.seconds <= _LONGEST_TURN and load.rate:
            raise UsageError(
                f"{plan.seconds:g} s at {load}: expected 1 to {_LONGEST_TURN:,} requests in a round"
            )
    return plan


def read_protocols(given: Given) -> list[str]:
    return _choices(given, "protocol", PROTOCOLS, PROTOCOLS)


def read_version(given: Given) -> str:
    """Of BOE, for a study."""
    first, *others = _choices(given, "protocol", BOE_VERSIONS, BOE_VERSIONS[:1])
    if others:
        raise UsageError("this measurement has one session: give one --protocol")
    return first


def read_workloads(given: Given, *by_default: str) -> list[Workload]:
    workloads = [WORKLOADS[name] for name in _choices(given, "workload", WORKLOADS, by_default)]
    if any(PROTOCOLS[name].bulk_server for name in read_protocols(given)):
        return workloads
    if "workload" in given and any(each.is_bulk for each in workloads):
        raise UsageError("--workload quotes needs --protocol boe2 or boe3: FIX has no bulk quotes")
    return [each for each in workloads if not each.is_bulk]


def read_setup(given: Given) -> Setup:
    if given.get("series", 0) % SERIES_PER_STRIKE:
        raise UsageError(f"--series: expected a multiple of {SERIES_PER_STRIKE}")
    return Setup(
        keeps_state="state" in given,
        is_scraped="scrape" in given,
        has_timing="no_timing" not in given,
        **{key: given[key] for key in _SETUP if key in given},
    )


def read_acceptor(given: Given) -> tuple[Acceptor, Workload]:
    protocols, workloads = read_protocols(given), read_workloads(given, "new-orders")
    if len(protocols) > 1 or len(workloads) > 1:
        raise UsageError("--acceptor has one session: give one --protocol, and one --workload")
    try:
        address = parse_address(given["acceptor"])
    except ValueError:
        raise UsageError(f"--acceptor {given['acceptor']!r}: expected HOST:PORT") from None
    name, is_fix, workload = given.get("name", "acceptor"), protocols == ["fix"], workloads[0]
    if name in (ECHO, "") or not name.isprintable():
        raise UsageError(f"--name {name!r}: expected a name of the acceptor's own")
    for other in sorted(given.keys() & (_ANY_LOGIN - _LOGINS[protocols[0]])):
        raise UsageError(f"{_flag(other)} does not go with --protocol {protocols[0]}")
    login = _fix_login(given) if is_fix else _boe_login(given)
    longest = 32 if is_fix else 6 if workload.is_bulk else 8
    listed = _word(given, "symbols", 10**6).split(",")
    symbols = [_word({"symbols": each}, "symbols", longest).encode() for each in listed]
    terms = given.get("timeout", 10.0), given.get("warm_up", 20_000)
    unique = list(dict.fromkeys(symbols))
    if workload.is_bulk and len(unique) < SERIES_PER_UPDATE:
        raise UsageError(f"--workload quotes needs at least {SERIES_PER_UPDATE} --symbols")
    return Acceptor(name, address, protocols[0], login, unique, *terms), workload


def command_line(given: Given) -> str:
    """Rebuilt from the options, so that no password reaches a result."""
    words = ["c2sim", "bench"]
    for name, value in given.items():
        for each in value if isinstance(value, list) else [value]:
            if name != "password":
                words += [_flag(name)] if each is True else [_flag(name), str(each)]
    return shlex.join(words)


def _fix_login(given: Given) -> Login:
    return Login(
        _word(given, "sender_comp_id", 32),
        _word(given, "sender_sub_id", 32, ""),
        target=_word(given, "target_comp_id", 32),
        target_sub_id=_word(given, "target_sub_id", 32, ""),
        is_c2="c2_tags" in given,
    )


def _boe_login(given: Given) -> Login:
    password = given.get("password", os.environ.get(PASSWORD_VARIABLE, ""))
    if not re.fullmatch(r"[ -~]{0,10}", password):
        raise UsageError("the password: expected up to 10 ASCII characters")
    return Login(
        _word(given, "username", 4),
        _word(given, "session_sub_id", 4, SUB_ID),
        password,
        efid=_word(given, "efid", 4, ""),
        clearing_account=_word(given, "clearing_account", 4, ""),
    )


def _word(given: Given, name: str, longest: int, by_default: str | None = None) -> str:
    if name not in given:
        if by_default is None:
            raise UsageError(f"--acceptor needs {_flag(name)}")
        return by_default
    word: str = given[name]
    if not re.fullmatch(r"[!-~]+", word) or len(word) > longest:
        most = f"1 to {longest} " if len(word) > longest else ""
        raise UsageError(f"{_flag(name)} {word!r}: expected {most}ASCII characters without spaces")
    return word


def _choices(given: Given, name: str, known: Iterable[str], by_default: Iterable[str]) -> list[str]:
    chosen = list(dict.fromkeys(given.get(name, by_default)))
    for each in chosen:
        if each not in known:
            raise UsageError(f"{_flag(name)} {each!r}: expected one of {', '.join(known)}")
    return chosen


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
