"""An error is a 4xx that names its cause, and changes nothing."""

import json
from pathlib import Path
from urllib.error import HTTPError

import pytest

from support.venues import CALL, manual_clock, running

PUT = "XYZ190215P00105000"
UNLISTED = "XYZ190215C00999000"
ADJUST = f"POST /v1/series/{CALL}/adjust"
AWAY = {"exchange": "X", "series": CALL, "bid": "1.00", "bid_size": 10}
VIEWS = ["status", "classes", "series", f"series/{CALL}", "ports", "physical-ports"]
VIEWS += ["risk", "relief", "routing"]
RELIEF, XYZ = "POST /v1/relief", {"class": "XYZ"}
LIMITS = "PUT /v1/risk/ALPH/limits"
LIMIT = {"scope": "class", "measure": "volume", "limit": 10}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    lines = [{"name": "line", "firm": "alpha"}]
    clock = manual_clock("2019-01-14 16:05")
    changes = {"physical_ports": lines, "clock": clock, "abc": {"late_close": True}}
    with running(tmp_path_factory.mktemp("venue"), **changes) as venue:
        venue.halt(symbol="ABC")
        yield venue


def everything(venue):
    views = [venue.get(f"/v1/{view}") for view in VIEWS]
    return views, [path.stat().st_size for path in Path(views[0]["state"]).iterdir()]


