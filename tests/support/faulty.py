"""Drivers with one fault each: `python faulty.py FAULT`. Each bends our own client out of shape."""

import sys
from dataclasses import replace
from decimal import Decimal

from c2sim.certify.reference import ReferenceDriver
from c2sim.client.blotter import Blotter
from c2sim.client.boe.session import BoeSession
from c2sim.client.boe2 import session as boe
from c2sim.client.boe2.session import Boe2Session
from c2sim.client.boe3.client import Boe3Client
from c2sim.client.boe3.session import Boe3Session
from c2sim.client.fix import session as fix
from c2sim.client.fix.framing import Frame, Framer
from c2sim.client.fix.session import FixSession
from c2sim.client.link import Link
from c2sim.client.order_client import OrderClient
from c2sim.client.pacing import Pace
from c2sim.client.terms import TIMES_IN_FORCE
from protocols.boe2.codec import DecodeError
from protocols.boe3 import codec

HOSTILE = "<script>alert(1)</script>]]>\x1b[2J\x07[red]&\x00"


def wrap(owner, name, change):
    """`change` gets the original first."""
    original = getattr(owner, name)
    setattr(owner, name, lambda *args, **keys: change(original, *args, **keys))


def ignores_gaps():
    def skip_ahead(self, pairs, sequence):
        self.received[0] = sequence
        self._handle(pairs)

    FixSession._hold = skip_ahead
    BoeSession._check_gap = lambda self, unit, reached: None


def asks_for_no_replay():
    def fields(original, self):
        login = original(self)
        login["ParamGroups"][0] |= {"Units": [], "NoUnspecifiedUnitReplay": 1}
        return login

    wrap(Boe2Session, "_login_fields", fields)
    skip = {"Units": [], "ReplayInstruction": "S"}
    wrap(Boe3Session, "_login_fields", lambda original, self: original(self) | skip)


def resets_on_reconnect():
    def open_with_reset(original, self):
        self._resets = True
        original(self)

    wrap(FixSession, "open", open_with_reset)


def resends_without_poss_dup():
    def resend(self, sequence, request, time):
        msg_type, body = fix.request_body(request, time)
        self._write(msg_type, sequence, body)

    FixSession._resend_request = resend


def ignores_resend_requests():
    FixSession._resend = lambda self, first, last: None


def ignores_test_requests():
    wrap(
        FixSession, "_handle", lambda handle, self, pairs: (35, "1") in pairs or handle(self, pairs)
    )


def trusts_any_checksum():
    wrap(Framer, "feed", lambda feed, self, data: [Frame(each.raw) for each in feed(self, data)])


def counts_repeats():
    wrap(BoeSession, "_take_number", lambda take, *args: take(*args) or True)

    def handle_again(original, self, pairs):
        is_repeat = int(dict(pairs)[34]) <= self.received[0]
        return self._handle(pairs) if is_repeat else original(self, pairs)

    wrap(FixSession, "_sequence", handle_again)


def reuses_ids():
    OrderClient._new_id = lambda self: "SAME"


def sends_no_heartbeats():
    for session in (BoeSession, FixSession):
        wrap(session, "tick", lambda tick, self, idle_s, silent_s: tick(self, 0, 0))


def trades_during_replay():
    def ready_at_once(original, self, fields):
        original(self, fields)
        self.is_ready = self.is_ready or bool(self.received)

    wrap(BoeSession, "_on_login_response", ready_at_once)


def restarts_its_numbers():
    def forget(original, self, fields):
        original(self, fields)
        self._last_sent = 0

    wrap(BoeSession, "_on_login_response", forget)


def resends_what_arrived():
    wrap(BoeSession, "_on_login_response", _resend_all)


def _resend_all(original, self, fields):
    original(self, fields)
    lost = [request for _, request in self._unanswered if request.answer is None]
    self._settle_unanswered = lambda last: [self.send(each) for each in lost]


def ignores_cancels():
    wrap(
        Blotter,
        "_end",
        lambda end, self, order, report: report.is_rejection and end(self, order, report),
    )


def ignores_rejects():
    def keep_open(end, self, order, report):
        end(self, order, report)
        order.status = "open" if report.is_rejection else order.status

    wrap(Blotter, "_end", keep_open)


def ignores_restatements():
    wrap(
        Blotter,
        "apply",
        lambda apply, self, report: report.kind == "restated" or apply(self, report),
    )


def forgets_an_order_at_its_cancel():
    async def cancel(self, order):
        terms = self._naming(order)
        self._blotter._by_order_id.clear()
        self._blotter._by_cl_ord_id.clear()
        order.status = "cancelled"
        await self._ask("cancel", terms)

    OrderClient.cancel = cancel


def keeps_the_first_id():
    def file(original, self, order, report):
        first = order.cl_ord_id
        original(self, order, report)
        order.cl_ord_id = first

    wrap(Blotter, "_file", file)


