"""From a file to settings and their rulebook."""

from pathlib import Path
from typing import Any

import msgspec

from c2sim.configuration.consistency import check_consistency
from c2sim.configuration.files import DEFAULT_VENUE, SHIPPED, read_toml
from c2sim.configuration.shape import KeyProblemError, check_shape, not_among
from c2sim.configuration.token import with_environment_token
from c2sim.errors import UsageError
from exchange.rulebook import Rulebook
from gateways.settings import Settings

_RULEBOOKS = SHIPPED / "rulebooks"
_RULEBOOKS_NOT_BUILT = ("2009", "2017")


def load_settings(path: Path | None) -> Settings:
    """No path means the default venue."""
    path = path or DEFAULT_VENUE
    document = read_toml(path)
    if not document:
        raise UsageError(f"{path}: the file is empty; expected classes, firms and ports")
    try:
        settings = to_settings(document)
    except KeyProblemError as error:
        raise UsageError(f"{path}: {error}") from None
    return with_environment_token(settings)


def to_settings(document: dict[str, Any]) -> Settings:
    check_shape(document, Settings)
    settings = msgspec.convert(document, Settings)
    rulebooks = sorted(path.stem for path in _RULEBOOKS.glob("*.toml"))
    if settings.rulebook in _RULEBOOKS_NOT_BUILT:
        raise KeyProblemError("rulebook", f"{settings.rulebook} is not built yet")
    if settings.rulebook not in rulebooks:
        raise not_among("rulebook", settings.rulebook, rulebooks)
    check_consistency(settings)
    return settings


def load_rulebook(name: str) -> Rulebook:
    return Rulebook(name, **read_toml(_RULEBOOKS / f"{name}.toml"))
