"""Calls a running venue's control API."""

import json
import urllib.request
from typing import Any

_TIMEOUT_S = 30


def get_json(address: str, path: str, token: str) -> Any:
    return json.loads(get_text(address, path, token))


def get_text(address: str, path: str, token: str) -> str:
    return _ask(urllib.request.Request(f"http://{address}{path}"), token)


def post_json(address: str, path: str, token: str, body: object) -> Any:
    data = json.dumps(body).encode()
    return json.loads(_ask(urllib.request.Request(f"http://{address}{path}", data), token))


def _ask(request: urllib.request.Request, token: str) -> str:
    if token:
        request.add_unredirected_header("Authorization", f"Bearer {token}")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request, timeout=_TIMEOUT_S) as response:
        body: bytes = response.read()
    return body.decode()
