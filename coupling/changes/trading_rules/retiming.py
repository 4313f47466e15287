"""Move the orders of some zones in time, with all that follows from them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from msgspec.structs import replace

from coupling import limits
from coupling.changes.streams.rewriting import orders_in
from coupling.continuous.events import Cancel, CancelTrade, Event, Linked, Modify, Order, Stream

FARTHEST = limits.STREAM_DAYS * 86_400.0


class Shift(NamedTuple):
    """Times up to `start` move by `early` seconds. The move then changes evenly to `late`.

    It is the same for all contracts, so orders that came in one burst still do.
    """

    start: float
    early: float
    late: float

    def of(self, time: float) -> float:
        span = 2 * abs(self.late - self.early)  # long enough for no order to overtake another
        done = min(max((time - self.start) / span, 0), 1) if span else 1
        return min(max(round(time + self.early + done * (self.late - self.early), 6), -FARTHEST), FARTHEST)


def retimed(stream: Stream, shifts: Mapping[str, Shift]) -> Stream:
    """`shifts` are by zone."""
    if not shifts or not stream.timed:
        return stream
    return Stream(stream.market, in_order(list(_shifted(stream, shifts))))


def in_order(events: list[Event]) -> list[Event]:
    return sorted(events, key=lambda event: event.time or 0)


def _shifted(stream: Stream, shifts: Mapping[str, Shift]) -> Iterator[Event]:
    of_order: dict[str, Shift | None] = {}
    for event in stream.events:
        match event:
            case Order() | Linked():
                shift = shifts.get(orders_in(event)[0].zone)
                of_order |= {order.id: shift for order in orders_in(event)}
            case Cancel() | Modify():
                shift = of_order.get(event.id)
            case CancelTrade():  # it must still follow both orders
                both = [of_order.get(name) or Shift(0, 0, 0) for name in (event.buy, event.sell)]
                shift = max(both, key=lambda each: each.of(event.time or 0))
            case _:
                shift = None
        yield _moved(event, shift) if shift else event


def _moved(event: Event, shift: Shift) -> Event:
    changes: dict[str, Any] = {"time": shift.of(event.time or 0)}
    if isinstance(event, Order | Modify) and event.expires is not None:
        changes["expires"] = shift.of(event.expires)
    if isinstance(event, Linked):
        changes["orders"] = tuple(replace(order, time=None) for order in event.orders)
    return replace(event, **changes)
