import aiohttp
import pytest


@pytest.fixture
async def http(venue):
    async with aiohttp.ClientSession(f"http://{venue.ready['control']}") as session:
        yield session


async def call(http, method, path, body=None):
    async with http.request(method, path, data=body) as response:
        return response.status, await response.json()


async def test_series_close_as_the_clock_advances(http):
    _, listed = await call(http, "GET", "/v1/series")
    assert listed["series"][0] == {"osi": "XYZ190215C00100000", "symbol": "000001", "state": "open"}
    answer = await call(http, "POST", "/v1/clock/advance", '{"seconds": 21600.5}')
    assert answer == (200, {"time": "2019-01-14T16:00:00.500000-05:00"})
    _, listed = await call(http, "GET", "/v1/series")
    assert [series["state"] for series in listed["series"]] == ["closed"] * 3


async def test_error_is_a_4xx_that_names_the_cause(http):
    for method, path, body, status, cause in [
        ("GET", "/v1/books/XYZ190215C00999000", None, 404, "is not listed"),
        ("GET", "/v1/books/nonsense", None, 404, "OSI symbol"),
        ("GET", "/v1/trades?after=5", None, 400, "after=5"),
        ("GET", "/v1/trades?after=%FF!", None, 400, "not a trade's id"),
        ("GET", "/v1/nothing", None, 404, "/v1/nothing"),
        ("PUT", "/v1/series", None, 405, "method not allowed"),
        ("POST", "/v1/clock/advance", "{", 400, "seconds"),
        ("POST", "/v1/clock/advance", '{"seconds": -1}', 400, "seconds"),
        ("POST", "/v1/clock/advance", '{"seconds": "NaN"}', 400, "seconds"),
        ("POST", "/v1/clock/advance", '{"second": 1}', 400, "`second`"),
        ("POST", "/v1/clock/advance", " " * 100_000, 413, "too large"),
        ("POST", "/v1/away", "{}", 400, "`exchange`"),
    ]:
        answer = await call(http, method, path, body)
        assert (answer[0], cause in answer[1]["error"]) == (status, True), answer
    assert await call(http, "POST", "/v1/clock/advance", '{"seconds": 0}') == (
        200,
        {"time": "2019-01-14T10:00:00-05:00"},
    )


async def test_body_that_cannot_be_decoded(http):
    headers = {"Content-Encoding": "gzip"}
    async with http.post("/v1/clock/advance", data=b"not gzip", headers=headers) as response:
        assert (response.status, "decoded" in (await response.json())["error"]) == (400, True)
