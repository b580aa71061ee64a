"""From a step to the code that plays it."""

from collections.abc import Awaitable, Callable
from typing import Any

from c2sim.certify.grading import moves, requests, sessions
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps

PLAYS: dict[type[steps.Step], Callable[[Stage, Any], Awaitable[None]]] = {
    steps.Login: sessions.login,
    steps.Logout: sessions.logout,
    steps.Reconnect: sessions.reconnect,
    steps.Recover: sessions.recover,
    steps.Resend: sessions.resend,
    steps.Heartbeats: sessions.heartbeats,
    steps.AnswerTestRequest: sessions.answer_test_request,
    steps.NoticeSilence: sessions.notice_silence,
    steps.Order: requests.order,
    steps.Cancel: requests.cancel,
    steps.Modify: requests.modify,
    steps.CancelOpen: requests.cancel_open,
    steps.MassCancel: requests.mass_cancel,
    steps.Purge: requests.mass_cancel,
    steps.Define: requests.define,
    steps.Quote: requests.quote,
    steps.ResetRisk: requests.reset_risk,
    steps.Expect: requests.expect,
    steps.Trade: moves.trade,
    steps.Bust: moves.bust,
    steps.Correct: moves.correct,
    steps.Away: moves.away,
    steps.Advance: moves.advance,
    steps.Halt: moves.halt,
    steps.Resume: moves.resume,
    steps.Kill: moves.kill,
    steps.Limit: moves.limit,
    steps.Fault: moves.fault,
    steps.ClearFaults: moves.clear_faults,
    steps.Cut: moves.cut,
    steps.Hold: moves.hold,
    steps.Release: moves.release,
    steps.Lose: moves.lose,
    steps.Grow: moves.grow,
    steps.RepeatAsPossDup: moves.repeat_as_poss_dup,
    steps.Renumber: moves.renumber,
    steps.FailOver: moves.fail_over,
    steps.Control: moves.control,
}
