"""What Rule 6.13 leaves to the Exchange."""

from typing import Final, final

from mypy_extensions import i64

MAX_LEGS: Final = 12  # the wires carry no more
MAX_RATIO: Final = 99_999
TIMES_IN_FORCE: Final = ["day", "ioc", "gtc", "gtd", "opg"]


@final
class ComplexRules:
    """For the whole venue."""

    def __init__(self) -> None:
        self.max_strategies = 100_000
        self.max_strategies_per_efid = 25_000  # new ones, in a day
        self.auction_ns: i64 = 100_000_000
        self.announces_price = False
        self.opening_delay_ns: i64 = 1_000_000_000
        self.opening_wait_ns: i64 = 5_000_000_000


@final
class ClassRules:
    def __init__(self) -> None:
        self.max_legs = MAX_LEGS
        self.max_legging = 4  # the most legs that an order may have, and still leg
        self.times_in_force = TIMES_IN_FORCE
        self.resting_capacities = b"BCFJLMNU"
