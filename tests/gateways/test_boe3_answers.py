"""The answers that skip the Report must equal those written from one."""

from collections import Counter

from exchange.events import Accepted, Cancelled, Filled, Modified
from gateways.ports.boe3_answers import answer, report_of
from gateways.storage.history import History, Stream
from protocols.boe3 import codec
from protocols.boe3.session import Boe3Session
from support.twin import twin
from support.twin.script import Script
from support.twin.venue import new_core

RECEIVED_NS = 123_456_789
VARIED = ("BaseLiquidityIndicator", "SubLiquidityIndicator", "OrdType", "RoutingFirmID")


def events_of(seed):
    core, script = new_core("pro-rata", seed), Script(seed)
    world = twin.new_world("pro-rata", seed, core.now_ns)
    for _ in range(1200):
        command = core.apply(script.next_command(core, world))
        twin.apply(world, command, core.now_ns)
        for event in core.of((Accepted, Cancelled, Modified, Filled)):
            if not event.order.is_quote:
                yield event


def test_direct_answers_are_those_of_a_report(tmp_path):
    stores = [Stream(History(tmp_path, "history", number)) for number in (1, 2)]
    direct, general = (Boe3Session({1: store}, False) for store in stores)
    seen = Counter()
    for number, event in enumerate(each for seed in (0, 1, 2) for each in events_of(seed)):
        event.order.echo = b"echo %d" % number
        assert answer(direct, event, RECEIVED_NS)
        general.send_order_report(report_of(event), RECEIVED_NS)
        sent = direct.out.getvalue()
        assert sent == general.out.getvalue()
        assert stores[0].read(number + 1) == stores[1].read(number + 1)
        direct.out.truncate(0), general.out.truncate(0)
        fields = codec.decode(sent)
        seen.update((type(event), fields[name]) for name in VARIED if fields.get(name))
    wanted = {Accepted: "ARXS", Modified: "AR24", Filled: "ARCS"}
    assert [(k, c) for k, letters in wanted.items() for c in letters if not seen[k, c]] == []
