"""What the commands that read a state folder share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from c2sim.errors import C2simError, UsageError
from gateways.storage.folder import StateFolder
from gateways.storage.records import StateError


@contextmanager
def reading(state: Path) -> Iterator[StateFolder]:
    if not state.is_dir():
        raise UsageError(f"{state}: expected a folder that was given to `c2sim serve --state`")
    try:
        yield StateFolder(state)
    except StateError as error:
        raise C2simError(f"{state}: {error}") from None
    except OSError as error:
        raise C2simError(f"{error.filename or state}: {error.strerror}") from None


def warn(text: str) -> None:
    print(f"Warning: {text}.", file=sys.stderr)
