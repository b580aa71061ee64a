"""The load generator's own codecs, against the project's BOE codecs and simplefix."""

import struct
import time

import pytest
import simplefix

from c2sim.bench.generator import requests
from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.feeds import Depth
from c2sim.bench.generator.requests import LoadError, Request
from c2sim.bench.generator.wires.boe2 import Boe2Wire
from c2sim.bench.generator.wires.boe3 import Boe3Wire
from c2sim.bench.generator.wires.fix import FixWire
from c2sim.bench.generator.wires.wire import Login
from protocols.boe2 import codec, messages
from protocols.boe3 import codec as codec3
from protocols.boe3 import messages as messages3
from protocols.pitch import depth
from protocols.pitch.frames import Frames
from support.clients import fix_frame, fix_time

LOGIN = Login("ALPH", "0001", "secret", "CTWO", "TEST")
IDS = [f"BNCH0000000{number}" for number in range(4)]


def life_of_an_order():
    """It rests, is modified, is partly filled by an IOC, and is cancelled. All are sent."""
    batch = Batch(0, True)
    order = Request(requests.DAY_ORDER, b"000001", True, 10, 19_500)
    modify = Request(requests.MODIFY, b"000001", True, 7, 19_600)
    taker = Request(requests.IOC_ORDER, b"000001", False, 3, 19_500)
    cancel = Request(requests.CANCEL, b"000001", True, 7, 19_600)
    modify.original, cancel.original, taker.trades = order, modify, True
    for request in (order, modify, taker, cancel):
        request.start_ns = 1
        batch.add(request)
    return batch


def written(wire, batch):
    for request in batch.requests:
        wire.encode(request)
        wire.write(request)
        yield wire.take()


def fix_fields(raw):
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    message = parser.get_message()
    assert message.encode() == raw  # it works out BodyLength and CheckSum again
    return {int(tag): value.decode() for tag, value in message.pairs}


ANSWERS = [
    ("ORDER_ACKNOWLEDGMENT", {"ClOrdID": IDS[0], "OrderID": 71}),
    ("SERVER_HEARTBEAT", {}),
    ("ORDER_MODIFIED", {"ClOrdID": IDS[1], "OrderID": 71}),
    ("ORDER_ACKNOWLEDGMENT", {"ClOrdID": IDS[2], "OrderID": 72}),
    ("ORDER_EXECUTION", {"ClOrdID": IDS[1], "ExecID": 36}),
    ("ORDER_EXECUTION", {"ClOrdID": IDS[2], "ExecID": 36}),
    ("ORDER_EXECUTION", {"ClOrdID": IDS[2], "ExecID": 37}),
    ("ORDER_EXECUTION", {"ClOrdID": "ANOTHERS", "ExecID": 37}),
    ("ORDER_CANCELLED", {"ClOrdID": IDS[1]}),
]
BOE_ANSWERS = [codec.encode(getattr(messages, name), fields) for name, fields in ANSWERS]
BOE3_ANSWERS = [codec3.encode(getattr(messages3, name), fields) for name, fields in ANSWERS]
FIX_ANSWERS = [
    fix_frame(f"35=8|37=00000000001Z|17=N1|150=0|11={IDS[0]}|"),
    fix_frame("35=0|"),
    fix_frame(f"35=8|11={IDS[1]}|41={IDS[0]}|150=5|17=N2|37=00000000001Z|"),
    fix_frame(f"35=8|37=000000000020|17=N3|150=0|11={IDS[2]}|"),
    fix_frame(f"35=8|37=00000000001Z|17=000000010|150=1|11={IDS[1]}|"),
    fix_frame(f"35=8|37=000000000020|17=000000010|150=1|11={IDS[2]}|"),
    fix_frame(f"35=8|37=000000000020|17=000000011|150=2|11={IDS[2]}|"),
]


