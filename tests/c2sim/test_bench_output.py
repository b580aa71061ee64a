"""The benchmark's tables, files, pages and comparisons, from results made up for the purpose."""

import json
import re
from collections.abc import Callable
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import msgspec
import pytest
from hdrh.histogram import HdrHistogram
from msgspec.structs import replace

from c2sim.bench.output.charts import latency_axis
from c2sim.bench.output.comparison import format_comparison
from c2sim.bench.output.curves import by_percentile
from c2sim.bench.output.files import read_result, to_json, write_json
from c2sim.bench.output.page import write_comparison_page, write_page
from c2sim.bench.output.table import format_result
from c2sim.bench.results import Measurement, Result, Target, Times
from c2sim.errors import UsageError

HOSTILE = '<script>alert("x")</script>\x1b[2J'


def times(p50: float, count: int = 100_000) -> Times:
    """p90 is twice the median, p99 three times, and so on; the rounds vary by a tenth."""
    us = {"p50": p50, "p90": 2 * p50, "p99": 3 * p50, "p99.9": 4 * p50, "p99.99": 5 * p50}
    histogram = HdrHistogram(1, 10**10, 3)
    histogram.record_value(round(1000 * p50), count)
    return Times(
        count=count,
        us=us | {"max": 6 * p50},
        p50_range_us=(0.9 * p50, 1.1 * p50),
        histogram=histogram.encode().decode(),
    )


def measured(server: str, p50: float, rate: int = 1000, **fields: Any) -> Measurement:
    usual: dict[str, Any] = {
        "workload": "orders",
        "mode": "fixed-rate" if "offered_rate" in fields else "one-at-a-time",
        "times": {"acknowledgment": times(p50)},
    }
    spread = (rate * 9 // 10, rate * 11 // 10)
    return Measurement(server=server, requests=5000, rate=rate, rate_range=spread, **usual | fields)


def run(*measurements: Measurement, **fields: Any) -> Result:
    usual: dict[str, Any] = {
        "command": "c2sim bench",
        "machine": {"cores": "2"},
        "setup": {"rounds": "5"},
    }
    return Result(started="2026-01-05T10:00:00Z", measurements=list(measurements), **usual | fields)


def lines(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.splitlines()]


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.source = path.read_text(encoding="utf-8")
        self.tags: list[tuple[str, dict[str, str | None]]] = []
        self.texts: list[str] = []
        self.feed(self.source)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data: str) -> None:
        self.texts.append(data.strip())


def page_of(result: Result, folder: Path) -> Page:
    write_page(result, folder / "page.html")
    return Page(folder / "page.html")


def test_table_gives_percentiles_rates_and_ratios_to_the_echo() -> None:
    shown = lines(format_result(run(measured("fix", 30, 32_000), measured("echo", 20, 40_000))))
    row = shown.index("fix acknowledgment 30.0 60.0 90.0 120.0 150.0 180.0 27.0 to 33.0 100,000")
    assert shown[row - 1].startswith("echo acknowledgment 20.0")
    assert shown[row + 1] == "to echo" + " 1.50×" * 6
    assert "fix 32,000 28,800 to 35,200 0.80× 5,000" in shown


