"""Shortens the imports of `serve`, which are most of its start."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_AUTHORITIES = "SSL_CERT_FILE"


@contextmanager
def quick_start() -> Iterator[None]:
    """On import, aiohttp reads every certificate authority, for a client that goes unused."""
    gc.disable()  # a start makes no garbage; the server enables it again
    given = os.environ.get(_AUTHORITIES)
    os.environ[_AUTHORITIES] = os.devnull
    try:
        yield
    finally:
        del os.environ[_AUTHORITIES]
        if given is not None:
            os.environ[_AUTHORITIES] = given
