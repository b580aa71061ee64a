"""The firms' complex orders. They learn of strategies and auctions from the feeds alone."""

_LEG_PRICE = 11_000
_RATIOS = [(1, -1)] * 4 + [(-1, 1), (1, 1), (1, -2), (2, -2), (1, -2, 1), (1, 1, -1)]


class SpreadTraffic:
    def __init__(self, random, traffic, news):
        self._random = random
        self._traffic = traffic
        self._news = news

    def send(self, session, now_ns):
        draw, news = self._random.random(), self._news()
        own = [each for each in session.ledger.open if each in session.ledger.spreads]
        if draw < 0.2 and news.auctions:
            self._respond(session, *self._random.choice(news.auctions))
        elif draw < 0.35 and own:
            self._traffic.amend(session, own[-4:])
        elif session.kind == "bulk":
            return
        elif draw < 0.42:
            self._quote_legs(session)
        elif draw < 0.62 and session.port["protocol"] == "fix":
            legs = self._legs()
            session.complex_order(self._order(self._price(legs, True), now_ns), legs)
        elif draw < 0.47 or not news.strategies:
            session.define(self._traffic.new_id(), self._legs())
        else:
            symbol = self._random.choice(list(news.strategies)[-3:])
            legs, is_buy = news.strategies[symbol], self._random.random() < 0.5
            order = self._order(self._price(legs, is_buy), now_ns)
            self._send_short(session, order, symbol, is_buy)

    def _send_short(self, session, order, symbol, is_buy):
        legs = self._news().strategies[symbol].items()
        order |= {"Symbol": symbol, "Side": "1" if is_buy else "2"}
        session.complex_order(order, {leg: ratio if is_buy else -ratio for leg, ratio in legs})

    def _respond(self, session, symbol, auction_id, is_buy):
        order = self._terms() | {"AuctionId": auction_id}
        order["Price"] = self._price(self._news().strategies[symbol], not is_buy)
        self._send_short(session, order, symbol, not is_buy)

    def _quote_legs(self, session):
        for symbol in self._traffic.symbols["XYZ"][:3]:
            side, price = self._random.choice([("1", 10_500), ("2", 11_500)])
            terms = {"Symbol": symbol, "Side": side, "Price": price, "RoutingInst": "B"}
            session.order(self._traffic.limit_order() | terms)

    def _legs(self):
        """Mostly the same two, so that orders meet."""
        random, symbols = self._random, self._traffic.symbols["XYZ"]
        ratios = random.choice(_RATIOS)
        among = symbols if random.random() < 0.3 else symbols[: len(ratios)]
        return dict(zip(random.sample(among, len(ratios)), ratios, strict=True))

    def _price(self, legs, is_buy):
        through = self._random.choice([-10, -5, -2, -1, 0, 0, 0, 1, 2, 5, 10, 20, 40])
        return _LEG_PRICE * sum(legs.values()) + 100 * (through if is_buy else -through)

    def _terms(self):
        random = self._random
        order = {"ClOrdID": self._traffic.new_id(), "OrderQty": random.randint(1, 20)}
        return order | {"Capacity": random.choice("CCFM")}

    def _order(self, price, now_ns):
        random, order = self._random, self._terms() | {"Price": price}
        expiry_ns = now_ns // 10**9 * 10**9 + random.choice([2, 30, 90_000]) * 10**9
        choices = [
            [{"RoutingInst": each} for each in ("BL", "BL", "BL", "BS")]
            + [{"RoutingInst": "DL", "Capacity": "M", "TimeInForce": "0"}],
            [{"TimeInForce": each} for each in "111132"]
            + [{"TimeInForce": "6", "ExpireTime": expiry_ns}],
            [{"MaxFloor": 3}, {"MaxFloor": 5, "DisplayRange": 2}],
            [{"PreventMatch": f"{each}F"} for each in "NOB"],
            [{"DrillThruProtection": each} for each in (0, 300)],
            [{"OrdType": "1"}],
            [{"CustomGroupID": 7}, {"RiskReset": "S"}],
        ]
        for chance, some in zip((0.65, 0.4, 0.15, 0.1, 0.15, 0.08, 0.1), choices, strict=True):
            if random.random() < chance:
                order |= random.choice(some)
        if "OrdType" in order:
            del order["Price"]
        return order
