"""What the firms ask of the venue, under BOE's names for the fields."""

from itertools import count


class Traffic:
    def __init__(self, random):
        self.symbols = {}  # feed symbols, by class
        self._random = random
        self._ids = count(1)

    def send(self, session, now_ns):
        draw = self._random.random()
        if session.kind == "purge":
            if draw < 0.1:
                self._mass_cancel(session)
        elif session.kind == "bulk" and draw < 0.8:
            self._quote(session)
        elif draw < 0.72 or not session.ledger.open:
            session.order(self.limit_order() | self._instructions(now_ns))
        elif draw < 0.98:
            self.amend(session)
        else:
            self._mass_cancel(session)

    def limit_order(self):
        random, side = self._random, self._random.choice("12")
        symbols = random.choice(list(self.symbols.values()))
        order = {"ClOrdID": self.new_id(), "Symbol": self._favourite(symbols), "Side": side}
        order |= {"OrderQty": random.randint(1, 30), "Price": self._price(side == "1")}
        return order | {"Capacity": random.choice("CCFM"), "OpenClose": "O"}

    def amend(self, session, order_ids=None):
        random = self._random
        order_id = random.choice(order_ids or list(session.ledger.open))
        terms = session.ledger.terms[order_id]
        if random.random() < 0.4:
            session.cancel(self.new_id(), terms.cl_ord_id)
            return
        price = random.choice([terms.price, 0]) or self._price(terms.is_buy)
        if order_id in session.ledger.spreads:
            price = terms.price + 100 * random.choice([0, 0, 0, -5, -1, 1, 5])
        fields = {"ClOrdID": self.new_id(), "OrigClOrdID": terms.cl_ord_id, "Price": price}
        fields |= {"OrderQty": random.randint(1, 30), "CancelOrigOnReject": random.choice("NNY")}
        session.modify(fields)

    def new_id(self):
        return f"C{next(self._ids)}"

    def _favourite(self, symbols):
        return symbols[0] if self._random.random() < 0.7 else self._random.choice(symbols)

    def _price(self, is_buy):
        """In nickels, which every class takes. About a third reach the other side."""
        away = self._random.choice([-2, -1, 0, 0, 1, 1, 1, 2])
        return 11_000 + 500 * (-away if is_buy else away)

    def _instructions(self, now_ns):
        random, fields = self._random, {}
        expiry_ns = now_ns // 10**9 * 10**9 + random.choice([2, 30, 90_000, 900_000]) * 10**9
        stop = {"StopPx": self._price(True)}
        choices = [
            [{"TimeInForce": each} for each in "111132"]
            + [{"TimeInForce": "4"}, {"TimeInForce": "3", "RoutingInst": "B", "MinQty": 3}]
            + [{"TimeInForce": "6", "ExpireTime": expiry_ns}] * 2,
            [{"RoutingInst": each} for each in "BBPRXS"] + [{"RoutStrategy": "ROUT"}],
            [{"MaxFloor": 3}, {"MaxFloor": 5, "DisplayRange": 2}],
            [{"DisplayIndicator": each} for each in "PmmR"],
            [{"PreventMatch": f"{each}F"} for each in "NOBSDd"],
            [{"OrdType": "1"}, {"OrdType": "3"} | stop, {"OrdType": "4"} | stop],
            [{"CustomGroupID": 7}, {"RiskReset": "S"}, {"RiskReset": "SF"}],
        ]
        for chance, some in zip((0.5, 0.5, 0.2, 0.2, 0.15, 0.12, 0.15), choices, strict=True):
            if random.random() < chance:
                fields |= random.choice(some)
        return fields | ({"Price": None} if fields.get("OrdType") in ("1", "3") else {})

    def _quote(self, session):
        random = self._random
        symbols = random.choice(list(self.symbols.values()))[:3]
        slots = [(symbol, side) for symbol in symbols for side in "12"]
        quotes = [
            {"Symbol": symbol, "Side": side, "OrderQty": size}
            | {"Price": size and self._price(side == "1")}
            for symbol, side in random.sample(slots, random.randint(1, len(slots)))
            for size in [random.choice([0, 5, 10, 10, 20])]
        ]
        header = {"QuoteUpdateID": self.new_id(), "PostingInstruction": random.choice("PB")}
        session.quote(header | {"Capacity": "M", "Quotes": quotes})

    def _mass_cancel(self, session):
        """Never with the summary alone, which would leave a firm to guess what went."""
        random, name = self._random, self.new_id()
        fields = {
            "MassCancelInst": random.choice(["AM", "AB", "AMNBP", "FM", "FBL", "AMNC", "AMNS"])
        }
        fields |= {"MassCancelID": name, "RiskRoot": random.choice(list(self.symbols))}
        efid = {"ClearingFirm": session.port["firm"][:4].upper()}
        session.mass_cancel(name, fields | (efid if fields["MassCancelInst"][0] == "F" else {}))
