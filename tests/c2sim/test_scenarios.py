"""Scenario files, and the choice of a suite."""

import re

import msgspec
import pytest

from c2sim.audit.habits import HABITS
from c2sim.certify.feeds import steps as feed_steps
from c2sim.certify.options import Selection
from c2sim.certify.suite import steps
from c2sim.certify.suite.scenarios import select
from c2sim.errors import UsageError
from support.shared import ROOT

ORDER = '{ do = "order", ref = "A", side = "buy", size = 1, price = "1.00" }'


def suite(protocol="boe2", features="orders", only=(), skip=(), paths=()):
    return select(Selection.parse(protocol, features, list(only), list(skip), list(paths)))


def write(folder, *listed, heading='name = "mine"\ntitle = "Mine"'):
    path = folder / "mine.toml"
    path.write_text(f"[[scenarios]]\n{heading}\nsteps = [{', '.join(listed)}]\n")
    return path


@pytest.mark.parametrize("protocol", ["boe2", "boe3", "fix"])
def test_each_protocol_has_forty_order_scenarios_and_each_has_a_rule(protocol):
    assert len(suite(protocol)) >= 40
    assert all(each.rule for each in suite(protocol, "all"))


def test_features_only_and_skip():
    assert {each.feature for each in suite("fix", "Purge, drop")} == {"purge", "drop-copy"}
    names = [each.name for each in suite(only=["login*,purge"], skip=["*-again"])]
    assert names == ["login", "login-refused", "purge"]


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"protocol": "ouch"}, '--protocol: expected one of "boe2", "boe3", "fix"'),
        ({"features": "complx"}, 'did you mean "complex"'),
        ({"protocol": "fix", "features": "quoting"}, "quotes only over BOE"),
        ({"only": ["logn"]}, 'no boe2 scenario matches; did you mean "login"'),
        ({"skip": ["*"]}, "no scenario is left"),
    ],
)
def test_wrong_choice(choice, cause):
    with pytest.raises(UsageError, match=cause):
        suite(**choice)


def test_own_scenario_is_added_or_replaces_ours(tmp_path):
    write(tmp_path, ORDER)
    assert suite(paths=[tmp_path])[-1].name == "mine"
    path = write(tmp_path, ORDER, heading='name = "login"\ntitle = "Mine"')
    (found,) = suite(only=["login"], paths=[path])
    assert [type(each) for each in found.steps] == [steps.Login, steps.Order]


@pytest.mark.parametrize(
    ("listed", "cause"),
    [
        (['{ do = "ordr" }'], r'mine.steps\[0\].do: .*did you mean "order"'),
        (['{ do = "order", side = "buy" }'], r"steps\[0\].size: missing"),
        ([ORDER.replace('"1.00"', "1.00")], "price: expected a price.*put it in quotes"),
        ([ORDER.replace("price", "prize")], 'prize: unknown key; did you mean "price"'),
        ([ORDER, '{ do = "cancel", ref = "B" }'], r"steps\[1\]: no earlier order .* ref B"),
        (['{ do = "kill" }'], "no step asks anything of a boe2 client"),
        (['{ do = "resend" }'], "boe2 has no such step"),
        ([ORDER, '{ do = "cancel-open", refs = [] }'], "a client that does nothing would pass"),
        ([ORDER.replace("ref", 'size_from = "open", ref')], "need `of`"),
        ([ORDER.replace("ref", 'series = "000001", ref')], "expected an unpadded OSI symbol"),
        ([ORDER.replace("ref", 'time_in_force = "gtd", ref')], "expires_in and"),
        ([ORDER.replace("ref", 'size_from = "copied", ref')], "needs a step on the drop port"),
        (['{ do = "login", heartbeat_interval = 1 }'], "5 to 300"),
        ([ORDER, '{ do = "fault", kind = "skip", keys = { bytes = 1 } }'], "takes only"),
        ([ORDER, '{ do = "fault", kind = "skip", keys = { colour = 1 } }'], "unknown field"),
        ([ORDER.replace("ref", 'port = "unitized", ref')], "boe2 has no unitized port"),
        (['{ do = "purge", replies = "notify" }'], "replies is only for boe3"),
        ([ORDER, '{ do = "grow" }'], "boe2 has no such step"),
        ([], "expected a list of one or more tables"),
    ],
)
def test_wrong_file_names_the_key(tmp_path, listed, cause):
    with pytest.raises(UsageError, match=f"mine.toml: .*{cause}"):
        suite(paths=[write(tmp_path, *listed)])