def test_boe3_is_held_against_boe2_round_by_round() -> None:
    def rounds(server: str, p50s: list[float], rates: list[int], **fields: Any) -> Measurement:
        own = msgspec.structs.replace(times(1), p50_rounds_us=p50s)
        return measured(server, 1, times={"acknowledgment": own}, round_rates=rates, **fields)

    # The machine slows to a tenth. With ten rounds, a median's 95% limits are the second and ninth.
    rates = [10_000 // slowness for slowness in (1, 1, 1, 2, 2, 4, 5, 10, 10, 10)]
    shares = (50, 110, 112, 114, 120, 130, 132, 134, 140, 300)
    faster = [rate * share // 100 for rate, share in zip(rates, shares, strict=True)]
    old = [rounds("boe2", [40, 80, 20], []), rounds("boe2", [10] * 10, rates, mode="full-speed")]
    new = [rounds("boe3", [30, 60, 90], []), rounds("boe3", [8] * 10, faster, mode="full-speed")]
    shown = lines(format_result(run(*old, *new, measured("boe3, busy-polling", 10))))
    first = shown.index("WORKLOAD LOAD SERVER p50 95% INTERVAL RATE 95% INTERVAL") + 1
    assert shown[first : first + 2] == [
        "orders one at a time boe3 0.75×",
        "full speed boe3 0.80× 0.80 to 0.80 1.25× 1.10 to 1.40",
    ]
    assert "v2" not in format_result(run(*old))


def test_long_list_of_symbols_is_cut_short() -> None:
    command = f"c2sim bench --symbols {','.join('ABCDEFGHIJKL')} --rounds 2"
    shown = lines(format_result(replace(run(measured("fix", 30)), command=command)))
    assert "command c2sim bench --symbols A,B,C,D,E,F,G,H,I,J,... --rounds 2" in shown


def test_baseline_has_the_same_load_and_if_possible_the_same_workload() -> None:
    result = run(
        measured("echo", 5, offered_rate=1000),
        measured("echo", 10, offered_rate=2000),
        measured("echo", 20, offered_rate=2000, workload="quotes"),
        measured("bulk", 60, offered_rate=2000, workload="quotes"),
        measured("boe2", 70, offered_rate=2000, workload="complex"),
        measured("fix", 80, offered_rate=3000),
    )
    text = format_result(result)
    assert re.findall(r"to echo +(\S+)", text) == ["3.00×", "7.00×"]
    assert "echo (orders)" in text


@pytest.mark.parametrize(
    ("count", "cells"),
    [
        (100_000, "10.0 20.0 30.0 40.0 50.0 60.0"),
        (99_999, "10.0 20.0 30.0 40.0 50.0? 60.0"),
        (999, "10.0 20.0 30.0? 40.0? 50.0? 60.0"),
    ],
)
def test_percentile_needs_ten_samples_above_it(count: int, cells: str) -> None:
    text = format_result(run(measured("fix", 10, times={"fill": times(10, count)})))
    assert f"fix fill {cells} 9.0 to 11.0 {count:,}" in lines(text)
    assert ("too few samples" in text) == ("?" in cells)


def test_generator_limit_marks_the_figures_and_the_ratios_that_rest_on_them() -> None:
    echo = measured("echo", 20, generator_limit="it was never idle")
    shown = lines(format_result(run(echo, measured("fix", 40, 500))))
    assert "to echo !" + " 2.00×" * 6 in shown
    assert "fix 500 450 to 550 0.50× ! 5,000" in shown
    assert "- echo, orders, one at a time: it was never idle" in shown


def test_targets_are_met_or_missed_by_an_amount() -> None:
    targets = [
        Target(figure="FIX", unit="a second", bound="at least", target=125_000, measured=100_000),
        Target(figure="BOE", unit="times", bound="at most", target=2, measured=2.5),
        Target(figure="start", unit="s", bound="at most", target=1, measured=1),
        Target(
            figure="lost", unit="", bound="at most", target=0, measured=3, is_generator_limited=True
        ),
    ]
    shown = lines(format_result(run(measured("fix", 30), targets=targets)))
    assert "Targets: 1 of 4 met" in shown
    assert "FIX 100,000 at least 125,000 a second MISSED by 25,000 (20%)" in shown
    assert "BOE 2.5 at most 2 times MISSED by 0.5 (25%)" in shown
    assert "start 1 at most 1 s met" in shown
    assert "lost 3 at most 0 MISSED by 3 !" in shown


def test_overloaded_servers_times_carry_their_unit() -> None:
    shown = lines(format_result(run(measured("fix", 250_000))))
    assert "fix acknowledgment 250ms 500ms 750ms 1.00s 1.25s 1.50s 225ms to 275ms 100,000" in shown


def test_bulk_rate_is_not_held_against_the_echo_of_orders() -> None:
    result = run(measured("echo", 20), measured("theirs", 60, 20_000, workload="quotes"))
    assert "quotes one at a time theirs 20,000 18,000 to 22,000 5,000" in lines(
        format_result(result)
    )


def test_tables_fit_a_terminal() -> None:
    both = [measured(server, 2500, 200_000, offered_rate=200_000) for server in ("echo", "boe2")]
    result = run(*both, notes=["word " * 60])
    for text in (format_result(result), format_comparison(result, result)):
        assert max(map(len, text.splitlines())) <= 110


def test_users_text_stays_text(tmp_path: Path) -> None:
    result = run(
        measured(HOSTILE, 30, workload=HOSTILE, offered_rate=1000, generator_limit=HOSTILE),
        command=HOSTILE,
        machine={HOSTILE: HOSTILE},
        notes=[HOSTILE + "\ud800"],
        targets=[Target(figure=HOSTILE, unit=HOSTILE, bound="at most", target=1, measured=2)],
    )
    for text in (format_result(result), format_comparison(result, result)):
        assert "\x1b" not in text
        assert "</script>\\x1b[2J" in text
    write_comparison_page(result, result, tmp_path / "both.html")
    for page in (page_of(result, tmp_path), Page(tmp_path / "both.html")):
        assert "<script" not in page.source
        assert "\x1b" not in page.source
        assert '<script>alert("x")</script>\\x1b[2J' in page.texts


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_result_is_read_as_people_save_it(tmp_path: Path, encoding: str) -> None:
    result, path = run(measured("fix", 30), notes=["in µs"]), tmp_path / "run.json"
    write_json(result, path)
    assert read_result(path) == result
    text = json.dumps(json.loads(path.read_bytes()), indent=1, ensure_ascii=False)
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_result(path) == result


@pytest.mark.parametrize("spelling", ["5000.0", '"5000"'])
def test_count_is_read_as_other_tools_write_it(tmp_path: Path, spelling: str) -> None:
    text = to_json(run(measured("fix", 30))).replace('"requests": 5000', f'"requests": {spelling}')
    (tmp_path / "run.json").write_text(text)
    assert read_result(tmp_path / "run.json").measurements[0].requests == 5000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b" \n", "the file is empty"),
        (b"\x81\x8d", "not a text file"),
        (b'{\n"format": }', "not JSON: Expecting value: line 2"),
        (b"[1]", "not a result of c2sim bench"),
        (b"[" * 100_000, "not a result of c2sim bench"),
        (b'{"scenarios": []}', "not a result of c2sim bench"),
        (b'{"format": 2}', "format 2 is newer"),
        (b'{"format": 1, "format": 0}', '"format" is given twice'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_file_is_named_with_its_fault(
    tmp_path: Path, content: bytes | None, cause: str
) -> None:
    path = tmp_path / "run.json"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(UsageError, match=re.escape(f"{path}: {cause}")):
        read_result(path)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda m, t: m.update(rate=0), "rate is 0"),
        (lambda m, t: m.update(rate_range=[9, 1]), "rate_range runs backwards"),
        (lambda m, t: m.update(mode="fixed-rate"), "offered_rate is missing"),
        (lambda m, t: t["us"].update(p50=0), "acknowledgment p50 is 0"),
        (lambda m, t: t["us"].update(p99=float("nan")), "acknowledgment p99 is nan"),
        (lambda m, t: t["us"].update(max=float("inf")), "acknowledgment max is inf"),
        (lambda m, t: t["us"].pop("p99.9"), "acknowledgment p99.9 is missing"),
        (lambda m, t: t.update(histogram=t["histogram"][:-8]), "histogram is damaged"),
        (lambda m, t: t.update(histogram="µ"), "histogram is damaged"),
        (lambda m, t: t.update(count=7), "histogram is damaged: 100,000 samples, not 7"),
    ],
)
def test_damaged_figure_is_placed(
    tmp_path: Path, damage: Callable[[Any, Any], None], cause: str
) -> None:
    document = json.loads(to_json(run(measured("echo", 20), measured("fix", 30))))
    measurement = document["measurements"][1]
    damage(measurement, measurement["times"]["acknowledgment"])
    (tmp_path / "run.json").write_text(json.dumps(document))
    with pytest.raises(UsageError, match=rf"run.json: measurement 2 \(fix, .*{re.escape(cause)}"):
        read_result(tmp_path / "run.json")


