"""Leg prices that add up to a net price: Rule 6.13(f)(2)."""

from itertools import product
from random import Random

import pytest

from exchange.complex.leg_prices import LegMarket, find_leg_prices
from exchange.prices import CENT


def markets_of(*legs):
    """Each is a ratio, and a width in cents."""
    return [LegMarket(ratio, 100 * CENT, (100 + width) * CENT) for ratio, width in legs]


def net_of(markets, prices):
    return sum(market.ratio * price for market, price in zip(markets, prices, strict=True))


def lowest(markets):
    return sum(each.ratio * (each.bid if each.ratio > 0 else each.ask) for each in markets)


def improves(markets, prices):
    return any(m.bid < price < m.ask for m, price in zip(markets, prices, strict=True))


def check(markets, net, is_possible):
    prices = find_leg_prices(markets, net)
    assert (prices is not None) == is_possible, (markets, net)
    if is_possible:
        assert net_of(markets, prices) == net
        for market, price in zip(markets, prices, strict=True):
            assert price in range(market.bid, market.ask + 1, CENT)
    return prices


def distances(markets):
    """Above the synthetic bid, in cents, as bits."""
    bits = 1
    for market in markets:
        for _ in range((market.ask - market.bid) // CENT):
            bits |= bits << abs(market.ratio)
    return bits


def test_prices_are_found_whenever_brute_force_finds_any():
    random = Random(1)
    for _ in range(150):
        ratios = [
            random.randint(2, 6) * random.choice([1, -1]) for _ in range(random.randint(2, 4))
        ]
        markets = markets_of(*[(ratio, random.randint(-1, 5)) for ratio in ratios])
        mirror = [market._replace(ratio=-market.ratio) for market in markets]
        ways = {}
        for prices in product(*[range(each.bid, each.ask + 1, CENT) for each in markets]):
            ways.setdefault(net_of(markets, prices), []).append(prices)
        for net in range(lowest(markets) - CENT, -lowest(mirror) + 2 * CENT, CENT):
            prices = check(markets, net, net in ways)
            assert find_leg_prices(mirror, -net) == prices
            if prices:
                assert improves(markets, prices) == any(improves(markets, p) for p in ways[net])


def test_many_legs_with_large_ratios_and_wide_markets():
    random = Random(2)
    for _ in range(60):
        pool, widest = random.sample(range(10, 31), 3), random.choice([2, 10, 30, 300])
        ratios = [random.choice(pool) * random.choice([1, -1]) for _ in range(12)]
        markets = markets_of(*[(ratio, random.randint(0, widest)) for ratio in ratios])
        bits = distances(markets)
        for distance in [*range(0, 200, 23), *random.sample(range(bits.bit_length()), 10)]:
            check(markets, lowest(markets) + distance * CENT, bool(bits >> distance & 1))


@pytest.mark.parametrize("odd_moves", [28, 29])
def test_long_search_still_finds_the_only_way(odd_moves):
    """The first leg's fair moves are wrong, which shows only at the last."""
    markets = markets_of((29, 3), *[(30, 25)] * 10, (29, 25))
    check(markets, lowest(markets) + (29 * odd_moves + 30 * 120) * CENT, odd_moves == 28)


def test_two_legs_need_no_search_however_large():
    markets = [LegMarket(99_999, CENT, 10**9), LegMarket(-99_998, CENT, 10**9)]
    check(markets, CENT * 12_345, True)


def test_search_gives_up_where_a_table_would_be_too_large():
    markets = markets_of((89_999, 3), *[(90_000, 25)] * 10, (89_999, 25))
    check(markets, lowest(markets) + (89_999 * 28 + 90_000 * 120) * CENT, False)
