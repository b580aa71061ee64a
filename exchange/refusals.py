"""Every reason for refusing a request or cancelling an order, in one table."""

from typing import Final, final

from mypy_extensions import i64

MAX_TEXT: Final = 60  # the shortest text field of any protocol

_SUBREASONS: Final = {
    "class-tripped": "s",
    "firm-tripped": "f",
    "group-tripped": "+",
    "disconnected": "J",
    "failed-over": "K",
}


@final
class Reason:
    def __init__(
        self, name: str, rule: str, code: str, text: str, advice: str, fix_reason: i64 = 0
    ) -> None:
        self.name = name  # stable
        self.rule = rule
        self.code: i64 = ord(code)  # Cboe's reason letter
        self.text = text
        self.cited = cite(text, rule)
        self.advice = advice  # what to change
        self.fix_reason = fix_reason  # OrdRejReason (103)
        self.subreason: i64 = ord(_SUBREASONS.get(name, "\0"))  # BOE v3's second letter
        REASONS[name] = self

    def with_code(self, code: str) -> "Reason":
        """The same entry of the table, under another letter."""
        other = Reason(self.name, self.rule, code, self.text, self.advice, self.fix_reason)
        REASONS[self.name] = self
        return other

    def with_subreason(self, letter: str) -> "Reason":
        other = self.with_code(chr(self.code))
        other.subreason = ord(letter)
        return other

    def has_room_for(self, detail: str) -> bool:
        return cite(detail, self.rule).startswith(detail)


@final
class Refusal:
    """A reason applied to one request. The text names the value at fault and fits any wire."""

    def __init__(self, reason: Reason, detail: str = "") -> None:
        self.reason = reason
        self.text = cite(detail, reason.rule) if detail else reason.cited


def cite(text: str, rule: str) -> str:
    """Where room is short, the word "Rule" goes first, and then the end of the text."""
    if not rule:
        return text[:MAX_TEXT]
    citation = f" (Rule {rule})"
    if len(text) + len(citation) > MAX_TEXT:
        citation = f" ({rule})"
    room = MAX_TEXT - len(citation)
    if text[room : room + 2].lstrip(".")[:1].isdigit():  # a number that is cut would be a wrong one
        return text[:room].rstrip("0123456789.") + citation
    return text[:room] + citation


REASONS: Final[dict[str, Reason]] = {}

# fmt: off
# The request itself.
MALFORMED: Final = Reason(
    "malformed", "6.9", "Z", "A field is missing or invalid",
    "Correct the field that the text names.")
NOT_BUILT: Final = Reason(
    "not-built", "6.10", "A", "The instruction is not built yet",
    "Leave the instruction out; this simulator does not have it yet.")
NOT_ON_C2: Final = Reason(
    "not-on-c2", "6.10", "A", "That is for other Cboe exchanges",
    "Leave the field out, or give it a value that C2 takes.")
UNKNOWN_SERIES: Final = Reason(
    "unknown-series", "6.2", "Y", "The series is not listed",
    "Use a series from GET /v1/series. Expired and delisted series are gone.", 1)
DUPLICATE_ID: Final = Reason(
    "duplicate-id", "6.9", "D", "ClOrdID belongs to a live order",
    "Use a new ClOrdID. Only a pure size cut, on a port without daily limits, may reuse the "
    "order's own.", 6)
BAD_SIZE: Final = Reason(
    "bad-size", "6.9", "M", "OrderQty must be 1 to 999,999",
    "Send a size in that range.", 3)
OVER_MAX_SIZE: Final = Reason(
    "over-max-size", "6.14(c)(2)", "M", "OrderQty is over the port's limit",
    "Send a smaller order, or raise the port's max_order_size.", 3)
BAD_PRICE: Final = Reason(
    "bad-price", "6.9", "Z", "Price must be 0.01 to 999,999.99",
    "Send a price in that range. BOE prices are in 1/10,000 of a dollar.")
OFF_TICK: Final = Reason(
    "off-tick", "6.4", "Z", "Price is off the minimum increment",
    "Round to the class's tick, which may be larger from $3.00 up.")
UNKNOWN_ORDER: Final = Reason(
    "unknown-order", "6.9", "O", "ClOrdID matches no live order",
    "Name the order by its latest accepted ClOrdID, on the port that sent it.", 5)
