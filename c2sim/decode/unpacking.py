"""Undoes how a file was saved: compressed, or as wide text."""

import codecs
import re
import zlib

from c2sim.configuration.files import decode_text

_GZIP = b"\x1f\x8b\x08"
_GZIP_STEP = 1 << 14
_OTHER_ARCHIVES = {
    b"PK\x03\x04": "zip",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"BZh9": "bzip2",
}
_WIDE_TEXT = re.compile(rb"\xff\xfe|\xfe\xff|\0\0\xfe\xff|([\t-~]\0){4}|(\0[\t-~]){4}")


def gunzip(data: bytes) -> tuple[bytes, str]:
    """Also says what is wrong. It goes in steps, to keep what comes before any damage."""
    if not data.startswith(_GZIP):
        return data, ""
    parts, stream = [], zlib.decompressobj(wbits=31)
    try:
        for start in range(0, len(data), _GZIP_STEP):
            step = data[start : start + _GZIP_STEP]
            while step:
                stream = zlib.decompressobj(wbits=31) if stream.eof else stream
                parts.append(stream.decompress(step))
                step = stream.unused_data
    except zlib.error:
        return b"".join(parts), "the gzip data is damaged"
    return b"".join(parts), "" if stream.eof else "the gzip data is cut short"


def other_archive(data: bytes) -> str:
    return next((kind for start, kind in _OTHER_ARCHIVES.items() if data.startswith(start)), "")


def as_utf8(data: bytes) -> bytes:
    """Only wide text is recoded, since a CheckSum is of the bytes as they are."""
    if not _WIDE_TEXT.match(data):
        return data.removeprefix(codecs.BOM_UTF8)
    for whole in (data, data[:-1]):  # it may be cut inside a character
        try:
            return decode_text(whole).encode()
        except UnicodeDecodeError:
            continue
    return data
