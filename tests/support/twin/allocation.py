"""How a quantity is shared among the orders at one price, oldest first."""

from fractions import Fraction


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


def allocate(allocation, orders, quantity):
    """Pairs of an order and a size: all that is displayed, and then the reserve."""
    share = pro_rata if allocation == "pro-rata" else price_time
    fills = []
    for sizes in ([o.shown for o in orders], [o.leaves - o.shown for o in orders]):
        if part := min(quantity, sum(sizes)):
            fills += [pair for pair in zip(orders, share(sizes, part), strict=True) if pair[1]]
            quantity -= part
    return fills
