"""A record can pass its checksum and still make no sense: an edit or a bug may have written it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gateways.storage.records import RecordReader, StateError
from gateways.storage.steps import MALFORMED_STEP

_MAX_CAUSE = 200


def place_of(reader: RecordReader) -> str:
    return f"record {reader.count} of {reader.path.name}"


@contextmanager
def interpreting(place: Callable[[], str]) -> Iterator[None]:
    """Any field may be wrong, so whatever goes wrong is laid to the record that `place` names."""
    try:
        yield
    except OSError:
        raise
    except StateError as error:
        if str(error) != MALFORMED_STEP:  # any other names its file
            raise
        raise _unusable(place(), MALFORMED_STEP) from None
    except Exception as error:
        raise _unusable(place(), ascii(error)[:_MAX_CAUSE]) from error


def _unusable(place: str, cause: str) -> StateError:
    return StateError(f"{place} passes its checksum, but cannot be used: {cause}")
