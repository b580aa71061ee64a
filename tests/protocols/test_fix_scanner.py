"""Our scanner and writer against simplefix."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st
from librt.strings import BytesWriter

from protocols.checksum import byte_sum
from protocols.fix.message import FieldError, Message
from protocols.fix.scanner import COMPLETE, GARBLED, INCOMPLETE, Scanner, scan
from protocols.fix.writer import frame, put_price
from support.clients import fix_frame

DATA_TAGS = {90: 91, 93: 89, 95: 96, 212: 213, 354: 355, 445: 446}
SPECIAL = {8, 9, 10, 35, *simplefix.parser.RAW_LEN_TAGS, *simplefix.parser.RAW_DATA_TAGS}
MESSAGE = Message()

values = st.binary(min_size=1, max_size=30).map(lambda raw: raw.replace(b"\x01", b"="))
plain = st.tuples(st.integers(1, 20_000).filter(lambda tag: tag not in SPECIAL), values)
raw_values = st.binary(min_size=1, max_size=30) | st.just(b"\x0110=000\x018=FIX.4.2\x01")
raw_data = st.builds(
    lambda tag, value: [(tag, b"%d" % len(value)), (DATA_TAGS[tag], value)],
    st.sampled_from(sorted(DATA_TAGS)),
    raw_values,
)
bodies = st.lists(plain.map(lambda pair: [pair]) | raw_data, max_size=25)


def encode(body):
    message = simplefix.FixMessage()
    for tag, value in [(8, "FIX.4.2"), (35, "D"), *(pair for part in body for pair in part)]:
        message.append_pair(tag, value)
    return message.encode()


def oracle(raw):
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    return [(int(tag), value) for tag, value in parser.get_message().pairs]


def scan_all(pieces):
    scanner, found = Scanner(), []
    for piece in pieces:
        scanner.feed(piece)
        while (outcome := scanner.next_message(MESSAGE)) != INCOMPLETE:
            found += [MESSAGE.pairs()] if outcome == COMPLETE else []
    return found


def split(stream, cuts):
    edges = [0, *sorted(cut % len(stream) for cut in cuts), len(stream)]
    return [stream[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)]


cuts = st.lists(st.integers(0, 10_000), max_size=12)


@settings(max_examples=300)
@given(st.lists(bodies, min_size=1, max_size=4), cuts)
def test_scanner_agrees_with_simplefix_however_bytes_are_split(messages, cuts):
    raws = [encode(body) for body in messages]
    assert scan_all(split(b"".join(raws), cuts)) == [oracle(raw) for raw in raws]


@settings(max_examples=500)
@given(
    st.lists(plain, max_size=10), st.integers(0, 10_000), st.integers(1, 255), st.booleans(), cuts
)
def test_damaged_message_is_dropped_and_the_next_is_found(body, place, change, truncate, cuts):
    good, damaged = encode([[(11, b"GOOD")]]), bytearray(encode([body]))
    place %= len(damaged)
    damaged[place] ^= change
    stream = bytes(damaged[:place] if truncate else damaged) + good
    assert scan_all(split(stream, cuts)) == [oracle(good)]


@given(bodies)
def test_writer_frames_as_simplefix_does(body):
    raw, out = encode(body), BytesWriter()
    frame(out, raw[raw.index(b"35=") : -7])
    assert out.getvalue() == raw


@given(st.binary(max_size=600) | st.just(b"\xff" * 600), st.integers(0, 20))
def test_byte_sum(data, start):
    assert byte_sum(data, start, len(data)) == sum(data[start:])


def scanned(value):
    assert scan(fix_frame(f"35=D|44={value}|"), 0, MESSAGE) == COMPLETE
    return MESSAGE


@given(st.integers(-(10**17), 10**17))
def test_price_is_written_and_read_exactly(price):
    out = BytesWriter()
    put_price(out, b"", price)
    text = out.getvalue()[:-1].decode()
    assert Decimal(text) * 10_000 == price == scanned(text).price(44)


@pytest.mark.parametrize(
    ("text", "price"), [("001.1", 11000), (".5", 5000), ("2.", 20000), ("1.10000000", 11000)]
)
def test_price_spellings(text, price):
    assert scanned(text).price(44) == price


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        *((text, 6) for text in ("+1", "1e2", ".", "-", "1,5", "1.2.3", " 1")),
        ("1.00001", 5),
        ("9" * 40, 5),
    ],
)
def test_bad_price(text, reason):
    with pytest.raises(FieldError) as raised:
        scanned(text).price(44)
    assert (raised.value.tag, raised.value.reason) == (44, reason)


@given(st.datetimes(datetime(1970, 1, 1), datetime(2150, 1, 1)), st.sampled_from([17, 21, 24]))
def test_timestamp_is_read_to_its_precision(moment, length):
    text = moment.strftime("%Y%m%d-%H:%M:%S.%f")[:length]
    seconds = int(moment.replace(microsecond=0, tzinfo=UTC).timestamp())
    assert scanned(text).time_ns(44) == seconds * 10**9 + int(text[18:].ljust(9, "0"))


@pytest.mark.parametrize(
    "text",
    ["20190230-10:00:00", "20190114-24:00:00", "20190114 10:00:00", "20190114-10:00:00.", "x"],
)
def test_bad_timestamp(text):
    with pytest.raises(FieldError, match="YYYYMMDD"):
        scanned(text).time_ns(44)


@pytest.mark.parametrize("opening", [b"8=FIX", b"8=FIX.4.2\x019=8000\x0135=0\x01"])
def test_run_of_openings_is_garbled_at_once_and_not_at_the_size_limit(opening):
    assert scan(opening * 6, 0, MESSAGE) == GARBLED
