"""Days whose effects can be worked out by hand."""

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.lines import AddLine
from coupling.effects.auctions import auction_figures
from coupling.effects.comparing import compare
from tests.coupling.markets import curve, market


def figures_of(session):
    return auction_figures(session, clear(session))


def effects_of(session, *operations):
    return compare(figures_of(session), figures_of(apply_operations(session, operations, 1)), operations)


def islands(west="A", east="B", **more):
    """Alone, the west clears at 10 and the east at 80, in both of two hours."""
    curves = [
        each
        for period in (1, 2)
        for each in (
            curve("sell", (10, 120), (20, 500), zone=west, period=period),
            curve("buy", (100, 100), zone=west, period=period),
            curve("sell", (50, 70), (80, 500), zone=east, period=period),
            curve("buy", (100, 100), zone=east, period=period),
        )
    ]
    return market(zones=[west, east], periods=2, curves=curves, **more)


def new_line(west="A", east="B"):
    cable = AddLine(from_zone=west, to_zone=east, forward=50, backward=50, loss=0.1, tariff=1)
    return effects_of(islands(west, east), cable)