def test_boe_requests_decode_as_they_were_meant():
    order, modify, taker, cancel = map(codec.decode, written(Boe2Wire(LOGIN), life_of_an_order()))
    terms = {"Side": "1", "OrderQty": 10, "Price": 19_500, "Symbol": "000001", "TimeInForce": "0"}
    assert order.items() >= (terms | {"ClOrdID": IDS[0], "Capacity": "F", "OpenClose": "O"}).items()
    changes = {"ClOrdID": IDS[1], "OrigClOrdID": IDS[0], "OrderQty": 7, "Price": 19_600}
    assert modify.items() >= changes.items()
    assert (taker["Side"], taker["TimeInForce"]) == ("2", "3")
    assert (cancel["MessageType"], cancel["OrigClOrdID"]) == (messages.CANCEL_ORDER, IDS[1])


def set_fields(raw):
    fields = codec3.decode(raw)
    name = codec3.message_name(fields.pop("MessageType"))
    return name, {key: value for key, value in fields.items() if value and key != "MessageLength"}


def test_boe3_requests_take_the_short_forms_and_set_nothing_else():
    batch = life_of_an_order()
    batch.add(spread := Request(requests.IOC_ORDER, b"00000Z", False, 2, -300))
    spread.is_complex = True
    batch.add(update := Request(requests.QUOTE_UPDATE, b"", False, 0, 0))
    update.quotes = [Request(requests.QUOTE_UPDATE, b"0001", False, 9, 20_100)]
    wire = Boe3Wire(LOGIN._replace(efid="ALPH", clearing_account="MM1"))
    before_ns = time.time_ns()
    order, modify, taker, cancel, spread, update = map(set_fields, written(wire, batch))
    limit = {"ClearingFirm": "ALPH", "OrdType": "2"}
    terms = {"Side": "1", "OrderQty": 10, "Price": 19_500, "Symbol": "000001", "TimeInForce": "0"}
    terms |= limit | {"Capacity": "F"}
    assert order == ("NewOrderShort", terms | {"ClOrdID": IDS[0], "OpenClose": "O"})
    changes = {"ClOrdID": IDS[1], "OrigClOrdID": IDS[0], "OrderQty": 7, "Price": 19_600}
    assert modify == ("ModifyOrder", changes | limit | {"CancelOrigOnReject": "Y"})
    assert (taker[1]["Side"], taker[1]["TimeInForce"]) == ("2", "3")
    assert cancel == ("CancelOrder", {"OrigClOrdID": IDS[1], "ClearingFirm": "ALPH"})
    terms |= {"Side": "2", "OrderQty": 2, "Price": -300, "Symbol": "00000Z", "TimeInForce": "3"}
    terms |= {"RoutingInst": "BL", "LegCnt": 2, "Legs": [{"LegPositionEffect": "O"}] * 2}
    assert spread == ("NewComplexOrderShort", terms | {"ClOrdID": "BNCH00000004"})
    assert before_ns <= update[1].pop("SendTime") <= time.time_ns()
    quote = {"QuoteSymbol": "0001", "Side": "2", "OpenClose": "", "Price": 20_100, "OrderQty": 9}
    terms = {"ClearingFirm": "ALPH", "ClearingAccount": "MM1", "PostingInstruction": "P"}
    terms |= {"QuoteCnt": 1, "Quotes": [quote | {"ScratchPad": 0}]}
    assert update == ("QuoteUpdateShort", terms | {"QuoteUpdateID": "BNCH00000005"})


def test_boe3_login_asks_for_no_replay():
    wire = Boe3Wire(LOGIN)
    wire.write_login()
    ids = {"SessionId": "ALPH", "SessionSubId": "0001", "Password": "secret"}
    assert set_fields(wire.take()) == ("LoginRequest", ids | {"ReplayInstruction": "S"})


