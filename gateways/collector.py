"""Keeps Python's garbage collector to short passes while clients are trading."""

import gc

# A young pass then sees at most a thousand objects. Orders and events are hidden from all of them.
_YOUNG_THRESHOLDS = (200, 4)
# In young passes: a full one is wanted after the first, and cannot wait beyond the second.
_FULL_PASS_WANTED = 50
_FULL_PASS_FORCED = 1000


def start_collecting() -> None:
    gc.freeze()  # so that no pass walks the start-up objects
    gc.set_threshold(*_YOUNG_THRESHOLDS, _FULL_PASS_FORCED)
    gc.enable()


def collect_in_lull() -> None:
    if gc.get_count()[2] >= _FULL_PASS_WANTED:
        gc.collect()
