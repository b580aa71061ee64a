"""Puts each strategy on record as it is listed, so that a journal can name it."""

import json
from typing import final

from exchange.complex.events import StrategyListed
from exchange.complex.state import legs_of
from exchange.events import Event
from gateways.sequencer import Outlet
from gateways.storage.journal import LISTED, Journal


@final
class StrategyLog(Outlet):
    def __init__(self, journal: Journal) -> None:
        super().__init__()
        self._journal = journal

    def deliver(self, event: Event) -> None:
        if isinstance(event, StrategyListed):
            strategy = event.strategy
            listing = {"index": strategy.index, "series": strategy.name, "legs": legs_of(strategy)}
            listing["efid"] = event.creator.decode()
            self._journal.add(LISTED, 0, 0, json.dumps(listing).encode())