TOO_LATE: Final = Reason(
    "too-late", "6.9", "J", "Too late: the order has filled",
    "Nothing: the fill crossed your request. Expect this race.")
TOO_MANY_MODIFIES: Final = Reason(
    "too-many-modifies", "6.9", "A", "The order has been modified too often",
    "Cancel it, and send a new one.")

# The port.
DURING_REPLAY: Final = Reason(
    "during-replay", "6.8(c)", "y", "Received before Replay Complete",
    "Wait for Replay Complete before sending.")
RATE_LIMIT: Final = Reason(
    "rate-limit", "6.8(c)", "K", "Over the port's message rate",
    "Slow down, use a bulk port, or raise the port's rate_limit.", 3)
TOO_MANY_ORDERS: Final = Reason(
    "too-many-orders", "6.8(c)", "o", "The port has too many open orders",
    "Cancel some, or raise the port's max_open_orders.", 3)
EFID_NOT_ALLOWED: Final = Reason(
    "efid-not-allowed", "6.8(b)", "A", "EFID is not allowed on this port",
    "Use one of the port's efids. A cancel or modify must name the order's own.")
OTHER_UNIT: Final = Reason(
    "other-unit", "6.8(c)", "Y", "The class is on another matching unit",
    "Use a port of the class's unit, or a convenience port.", 1)
UNREGISTERED_ACCOUNT: Final = Reason(
    "unregistered-account", "6.8(c)", "A", "ClearingAccount is not a market-maker's",
    "With capacity M, send one of the port's market_maker_accounts.")
NOT_ON_PORT: Final = Reason(
    "not-on-port", "6.8(c)", "A", "This port does not allow that",
    "Leave it out, use another kind of port, or set the port's allow_iso, allow_directed_iso or "
    "attributed.")
SPONSORED_MTP: Final = Reason(
    "sponsored-mtp", "3.15", "A", "A sponsored user must keep the port's MTP",
    "Leave PreventMatch out, or set the port's sponsored_mtp_control.")
DROP_COPY_DOWN: Final = Reason(
    "drop-copy-down", "6.8(c)", "A", "The port's drop copies are down",
    "Log on to a drop port that copies this port.")
WRONG_SITE: Final = Reason(
    "wrong-site", "6.34", "I", "The backup site is not active",
    "Send to the port's primary address, or order a failover.")
FAILED_OVER: Final = Reason(
    "failed-over", "6.34", "A", "Cancelled in the move to the other site",
    "Send the order again, or set backup.orders_survive.")
INJECTED: Final = Reason(
    "injected", "", "A", "Rejected by an injected fault",
    "Send the order again, or remove the fault.")

# Instructions.
SWITCHED_OFF: Final = Reason(
    "switched-off", "6.10(a)", "A", "The instruction is switched off in the class",
    "Leave it out, or take it from the class's disabled list.")
BAD_INSTRUCTIONS: Final = Reason(
    "bad-instructions", "6.10(c)", "Z", "The instructions do not go together",
    "Change what the text names. Reserve needs a limit, a stop needs Day, GTC or GTD, and an ISO "
    "needs Book Only, Post Only or a destination.")
BAD_EXPIRY: Final = Reason(
    "bad-expiry", "6.10(d)", "Z", "GTD needs an ExpireTime in the future",
    "Send an ExpireTime after the venue's time, which may not be the wall's.")
STOP_REACHED: Final = Reason(
    "stop-reached", "6.12(c)(2)", "A", "The NBBO is already at the stop price",
    "Put a buy stop above the NBB and a sell stop below the NBO, or send an ordinary order.")
ADJUSTED_SERIES: Final = Reason(
    "adjusted-series", "6.12(c)(3)", "A", "No GTC or GTD in an adjusted series",
    "Send a Day order, or use a standard series.")
LIMIT_STATE: Final = Reason(
    "limit-state", "6.12(c)(5)", "A", "No market orders in a LULD state",
    "Send a limit order, or wait for the underlying's limit up-limit down state to end.")

# Price protections.
NO_BID: Final = Reason(
    "no-bid", "6.14(a)(1)", "A", "Market sell with no national best bid",
    "Send a limit order.")
NO_OFFER: Final = Reason(
    "no-offer", "6.14(a)(1)", "A", "Market buy with no national best offer",
    "Send a limit order.")
TOO_WIDE: Final = Reason(
    "too-wide", "6.14(a)(2)", "A", "NBBO width is over the limit for market orders",
    "Send a limit order, or widen the class's protections.")