def counts_legs_as_fills():
    def apply(original, self, report):
        return original(
            self, replace(report, kind="filled") if report.kind == "leg-filled" else report
        )

    wrap(Blotter, "apply", apply)


def ignores_flipped_legs():
    async def unflipped(original, self, line):
        return (await original(self, line))._replace(is_flipped=False)

    wrap(ReferenceDriver, "strategy", unflipped)


def uses_binary_prices():
    def price(original, self, line):
        return Decimal(int(float(original(self, line)) * 10_000)) / 10_000

    wrap(ReferenceDriver, "_price", price)


def sends_ioc_as_day():
    TIMES_IN_FORCE["ioc"] = "0"


def ignores_the_rate_limit():
    wrap(Pace, "__init__", lambda start, self, rate_limit: start(self, 0))


def trades_while_locked_out():
    ReferenceDriver.is_locked_out = lambda self, series: False


def never_reconnects():
    wrap(
        Link,
        "__init__",
        lambda start, self, session, sites, _, watch: start(self, session, sites, False, watch),
    )


def knows_no_backup_site():
    wrap(
        Link,
        "__init__",
        lambda start, self, session, sites, *rest: start(self, session, sites[:1], *rest),
    )


def has_a_wrong_login():
    def new_client(original, self, port, *rest):
        return original(
            self,
            port
            | {
                "password": "wrong",
                "session_sub_id": port["session_sub_id"] if port["password"] else "0009",
            },
            *rest,
        )

    wrap(ReferenceDriver, "new_client", new_client)


def sends_nonsense():
    for session in (BoeSession, FixSession):
        session.send = lambda self, request: self.write(HOSTILE.encode())


def has_hostile_text():
    print(HOSTILE, flush=True)
    text = HOSTILE.replace("\x00", "")
    fix_text = sys.modules["c2sim.client.fix.messages"]
    wrap(
        fix_text, "_text", lambda original, tag, value: text if tag == 55 else original(tag, value)
    )
    wrap(
        boe,
        "encode_request",
        lambda encode, *args: encode(*args).replace(b"XYZ\0\0\0\0\0", b"<b>\x1b[2J&"),
    )


def hangs_after_login():
    async def hang(self, line):
        pass

    ReferenceDriver.on_order = hang


def trades_at_the_end():
    async def end(original, self, line):
        if "order" in self.clients:
            await self.clients["order"].buy(999, "000001", "0.50")
        await original(self, line)

    wrap(ReferenceDriver, "on_end", end)


def hangs_up_without_logout():
    FixSession._log_out = lambda self, text="": None


def sends_a_huge_exponent():
    fix_text = sys.modules["c2sim.client.fix.messages"]
    wrap(fix_text, "_text", lambda text, tag, value: "1e9999999" if tag == 44 else text(tag, value))


def stays_at_the_backup_site():
    wrap(Link, "_choose_site", lambda choose, self, *_: setattr(self, "_site", 1))


def knows_no_deep_replay():
    async def nothing(self, refusal):
        pass

    Link._replay_deeply = nothing


def skips_what_it_missed():
    async def skip(self, refusal):
        self._session.received.clear()
        self._session._skips = True

    Link._replay_deeply = skip


def modifies_as_in_version_2():
    Boe3Client._modify_terms = OrderClient._modify_terms


def cancels_by_the_accepted_id():
    async def cancel(self, order):
        await self._ask("cancel", self._naming(order))

    Boe3Client.cancel = cancel


def insists_on_known_lengths():
    def decode(original, raw):
        if codec.layout_of(raw).length_of(raw) != len(raw):
            raise DecodeError("the length is wrong")
        return original(raw)

    wrap(codec, "decode", decode)


def ignores_trade_changes():
    Blotter._change_fill = lambda self, report: None


def ignores_purge_notifications():
    Blotter._apply_purge = lambda self, notice: None


def trusts_old_quotes():
    Blotter.end_quotes = lambda self: None


def replaces_instead_of_reducing():
    wrap(
        ReferenceDriver, "on_quote", lambda quote, self, line: quote(self, line | {"reduce": False})
    )


def adds_up_a_purges_counts():
    async def purge(original, self, line):
        reports = self.clients["purge"].reports()
        await original(self, line)
        self._cancelled += (await anext(reports)).count

    wrap(ReferenceDriver, "on_purge", purge)


def always_cancels_on_reject():
    """No fault on BOE v3."""
    always = {"cancel_on_reject": True}
    wrap(ReferenceDriver, "on_modify", lambda modify, self, line: modify(self, line | always))


def leaves_routing_to_the_port():
    """No fault."""
    wrap(ReferenceDriver, "new_order", lambda new, self, line: new(self, line | {"routing": None}))


def errs_on_the_first_try():
    wrap(ReferenceDriver, "size", lambda size, self, line: size(self, line) + (line["try"] == 1))


if __name__ == "__main__":
    globals()[sys.argv[1].replace("-", "_")]()
    ReferenceDriver().run()
