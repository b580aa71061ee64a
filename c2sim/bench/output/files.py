"""A result as a JSON file."""

import json
from pathlib import Path

import msgspec

from c2sim.bench.output.checks import check_result
from c2sim.bench.results import FORMAT, Result
from c2sim.configuration.files import decode_text
from c2sim.decode.values import safe_name
from c2sim.errors import UsageError

_NOT_A_RESULT = "not a result of c2sim bench"


def to_json(result: Result) -> str:
    """In ASCII, which no console's code page can alter on its way to a file."""
    return json.dumps(msgspec.to_builtins(result), indent=2) + "\n"


def write_json(result: Result, path: Path) -> None:
    write_text(to_json(result), path)


def write_text(text: str, path: Path) -> None:
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise _failure(path, f"cannot be written: {error.strerror}") from None


def read_result(path: Path) -> Result:
    try:
        result = _convert(_parse(path.read_bytes()))
        check_result(result)
    except OSError as error:
        raise _failure(path, str(error.strerror)) from None
    except ValueError as error:
        raise _failure(path, str(error)) from None
    return result


def _parse(data: bytes) -> object:
    try:
        text = decode_text(data)
    except UnicodeDecodeError:
        raise ValueError("not a text file; save it as UTF-8") from None
    if not text.strip():
        raise ValueError("the file is empty")
    try:
        # The standard parser, since it names the line, and lets the checks name a NaN's place.
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise ValueError(f"not JSON: {error}") from None
    except RecursionError:
        raise ValueError(f"{_NOT_A_RESULT}: nested too deeply") from None


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found and found[key] != value:
            raise ValueError(f'"{key}" is given twice, with different values')
        found[key] = value
    return found


def _convert(document: object) -> Result:
    # First, since a newer format may differ in any other field.
    version = document.get("format") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > FORMAT:
        raise ValueError(f"format {version} is newer than this c2sim reads ({FORMAT}); upgrade it")
    try:
        # Not strictly, since other tools write a count as 5000.0 or "5000".
        return msgspec.convert(document, Result, strict=False)
    except msgspec.ValidationError as error:
        raise ValueError(f"{_NOT_A_RESULT}: {error}") from None


def _failure(path: Path, cause: str) -> UsageError:
    return UsageError(safe_name(f"{path}: {cause}"))
