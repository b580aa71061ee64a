"""The fast book against a plain one, written straight from the rules."""

import random
from dataclasses import dataclass
from fractions import Fraction

import msgspec
import pytest

from exchange import state
from exchange.orders import DAY, FOK, IOC
from support.core import Core, units


@dataclass
class Plain:
    name: bytes
    is_buy: bool
    price: int | None
    size: int
    leaves: int


def pro_rata(sizes, quantity):
    exact = [Fraction(quantity * size, sum(sizes)) for size in sizes]
    fills = [int(share) for share in exact]
    fractional = [i for i, share in enumerate(exact) if share % 1]
    fractional.sort(key=lambda i: (exact[i] % 1 < Fraction(1, 2), -sizes[i]))
    for i in fractional[: quantity - sum(fills)]:
        fills[i] += 1
    return fills


def price_time(sizes, quantity):
    return [max(0, min(size, quantity - sum(sizes[:i]))) for i, size in enumerate(sizes)]


class Twin:
    def __init__(self, allocate):
        self.allocate = allocate
        self.orders = []  # oldest first

    def ranked(self, is_buy):
        side = [order for order in self.orders if order.is_buy == is_buy]
        return sorted(side, key=lambda order: -order.price if is_buy else order.price)

    def enter(self, order, tif=DAY):
        sign = 1 if order.is_buy else -1
        others = self.ranked(not order.is_buy)
        others = [o for o in others if order.price is None or sign * (order.price - o.price) >= 0]
        if tif == FOK and sum(other.leaves for other in others) < order.leaves:
            return []
        fills = []
        for price in dict.fromkeys(other.price for other in others):
            level = [other for other in others if other.price == price]
            sizes = [other.leaves for other in level]
            shares = self.allocate(sizes, min(order.leaves, sum(sizes)))
            for other, share in zip(level, shares, strict=True):
                other.leaves -= share
                order.leaves -= share
                fills += [(other.name, share)] if share else []
        self.orders += [order] if tif == DAY and order.price is not None else []
        self.orders = [each for each in self.orders if each.leaves]
        return fills

    def modify(self, order, name, size, price):
        keeps_priority = size < order.size and price == order.price
        order.leaves += size - order.size
        order.name, order.size, order.price = name, size, price
        if keeps_priority and order.leaves > 0:
            return []
        self.orders.remove(order)
        return self.enter(order) if order.leaves > 0 else []


def play(core, twin, generator, step):
    """One random command on both. Returns the twin's fills."""
    name, size, roll = b"N%d" % step, generator.randint(1, 40), generator.random()
    text = None if generator.random() < 0.03 else f"1.{generator.randint(10, 16)}"
    price = text and units(text)
    if roll < 0.7 or not twin.orders:
        is_buy, tif = generator.random() < 0.5, generator.choice([DAY] * 8 + [IOC, FOK])
        core.order(is_buy, size, text, tif, name=name)
        return twin.enter(Plain(name, is_buy, price, size, size), tif)
    order = generator.choice(twin.orders)
    if roll < 0.78:
        core.cancel(order.name)
        twin.orders.remove(order)
        return []
    if roll < 0.9:
        text, price = str(order.price / 10_000), order.price
    core.modify(order.name, size, text, name)
    return twin.modify(order, name, size, price)


def top_of(orders):
    best = [order for order in orders if order.price == orders[0].price]
    return (best[0].price if best else 0), sum(order.leaves for order in best)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "allocate"), [("pro-rata", pro_rata), ("price-time", price_time)])
def test_random_commands_agree_across_save_and_restore(name, allocate, seed):
    core, twin, generator, traded = Core(name), Twin(allocate), random.Random(seed), 0
    for step in range(4000):
        fills = play(core, twin, generator, step)
        bids, asks, top = twin.ranked(True), twin.ranked(False), core.book.top
        assert (core.refusal(), core.fills()) == (None, fills)
        assert core.resting() == [(order.name, order.leaves) for order in bids + asks]
        assert (top.bid, top.bid_size, top.ask, top.ask_size) == top_of(bids) + top_of(asks)
        traded += sum(size for _, size in fills)
        if step % 500 == 499:
            record = msgspec.msgpack.decode(msgspec.msgpack.encode(state.save(core.exchange)))
            core = Core(name)
            state.restore(core.exchange, record)
            assert state.save(core.exchange) == record
    assert core.book.volume == traded > 10_000


@pytest.mark.parametrize("quantity", [1, 7, 40, 333, 5000])
def test_pro_rata_on_a_deep_level(quantity):
    core, generator = Core(), random.Random(quantity)
    sizes = [generator.randint(1, 60) for _ in range(1000)]
    names = [core.sell(size, "1.10") for size in sizes]
    core.buy(quantity, "1.10")
    shares = zip(names, pro_rata(sizes, quantity), strict=True)
    assert core.fills() == [(name, share) for name, share in shares if share]
