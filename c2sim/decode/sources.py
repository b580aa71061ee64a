"""Tells what kind of input some bytes are, and reads them so."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from c2sim.decode import boe, fix_log
from c2sim.decode.capture_files import Record, is_capture, records
from c2sim.decode.captures import read_capture
from c2sim.decode.detection import detect
from c2sim.decode.dumps import Block, is_dump, read_dump
from c2sim.decode.entries import Entry, Message, Note
from c2sim.decode.flows import Chunk, ambiguity, read_flows, samples
from c2sim.decode.hex_text import NotHex, read_hex
from c2sim.decode.packets import guess_link_type
from c2sim.decode.unpacking import as_utf8, gunzip, other_archive
from c2sim.decode.unreadable import unreadable, without_passwords
from c2sim.decode.values import safe, safe_name
from c2sim.errors import UsageError

_BINARY = re.compile(rb"[\x00\x02-\x08\x0e-\x19\x1c-\x1f]")
_JUDGED_LENGTH = 1 << 16
# Colours, marks of byte order, zero-width spaces and DOS's end of file.
_INVISIBLE = re.compile(r"\x1b\[[\d;]*[mK]|[\ufeff\u200b\x1a]")
_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d\.\d+|\d{10}\.\d+")
_UNKNOWN = "no BOE, FIX or feed message is found; --protocol shows why one does not fit"


class Unrecognised(Exception):
    """Its text says why nothing can be read."""


class Options(NamedTuple):
    protocol: str | None = None
    port: str | None = None


def read_source(data: bytes, options: Options) -> Iterator[Entry]:
    data, damage = gunzip(data)
    if data or not damage:
        yield from _read_content(data, options)
    if damage:
        yield Note(damage, is_problem=True)


def _read_content(data: bytes, options: Options) -> Iterator[Entry]:
    if is_capture(data):
        return _read_bytes(data, options)
    if kind := other_archive(data):
        raise Unrecognised(f"it is packed with {kind}; unpack it first")
    text = as_utf8(data)
    if not text.strip():
        raise Unrecognised("it is empty")
    if data.startswith(tuple(boe.STARTS.values())):
        return _read_bytes(data, options)
    if options.protocol in (None, "fix") and fix_log.has_header(text):
        return _read_log(text, options)
    return _read_bytes(data, options) if _is_binary(text) else _read_text(text, options)


def _is_binary(data: bytes) -> bool:
    """A stray control character leaves text text, so that the error can name its line."""
    start = data[:_JUDGED_LENGTH]
    return bool(_BINARY.search(start, 0, 16)) or 100 * len(_BINARY.findall(start)) > len(start)


def _read_text(raw: bytes, options: Options) -> Iterator[Entry]:
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    text = _INVISIBLE.sub("", text).replace("\xa0", " ")
    try:
        if is_dump(text):
            return _read_dump(*read_dump(text), options)
        data = read_hex(text)
    except NotHex as error:
        if not fix_log.has_fields(raw):
            raise Unrecognised(f"it is neither hex nor FIX: {error}") from None
        if options.protocol not in (None, "fix"):
            raise UsageError(f"--protocol {options.protocol}: the input is FIX") from None
        return _read_log(raw, options)
    if not data:
        raise Unrecognised("it has no hex digits")
    return _read_bytes(data, options)


def _read_log(text: bytes, options: Options) -> Iterator[Entry]:
    _refuse_port(options)
    return fix_log.read_log(text)


def _read_bytes(data: bytes, options: Options) -> Iterator[Entry]:
    if is_capture(data):
        return read_capture(records(data), options.protocol, _port_number(options))
    if (link_type := guess_link_type(data)) is not None:
        return read_capture([Record("", link_type, data)], options.protocol, _port_number(options))
    if options.protocol in (None, "fix") and re.match(rb"8=FIX|35=", data):
        return _read_log(data, options)
    return _read_chunks([Chunk(0, "", data)], options)


def _read_dump(blocks: list[Block], others: list[str], options: Options) -> Iterator[Entry]:
    links = [guess_link_type(bytes(block.data)) for block in blocks]
    if usual := [each for each in links if each is not None]:
        packets = [
            Record(_clock(block.heading), usual[0] if link is None else link, bytes(block.data))
            for block, link in zip(blocks, links, strict=True)
        ]
        yield from read_capture(packets, options.protocol, _port_number(options))
        return
    yield from (Note(safe(without_passwords(line.encode()))) for line in others)
    if len(blocks) == 1:
        yield from _read_bytes(bytes(blocks[0].data), options)
    else:
        yield from _read_chunks(list(_chunks(blocks)), options)


def _clock(heading: str) -> str:
    return match[0] if (match := _CLOCK.match(heading)) else ""


def _chunks(blocks: list[Block]) -> Iterator[Chunk]:
    ends: dict[int, int] = {}
    for block in blocks:
        expected, place = ends.get(block.indent, block.offset), f"line {block.line}"
        hole = f"{place}: the offset is {block.offset:#x}, not {expected:#x}"
        yield Chunk(
            block.indent, place, bytes(block.data), "" if block.offset in (0, expected) else hole
        )
        ends[block.indent] = block.end


def _read_chunks(chunks: list[Chunk], options: Options) -> Iterator[Entry]:
    _refuse_port(options)
    starts = samples(chunks)
    candidates = (
        [options.protocol]
        if options.protocol
        else next(filter(None, map(detect, starts.values())), [])
    )
    if not candidates:
        yield Message("byte 0", "", unreadable(b"".join(each.data for each in chunks), _UNKNOWN))
        return
    yield from ambiguity("The feed", candidates)
    yield from read_flows(chunks, dict.fromkeys(starts, candidates[0]))


def _port_number(options: Options) -> int | None:
    if options.port is None:
        return None
    if not re.fullmatch("[0-9]{1,5}", options.port) or not 0 < int(options.port) < 1 << 16:
        raise UsageError(f"--port {safe_name(options.port)}: a capture's ports are 1 to 65535")
    return int(options.port)


def _refuse_port(options: Options) -> None:
    if options.port is not None:
        raise UsageError("--port goes with a capture or a state folder")
