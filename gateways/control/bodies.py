"""Reads a request's body, within a limit that holds both as sent and once decompressed."""

import zlib
from http import HTTPStatus

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from gateways.control.calls import ControlError, bad_request

MAX_BODY_BYTES = 65_536

_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_UNDECODABLE = "the request's body cannot be decoded"


async def read_body(request: web.Request) -> bytes:
    _check_size(request.content_length or 0)
    data = bytearray()
    try:
        async for chunk in request.content.iter_any():
            data += chunk
            _check_size(len(data))
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise bad_request(_UNDECODABLE) from None
    encoding = request.headers.get("Content-Encoding", "identity").lower()
    if encoding == "identity" or not data:
        return bytes(data)
    if encoding not in ("gzip", "deflate"):
        cause = f"Content-Encoding: expected gzip or deflate, got {encoding[:40]!a}"
        raise ControlError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, cause)
    return _inflate(bytes(data))


def _inflate(data: bytes) -> bytes:
    """aiohttp would go on inflating a refused body, on the thread that trades."""
    inflater = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        body = inflater.decompress(data, MAX_BODY_BYTES + 1)
    except zlib.error:
        raise bad_request(_UNDECODABLE) from None
    _check_size(len(body))
    if not inflater.eof or inflater.unused_data:
        raise bad_request(_UNDECODABLE)
    return body


def _check_size(size: int) -> None:
    if size > MAX_BODY_BYTES:
        cause = f"the request's body is too large: the limit is {MAX_BODY_BYTES} bytes"
        raise ControlError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