PUT_AT_STRIKE: Final = Reason(
    "put-at-strike", "6.14(a)(3)", "A", "Price to buy a put is not below its strike",
    "Bid less than the strike.")
DRILL_THROUGH: Final = Reason(
    "drill-through", "6.14(a)(4)", "X", "Its time at the drill-through price is up",
    "Send it again, nearer to the NBBO or as IOC, or widen the class's drill_through.")
FAT_FINGER: Final = Reason(
    "fat-finger", "6.14(c)(1)", "A", "Price is too far through the NBBO",
    "Check the price, or set the port's own fat_finger. Before the open it is measured from the "
    "last close's midpoint.")

# Risk controls.
OVER_MAX_NOTIONAL: Final = Reason(
    "over-max-notional", "6.14(c)(3)", "m", "Notional is over the port's limit",
    "Send a smaller order, or raise the port's max_notional.", 3)
DAILY_LIMIT: Final = Reason(
    "daily-limit", "6.14(c)(4)", "m", "Gross or net notional is over the cutoff",
    "Cancel some orders, or raise the port's cutoff.", 3)
CLASS_TRIPPED: Final = Reason(
    "class-tripped", "6.14(c)(5)", "s", "A risk limit in the class was reached",
    "Send RiskReset S for the class.", 3)
FIRM_TRIPPED: Final = Reason(
    "firm-tripped", "6.14(c)(5)", "f", "A risk limit of the EFID was reached",
    "Have the desk reset it, or send RiskReset F on a port with efid_risk_reset.", 3)
GROUP_TRIPPED: Final = Reason(
    "group-tripped", "6.14(c)(5)", "+", "A risk limit of the EFID group was reached",
    "Have the desk reset it, or send RiskReset G on a port with efid_risk_reset.", 3)
RESET_NOT_ALLOWED: Final = Reason(
    "reset-not-allowed", "6.14(c)(5)", "A", "RiskReset F and G are off on this port",
    "Have the desk reset it, or set the port's efid_risk_reset.")
RESET_RATE: Final = Reason(
    "reset-rate", "6.14(c)(5)", "K", "Too many resets this second",
    "Wait a second, or raise risk.resets_per_second.", 3)
RESET_REPEATED: Final = Reason(
    "reset-repeated", "6.14(c)(5)", "K", "The same reset within a second is ignored",
    "Wait a second, or 100 ms over BOE v3, and send it again.")
KILLED: Final = Reason(
    "killed", "6.14(c)(7)", "U", "Mass cancel or purge",
    "Nothing: your firm or the desk asked for it.")
KILLED_BY_EFID: Final = KILLED.with_subreason("A")
KILLED_BY_CLASS: Final = KILLED.with_subreason("B")
KILLED_BY_GROUP: Final = KILLED.with_subreason("C")
KILLED_BY_DESK: Final = KILLED.with_subreason("T")
KILL_RATE: Final = Reason(
    "kill-rate", "6.14(c)(7)", "K", "Too many like mass cancels this second",
    "Send at most 20 like requests a second on a port, or 10 over BOE v3.", 3)
CLASS_BLOCKED: Final = Reason(
    "class-blocked", "6.14(c)(9)", "s", "The EFID is blocked in the class",
    "Send RiskReset S for the class.")
EFID_BLOCKED: Final = Reason(
    "efid-blocked", "6.14(c)(9)", "f", "The EFID is blocked",
    "Have the desk reset it, or send RiskReset F on a port with efid_risk_reset.")
GROUP_BLOCKED: Final = Reason(
    "group-blocked", "6.14(c)(9)", "f", "The EFID is blocked in the custom group",
    "Send RiskReset C with that CustomGroupID.")
DUPLICATE_ORDER: Final = Reason(
    "duplicate-order", "6.14(c)(10)", "m", "Like orders are over the port's limit",
    "Change the order, or raise the port's duplicate_count.", 6)
EFID_DISABLED: Final = Reason(
    "efid-disabled", "6.14(c)(10)", "m", "The EFID is disabled after like orders",
    "Have the desk reset the EFID.")

# Routing.
NO_ROUTE: Final = Reason(
    "no-route", "6.15", "R", "No route to the other exchange",
    "It rejected the order, did not answer or is not in the routing table. Declare self-help, "
    "or send Book Only.")
