"""Logical ports as the rules see them (Rule 6.8(c)): limits, EFIDs and live orders."""

from collections import deque
from typing import Final, final

from mypy_extensions import i64

from exchange.access.efids import Efid
from exchange.orders import Order

FINISHED_ORDERS_KEPT: Final = 256


@final
class LogicalPort:
    def __init__(
        self,
        efids: list[Efid],
        cancel_on_disconnect: str,
        max_order_size: i64,
        max_open_orders: i64,
    ) -> None:
        self.efids = efids  # the first is the default
        self.cancel_on_disconnect = cancel_on_disconnect
        self.max_order_size = max_order_size
        self.max_open_orders = max_open_orders
        self.orders: dict[bytes, Order] = {}  # live, by ClOrdID
        # Lets a request that crossed a fill be told "too late" rather than "unknown".
        self.finished: deque[Order] = deque(maxlen=FINISHED_ORDERS_KEPT)
        # Few clients name an order by its ID, so this index starts with the first that does.
        self._by_order_id: dict[int, Order] | None = None

    def efid(self, name: bytes) -> Efid | None:
        """The EFID that a request names, if this port may use it. No name means the default."""
        if not len(name):
            return self.efids[0]
        for efid in self.efids:
            if efid.name == name:
                return efid
        return None

    def add(self, order: Order) -> None:
        self.orders[order.cl_ord_id] = order
        if self._by_order_id is not None:
            self._by_order_id[order.order_id] = order

    def remove(self, order: Order) -> None:
        del self.orders[order.cl_ord_id]
        self.finished.append(order)
        if self._by_order_id is not None:
            del self._by_order_id[order.order_id]

    def rename(self, order: Order, cl_ord_id: bytes) -> None:
        del self.orders[order.cl_ord_id]
        order.cl_ord_id = cl_ord_id
        self.orders[cl_ord_id] = order

    def live(self, cl_ord_id: bytes, order_id: i64) -> Order | None:
        if cl_ord_id or not order_id:
            return self.orders.get(cl_ord_id)
        if self._by_order_id is None:
            self._by_order_id = {int(order.order_id): order for order in self.orders.values()}
        return self._by_order_id.get(order_id)

    def recently_filled(self, cl_ord_id: bytes, order_id: i64) -> Order | None:
        for order in reversed(self.finished):
            if order.cl_ord_id == cl_ord_id if cl_ord_id else order.order_id == order_id:
                return order if 0 < order.size <= order.filled else None
        return None
