"""What the firm chose on the command line."""

from pathlib import Path
from typing import NamedTuple, Self, get_args

from c2sim.certify.suite.steps import FeedProtocol, OrderFeature, OrderProtocol
from c2sim.configuration.shape import not_among
from c2sim.errors import UsageError

FEATURES: tuple[str, ...] = get_args(OrderFeature)
PROTOCOLS: tuple[str, ...] = get_args(OrderProtocol)
FEED_PROTOCOLS: tuple[str, ...] = get_args(FeedProtocol)

_ALIASES = {"boe": "boe2", "drop": "drop-copy", "quotes": "quoting"}


class Options(NamedTuple):
    command: list[str]  # empty if a person drives the client
    timeout_s: float
    retries: int
    pause_s: float
    is_same_day: bool
    listen: str
    config: Path | None


class Selection(NamedTuple):
    protocol: str
    features: list[str]
    only: list[str]
    skip: list[str]
    paths: list[Path]

    @classmethod
    def parse(
        cls, protocol: str, features: str, only: list[str], skip: list[str], paths: list[Path]
    ) -> Self:
        protocol = _known("--protocol", protocol, PROTOCOLS + FEED_PROTOCOLS)
        if protocol in FEED_PROTOCOLS:
            if features.lower() not in ("", "feeds", "all"):
                raise UsageError(f"--features {features}: a feed's suite has none; use --skip")
            return cls(protocol, ["feeds"], _words(only), _words(skip), paths)
        features = features or "orders"
        offered = [each for each in FEATURES if (protocol, each) != ("fix", "quoting")]
        words = [_known("--features", each, (*FEATURES, "all")) for each in _words([features])]
        if "quoting" in words and "quoting" not in offered:
            raise UsageError("--features quoting: C2 takes quotes only over BOE")
        chosen = [each for each in offered if each in words or "all" in words]
        return cls(protocol, chosen, _words(only), _words(skip), paths)


def _words(lists: list[str]) -> list[str]:
    return [word.strip() for each in lists for word in each.split(",") if word.strip()]


def _known(flag: str, word: str, choices: tuple[str, ...]) -> str:
    name = word.lower().replace(" ", "-").replace("_", "-")
    name = _ALIASES.get(name, name)
    if name not in choices:
        raise UsageError(str(not_among(flag, word, choices)))
    return name
