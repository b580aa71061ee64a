from support.kills import Killer


def test_every_acknowledged_order_and_fill_survives_kills_once(tmp_path):
    reached = Killer(tmp_path, seed=1).run(5)
    assert reached["trades"] > 100
    assert reached["cancelled A"], "cancel on disconnect"
    assert reached["boe2 message recovered"]
    assert reached["fix message seen again"]