@pytest.mark.parametrize("write", [write_json, write_page])
def test_unwritable_path_is_named(tmp_path: Path, write: Callable[[Result, Path], None]) -> None:
    with pytest.raises(UsageError, match="absent/out: cannot be written: No such file"):
        write(run(measured("fix", 30)), tmp_path / "absent" / "out")


def test_curve_follows_the_histogram_as_far_as_its_samples_go() -> None:
    histogram = HdrHistogram(1, 10**10, 3)
    for micros in range(1, 10_001):
        histogram.record_value(1000 * micros)
    even = Times(count=10_000, us={}, p50_range_us=(1, 1), histogram=histogram.encode().decode())
    points = by_percentile("fix", "a", even).points
    marked = {point.x: point.y for point in points if point.label}
    assert marked == pytest.approx({2: 5000, 10: 9000, 100: 9900, 1000: 9990}, rel=0.001)
    assert points[-1].x == 1000


@pytest.mark.parametrize(
    ("least", "most", "labels"),
    [
        (23, 180, ["20 µs", "50 µs", "100 µs", "200 µs"]),
        (100, 100, ["100 µs", "200 µs"]),
        (23, 900_000, ["10 µs", "100 µs", "1 ms", "10 ms", "100 ms", "1 s"]),
    ],
)
def test_latency_axis_has_round_ticks(least: float, most: float, labels: list[str]) -> None:
    assert [tick.label for tick in latency_axis(least, most).ticks] == labels


