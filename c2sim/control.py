"""Reads from a running venue's control API."""

import json
import urllib.request
from typing import Any

_TIMEOUT_S = 30


def get_json(address: str, path: str, token: str) -> Any:
    request = urllib.request.Request(f"http://{address}{path}")
    if token:
        request.add_unredirected_header("Authorization", f"Bearer {token}")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(request, timeout=_TIMEOUT_S) as response:
        return json.load(response)