def test_fix_messages_are_numbered_as_they_are_sent():
    wire, batch = FixWire(LOGIN), life_of_an_order()
    sent = list(written(wire, batch))
    wire.read(fix_frame("35=1|112=are you there|"), batch, 2)
    sent.append(wire.take())
    for _ in range(100):
        sent += written(wire, batch)
    fields = list(map(fix_fields, sent))
    assert [int(each[34]) for each in fields] == list(range(1, 406))
    assert [each[35] for each in fields[:5]] == ["D", "G", "D", "F", "0"]
    assert fields[0].items() >= {11: IDS[0], 44: "1.95", 38: "10", 21: "1", 47: "F"}.items()
    assert fields[3].items() >= {11: IDS[3], 41: IDS[1], 55: "000001", 54: "1"}.items()
    assert fields[4][112] == "are you there"


@pytest.mark.parametrize(
    ("make", "answers"),
    [
        (Boe2Wire, BOE_ANSWERS),
        (Boe3Wire, BOE3_ANSWERS),
        (FixWire, [*FIX_ANSWERS, fix_frame(f"35=8|37=1Z|17=N4|150=4|11={IDS[3]}|41={IDS[1]}|")]),
        (FixWire, [*FIX_ANSWERS, fix_frame(f"35=8|11={IDS[1]}|17=4|37=1Z|150=4|")]),
    ],
    ids=["boe2", "boe3", "fix", "fix with the order's own ID"],
)
def test_each_answer_goes_to_its_request_wherever_a_read_ends(make, answers):
    stream = b"".join(answers)
    for cut in range(len(stream)):
        wire, batch = make(LOGIN), life_of_an_order()
        wire.read(stream[:cut], batch, 101)
        assert not batch.is_complete()
        wire.read(stream[cut:], batch, 201)
        assert batch.is_complete()
        assert batch.acknowledgment_times(0)[0] == (100 if cut >= len(answers[0]) else 200)
        ids = [(each.order_id, each.exec_id) for each in batch.requests]
        assert ids == [(71, 0), (71, 0), (72, 36), (71, 0)]


@pytest.mark.parametrize("has_new", [True, False])
def test_another_servers_fill_counts_however_late_and_even_as_the_only_answer(has_new):
    wire, batch = FixWire(LOGIN), life_of_an_order()
    batch.needs_fills = False
    wire.read(FIX_ANSWERS[3] * has_new + FIX_ANSWERS[0], batch, 11)
    wire.read(FIX_ANSWERS[5], batch, 31)
    assert (batch.acknowledgment_times(2)[0], batch.fill_times(0)) == (10 if has_new else 30, [30])


def test_sending_time_has_its_milliseconds():
    wire = FixWire(LOGIN)
    before = fix_time(time.time_ns() - 1000)
    wire.write_heartbeat()
    assert before[:21] <= fix_fields(wire.take())[52] <= fix_time(time.time_ns() + 1000)


def test_server_that_quotes_the_login_does_not_reveal_the_password():
    wire = Boe2Wire(LOGIN)
    wire.write_login()
    with pytest.raises(LoadError, match="not BOE v2") as raised:
        wire.read(b"?" + wire.take(), life_of_an_order(), 2)
    assert "secret" not in str(raised.value)


RESULTS = [{"QuoteResult": letter} for letter in "ALP"]


def quotes_answered(results):
    quotes = [{"QuoteResult": letter} for letter in results]
    return codec.encode(0x51, {"QuoteUpdateID": IDS[0], "QuoteRejectReason": "r", "Quotes": quotes})