@pytest.mark.parametrize(
    ("request_line", "body", "status", "cause"),
    [
        ("PATCH /v1/classes/NOPE", {"disabled": []}, 404, "class NOPE"),
        ("PATCH /v1/classes/XYZ", {"disabled": ["gtc", "magic"]}, 400, "'magic'"),
        ("PATCH /v1/classes/XYZ", {}, 400, "`disabled`"),
        ("POST /v1/series", {"series": "XYZ"}, 400, "OSI"),
        ("POST /v1/series", {"series": "XYZ190230C00100000"}, 400, "XYZ190230C00100000"),
        ("POST /v1/series", {"series": "XYZ190315C00000000"}, 400, "strike"),
        ("POST /v1/series", {"series": "NOPE190315C00100000"}, 404, "class NOPE"),
        ("POST /v1/series", {"series": "XYZ   190215C00100000"}, 409, "already listed"),
        ("POST /v1/series", {"series": "XYZ190111C00100000"}, 400, "expired"),
        (f"GET /v1/series/{UNLISTED}", None, 404, "not listed"),
        (f"DELETE /v1/series/{UNLISTED}", None, 404, "not listed"),
        ("DELETE /v1/series/%FF", None, 404, "OSI"),
        (f"POST /v1/series/{UNLISTED}/adjust", {}, 404, "not listed"),
        (ADJUST, {"series": "ABC1190215C00100000"}, 400, "a series of XYZ"),
        (ADJUST, {"series": "XYZ1190215P00100000"}, 400, "a call"),
        (ADJUST, {"series": "XYZ1190111C00100000"}, 400, "expired"),
        (f"POST /v1/series/{PUT}/adjust", {"series": CALL}, 409, "already listed"),
        (ADJUST, {"multiplier": 0}, 400, "multiplier"),
        ("POST /v1/away", AWAY | {"exchange": "W"}, 400, "exchange"),
        ("POST /v1/away", AWAY | {"exchange": "AB"}, 400, "exchange"),
        ("POST /v1/away", AWAY | {"series": UNLISTED}, 404, "not listed"),
        ("POST /v1/away", AWAY | {"bid": 1.0}, 400, "$.bid"),
        ("POST /v1/away", AWAY | {"bid": "-1.00"}, 400, "bid:"),
        ("POST /v1/away", AWAY | {"bid": "1.005"}, 400, "bid:"),
        ("POST /v1/away", AWAY | {"bid": "1000000"}, 400, "bid:"),
        ("POST /v1/away", AWAY | {"bid_size": 10**6}, 400, "bid_size"),
        ("POST /v1/away", AWAY | {"ask": "1.10"}, 400, "ask_size"),
        ("POST /v1/away", AWAY | {"ask_size": 5}, 400, "needs ask"),
        ("POST /v1/away", AWAY | {"last": "0"}, 400, "last:"),
        ("POST /v1/away", AWAY | {"previous_close": "x"}, 400, "previous_close:"),
        ("POST /v1/away", {"exchange": "X", "series": CALL}, 400, "at least one of"),
        ("POST /v1/underlying", {"class": "NOPE", "last": "1"}, 404, "class NOPE"),
        ("POST /v1/underlying", {"class": "XYZ"}, 400, "last, limit_state"),
        ("POST /v1/underlying", {"class": "XYZ", "last": "0", "limit_state": True}, 400, "last:"),
        ("POST /v1/self-help", {"exchange": "W"}, 400, "exchange"),
        ("DELETE /v1/self-help/X", None, 404, "not declared against X"),
        ("POST /v1/clock/advance", {"seconds": 10**9}, 400, "seconds"),
        ("POST /v1/halts", {"class": "NOPE"}, 404, "class NOPE"),
        ("POST /v1/halts", {"class": "XYZ", "regulatory": "yes"}, 400, "regulatory"),
        ("DELETE /v1/halts/NOPE", None, 404, "class NOPE"),
        ("DELETE /v1/halts/XYZ", None, 404, "no halt"),
        ("DELETE /v1/halts/*", None, 404, "no market-wide halt"),
        ("POST /v1/opening", {"class": "NOPE", "action": "hold"}, 404, "class NOPE"),
        ("POST /v1/opening", {"class": "XYZ", "action": "shove"}, 400, "action"),
        ("POST /v1/opening", {"class": "XYZ", "action": "force"}, 409, "trading hours"),
        ("POST /v1/opening", {"class": "ABC", "action": "force"}, 409, "halted"),
        ("PATCH /v1/ports/nope", {}, 404, "nope"),
        ("PATCH /v1/ports/alpha-boe", {"enabled": False, "next_inbound": 0}, 400, "next_inbound"),
        ("PATCH /v1/ports/alpha-boe", {"enabled": False, "next_outbound": {2: 5}}, 400, "unit 2"),
        ("PATCH /v1/ports/beta-fix", {"next_inbound": 9, "next_outbound": {1: 5}}, 400, "FIX"),
        ("PATCH /v1/ports/beta-fix", {"heartbeat_timeout": -1}, 400, "heartbeat_timeout"),
        ("PATCH /v1/ports/beta-fix", {"password": "x"}, 400, "`password`"),
        ("PATCH /v1/ports/beta-fix", None, 400, "expected a body"),
        ("PATCH /v1/ports/beta-fix", {"max_notional": -1}, 400, "max_notional"),
        (RELIEF, {"class": "NOPE", "off": ["put"]}, 404, "class NOPE"),
        (RELIEF, XYZ, 400, "at least one of"),
        (RELIEF, XYZ | {"off": ["magic"]}, 400, "'magic'"),
        (RELIEF, {"class": "*", "width_min": "1.00"}, 400, "1.00 is tighter than 5.00"),
        (RELIEF, XYZ | {"width_min": "11"}, 400, "over width_max"),
        (RELIEF, XYZ | {"fat_finger": ["9"]}, 400, "fat_finger: expected 7"),
        (RELIEF, XYZ | {"drill_through_rest_ms": 3001}, 400, "3000"),
        ("DELETE /v1/relief/XYZ", None, 404, "no relief"),
        ("GET /v1/risk/NOPE", None, 404, "EFID NOPE"),
        (LIMITS, {"limits": [LIMIT, LIMIT]}, 400, "limits[1].limit"),
        (LIMITS, {"limits": [LIMIT | {"limit": 0}]}, 400, "limit"),
        (LIMITS, {"limits": [LIMIT | {"interval": 301}]}, 400, "interval"),
        (LIMITS, {"limits": [LIMIT | {"class": "NOPE"}]}, 400, "NOPE is not a listed class"),
        (LIMITS, {"limits": [LIMIT | XYZ | {"scope": "firm"}]}, 400, 'scope "class"'),
        (LIMITS, {"limits": [LIMIT | {"scope": "efid-group"}]}, 400, "efid_group"),
        (LIMITS, {"limits": [LIMIT | {"rolling": True}]}, 400, "only for a percentage"),
        (LIMITS, {"limits": [LIMIT | {"measure": "percentage", "interval": 1}]}, 400, "Exchange"),
        ("POST /v1/risk/ALPH/kill", XYZ | {"custom_groups": [1]}, 400, "not both"),
        ("POST /v1/risk/ALPH/kill", {"custom_groups": []}, 400, "custom_groups"),
        (RELIEF, XYZ | {"off": []}, 400, "at least one of"),
        ("POST /v1/risk/ALPH/block", {"class": "NOPE"}, 404, "class NOPE"),
        ("POST /v1/risk/ALPH/reset", {"scope": "class"}, 400, "go together"),
        ("PATCH /v1/routing/W", {"delay": 1}, 400, "exchange"),
        ("PATCH /v1/routing/X", {"behaviour": "partial"}, 400, "fill_size"),
        ("PATCH /v1/routing/X", {"orders": 1}, 400, "needs a behaviour"),
        ("PATCH /v1/routing/X", {"behaviour": "sulk"}, 400, "behaviour"),
        ("PATCH /v1/physical-ports/nope", {}, 404, "nope"),
        ("PATCH /v1/physical-ports/line", {"up": False, "bandwidth_mbps": 0}, 400, "bandwidth"),
        ("PATCH /v1/physical-ports/line", {"up": False, "delay_us": -1}, 400, "delay_us"),
    ],
)
def test_error(shared, request_line, body, status, cause):
    before = everything(shared)
    with pytest.raises(HTTPError) as caught:
        shared.call(*request_line.split(), body)
    with caught.value as response:
        assert response.code == status
        assert cause in json.load(response)["error"]
    assert everything(shared) == before
