"""The token, and the checks that keep other sites' pages out."""

from types import SimpleNamespace

import pytest

from gateways.addresses import ListenError
from gateways.control.app import start_control
from gateways.control.routes import ROUTES
from gateways.settings import ControlSettings
from support.control import serving

TOKEN = "tok-3n"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
HALT = ("POST /v1/halts", {"class": "XYZ"})


async def test_every_request_but_health_needs_the_token(sim):
    lines = [" ".join(route).replace("{", "").replace("}", "") for route in ROUTES]
    async with serving(sim, token=TOKEN) as api:
        for line in [*lines, "GET /metrics", "GET /v1/openapi.json", "GET /v1/health/../status"]:
            reply = await api.ask(line)
            assert reply.refusal("Authorization: Bearer") == 401, line
            assert reply.headers["WWW-Authenticate"].startswith("Bearer")
        assert (await api.ask("GET /v1/health")).json() == {"status": "ok"}


async def test_only_the_very_token_is_taken(sim):
    async with serving(sim, token=TOKEN) as api:
        for token in ("", TOKEN[:-1], TOKEN + "x", TOKEN.upper(), "t\xf6k"):
            reply = await api.ask(*HALT, {"Authorization": f"Bearer {token}"})
            assert reply.refusal("wrong") == 401
        assert (await api.ask(*HALT, {"Authorization": f"Basic {TOKEN}"})).status == 401
        assert "halted" not in sim.states()
        assert (await api.ask(*HALT, {"Authorization": f"bearer {TOKEN}"})).status == 200
        assert "halted" in sim.states()


async def test_other_sites_are_refused(sim):
    hosts = ["site.example:8080", "localhost.site.example", "127.0.0.1.site.example", "0.0.0.0"]
    hosts += ["localhost:80@site.example", "[::]:8080"]
    origins = ["null", "", "http://site.example", "http://127.0.0.1:3000", "http://127.0.0.1"]
    rebound = {"Host": "site.example", "Origin": "http://site.example"}
    async with serving(sim) as api:
        for headers in [
            *({"Host": host} for host in hosts),
            *({"Origin": origin} for origin in origins),
            *({"Sec-Fetch-Site": site} for site in ("cross-site", "same-site")),
            rebound | {"Sec-Fetch-Site": "same-origin"},
        ]:
            for asked in (HALT, ("GET /metrics", b"")):
                reply = await api.ask(*asked, headers)
                assert reply.refusal(next(iter(headers))) == 403, headers
    assert "halted" not in sim.states()


async def test_local_clients_and_its_own_pages_are_served(sim):
    async with serving(sim, listen="desk:8080") as api:
        for headers in [
            {"Content-Type": "application/x-www-form-urlencoded"},
            *({"Host": host} for host in ("LocalHost", "[::1]:9", "127.0.1.1:18080", "desk:8080")),
            {"Origin": "http://127.0.0.1:8080", "Sec-Fetch-Site": "same-origin"},
            {"Host": "localhost", "Origin": "https://localhost"},
            {"Sec-Fetch-Site": "none"},
        ]:
            assert (await api.ask(*HALT, headers)).status == 200, headers


async def test_token_admits_any_host_but_no_other_site(sim):
    async with serving(sim, token=TOKEN) as api:
        assert (await api.ask(*HALT, BEARER | {"Host": "c2sim:8080"})).status == 200
        assert (await api.ask("GET /v1/health", headers={"Host": "c2sim:8080"})).status == 200
        reply = await api.ask(*HALT, BEARER | {"Origin": "http://site.example"})
        assert reply.refusal("Origin") == 403


async def test_listener_that_is_off_loopback_after_all_is_not_served(sim):
    listener = SimpleNamespace(getsockname=lambda: ("192.0.2.1", 8080))
    with pytest.raises(ListenError, match="without a token"):
        await start_control(lambda: sim.venue, listener, ControlSettings())
