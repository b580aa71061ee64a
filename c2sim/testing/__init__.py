"""The pytest plugin. pytest loads it in every run, so nothing is imported until a test asks."""

from typing import TYPE_CHECKING, Any

__all__ = ["Venue"]

if TYPE_CHECKING:
    from c2sim.testing.venue import Venue
else:

    def __getattr__(name: str) -> Any:
        if name != "Venue":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from c2sim.testing.venue import Venue

        return Venue
