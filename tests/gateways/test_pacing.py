"""What the loop does between reads: feed writes, staying awake, collections and long answers."""

import asyncio
import errno
import gc
import json
import os
from itertools import count, groupby

import pytest

from gateways import collector
from gateways.control import turns
from gateways.latency.pacing import Pacer
from support.venues import SimulatedVenue


class PacedVenue(SimulatedVenue):
    """Its loop turns when the test says."""

    def pacer(self):
        self.due = []
        return Pacer(lambda: self.wall_ns, self.due.append, 100_000)

    def turn(self, microseconds=0):
        """Whether the loop will turn again without sleeping."""
        self.wall_ns += microseconds * 1000
        self.due.pop()()
        return bool(self.due)


@pytest.fixture
def paced(tmp_path, logs):
    venue = PacedVenue(tmp_path)
    yield venue
    venue.close()
    venue.replay()


def sizes(feed):
    return [size for _, size in feed.live("quantity")]


def test_reads_of_one_turn_are_answered_at_once_and_share_a_feed_write(paced):
    depth, writes = paced.subscribe("depth"), []
    depth.link.on_write = writes.append
    alpha, beta = paced.boe().login(), paced.fix().logon()
    assert alpha.order("A", size=3)["name"] == "OrderAcknowledgment"
    assert beta.order("B", size=4)[150] == "0"
    assert writes == []
    paced.turn()
    assert (len(writes), sizes(depth)) == (1, [3, 4])


def test_control_request_answers_only_once_the_feeds_are_up_to_date(paced):
    depth = paced.subscribe("depth")
    paced.boe().login().order("A", size=3)
    paced.get("/v1/status")
    assert sizes(depth) == [3]


def test_held_feed_bytes_go_before_a_reset_or_a_stop(paced):
    for end in (lambda: paced.post("/v1/reset"), paced.service.shut_down):
        depth = paced.subscribe("depth")
        paced.boe().login().order("A", size=3)
        end()
        assert sizes(depth)[0] == 3


def test_feed_shows_all_that_a_full_disk_has_and_no_more(paced, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    depth, alpha = paced.subscribe("depth"), paced.boe().login()
    alpha.order("A", size=3)
    monkeypatch.setattr(os, "writev", refuse)
    assert alpha.order("B", size=4) is None
    paced.turn()
    assert sizes(depth) == [3]


def test_loop_stays_awake_for_a_while_after_each_read(paced):
    alpha = paced.boe().login()
    assert [paced.turn(), paced.turn(99)] == [True, True]
    alpha.order("A")
    assert [paced.turn(), paced.turn(99), paced.turn(1)] == [True, True, False]
    paced.wait(0.5)
    assert paced.due == []


def test_busy_polling_loop_never_sleeps(paced):
    paced.host.pacer.busy_poll()
    paced.boe().login()
    assert [paced.turn(10**6) for _ in range(3)] == [True] * 3
    assert len(paced.due) == 1


def test_lull_brings_a_full_collection_only_when_one_is_wanted():
    gc.collect()
    full_passes = gc.get_stats()[2]["collections"]
    collector.collect_in_lull()
    assert gc.get_stats()[2]["collections"] == full_passes
    for _ in range(50):
        gc.collect(1)
    collector.collect_in_lull()
    assert gc.get_stats()[2]["collections"] == full_passes + 1


@pytest.mark.parametrize("rows", [[], [1], [{"a": 'é"\n'}, None, [2]]])
def test_answer_in_parts_is_the_same_json(rows):
    parts = turns.json_parts({"first": iter(rows), '"': rows, "last": iter(rows)})
    assert json.loads(b"".join(parts)) == {"first": rows, '"': rows, "last": rows}


async def test_others_have_turns_while_a_long_answer_is_written(monkeypatch):
    monkeypatch.setattr(turns, "perf_counter_ns", count(step=turns.TURN_NS // 2).__next__)
    loop, order = asyncio.get_running_loop(), []

    def parts():
        loop.call_soon(order.append, "other")
        for letter in "abcd":
            order.append(letter)
            yield letter.encode()

    assert await turns.in_turns(parts()) == b"abcd"
    assert order == ["a", "b", "other", "c", "d"]


@pytest.mark.parametrize(("answers", "stall_us", "most_us"), [(20, 0, 20), (1, 10**6, 1000)])
async def test_turns_stay_short_with_many_answers_or_after_a_stall(
    monkeypatch, answers, stall_us, most_us
):
    """Each part takes a microsecond, and so does the rest of the loop, but for one stall."""
    made = []
    monkeypatch.setattr(turns, "perf_counter_ns", lambda: len(made) * 1000)

    def parts(number):
        for _ in range(2000):
            made.append(number)
            yield b"."

    writing = asyncio.gather(*(turns.in_turns(parts(number)) for number in range(answers)))
    while not writing.done():
        made += [None] * (stall_us if len(made) == 21 else 1)
        await asyncio.sleep(0)
    assert max(len(list(run)) for who, run in groupby(made) if who is not None) == most_us
