"""What the manual calls a reset is an RST, even to a client that has sent nothing unread."""

import pytest

from support.venues import write_configuration


@pytest.fixture
def venue(serve, tmp_path):
    changes = {
        "boe": {"secondary_listen": "127.0.0.1:0", "physical_port": "line"},
        "physical_ports": [{"name": "line", "firm": "alpha"}],
    }
    return serve(config=write_configuration(tmp_path, **changes))


@pytest.mark.parametrize(
    "drill", [("POST", "/v1/failover"), ("PATCH", "/v1/physical-ports/line", {"up": False})]
)
def test_drill_resets_old_and_new_connections(venue, drill):
    client = venue.boe().login()
    venue.call(*drill)
    with pytest.raises(ConnectionResetError):
        client.rest()
    with pytest.raises(ConnectionResetError):
        venue.link("alpha-boe").receive()


def test_feed_resets_a_refused_subscriber(venue):
    venue.post("/v1/faults", target="depth", kind="refuse-logins")
    with pytest.raises(ConnectionResetError):
        venue.link("depth").receive()