def test_load_chart_places_points_at_their_ticks(tmp_path: Path) -> None:
    loads = [measured("fix", 100, offered_rate=20_000), measured("fix", 10, offered_rate=5000)]
    source = page_of(run(*loads), tmp_path).source
    chart = source.split("<figcaption>p50 to acknowledgment")[1].split("</svg>")[0]
    ticks = re.findall(r'<text x="([\d.]+)" y="([\d.]+)"[^>]*>([^<]+)', chart)
    x, y = {label: x for x, _, label in ticks}, {label: y for _, y, label in ticks}
    assert f'points="{x["5k"]},{y["10 µs"]} {x["20k"]},{y["100 µs"]} "' in chart
    assert float(x["5k"]) < float(x["20k"])
    assert float(y["100 µs"]) < float(y["10 µs"])


def test_page_needs_nothing_else_and_says_what_it_lacks(tmp_path: Path) -> None:
    fix = measured("fix", 30, times={"acknowledgment": times(30), "fill": times(40, 3)})
    page = page_of(run(measured("echo", 20), fix), tmp_path)
    links = [attributes.get(key) for _, attributes in page.tags for key in ("href", "src")]
    assert all(link.startswith("#") for link in links if link)
    assert not re.search(r"url\(|@import", page.source)
    assert {"Time to fill", "fix (too few samples)", "1.50×"} <= set(page.texts)
    assert "There are no measurements at a fixed rate to draw." in page.texts


def test_borrowed_echo_has_no_chart_of_its_own(tmp_path: Path) -> None:
    bulk = measured("bulk", 60, offered_rate=1000, workload="quotes")
    texts = page_of(run(measured("echo", 20, offered_rate=1000), bulk), tmp_path).texts
    assert {"quotes, 1,000 a second", "echo (orders)"} <= set(texts)
    assert "orders, 1,000 a second" not in texts


def test_comparison_takes_the_machines_swing_out() -> None:
    before = run(measured("echo", 20, 40_000), measured("fix", 40, 20_000))
    after = run(measured("echo", 40, 20_000), measured("fix", 60, 15_000))
    shown = lines(format_comparison(before, after))
    row = shown.index("fix acknowledgment before 40.0 80.0 120.0 160.0 200.0 240.0")
    assert shown[row + 1 : row + 4] == [
        "after 60.0 120.0 180.0 240.0 300.0 360.0",
        "change" + " +50.0%" * 6,
        "to echo" + " -25.0%" * 6,  # from 2 times the echo to 1.5 times
    ]
    assert "fix 20,000 15,000 -25.0% +50.0%" in shown  # from half of the echo's to three quarters


def test_change_within_the_rounds_ranges_is_marked() -> None:
    before = run(measured("echo", 20, 2000), measured("fix", 40, 1000))
    after = run(measured("echo", 10, 4000), measured("fix", 42, 2100))
    shown = lines(format_comparison(before, after))
    assert "change +5.0%~" + " +5.0%" * 5 in shown
    assert "to echo" + " +110%" * 6 in shown
    assert "fix 1,000 2,100 +110% +5.0%~" in shown


def test_single_servers_are_compared_whatever_their_names(tmp_path: Path) -> None:
    before = run(measured("echo", 20, offered_rate=900), measured("fix", 40, offered_rate=900))
    after = run(measured("echo", 20, offered_rate=900), measured("other", 10, offered_rate=900))
    text = format_comparison(before, after)
    assert "fix → other" in text
    assert "change" + " -75.0%" * 6 in lines(text)
    assert "Measured only" not in text
    write_comparison_page(before, after, tmp_path / "both.html")
    texts = set(Page(tmp_path / "both.html").texts)
    assert {"before, 900 a second: 40.0 µs", "after, 900 a second: 10.0 µs", "-75.0%"} <= texts


def test_comparison_lists_what_the_runs_do_not_share() -> None:
    fix = measured("fix", 40, times={"acknowledgment": times(40), "feed": times(50)})
    before = run(fix, measured("boe2", 30, offered_rate=1000))
    after = run(measured("fix", 40), measured("boe2", 30, offered_rate=2000), machine={"os": "X"})
    text = "\n".join(lines(format_comparison(before, after)))
    assert (
        "Measured only before\n- boe2, orders, 1,000 a second\n"
        "- fix, orders, one at a time: time to feed\n\n"
        "Measured only after\n- boe2, orders, 2,000 a second\n"
    ) in text
    assert "DIFFERS between the runs\n- cores: 2 → (not given)\n- os: (not given) → X" in text
    assert "Set-up: the same in both runs" in text


def test_runs_with_nothing_in_common_say_so(tmp_path: Path) -> None:
    before, after = run(measured("fix", 40)), run(measured("fix", 40, workload="complex"))
    assert "nothing is compared" in format_comparison(before, after)
    write_comparison_page(before, after, tmp_path / "both.html")
    assert "nothing is compared" in Page(tmp_path / "both.html").source
