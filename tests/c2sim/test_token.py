"""Where the control API's token comes from, and when it is needed. Nothing here listens."""

import socket

import pytest

from c2sim.configuration.load import load_settings
from c2sim.configuration.token import TOKEN_VARIABLE, check_exposure
from c2sim.errors import UsageError
from gateways.settings import ControlSettings
from support.venues import write_configuration


@pytest.mark.parametrize("listen", ["0.0.0.0:0", "[::]:0", "0:0", "192.0.2.1:8080"])
def test_address_off_loopback_needs_a_token(listen):
    with pytest.raises(UsageError, match=r"is not loopback.*control\.token"):
        check_exposure(ControlSettings(listen))
    check_exposure(ControlSettings(listen, "token"))


def test_name_counts_as_all_that_it_resolves_to(monkeypatch):
    for listen in ("8080", "127.0.1.1:0", "[::1]:0"):
        check_exposure(ControlSettings(listen))
    ips = ["127.0.0.1"]

    def resolve(host, port, family):
        if not ips:
            raise socket.gaierror(socket.EAI_NONAME, "no such name")
        return [(family, 0, 0, "", (ip, port)) for ip in ips]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    check_exposure(ControlSettings("desk:0"))
    ips.append("192.0.2.1")
    with pytest.raises(UsageError, match=r"desk:0 \(192.0.2.1\) is not loopback"):
        check_exposure(ControlSettings("desk:0"))
    ips.clear()
    with pytest.raises(UsageError, match="cannot resolve desk:0: no such name"):
        check_exposure(ControlSettings("desk:0"))


@pytest.mark.parametrize(("variable", "token"), [("mine", "mine"), ("", "filed")])
def test_environment_overrides_the_file_unless_blank(tmp_path, monkeypatch, variable, token):
    monkeypatch.setenv(TOKEN_VARIABLE, variable)
    path = write_configuration(tmp_path, control={"token": "filed"})
    assert load_settings(path).control.token == token


@pytest.mark.parametrize("token", ["hush hush", "hush\n", "hush\xe9", "hush" * 200])
def test_error_never_shows_a_token(tmp_path, monkeypatch, token):
    with pytest.raises(UsageError, match=r"control\.token: expected") as in_file:
        load_settings(write_configuration(tmp_path, control={"token": token}))
    monkeypatch.setenv(TOKEN_VARIABLE, token)
    with pytest.raises(UsageError, match=f"{TOKEN_VARIABLE}: expected") as in_environment:
        load_settings(None)
    assert "hush" not in f"{in_file.value} {in_environment.value}"
