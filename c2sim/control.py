"""Reads from a running venue's control API."""

import json
import urllib.request
from typing import Any

_TIMEOUT_S = 30


def get_json(address: str, path: str) -> Any:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"http://{address}{path}", timeout=_TIMEOUT_S) as response:
        return json.load(response)
