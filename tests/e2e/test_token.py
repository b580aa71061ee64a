"""The real commands, with and without the control API's token."""

import pytest

from c2sim.client import Control, ControlError
from support.control import request
from support.venues import SocketLink, run_c2sim, running, write_configuration

TOKEN = "hush-hush"


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with running(tmp_path_factory.mktemp("venue"), control={"token": TOKEN}) as venue:
        yield venue


def test_serve_and_check_refuse_an_open_address(tmp_path):
    path = write_configuration(tmp_path, control={"listen": "0.0.0.0:0"})
    # A folder is no ready file, so even without the check nothing would listen.
    for arguments in (["check", path], ["serve", "--config", path, "--ready-file", tmp_path]):
        result = run_c2sim(*arguments)
        assert (result.returncode, "0.0.0.0:0 is not loopback" in result.stderr) == (2, True)


def test_explain_sends_the_token(shared, monkeypatch):
    shared.boe().login().order("mine")
    arguments = ["explain", "mine", "--ready-file", shared.ready_file]
    result = run_c2sim(*arguments)
    assert (result.returncode, "C2SIM_CONTROL_TOKEN" in result.stderr) == (2, True)
    monkeypatch.setenv("C2SIM_CONTROL_TOKEN", TOKEN)
    assert "accepted as mine" in run_c2sim(*arguments).stdout


def test_token_stays_out_of_answers_and_the_log(shared):
    address = shared.ready["control"]
    with pytest.raises(ControlError) as refused:
        Control(address, TOKEN + "x").time()
    assert refused.value.status == 401
    for tail in ("\x01", "x" * 9000):  # the parser's own errors quote the header
        link = SocketLink(address)
        with link.socket, link.socket.makefile("rb") as answers:
            link.send(request(headers={"Authorization": f"Bearer {TOKEN}{tail}"}))
            answer = answers.read().decode()
        assert ('{"error"' in answer, TOKEN in answer) == (True, False)
    assert shared.log().count("bad request") == 2
    assert TOKEN not in shared.log() + shared.ready_file.read_text()
