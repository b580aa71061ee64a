"""What the BOE and FIX clients share. They do no I/O, so any network can carry their bytes."""

from dataclasses import dataclass, field

from support.simulation.ledger import Ledger


@dataclass
class Numbers:
    """Of one day."""

    next_out: int = 1
    taken: dict = field(default_factory=dict)  # the last number acted on, by unit
    contents: dict = field(default_factory=dict)  # of each number that has been seen
    sent: dict = field(default_factory=dict)  # by number, in case the venue did not get them


@dataclass
class Memory:
    """What outlasts a connection."""

    ledger: Ledger = field(default_factory=Ledger)
    numbers: Numbers = field(default_factory=Numbers)
    unanswered: set = field(default_factory=set)  # FIX orders; a BOE rejection can be lost
    quotes: dict = field(default_factory=dict)  # order IDs, by symbol and side


class Session:
    def __init__(self, port, wall_ns, reached):
        """`port` is its table in the configuration."""
        self.port = port
        self.name = port["name"]
        self.kind = port.get("kind", "order")
        self.wall_ns = wall_ns
        self.reached = reached
        self.memory = Memory()
        self.is_faulted = False  # messages may be skipped, repeated or garbled
        self.is_astray = False  # it connects to the site that is not active
        self.wants_audit = False  # the next login asks for the whole day again
        self.disconnect()

    @property
    def ledger(self):
        return self.memory.ledger

    @property
    def numbers(self):
        return self.memory.numbers

    def disconnect(self):
        self.out = self._unread = b""
        self.is_ready = self.wants_to_close = False
        self.last_sent_ns = 0

    def is_whole(self):
        """Logged in, and with no gap."""
        return self.is_ready

    def start_day(self):
        self.memory.numbers = Numbers()

    def _write(self, data):
        self.out += data
        self.last_sent_ns = self.wall_ns()

    def _remember(self, number, content):
        if number in self.numbers.contents:
            self.reached[f"{self.port['protocol']} message seen again"] += 1
        known = self.numbers.contents.setdefault(number, content)
        assert known == content, f"{self.name}: number {number} was {known}, and is now {content}"

    def _excuse(self, problem):
        assert self.is_faulted, f"{self.name}: {problem}"
        self.reached[f"{self.port['protocol']} client met a fault"] += 1
