"""The flows earn the most congestion income, less tariffs, that the network allows at the prices."""

from copy import copy

import numpy as np
import scipy

from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Bools, Ints
from coupling.verifier.directions import Directions
from coupling.verifier.findings import EURO, PRICE, Violation
from coupling.verifier.moves import NetworkMoves
from coupling.verifier.reserves.rules import moves_of
from coupling.verifier.time_units import means, starts

TOLL = 2 * PRICE  # the tolerance of the prices at both ends


def check(
    session: Session, solution: Solution, moves: NetworkMoves | None = None, unstated: Ints | None = None
) -> list[Violation]:
    """Premiums with the signs in `unstated` would justify the flows, unless a move gains and worsens no shortage."""
    moves = moves or moves_of(session, solution)
    if unstated is not None:
        (rows, left), places = moves.limits, np.flatnonzero(unstated)
        worsens = moves.exports[places].multiply(unstated.reshape(-1, 1)[places])
        moves = copy(moves)
        moves.limits = scipy.sparse.vstack([rows, worsens], format="csr"), np.pad(left, (0, len(places)))
    if _earns_most(moves):
        return []
    return [Violation("congestion income", "other flows would earn more at these prices")]


def _earns_most(moves: NetworkMoves) -> bool:
    """An idle line with losses may count one way as closed, so search for a choice of ways that passes."""
    lines, prices = moves.session.lines, moves.solution.prices
    lossy = (lines.loss > 0)[:, None]
    closed = lossy & moves.flowing[::-1]
    # The choice is made once for a whole time unit: what is closed in its first period cannot flow in the others.
    units = moves.session.line_units
    may_close = lossy & ~moves.flowing.any(axis=0) & starts(units, prices.shape[1])
    may_close &= means(prices[lines.from_zone] + prices[lines.to_zone], units) < 0
    income = (moves.income.ravel() * (moves.room_up > 0))[: closed.size].reshape(closed.shape)
    forward_pays = means(income[0] - income[1], units) >= 0
    tempting = np.stack([forward_pays, ~forward_pays])

    choices = [(closed, may_close)]
    while choices:
        closed, undecided = choices.pop()
        if not _can_gain(moves, closed | (undecided & tempting)):
            return True
        if not undecided.any() or _can_gain(moves, closed | undecided):
            continue  # even with both ways closed
        line, period = np.argwhere(undecided)[0]
        rest = undecided.copy()
        rest[line, period] = False
        for way in np.argsort(tempting[:, line, period]):
            choice = closed.copy()
            choice[way, line, period] = True
            choices.append((choice, rest))
    return False


def _can_gain(moves: NetworkMoves, closed: Bools) -> bool:
    gain, up = moves.income.ravel(), moves.closing(closed)
    if (gain - TOLL).clip(min=0) @ up + (-gain - TOLL).clip(min=0) @ moves.room_down <= EURO:
        return False  # not even if the lines were independent
    return Directions(up, moves.room_down, *moves.limits).can_gain(gain, TOLL, EURO, moves.hour, moves.unit)
