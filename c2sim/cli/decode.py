"""`c2sim decode`."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from c2sim.decode.entries import Entry, Note, messages_of
from c2sim.decode.message import PROTOCOLS
from c2sim.decode.printing import in_brief, in_full, in_json
from c2sim.decode.sources import Options, Unrecognised, read_source
from c2sim.decode.streams import Frame
from c2sim.decode.values import counted, safe_name
from c2sim.errors import C2simError, UsageError
from c2sim.export.output import write_to_stdout

_STANDARD_INPUT = "-"
_ALIASES = {"boe": "boe2", "depth": "pitch"}


def run(
    source: list[str], protocol: str | None, port: str | None, is_brief: bool, as_json: bool
) -> None:
    if is_brief and as_json:
        raise UsageError("give only one of --brief and --json")
    entries = _entries(source or [_STANDARD_INPUT], Options(_protocol(protocol), port), is_brief)
    show = in_json if as_json else in_brief if is_brief else in_full
    problems: list[str] = []
    is_finished = False  # a reader that closes the pipe wants no verdict

    def chunks() -> Iterator[bytes]:
        nonlocal is_finished
        for entry in entries:
            if problem := _problem(entry):
                problems.append(problem)
            yield show(entry).encode(sys.stdout.encoding, "backslashreplace")
        sys.stdout.buffer.flush()
        is_finished = True

    write_to_stdout(chunks())
    if problems and is_finished:
        more = f" (and {counted(len(problems) - 1, 'more problem')})" if problems[1:] else ""
        raise C2simError(problems[0] + more)


def _protocol(name: str | None) -> str | None:
    if name is None:
        return None
    protocol = _ALIASES.get(name.lower(), name.lower())
    if protocol not in PROTOCOLS:
        raise UsageError(f"--protocol {safe_name(name)}: expected one of {', '.join(PROTOCOLS)}")
    return protocol


def _problem(entry: Entry) -> str:
    if isinstance(entry, Note):
        return entry.text if entry.is_problem else ""
    return entry.decoded.problem and f"{entry.label}: {entry.decoded.problem}"


def _entries(words: list[str], options: Options, is_brief: bool) -> Iterator[Entry]:
    if len(words) == 1 and os.path.isdir(words[0]):
        return _recorded(Path(words[0]), options, is_brief)
    if any(word == _STANDARD_INPUT or os.path.exists(word) for word in words):
        return _files(words, options)
    return _typed(words, options)


def _recorded(folder: Path, options: Options, is_brief: bool) -> Iterator[Entry]:
    from c2sim.traffic.transcript import recorded

    if options.protocol is not None:
        raise UsageError("--protocol does not go with a state folder; --port picks a port")
    for label, protocol, raw in recorded(folder, options.port):
        if protocol:
            for each in messages_of(safe_name(label), protocol, Frame(raw)):
                yield each._replace(decoded=each.decoded.gist()) if is_brief else each
        else:
            yield Note(safe_name(label))


def _files(names: list[str], options: Options) -> Iterator[Entry]:
    for name in names:
        shown = "standard input" if name == _STANDARD_INPUT else safe_name(name)
        data = _content(name, shown)
        if len(names) > 1:
            yield Note(shown)
        try:
            yield from read_source(data, options)
        except Unrecognised as error:
            if len(names) == 1:
                raise C2simError(f"{shown}: {error}") from None
            yield Note(f"{shown}: {error}", is_problem=True)


def _content(name: str, shown: str) -> bytes:
    if name == _STANDARD_INPUT and (sys.stdin is None or sys.stdin.isatty()):
        raise UsageError("give hex, a FIX message, a file or a state folder, or pipe bytes in")
    try:
        return sys.stdin.buffer.read() if name == _STANDARD_INPUT else Path(name).read_bytes()
    except OSError as error:
        raise UsageError(f"{shown}: {error.strerror}") from None


def _typed(words: list[str], options: Options) -> Iterator[Entry]:
    """The shell splits hex and Text (58) at spaces, but whole messages stay apart."""
    is_list = all(word.startswith(("8=FIX", "35=")) for word in words)
    try:
        yield from read_source(os.fsencode(("\n" if is_list else " ").join(words)), options)
    except Unrecognised as error:
        if any(mark in words[0] for mark in "./") and "=" not in words[0]:
            raise UsageError(f"{safe_name(words[0])}: No such file or directory") from None
        raise UsageError(f"the argument is no file, and {error}") from None
