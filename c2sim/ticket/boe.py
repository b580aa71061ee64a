"""What a ticket says and hears on BOE of either version, under version 2's field names."""

from abc import abstractmethod
from datetime import date

from c2sim.client.reports import Report
from c2sim.client.terms import TIMES_IN_FORCE
from c2sim.errors import C2simError
from c2sim.explain.codes import ORDER_CODES
from c2sim.ticket.dialogue import Answer, Dialogue, accepted, changed_fill, filled, leg_filled
from c2sim.ticket.legs import Leg
from c2sim.ticket.requests import (
    Cancel,
    ComplexOrder,
    Define,
    Order,
    Request,
)
from c2sim.ticket.translation import Listed
from exchange.listings.osi import Osi
from exchange.prices import format_price
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe2.framing import Framer, FramingError


class BoeDialogue(Dialogue):
    """It asks for no replay, and sends sequence number 0 throughout."""

    _NAME: str
    _HEARTBEAT: bytes
    _LOGOUT: bytes
    _REPLAY_COMPLETE: int

    def __init__(self, framer: Framer) -> None:
        self._framer = framer

    def heartbeat(self) -> bytes:
        return self._HEARTBEAT

    def logout(self) -> bytes:
        return self._LOGOUT

    @abstractmethod
    def _decode(self, raw: bytes) -> tuple[Fields, Report | None]: ...

    def receive(self, data: bytes) -> list[Answer]:
        self._framer.feed(data)
        try:
            answers = [
                self._read(*self._decode(raw)) for raw in iter(self._framer.next_message, None)
            ]
        except (FramingError, DecodeError) as error:
            raise C2simError(f"the answer is not {self._NAME}: {error}") from None
        return [answer for answer in answers if answer is not None]

    def _read(self, fields: Fields, report: Report | None) -> Answer | None:
        if fields.get("LoginResponseStatus", "A") != "A":
            raise C2simError(f"the login was refused: {fields['LoginResponseText']}")
        if fields["MessageType"] == self._REPLAY_COMPLETE:
            self.is_ready = True
        elif "LogoutReasonText" in fields:
            self.logout_text = fields["LogoutReasonText"]
        elif report and report.kind == "defined":
            self.listed = Listed(fields["Symbol"], list(map(_listed_leg, fields["Legs"])))
        elif report and "ClOrdID" in fields:
            return self._answer(fields, report)
        return None

    def _answer(self, fields: Fields, report: Report) -> Answer:
        kind, cl_ord_id, leaves = report.kind, report.cl_ord_id, report.leaves
        if kind == "accepted":
            liquidity, price = fields["BaseLiquidityIndicator"], fields["DisplayPrice"]
            is_moved = liquidity == "A" and price != fields["Price"]
            shown = self.net_price(cl_ord_id, price) if is_moved else ""
            return accepted(cl_ord_id, fields["LeavesQty"], report.order_id, liquidity, shown)
        if kind == "restated" and leaves is None:
            return Answer("restated", cl_ord_id, None, "done for the day")
        if kind == "restated":
            shown = self.net_price(cl_ord_id, fields["DisplayPrice"])
            return Answer("restated", cl_ord_id, leaves, f"{leaves} left at {shown}")
        if kind in ("filled", "leg-filled"):
            return self._execution(fields, report)
        if kind in ("busted", "corrected"):
            return changed_fill(report)
        if kind == "cancelled":
            detail = f"{report.code}: {ORDER_CODES.get(report.code, 'Cancelled')}"
            return Answer("cancelled", cl_ord_id, 0, detail)
        return Answer("rejected", cl_ord_id, 0, f"{report.code}: {report.text}")

    def _execution(self, fields: Fields, report: Report) -> Answer:
        cl_ord_id, leaves, size = fields["ClOrdID"], fields["LeavesQty"], fields["LastShares"]
        contra = fields["ContraTrader"] or fields["ContraBroker"]
        if report.kind == "filled":
            price = self.net_price(cl_ord_id, fields["LastPx"])
            return filled(cl_ord_id, leaves, size, price, contra, report.exec_id)
        name = self.leg_name(cl_ord_id, fields["Symbol"])
        trade = f"{size} {name} at {format_price(fields['LastPx'])}"
        return leg_filled(cl_ord_id, leaves, fields["Side"], trade, contra, report.exec_id)


def request_fields(request: Request | Define) -> Fields:
    if isinstance(request, Cancel):
        return {"OrigClOrdID": request.cl_ord_id}
    if isinstance(request, Define):
        return {"ClOrdID": request.cl_ord_id, "Legs": list(map(_leg_fields, request.legs))}
    return _complex_fields(request) if isinstance(request, ComplexOrder) else _order_fields(request)


def _terms(order: Order) -> Fields:
    fields: Fields = {
        "ClOrdID": order.cl_ord_id,
        "Side": "1" if order.is_buy else "2",
        "OrderQty": order.size,
        "TimeInForce": TIMES_IN_FORCE[order.time_in_force],
        "Capacity": order.capacity,
    }
    if order.price is None:
        return fields | {"OrdType": "1"}
    return fields | {"OrdType": "2", "Price": order.price}


def _order_fields(order: Order) -> Fields:
    fields = _terms(order) | {"OpenClose": "O"}
    if isinstance(order.series, str):
        return fields | {"Symbol": order.series}
    return fields | {
        "Symbol": order.series.root,
        "MaturityDate": int(order.series.expiry.strftime("%Y%m%d")),
        "StrikePrice": order.series.strike,
        "PutOrCall": "1" if order.series.is_call else "0",
    }


def _complex_fields(request: ComplexOrder) -> Fields:
    fields = _terms(request.order) | {
        "Symbol": request.order.series,
        "RoutingInst": request.handling.routing_inst(),
        "Legs": [{"LegPositionEffect": "O"}] * request.leg_count,
    }
    if request.handling.auction_id:
        fields["AuctionId"] = request.handling.auction_id
    return fields


def _leg_fields(leg: Leg) -> Fields:
    fields: Fields = {"LegRatioQty": abs(leg.ratio), "LegSide": "1" if leg.ratio > 0 else "2"}
    if isinstance(leg.series, str):
        return fields | {"LegSymbol": leg.series}
    return fields | {
        "LegSymbol": leg.series.root,
        "LegCFICode": "OC" if leg.series.is_call else "OP",
        "LegMaturityDate": int(leg.series.expiry.strftime("%Y%m%d")),
        "LegStrikePrice": leg.series.strike,
    }


def _listed_leg(fields: Fields) -> Leg:
    ratio = fields["LegRatioQty"] * (1 if fields["LegSide"] == "1" else -1)
    if not fields["LegMaturityDate"]:  # version 3 leaves it out beside a feed symbol
        return Leg(ratio, fields["LegSymbol"])
    expiry = date.fromisoformat(str(fields["LegMaturityDate"]))
    is_call = fields["LegCFICode"] == "OC"
    return Leg(ratio, Osi(fields["LegSymbol"], expiry, is_call, fields["LegStrikePrice"]))
