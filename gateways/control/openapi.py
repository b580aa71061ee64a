"""The OpenAPI 3.1 description, built from the routes and their handlers' types."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import msgspec

from gateways.build import installed_version
from gateways.control import answers
from gateways.control.descriptions import DESCRIPTIONS

Json = dict[str, Any]

_JSON = "application/json"
_SCHEMAS = "#/components/schemas/"
_ABOUT = (
    "Prices are decimal strings, and series are OSI symbols. A change answers once its effects are"
    " journalled and sent. A request that is refused changes nothing."
)
_PATH_PARAMETERS = {
    "checkpoint": "A checkpoint's name",
    "class": "A class's symbol",
    "efid": "An EFID",
    "exchange": "Another exchange's OPRA participant letter",
    "id": "A fault's id",
    "name": "Its name in the configuration",
    "osi": "A series' OSI symbol, such as XYZ190215C00100000",
    "trade": "A trade's id",
}
_ERRORS = {
    "401": ("Unauthorized", "The token is missing or wrong"),
    "403": ("Forbidden", "The Host is foreign, or another site's page sent the request"),
    "4XX": ("Refused", "The request is wrong, too large or too slow, or cannot be met now"),
    "5XX": ("Failed", "The venue has failed"),
}


def describe_api(routes: Mapping[tuple[str, str], Callable[..., object]], open_path: str) -> Json:
    """`open_path` needs no token."""
    descriptions = [DESCRIPTIONS[handler] for handler in routes.values()]
    kinds = [answers.Error, *(k for each in descriptions for k in (each.answer, each.body) if k)]
    found, components = msgspec.json.schema_components(kinds, ref_template=_SCHEMAS + "{name}")
    schemas = {kind: _portable(schema) for kind, schema in zip(kinds, found, strict=True)}
    paths: Json = {}
    for (method, path), handler in routes.items():
        operation = _operation(path, handler, schemas)
        if path == open_path:
            operation["security"] = []
            del operation["responses"]["401"]
        paths.setdefault(path, {})[method.lower()] = operation
    error = {_JSON: {"schema": schemas[answers.Error]}}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "c2sim control API",
            "version": installed_version(),
            "description": _ABOUT,
        },
        "security": [{"bearer": []}, {}],  # a venue on loopback may have no token
        "paths": paths,
        "components": {
            "schemas": {
                _public(name): _portable(each) | {"title": _public(name)}
                for name, each in components.items()
            },
            "responses": {
                name: {"description": meaning, "content": error}
                for name, meaning in _ERRORS.values()
            },
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
        },
    }


def _operation(path: str, handler: Callable[..., object], schemas: Mapping[Any, Json]) -> Json:
    summary, answer, body, is_body_optional, query = DESCRIPTIONS[handler]
    content = {"text/plain" if answer is str else _JSON: {"schema": schemas[answer]}}
    in_path = {name: _PATH_PARAMETERS.get(name, name) for name in re.findall(r"{(\w+)}", path)}
    operation: Json = {
        "operationId": handler.__name__,
        "tags": [handler.__module__.rpartition(".")[2]],
        "summary": summary,
        "parameters": _parameters("path", in_path) + _parameters("query", query),
        "responses": {
            "200": {"description": "Done", "content": content},
            **{
                code: {"$ref": f"#/components/responses/{name}"}
                for code, (name, _) in _ERRORS.items()
            },
        },
    }
    if body is not None:
        content = {_JSON: {"schema": schemas[body]}}
        operation["requestBody"] = {"required": not is_body_optional, "content": content}
    return operation


def _parameters(place: str, meanings: Mapping[str, str]) -> list[Json]:
    shared = {"in": place, "required": place == "path", "schema": {"type": "string"}}
    return [{"name": name, "description": meaning, **shared} for name, meaning in meanings.items()]


def _public(name: str) -> str:
    """The handlers' body types are private to their modules."""
    return f"{name[1:]}Request" if name.startswith("_") else name


def _portable(schema: Any) -> Any:
    """Mends what msgspec writes for Python alone, or more narrowly than it decodes."""
    if isinstance(schema, list):
        return [_portable(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    mended = {key: _portable(each) for key, each in schema.items()}
    if "$ref" in schema:
        mended["$ref"] = _SCHEMAS + _public(schema["$ref"].removeprefix(_SCHEMAS))
    if isinstance(schema.get("pattern"), str):
        mended["pattern"] = schema["pattern"].replace(r"\Z", "$")
    if schema.get("format") == "decimal":
        mended["type"] = ["number", "string"]
    return mended
