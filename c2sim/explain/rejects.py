"""Finds the reasons behind a reject's code, text, name or rule."""

import re
from difflib import SequenceMatcher

from c2sim.explain.codes import ORDER_CODES
from exchange import refusals
from exchange.refusals import MALFORMED, NOT_BUILT, REASONS, Reason
from gateways.ports.quoting import ENTRY_RESULTS, UPDATE_REASONS
from gateways.ports.resets import RESET_RESULTS
from protocols.boe2.quotes import HEADER_FAULTS

_CODE = re.compile(r"(?:58=)?(.): ")
_CITATION = re.compile(r" ?\((?:Rule )?(\d+\.\d+(?:\(\w+\))*)\)$")
_ALIKE = 0.6
_NEARLY_SAME = 0.8
# Their texts vary so much that each stands for whatever else cites its rule.
_VARIED = (
    *(MALFORMED, refusals.NOT_ON_C2, refusals.UNKNOWN_SERIES),
    *(refusals.NOT_ON_PORT, refusals.BAD_INSTRUCTIONS, refusals.NOT_FOR_BULK_PORT),
    *(refusals.BAD_STRATEGY, refusals.COMPLEX_INSTRUCTIONS, refusals.BAD_RESPONSE),
    refusals.TOO_MANY_STRATEGIES,
)


def explain_reject(subject: str) -> str:
    """Empty if the subject is no reject that the venue sends."""
    if len(code := subject.removesuffix(":")) == 1:
        return _explain_code(code)
    rule = subject.removeprefix("Rule ")
    reasons = [each for each in REASONS.values() if subject == each.name or rule == each.rule]
    reasons = reasons or reasons_for_text(subject)
    return "\n\n".join(map(describe, reasons))


def describe(reason: Reason) -> str:
    rule = f"Rule {reason.rule}, " if reason.rule else ""
    title = f"{reason.name} ({rule}code {chr(reason.code)})"
    return f"{title}\n  Reason: {reason.text}.\n  Change: {reason.advice}"


def reasons_for_text(text: str) -> list[Reason]:
    """A text names values, so it is narrowed by its code and rule, and then by likeness."""
    text, reasons = text.strip("\0 \n"), list(REASONS.values())
    if code := _CODE.match(text):
        text, reasons = text[code.end() :], [each for each in reasons if chr(each.code) == code[1]]
    if citation := _CITATION.search(text):
        text, reasons = text[: citation.start()], [r for r in reasons if r.rule == citation[1]]
    if "not built yet" in text:
        return [NOT_BUILT]
    if not reasons:
        return []
    best = max(reasons, key=lambda reason: _likeness(text, reason))
    varied = [each for each in reasons if each in _VARIED] if citation else []
    if " " in text and _likeness(text, best) >= (_NEARLY_SAME if varied else _ALIKE):
        return [best]
    return varied or (reasons if code or citation else [])


def _likeness(text: str, reason: Reason) -> float:
    return SequenceMatcher(None, text.lower(), reason.text.lower()).ratio()


def _explain_code(code: str) -> str:
    sections = []
    if code in ORDER_CODES:
        reasons = [describe(each) for each in REASONS.values() if chr(each.code) == code]
        sections += [f"On an order, {code} means: {ORDER_CODES[code]}."]
        sections += reasons or ["The venue does not send it for any rule that is built."]
    if entries := [describe(REASONS[name]) for name, each in ENTRY_RESULTS.items() if each == code]:
        sections += [f"As a QuoteResult, {code} refuses one entry.", *entries]
    if code == "u":
        sections += [
            "As a QuoteResult, u refuses one entry for a reason that has no letter of its own."
            " `c2sim explain QUOTE_UPDATE_ID` gives the reason and its rule."
        ]
    whole = [describe(REASONS[name]) for name, each in UPDATE_REASONS.items() if each == code]
    whole += [f"{HEADER_FAULTS[code]} (Rule {MALFORMED.rule})."] if code in HEADER_FAULTS else []
    if whole:
        sections += [f"As a QuoteRejectReason, {code} refuses the whole update.", *whole]
    resets = [describe(REASONS[name]) for name, each in RESET_RESULTS.items() if each == code]
    resets += [describe(refusals.RESET_RATE)] if code in "SFC" else []
    if resets:
        sections += [f"As a RiskResetResult, {code} refuses the reset.", *resets]
    return "\n\n".join(sections)
