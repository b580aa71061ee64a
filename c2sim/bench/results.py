"""What a benchmark run found. Its JSON is these fields."""

from typing import Literal

import msgspec

FORMAT = 1
ECHO = "echo"  # the baseline's name as a server
QUOTES = "quotes"  # the workload whose rates count each bid and offer
OVER_BOE2 = {"boe3": "boe2", "boe3-bulk": "bulk"}  # the server that each of BOE v3 is held against
PERCENTILES = (50, 90, 99, 99.9, 99.99)

Mode = Literal["one-at-a-time", "full-speed", "fixed-rate"]
Answer = Literal["acknowledgment", "fill", "feed"]


class Times(msgspec.Struct, frozen=True, kw_only=True):
    count: int  # in all rounds
    us: dict[str, float]  # "p50" to "p99.99", and "max", of all rounds together
    p50_range_us: tuple[float, float]  # the lowest and the highest round's
    p50_rounds_us: list[float] = []  # in the order that they ran
    histogram: str  # of all rounds, in nanoseconds, in HdrHistogram's base64 encoding


class Measurement(msgspec.Struct, frozen=True, kw_only=True):
    """One server under one load. Its baseline is the echo's, with the same mode and rate."""

    server: str  # "echo", a protocol, "bulk" (BOE v2's), "boe3-bulk", or an acceptor's name
    workload: str
    mode: Mode
    offered_rate: int | None = None  # requests a second, at a fixed rate
    requests: int  # timed, in all rounds; every one was answered
    rate: int  # answered a second in the median round; in bulk, each bid and offer counts
    rate_range: tuple[int, int]
    round_rates: list[int] = []  # in the order that they ran
    times: dict[Answer, Times]
    generator_limit: str = ""  # how the load generator, not the server, limited the figures


class Target(msgspec.Struct, frozen=True, kw_only=True):
    figure: str
    unit: str
    bound: Literal["at most", "at least"]
    target: float
    measured: float  # from the median of the rounds
    is_generator_limited: bool = False

    def is_met(self) -> bool:
        if self.bound == "at most":
            return self.measured <= self.target
        return self.measured >= self.target


class Result(msgspec.Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    started: str  # ISO 8601
    command: str
    machine: dict[str, str]  # processor, cores, system, python, c2sim
    setup: dict[str, str]  # series, rounds, pinning and so on, as a reader would want them
    measurements: list[Measurement]
    targets: list[Target] = []
    notes: list[str] = []
