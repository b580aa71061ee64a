"""The OpenAPI description against a validator, the handlers and their real answers."""

import json
import re

import pytest
from jsonschema import Draft202012Validator, ValidationError
from openapi_spec_validator import OpenAPIV31SpecValidator

from gateways.control.calls import Call
from gateways.control.descriptions import DESCRIPTIONS
from gateways.control.routes import ROUTES
from gateways.control.views import VIEWS
from support.control import serving
from support.venues import CALL

HANDLERS = ROUTES | {("GET", path): view for path, view in VIEWS.items()}
PARAMETERS = {"class": "XYZ", "osi": CALL, "exchange": "X", "efid": "ALPH", "name": "alpha-boe"}
PARAMETERS |= {"id": "1", "checkpoint": "open", "symbol": "0C0001", "trade": "000000001"}
XYZ = {"class": "XYZ"}
LIMIT = XYZ | {"scope": "class", "measure": "volume", "limit": 100, "interval": 5}
# A body for each request but a GET. They are sent in this order, with every GET at the GETs' mark.
EXAMPLES = {
    "PATCH /v1/classes/{class}": {"disabled": ["stop"]},
    "POST /v1/series": {"series": "XYZ190315C00100000"},
    "POST /v1/strategies": {
        "legs": [{"series": CALL, "side": "buy"}, {"series": "XYZ190315C00100000", "side": "sell"}]
    },
    "POST /v1/away": {"exchange": "X", "series": CALL, "bid": None, "last": "1.05"},
    "POST /v1/underlying": XYZ | {"last": "100.00"},
    "PUT /v1/series/{osi}/open-interest": {"contracts": 900},
    "POST /v1/self-help": {"exchange": "X"},
    "PATCH /v1/routing/{exchange}": {"behaviour": "partial", "fill_size": 3, "orders": 1},
    "POST /v1/relief": XYZ | {"off": ["put"], "width_max": "20.00", "width_percent": 150},
    "PUT /v1/risk/{efid}/limits": {"limits": [LIMIT]},
    "POST /v1/risk/{efid}/block": {"custom_groups": [7]},
    "PATCH /v1/ports/{name}": {"heartbeat_timeout": 60, "next_outbound": {"1": 500}},
    "PATCH /v1/physical-ports/{name}": {"bandwidth_mbps": 0.5},
    "POST /v1/faults": {"target": "depth", "kind": "delay", "delay_ms": 5, "at": 1000},
    "POST /v1/trades/{trade}/correct": {"price": "1.01", "size": 2},
    "POST /v1/trades/{trade}/bust": None,
    "POST /v1/checkpoints": {"name": "open"},
    "POST /v1/snapshots": None,
    "GETs": None,
    "DELETE /v1/faults/{id}": None,
    "DELETE /v1/faults": None,
    "DELETE /v1/latency": None,
    "POST /v1/risk/{efid}/kill": XYZ | {"block": True},
    "POST /v1/risk/{efid}/reset": XYZ,
    "POST /v1/clock/advance": {"seconds": 1.5},
    "POST /v1/opening": XYZ | {"action": "hold"},
    "POST /v1/halts": XYZ | {"regulatory": False},
    "DELETE /v1/halts/{class}": None,
    "DELETE /v1/relief/{class}": None,
    "DELETE /v1/self-help/{exchange}": None,
    "POST /v1/series/{osi}/adjust": {"multiplier": 150},
    "DELETE /v1/series/{osi}": None,
    "POST /v1/failover": {"orders_survive": True},
    "DELETE /v1/failover": {"orders_survive": False},
    "POST /v1/reset": {"checkpoint": "open"},
    "DELETE /v1/checkpoints/{checkpoint}": None,
}


@pytest.fixture
async def api(simulate):
    """Its venue has a trade, orders on both sides and one away, so that no list is empty."""
    lines = [{"name": PARAMETERS["name"], "firm": "alpha"}]
    sim = simulate(physical_ports=lines, boe={"secondary_listen": "127.0.0.1:0"})
    alpha = sim.boe().login()
    alpha.order("A", price=10000)
    alpha.order("B", side="2", size=3, price=10000)
    alpha.order("C", side="2", price=12000)
    sim.away("0.90", "1.10", "N")
    alpha.order("D", size=5)
    async with serving(sim) as served:
        served.document = (await served.ask("GET /v1/openapi.json")).json()
        yield served


def examples():
    for line, body in EXAMPLES.items():
        if line == "GETs":
            yield from ((method, path, None) for method, path in HANDLERS if method == "GET")
        else:
            yield *line.split(), body


def closed(schema):
    """A client should allow for new fields, but here an undescribed one is a fault."""
    return schema | {"additionalProperties": False} if "properties" in schema else schema


def validate(value, described, document):
    schemas = {name: closed(each) for name, each in document["components"]["schemas"].items()}
    schema = described["content"]["application/json"]["schema"]
    schema = schema | {"components": {"schemas": schemas}}
    Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER).validate(value)


def test_every_route_has_a_description_and_an_example():
    assert [route for route, handler in HANDLERS.items() if handler not in DESCRIPTIONS] == []
    assert {(method, path) for method, path, _ in examples()} == set(HANDLERS)


async def test_document_is_valid(api):
    OpenAPIV31SpecValidator(api.document).validate()
    paths = api.document["paths"]
    assert {(method.upper(), path) for path in paths for method in paths[path]} == set(HANDLERS)
    assert [path for path in paths if paths[path].get("get", {}).get("security") == []] == [
        "/v1/health"
    ]
    assert [each["name"] for each in paths["/v1/trades"]["get"]["parameters"]] == ["after"]
    assert r"\\Z" not in json.dumps(api.document)  # only Python knows it


async def test_requests_and_answers_match_their_schemas(api, monkeypatch):
    decode, decoded = Call.body, []
    monkeypatch.setattr(
        Call, "body", lambda call, *rest: decoded.append(rest[0]) or decode(call, *rest)
    )
    for method, path, body in examples():
        operation = api.document["paths"][path][method.lower()]
        line = f"{method} {re.sub(r'{(.*?)}', lambda name: PARAMETERS[name[1]], path)}"
        decoded.clear()
        reply = await api.ask(line, b"" if body is None else body)
        assert reply.status == 200, (line, reply.text)
        assert (decoded or [None]) == [DESCRIPTIONS[HANDLERS[method, path]].body], line
        assert "secret" not in reply.text, line  # the BOE port's password
        answer = operation["responses"]["200"]
        assert reply.headers["Content-Type"].split(";")[0] in answer["content"], line
        if "application/json" in answer["content"]:
            validate(reply.json(), answer, api.document)
        if body is not None:
            validate(body, operation["requestBody"], api.document)
            is_required = (await api.ask(line)).status == 400
            assert operation["requestBody"]["required"] == is_required, line


async def test_what_the_schema_refuses_gets_the_error_shape(api):
    body = {"limits": [LIMIT | {"limit": 0}]}
    operation = api.document["paths"]["/v1/risk/{efid}/limits"]["put"]
    with pytest.raises(ValidationError, match="minimum"):
        validate(body, operation["requestBody"], api.document)
    reply = await api.ask("PUT /v1/risk/ALPH/limits", body)
    validate(reply.json(), api.document["components"]["responses"]["Refused"], api.document)
