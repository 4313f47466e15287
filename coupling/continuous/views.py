"""Local views, Art. 5(8): the orders that a zone could trade, with each MW of capacity counted once."""

from heapq import merge

from coupling.continuous.allocation import Allocator
from coupling.continuous.book import NO_ORDER, Side
from coupling.continuous.constraints import PLENTY
from coupling.continuous.market import CENTS, LOTS
from coupling.continuous.records import Offer


def offers(allocator: Allocator, side: Side, zone: int, depth: int) -> list[Offer]:
    """Best first. Each takes its capacity tentatively, so that those after it see only what is left."""
    found: list[Offer] = []
    book, start = side.book, len(allocator.tentative)
    zones = allocator.partners(zone, not side.sells, book.first, book.end)
    for key in merge(side.divisible_in(zones, NO_ORDER), side.wholes_in(zones, NO_ORDER)):
        if len(found) == depth:
            break
        entry = side.entries[key]
        price = entry.price if side.sells else -entry.price
        source, sink = (entry.zone, zone) if side.sells else (zone, entry.zone)
        lots, charge = allocator.send(source, sink, book.first, book.end, entry.shown, price, PLENTY, entry.whole)
        allocator.graph.work += 1
        if lots:
            found.append(Offer(price / CENTS, lots / LOTS, entry.whole, round(charge / lots / CENTS, 4)))
    allocator.undo(start)
    return found
