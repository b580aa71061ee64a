import pytest

from c2sim.cli import check
from c2sim.configuration.load import to_settings
from c2sim.configuration.shape import KeyProblemError
from support.shared import ROOT
from support.venues import configuration

UDP = {"a": "127.0.0.1:7001", "gap_a": "127.0.0.1:7003"}
LOGIN = {"username": "FIRM", "password": "secret"}


def feed(udp=None, recovery=None, **keys):
    tables = {"udp": UDP | (udp or {}), "recovery": {"logins": [LOGIN]} | (recovery or {})}
    return {"name": "depth", "protocol": "pitch"} | tables | keys


def load(*feeds):
    return to_settings(configuration(feeds=list(feeds), abc={"unit": 2}))


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (feed({"a": "nowhere"}), "udp.a: expected an address such as"),
        (feed({"b": "localhost:7002"}), "udp.b: expected an IPv4 address in numbers"),
        (feed({"b": "0.0.0.0:7002"}), "udp.b: expected the address of one machine"),
        (feed({"b": "192.0.2.1:7002"}), "udp.b: 192.0.2.1 cannot be reached from loopback"),
        (feed({"b": "7001"}), "udp.b: 127.0.0.1:7001 is already used by feeds[0].udp.a"),
        (feed({"interface": "eth0"}), "udp.interface: expected an IPv4 address"),
        (feed({"ttl": 256}), "udp.ttl: expected a whole number from 0 to 255"),
        (feed({"units": [{"unit": 3}]}), "udp.units[0].unit: expected one of 1, 2, got 3"),
        (feed({"units": [{"unit": 2}] * 2}), "udp.units[1].unit: 2 is already used"),
        (feed({"units": [{"unit": 2, "b": "7003"}]}), "udp.units[0].b: 127.0.0.1:7003 is already"),
        (feed() | {"udp": {"a": "7001"}}, "udp.gap_a: missing"),
        (feed() | {"udp": {}}, "udp.a: missing"),
        (feed(protocol="opra"), "recovery: opra has no gap or spin server"),
        (
            feed(recovery={"logins": LOGIN}),
            "recovery.logins: expected tables, each headed [[feeds.recovery.logins]]",
        ),
        (feed(recovery={"logins": []}), "recovery.logins: expected at least one login"),
        (feed(recovery={"logins": [LOGIN] * 2}), "recovery.logins[1]: FIRM 0001 is already used"),
        (feed(recovery={"spin_listen": "65535"}), "recovery.spin_listen (unit 2): expected an"),
        (
            feed(recovery={"spin_listen": "7100", "gap_listen": "7101"}),
            "recovery.gap_listen: 127.0.0.1:7101 is already used by feeds[0].recovery.spin_listen",
        ),
        (
            feed(recovery={"logins": [LOGIN | {"password": "elevenchars"}]}),
            "recovery.logins[0].password: expected up to 10 ASCII characters without spaces",
        ),
        ({k: v for k, v in feed().items() if k != "udp"}, "recovery: it needs a udp table"),
        ({k: v for k, v in feed().items() if k != "recovery"}, "udp.gap_a: it needs a recovery"),
    ],
)
def test_error_names_the_key_and_the_cause(given, error):
    with pytest.raises(KeyProblemError) as caught:
        load(given)
    assert str(caught.value).startswith(f"feeds[0].{error}")
    assert "elevenchars" not in str(caught.value)


def test_units_may_share_an_address_but_feeds_may_not():
    assert load(feed({"units": [{"unit": 2, "a": UDP["a"]}]}))
    with pytest.raises(KeyProblemError, match=r"feeds\[1\].udp.a: .* used by feeds\[0\].udp.a"):
        load(feed(), feed(name="top", protocol="top"))


def test_check_shows_each_units_addresses(capsys):
    check.run(ROOT / "config" / "examples" / "multicast-venue.toml")
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "B, unit 32 udp 239.255.2.2:30232" in lines
    assert "A udp 239.255.2.5:30251" in lines
    assert "spin, unit 32 tcp 127.0.0.1:9232 the same" in lines
    assert "secret" not in "".join(lines)
