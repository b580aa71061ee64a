"""A control request that is too large, too slow or malformed gets a JSON error."""

import gzip
import zlib

import pytest

from gateways.control import app, connections
from gateways.control.routes import ROUTES
from support.control import request, serving

HALT = "POST /v1/halts"
FULL = b'{"class": "XYZ"}'.ljust(65_536)
CHUNKED = {"Transfer-Encoding": "chunked", "Content-Length": None}
GZIP = {"Content-Encoding": "gzip"}


@pytest.fixture
async def api(sim):
    async with serving(sim) as served:
        yield served


def chunked(data):
    parts = [data[start : start + 1000] for start in range(0, len(data), 1000)]
    return b"".join(b"%x\r\n%b\r\n" % (len(part), part) for part in [*parts, b""])


@pytest.mark.parametrize(
    ("encode", "headers"),
    [
        (bytes, {}),
        (chunked, CHUNKED),
        (gzip.compress, GZIP),
        (lambda data: chunked(zlib.compress(data)), CHUNKED | {"Content-Encoding": "deflate"}),
    ],
)
async def test_body_limit_holds_in_every_encoding(api, encode, headers):
    assert (await api.ask(HALT, encode(FULL + b" "), headers)).refusal("65536 bytes") == 413
    assert "halted" not in api.sim.states()
    assert (await api.ask(HALT, encode(FULL), headers)).status == 200


async def test_bad_requests(api):
    for line, body, headers, status, cause in [
        (HALT, b"", {"Content-Length": 10**12}, 413, "too large"),
        (HALT, gzip.compress(FULL)[:-4], GZIP, 400, "decoded"),
        (HALT, gzip.compress(FULL) + b"more", GZIP, 400, "decoded"),
        (HALT, FULL, {"Content-Encoding": "br"}, 415, "'br'"),
        (HALT, b"zz\r\n", CHUNKED, 400, "not valid HTTP"),
        (HALT, b"", {"Expect": "much"}, 417, "expectation"),
        (HALT, b"", {"Cookie": "x" * 9000}, 431, "8190 bytes"),
        (HALT, b"", {f"X-{number}": 1 for number in range(65)}, 431, "64 headers"),
        (f"GET /{'x' * 9000}", b"", {}, 431, "URL"),
        ("\x16\x03\x01", b"", {}, 400, "plain HTTP"),
    ]:
        assert (await api.ask(line, body, headers)).refusal(cause) == status
    assert (await api.ask("PUT /v1/series")).headers["Allow"] == "GET,POST"


async def test_slow_request_is_cut_off_but_an_idle_connection_stays(api, monkeypatch, caplog):
    idle, reused = await api.connect(), await api.connect()
    for link in (idle, reused):
        await link.ask(request())
    monkeypatch.setattr(connections, "REQUEST_DEADLINE_S", 0.05)
    whole = request(HALT, {"class": "XYZ"})
    for link, sent in [(None, b""), (None, whole[:20]), (None, whole[:-1]), (reused, whole[:20])]:
        slow = link or await api.connect()
        assert (await slow.ask(sent)).refusal("within 0.05 seconds") == 408
        assert await slow.is_closed()
    monkeypatch.undo()
    assert (await idle.ask(request())).status == 200
    assert not caplog.records


async def test_long_answer_is_not_taken_for_a_slow_request(api, monkeypatch):
    monkeypatch.setattr(connections, "REQUEST_DEADLINE_S", 0.05)

    async def until_a_later_deadline_has_passed(parts):
        assert (await (await api.connect()).ask()).status == 408
        return b"".join(parts)

    monkeypatch.setattr(app, "in_turns", until_a_later_deadline_has_passed)
    assert (await api.ask("GET /v1/series")).status == 200


async def test_connection_beyond_the_limit_closes_the_stalest(api, monkeypatch):
    monkeypatch.setattr(connections, "MAX_CONNECTIONS", 2)
    busy, stale = await api.connect(), await api.connect()
    for link in (stale, busy):
        await link.ask(request())
    assert (await api.ask()).status == 200
    assert await stale.is_closed()
    assert (await busy.ask(request())).status == 200


async def test_internal_error_is_json_and_logged(sim, monkeypatch, caplog):
    monkeypatch.setitem(ROUTES, ("GET", "/v1/status"), lambda call: 1 / 0)
    async with serving(sim) as api:
        assert (await api.ask()).refusal("internal error") == 500
    assert "ZeroDivisionError" in caplog.text