def test_no_boe3_order_resets_risk(tmp_path):
    path = write(tmp_path, ORDER.replace("ref", 'risk_reset = "S", ref'))
    with pytest.raises(UsageError, match="use a reset-risk step"):
        suite("boe3", paths=[path])


def test_boe3_has_every_scenario_of_boe2():
    assert {each.name for each in suite("boe2", "all")} < {
        each.name for each in suite("boe3", "all")
    }


def test_every_step_key_and_habit_is_in_the_manual():
    page = (ROOT / "docs" / "scenarios.md").read_text()
    named = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    keys = {key.encode_name for kind in steps.NAMES for key in msgspec.structs.fields(kind)}
    assert (keys | steps.KINDS.keys()) - named == set()
    page = (ROOT / "docs" / "certification.md").read_text().partition("## Audit")[2]
    assert re.findall(r"^\| `(.*?)`", page, re.MULTILINE) == [each.name for each in HABITS]


FEED_HEADING = 'name = "mine"\ntitle = "Mine"\nfeature = "feeds"\nprotocols = ["{}"]'
ASK, JOIN = '{ do = "ask" }', '{ do = "join" }'


@pytest.mark.parametrize(
    ("protocol", "listed", "cause"),
    [
        ("pitch", [ORDER], "no step asks anything of a pitch handler"),
        ("pitch", ['{ do = "logout" }'], r"steps\[0\].do: expected one of"),
        ("pitch", [ASK, JOIN], "has not joined yet"),
        ("pitch", [JOIN, JOIN], "has joined already"),
        ("pitch", ['{ do = "ask", book = false }'], "asks about nothing"),
        ("pitch", ['{ do = "ask", last = [] }'], "pitch has no last"),
        ("pitch", ['{ do = "ask", port = "bulk" }'], "has no ports"),
        ("pitch", ['{ do = "ask", protocols = ["fix"] }'], 'only the feature "feeds" has'),
        ("pitch", [ASK, '{ do = "cancel", ref = "A" }'], "no earlier order has the ref A"),
        ("pitch", [ASK, '{ do = "fault", kind = "skip" }'], "datagrams take only"),
        ("pitch", [ASK, '{ do = "fault", kind = "drop", on = "gap" }'], "needs a feed's datagrams"),
        ("pitch", [ASK, '{ do = "grow" }', '{ do = "fault", kind = "drop" }'], "after grow"),
        ("complex-pitch", ['{ do = "ask", by_name = true }'], "has only strategies"),
        ("opra", ['{ do = "request", of = "gap" }'], "opra has no gap or spin server"),
        ("opra", [ASK, '{ do = "grow" }'], "cannot grow"),
    ],
)
def test_wrong_feed_scenario_names_the_key(tmp_path, protocol, listed, cause):
    path = write(tmp_path, *listed, heading=FEED_HEADING.format(protocol))
    with pytest.raises(UsageError, match=f"mine.toml: .*{cause}"):
        suite(protocol, "", paths=[path])


def test_feed_protocol_needs_the_feeds_feature(tmp_path):
    path = write(tmp_path, ORDER, heading='name = "mine"\ntitle = "Mine"\nprotocols = ["top"]')
    with pytest.raises(UsageError, match='protocols: top: only the feature "feeds" has'):
        suite("top", "", paths=[path])
    with pytest.raises(UsageError, match="--features purge: a feed's suite has none"):
        suite("top", "purge")


def test_every_feed_step_key_is_in_the_manual():
    page = (ROOT / "docs" / "feed-certification.md").read_text()
    named = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    own = [kind for kind in feed_steps.KINDS.values() if kind not in steps.NAMES]
    keys = {key.encode_name for kind in own for key in msgspec.structs.fields(kind)} - {"port"}
    assert (keys | feed_steps.KINDS.keys()) - named == set()