NOT_FILLED: Final = Reason(
    "not-filled", "6.15(a)", "N", "The other exchanges did not fill it",
    "To have what returns posted, change the port's route_remainder. A Directed ISO never rests.")
ORDER_AWAY: Final = Reason(
    "order-away", "6.15(b)", "P", "The order is away, and a fill may be pending",
    "Modify it once it has returned, or cancel it.")
CANCEL_PENDING: Final = Reason(
    "cancel-pending", "6.15(b)", "P", "A cancel already waits for the order to return",
    "Wait for the first one's answer.")

# Bulk ports.
NOT_IN_RULEBOOK: Final = Reason(
    "not-in-rulebook", "6.8(c)(3)", "A", "This rulebook has no such message",
    "Send Quote Update under rulebook 2019-01, and Bulk Order under the 2018 ones.")
NOT_FOR_BULK_PORT: Final = Reason(
    "not-for-bulk-port", "6.8(c)(3)", "A", "A bulk port needs Post Only",
    "Mark it Post Only, or use an order port. The 2018 rulebooks also need Day or same-day GTD.")
NOT_APPOINTED: Final = Reason(
    "not-appointed", "6.8(c)(3)", "A", "Book Only needs an appointment",
    "Mark it Post Only, or add the class to the firm's appointments.")
CAPACITY_CHANGED: Final = Reason(
    "capacity-changed", "6.9(a)", "A", "Capacity cannot change in place",
    "Remove the old bid or offer first.")
NO_SUCH_QUOTE: Final = Reason(
    "no-such-quote", "6.9(a)", "O", "There is no quote to reduce",
    "Nothing, if it has just traded or been cancelled. A new quote takes no SizeModifier.")
BULK_FAT_FINGER: Final = Reason(
    "bulk-fat-finger", "6.14(a)(5)", "A", "Price is too far through the NBBO",
    "Check the price, or widen the class's bulk_fat_finger.")
MET_MARKET_MAKER: Final = Reason(
    "met-market-maker", "6.12(c)(6)", "A", "Would trade with a resting market-maker",
    "Send it again once the other side has moved, or take it through an order port.")
UPDATE_REFUSED: Final = Reason(
    "update-refused", "6.14(c)(6)", "A", "The update to this quote was refused",
    "See that entry's result in the acknowledgment, and quote again.")
RENEWED: Final = Reason(
    "renewed", "6.9(a)", "U", "Replaced under a new OrderID",
    "Nothing: a partly filled bid or offer that is sent again starts afresh.")

# Complex orders.
BAD_STRATEGY: Final = Reason(
    "bad-strategy", "6.13(a)", "Z", "The legs do not make a strategy",
    "Send two or more different series of one class, in ratios from 1:3 to 3:1. An order's ratios "
    "must be in lowest terms.")
UNKNOWN_STRATEGY: Final = Reason(
    "unknown-strategy", "6.13(a)", "Y", "The strategy is not listed",
    "Request it first, or use one from GET /v1/strategies. A symbol is good for one day.", 1)
TOO_MANY_STRATEGIES: Final = Reason(
    "too-many-strategies", "6.13(a)", "A", "No more new strategies today",
    "Use one that is listed, or raise complex.max_strategies or max_strategies_per_efid.", 3)
LEG_ADJUSTED: Final = Reason(
    "leg-adjusted", "6.13(a)", "A", "A leg of the strategy was adjusted",
    "Request the strategy again, once all its legs have their new terms.")
COMPLEX_INSTRUCTIONS: Final = Reason(
    "complex-instructions", "6.13(b)", "A", "A complex order cannot have that instruction",
    "Leave out what the text names. Complex Only needs Capacity M and Day or IOC, and a bulk port "
    "takes only auction responses.")
MAY_NOT_REST: Final = Reason(
    "may-not-rest", "6.13(b)", "A", "That capacity may not rest in the COB",
    "Send IOC, or add it to the class's resting_capacities.")
UNKNOWN_AUCTION: Final = Reason(
    "unknown-auction", "6.13(d)", "A", "That auction has ended, or never began",
    "Answer sooner, with the ID and the strategy from the auction feed. FIX has the ID in base 36.")
BAD_RESPONSE: Final = Reason(
    "bad-response", "6.13(d)", "Z", "The response does not fit its auction",
    "Send a Day or IOC limit order on the other side, with no MaxFloor.")
