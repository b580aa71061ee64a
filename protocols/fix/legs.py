"""The NoLegs group, in New Order Multileg (AB) and in Security Definition (c and d)."""

from typing import Final

from librt.strings import BytesWriter

from protocols.fix import tags
from protocols.fix.message import BAD_FORMAT, BAD_VALUE, NO_REASON, FieldError, Message
from protocols.fix.structure import LEG_TAGS
from protocols.fix.writer import put, put_int, put_letter, put_price
from protocols.legs import Definition, LegFields
from protocols.text import wire_text

_LEG: Final = Message()  # one leg's fields, so that the typed readers serve for them


def read_legs(message: Message) -> list[LegFields]:
    """Each opens with its LegRefID. The group's count has been checked."""
    places: list[list[int]] = []
    for place in range(message.count):
        tag = int(message.tags[place])
        if tag == tags.LEG_REF_ID:
            places.append([])
        if tag in LEG_TAGS:
            if not places:
                raise FieldError(tag, NO_REASON, "comes before its leg's LegRefID (654)")
            places[-1].append(place)
    return [_read_leg(message, each) for each in places]


def write_definition(out: BytesWriter, definition: Definition) -> None:
    out.write(definition.echo)
    put(out, b"11=", definition.cl_ord_id)
    out.write(b"167=MLEG\x01")
    if definition.reason:
        put(out, b"323=5\x0158=", wire_text(f"{chr(definition.reason)}: {definition.text}"))
    else:
        put(out, b"55=", definition.symbol)
        put(out, b"323=", b"2" if definition.is_revised else b"1")
        put_int(out, b"555=", len(definition.legs))
        for leg in definition.legs:
            _write_leg(out, leg)
    put_int(out, b"8641=", definition.created)


def _read_leg(message: Message, places: list[int]) -> LegFields:
    fields, leg = _LEG, LegFields()
    fields.reset(message.data, message.start)
    for place in places:
        if fields.has(message.tags[place]):
            raise FieldError(message.tags[place], NO_REASON, "appears twice in one leg")
        fields.add(message.tags[place], message.starts[place], message.ends[place])
    leg.ref_id = fields.get(tags.LEG_REF_ID)
    leg.symbol = fields.get(tags.LEG_SYMBOL)
    leg.cfi_code = fields.get(tags.LEG_CFI_CODE)
    leg.maturity_date = fields.number(tags.LEG_MATURITY_DATE)
    leg.strike_price = fields.price(tags.LEG_STRIKE_PRICE)
    leg.ratio = fields.quantity(tags.LEG_RATIO_QTY)
    leg.side = fields.letter(tags.LEG_SIDE, b"12")
    leg.position_effect = fields.letter(tags.LEG_POSITION_EFFECT, b"OCN")
    if fields.length_of(tags.LEG_MATURITY_DATE) not in (0, 8):
        raise FieldError(tags.LEG_MATURITY_DATE, BAD_FORMAT, "must be YYYYMMDD")
    if len(leg.ref_id) > 5:
        raise FieldError(tags.LEG_REF_ID, BAD_VALUE, "is over 5 characters")
    return leg


def _write_leg(out: BytesWriter, leg: LegFields) -> None:
    put(out, b"654=", leg.ref_id)
    put(out, b"600=", leg.root or leg.symbol)
    put(out, b"608=", leg.cfi_code)
    put_int(out, b"611=", leg.maturity_date)
    put_price(out, b"612=", leg.strike_price)
    put_int(out, b"623=", leg.ratio)
    put_letter(out, b"624=", leg.side)
