"""Every reject's text cites a rule, and fits its 60 characters whole."""

import ast
import re
from itertools import product

import pytest

from exchange import refusals
from protocols.boe2 import codec, messages, unsupported
from protocols.boe2.fields import BITS, INPUT_MASKS, LENGTHS, set_bits
from support.clients import resized
from support.shared import ROOT
from support.venues import bulk_port

CITED = re.compile(r"(.+) \((?:Rule )?\d\.\d+(?:\(\w+\))*\)")


def words(text):
    """The text before its citation."""
    assert len(text) <= 60
    match = CITED.fullmatch(text)
    assert match, text
    return match[1]


@pytest.mark.parametrize("name", sorted(refusals.REASONS.keys() - {"user-requested", "injected"}))
def test_reason(name):
    assert words(refusals.REASONS[name].cited) == refusals.REASONS[name].text


def fixed_details():
    """Each literal text in the source that becomes a refusal's, with the reason's name."""
    for folder in ("exchange", "gateways", "protocols"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
                if called == "Refusal" and len(node.args) == 2:
                    yield getattr(node.args[0], "attr", ""), node.args[1]
                elif called == "malformed":
                    yield "MALFORMED", node.args[0]
                elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).endswith(
                    ".fault"
                ):
                    yield "MALFORMED", node.value


def test_fixed_details():
    details = [
        (name, n.value) for name, n in fixed_details() if name and isinstance(n, ast.Constant)
    ]
    assert len(details) > 25
    for name, detail in details:
        if detail:
            assert words(refusals.Refusal(getattr(refusals, name), detail).text) == detail


def test_number_is_never_cut_into_another():
    assert words(refusals.cite(f"{'x' * 39} 1000000.50", "6.14(c)(5)")).strip() == "x" * 39


def test_messages_that_no_port_takes():
    for answer in unsupported.ANSWERS.values():
        if "Text" in messages.LAYOUTS[answer.reply].split():
            words(answer.text)


WIDEST_SERIES = {"Symbol": "ABCDEFGH", "MaturityDate": 2**32 - 1, "StrikePrice": -(2**63) + 1}


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"size": 999_999}, "999998 limit"),
        ({"price": 9_999_999_801}, "0.05 tick"),
        ({"OrdType": "4", "StopPx": 9_999_999_801}, "0.05 tick"),
        ({"OrdType": "4", "StopPx": 9_999_990_000}, "at the stop"),
        ({"Symbol": "ABCDEFGH"}, "feed symbol"),
        (WIDEST_SERIES | {"PutOrCall": "1"}, "not listed"),
        (
            {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 1, "PutOrCall": "0"},
            "not listed",
        ),
        ({"MaturityDate": 20190216}, "ABCDE190215C00100000"),
        ({"ClearingFirm": "WXYZ"}, "this port"),
        ({"SessionEligibility": "A"}, "exchanges"),
        ({"DisplayIndicator": "S"}, "exchanges"),
        ({"RouteDeliveryMethod": "X"}, "RTI RTF"),
        ({"AuctionId": 1}, "an auction"),
        ({"AttributedQuote": "Y"}, "off in ABCDE"),
    ],
)
def test_boe_detail_with_the_widest_values(simulate, fields, ending):
    series = "ABCDE190215C00100000"
    xyz = {"symbol": "ABCDE", "series": [series], "disabled": ["attributable"]}
    sim = simulate(xyz=xyz, boe={"max_order_size": 999_998})
    sim.away("999999.95", None, series=series)
    assert words(sim.boe().login().order("A", **fields)["Text"]).endswith(ending)


@pytest.mark.parametrize(
    ("tags", "ending"),
    [
        ({9324: "x" * 17}, "16 characters"),
        ({1: "x" * 17}, "16 characters"),
        ({440: "x" * 5}, "4 characters"),
        ({9303: "BBB"}, "2 characters"),
        ({439: "1" * 600}, "in all"),
        ({200: "201902"}, "go together"),
        ({55: "x" * 40}, "feed symbol"),
        ({55: "x" * 40, 200: "201902", 205: 15, 201: 1, 202: "99999.999"}, "not listed"),
    ],
)
def test_fix_detail_with_the_widest_values(sim, tags, ending):
    assert words(sim.fix().logon().order("A", tags=tags)[58][3:]).endswith(ending)


@pytest.mark.parametrize("message_type", sorted(INPUT_MASKS))
def test_every_bit_that_is_forbidden_or_cut_off(simulate, message_type):
    is_purge = message_type == messages.PURGE_ORDERS
    alpha = simulate(boe={"kind": "purge"} if is_purge else None).boe().login()
    table = codec.message_name(message_type)
    no_groups = bytes(is_purge or "Complex" in table)  # or no legs
    for bit, name in enumerate(BITS[table]):
        bitfields = (1 << bit).to_bytes(bit // 8 + 1, "little")
        raw = alpha.encode(message_type, **{f"{table}Bitfields": []})[: -1 - len(no_groups)]
        raw += bytes([len(bitfields)]) + bitfields + no_groups
        text = words(alpha.ask(resized(raw))["Text"])
        if table == "NewComplexInstrument" and name.startswith("Leg"):
            assert text.startswith("ClOrdID must")  # with no legs, nothing is cut off
            continue
        is_allowed = bit in set_bits(INPUT_MASKS[message_type])
        assert text.endswith(name if is_allowed else f"({'reserved' if name == '-' else name})")


def test_every_damaged_bulk_order(simulate):
    maker = simulate(rulebook="2018-11", more_ports=[bulk_port()]).boe("alpha-bulk").login()
    whole = maker.bulk_bytes("K", (10, 11000, 10, 12000), SequenceNumber=0)
    damaged = [whole[:length] for length in range(10, len(whole))] + [whole + bytes(1000)]
    for bit, room in product(range(len(BITS["NewOrder"])), (0, 1)):
        bitfields = (1 << bit).to_bytes(bit // 8 + 1, "little")
        value = bytes(room * LENGTHS.get(BITS["NewOrder"][bit], 0))
        damaged.append(whole[:42] + bytes([len(bitfields)]) + bitfields + b"\0" + value + b"000001")
    endings = {*LENGTHS, "NewOrderBitfields", "BulkOrderBitfields", "required", "field"}
    for raw in damaged:
        text = words(maker.ask(resized(raw))["Text"])
        assert text.endswith(")") or text.split()[-1] in endings