AUCTION_OVER: Final = Reason(
    "auction-over", "6.13(d)", "X", "The response's auction is over",
    "Nothing: a response trades only in its own auction.")
BAD_NET_PRICE: Final = Reason(
    "bad-net-price", "6.13(f)", "Z", "Net price must be whole cents",
    "Round it to $0.01. It may be zero or negative, up to 999,999.99 either way.")
CREDIT_TO_DEBIT: Final = Reason(
    "credit-to-debit", "6.14(b)(2)", "A", "Market order would go from a credit to a debit",
    "Send a limit order for the rest.")
DEBIT_CREDIT: Final = Reason(
    "debit-credit", "6.14(b)(3)", "A", "Net price has the wrong sign for its legs",
    "Check the sign: above zero, the strategy's buyer pays. Or widen debit_credit_buffer.")
BUY_STRATEGY: Final = Reason(
    "buy-strategy", "6.14(b)(4)", "A", "Net price is too low for buying every leg",
    "Pay at least $0.01 for each contract in one unit.")
MAXIMUM_VALUE: Final = Reason(
    "maximum-value", "6.14(b)(5)", "A", "Net price is outside the spread's worth",
    "Price a vertical, box or true butterfly from zero to its strike gap, or widen "
    "maximum_value_buffer.")
COMPLEX_DRILL_THROUGH: Final = Reason(
    "complex-drill-through", "6.14(b)(6)", "X", "Its time at the net drill-through price is up",
    "Send it again, nearer to the SNBBO or with a larger DrillThruProtection.")

# The time of day.
SERIES_CLOSED: Final = Reason(
    "series-closed", "6.1", "A", "The series is closed",
    "Send orders from 07:30 to the close on a trading day, and cancels until 16:45.", 2)
NOT_YET_OPEN: Final = Reason(
    "not-yet-open", "6.11(a)", "A", "No IOC or FOK before the series opens",
    "Wait for the opening, or send OPG. An equity class opens after its underlying trades.", 2)
ALREADY_OPEN: Final = Reason(
    "already-open", "6.10(d)", "A", "No OPG once the series is open",
    "Use another time in force.")
HALTED: Final = Reason(
    "halted", "6.32", "H", "Trading in the class is halted",
    "Wait for the halt to end. The port's cancel_on_halt decides which orders survive one.", 2)
OPENING_OVER: Final = Reason(
    "opening-over", "6.11(a)", "X", "OPG order did not fill in the opening",
    "Use Day to leave the rest in the book.")
EXPIRED: Final = Reason(
    "expired", "6.10(d)", "X", "The order's time in force ran out",
    "Use GTC, or a later ExpireTime, to keep it.")
SERIES_GONE: Final = Reason(
    "series-gone", "6.2", "X", "The series expired or was delisted",
    "Trade another series.")

# Trading.
USER_REQUESTED: Final = Reason(
    "user-requested", "", "U", "User requested",
    "Nothing: you cancelled it.")
NO_LIQUIDITY: Final = Reason(
    "no-liquidity", "6.10", "N", "No liquidity left",
    "Market, IOC and FOK orders never rest. Use a Day limit order, or a lower MinQty.")
TRADE_THROUGH: Final = Reason(
    "trade-through", "6.12(c)(1)", "T", "Would trade through the ABBO",
    "Another exchange has a better price. Take it there, and send an ISO here.")
WOULD_LOCK: Final = Reason(
    "would-lock", "6.12(b)", "L", "Would lock or cross the NBBO",
    "Use a less aggressive price, or Price Adjust, which needs a tick to move to.")
WOULD_REMOVE: Final = Reason(
    "would-remove", "6.10(c)", "W", "Post Only would remove liquidity",
    "Use a less aggressive price, Price Adjust, or Book Only.")
PREVENTED: Final = Reason(
    "prevented", "6.12(c)(4)", "V", "Match trade prevention",
    "Your own order was on the other side. Change PreventMatch or the port's prevent_match.")
CANCEL_ON_REJECT: Final = Reason(
    "cancel-on-reject", "6.14(c)(6)", "U", "Its cancel or modify was refused",
    "To keep the order, send CancelOrigOnReject N or unset the port's cancel_on_reject.")
DISCONNECTED: Final = Reason(
    "disconnected", "6.14(c)(8)", "A", "Cancel on disconnect",
    "Stay connected, or change the port's cancel_on_disconnect.")
# fmt: on