@pytest.mark.parametrize(
    ("make", "answer", "cause"),
    [
        *(
            (Boe2Wire, codec.encode(kind, {"ClOrdID": IDS[0], "Text": "No"}), f"{IDS[0]} was rej")
            for kind in (0x26, 0x29, 0x2B)
        ),
        (Boe2Wire, quotes_answered("AP"), "QuoteResult is P"),
        (Boe2Wire, quotes_answered(""), "was rejected: r"),
        (Boe2Wire, BOE_ANSWERS[0] * 2, "request 0 was answered when no answer"),
        (Boe2Wire, BOE_ANSWERS[0] + codec.encode(0x2C, {"ClOrdID": IDS[0]}), "meant to rest"),
        (Boe2Wire, FIX_ANSWERS[0], "not BOE v2"),
        *(
            (Boe2Wire, bytes([0xBA, 0xBA, 8, 0, kind, 0, 0, 0, 0, 0]), "has only 10 bytes")
            for kind in (0x24, 0x25, 0x27, 0x2A, 0x2C, 0x51, 0x58)
        ),
        *(
            (
                Boe3Wire,
                codec3.encode(kind, {"ClOrdID": IDS[0], name: "Z", "Text": "No"}),
                "d: Z: No",
            )
            for kind, name in (
                (messages3.ORDER_REJECTED, "OrderRejectReason"),
                (messages3.MODIFY_REJECTED, "ModifyRejectReason"),
                (messages3.CANCEL_REJECTED, "CancelRejectReason"),
            )
        ),
        (Boe3Wire, codec3.encode(0x09D5, {"Quotes": RESULTS}), "QuoteResult is P"),
        (Boe3Wire, codec3.encode(0x09D6, {"QuoteRejectReason": "t"}), "was rejected: t"),
        (Boe3Wire, codec3.encode(0x01F5, {"LoginResponseStatus": "N"}), "refused it: N"),
        (Boe3Wire, codec3.encode(0x01F7, {"LogoutReason": "!"}), "logged out: !"),
        (Boe3Wire, BOE_ANSWERS[0], "not BOE v3"),
        *(
            (Boe3Wire, struct.pack("<HHH6x", 0xE3B0, 10, kind), "has only 12 bytes")
            for kind in (0x01F5, 0x09C5, 0x09CB, 0x09D0, 0x09D3, 0x09D5, 0x09D6)
        ),
        (FixWire, fix_frame(f"35=8|37=NONE|17=N|150=8|11={IDS[0]}|58=No|"), "was rejected: No"),
        (FixWire, fix_frame(f"35=9|11={IDS[3]}|"), "was rejected: no reason given"),
        (FixWire, fix_frame("35=3|45=2|371=47|58=Bad|"), r"message 2 was rejected: Bad \(tag 47"),
        (FixWire, fix_frame("35=2|7=1|16=0|"), "asked for a resend"),
        (FixWire, BOE_ANSWERS[0], "not FIX 4.2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_answer_fails_the_run(make, answer, cause):
    with pytest.raises(LoadError, match=cause):
        make(LOGIN).read(answer, life_of_an_order(), 2)


@pytest.mark.parametrize("is_feed_first", [True, False])
def test_feed_message_goes_to_the_request_that_caused_it(is_feed_first):
    frames, batch, watcher = Frames(1, 1), life_of_an_order(), Depth()
    watcher.watch(batch.requests)
    if not is_feed_first:
        Boe2Wire(LOGIN).read(b"".join(BOE_ANSWERS), batch, 2)
    for now_ns, write in (
        (11, lambda: depth.delete_order(frames, 0, 70)),  # an earlier turn's
        (21, lambda: depth.add_order(frames, 0, 71, True, 10, b"000001", 19_500)),
        (31, lambda: depth.modify_order(frames, 0, 71, 7, 19_600, False)),
        (41, lambda: depth.order_executed(frames, 0, 71, 2, 36)),
        (51, lambda: depth.order_executed(frames, 0, 71, 1, 37)),
        (61, lambda: depth.delete_order(frames, 0, 71)),
    ):
        write()
        frame = frames.take()
        watcher.read(frame[:10], now_ns - 5)
        watcher.read(frame[10:], now_ns)
    if is_feed_first:
        Boe2Wire(LOGIN).read(b"".join(BOE_ANSWERS), batch, 99)
        watcher.match()
    assert batch.feed_times(0) == [20, 30, 40, 60]


def test_feed_message_from_before_its_request_fails_the_run():
    frames, batch, watcher = Frames(1, 1), life_of_an_order(), Depth()
    watcher.watch(batch.requests)
    batch.requests[0].start_ns, batch.requests[0].order_id = 20, 71
    depth.delete_order(frames, 0, 71)
    with pytest.raises(LoadError, match="before it was sent"):
        watcher.read(frames.take(), 10)
