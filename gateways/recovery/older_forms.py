"""A state's hash as an earlier version would have taken it, when its record had other keys."""

from typing import Any

from exchange import state
from exchange.packing import unlink_all
from gateways.recovery.restoring import restore_exchange, stored_settings
from gateways.recovery.saving import hashed_numbers
from gateways.storage.snapshots import Snapshot, pack, state_hash, unpack
from gateways.venue import Venue


def hash_in_form_of(stored: Snapshot, venue: Venue) -> str:
    """Loading the stored state and saving it again shows which keys have come or gone since."""
    loaded = restore_exchange(stored, stored_settings(stored.heading), venue.around.rulebook)
    resaved = state.save(loaded)
    unlink_all(loaded.ledger)
    record = _reshaped(state.save(venue.exchange), unpack(stored.exchange), resaved)
    return state_hash(pack(record), hashed_numbers(venue))


def _reshaped(found: Any, stored: Any, resaved: Any) -> Any:
    forms = found, stored, resaved
    if all(isinstance(each, dict) for each in forms):
        dropped = {key: stored[key] for key in stored if key not in resaved}
        shared = found.keys() & stored.keys() & resaved.keys()
        added = resaved.keys() - stored.keys()
        record = dropped | {key: each for key, each in found.items() if key not in added}
        record |= {key: _reshaped(found[key], stored[key], resaved[key]) for key in shared}
        return {key: record[key] for key in stored if key in record} | record
    if all(isinstance(each, list | tuple) and len(each) == len(found) for each in forms):
        return list(map(_reshaped, *forms))
    return found
