"""The rules on curtailment: kept local or shared, with premiums only at a price limit."""

from dataclasses import replace

import numpy as np

from coupling.result import Solution
from coupling.session import SELL, Session
from coupling.tables import Floats, Ints, sum_by
from coupling.verifier.findings import MEGAWATT, PRICE, Violation, first
from coupling.verifier.steps import MarketMoves, Steps


def check(session: Session, solution: Solution) -> list[Violation]:
    zones, prices, premiums = session.zones, solution.prices, solution.premiums
    at_limit = at_a_limit(session, solution) == np.sign(premiums)
    found = first("premium", (abs(premiums) > PRICE) & ~(at_limit & session.has_curtailment_rule), "zone", zones.id)
    if not session.has_curtailment_rule:
        return found

    steps = Steps(_in_two_steps(session), solution)
    served, local = steps.served @ steps.accepted, steps.entries_of(zones.keeps_curtailment)
    spare = served - _local_floors(steps)
    short = (local & (spare < -MEGAWATT)).reshape(2, *prices.shape).any(axis=0)
    found += first("local curtailment", short, "zone", zones.id)
    if not found and np.any(~local & (served < steps.served @ steps.volume - MEGAWATT)):
        # More of a longer curve might lose money, unless it takes any price.
        is_longer = steps.length > session.zone_units[steps.zone]
        held = solution.long_curves_cut & is_longer & (steps.served.sum(axis=0) == 0)
        moves = MarketMoves(steps, (steps.volume > 0) & ~held)
        moves.limit(-moves.of_steps(steps.served[np.flatnonzero(local)]), np.where(spare < MEGAWATT, 0, spare)[local])
        if moves.could_level(~local):
            found.append(Violation("shared curtailment", "the network allows ratios that are lower or more equal"))
    return found


def at_a_limit(session: Session, solution: Solution) -> Ints:
    """Zone x period: 1 where the price is at its maximum, -1 at its minimum, and else 0."""
    zones, prices = session.zones, solution.prices
    at_most, at_least = prices >= zones.price_max[:, None] - PRICE, prices <= zones.price_min[:, None] + PRICE
    return at_most.astype(np.int64) - at_least


def _in_two_steps(session: Session) -> Session:
    """These rules know no prices. So each curve is its price-taking volume, then the rest at the other limit."""
    curves, zones = session.curves, session.zones
    limits = np.column_stack([zones.price_min, zones.price_max])[curves.zone]
    prices = np.where((curves.side == SELL)[:, None], limits, limits[:, ::-1])
    takes_price = curves.price_end == np.repeat(prices[:, 0], curves.step_count)
    volumes = sum_by(2 * curves.owner + ~takes_price, curves.volume, prices.size)
    steps = {"price": prices.ravel(), "price_end": prices.ravel(), "volume": volumes}
    return replace(session, curves=replace(curves, step_count=np.full(len(curves), 2), **steps))


def _local_floors(steps: Steps) -> Floats:
    """The price-taking volume that the zone's own steps could meet, in every period of any curve that covers it."""
    session, curves = steps.session, steps.session.curves
    shape = (2, len(session.zones), session.periods)
    wanted, offered = (steps.served @ steps.volume).reshape(shape), (steps.by_side @ steps.volume).reshape(shape)
    own = np.minimum(wanted, offered[::-1])
    floors = own.copy()
    longer = session.zones.keeps_curtailment[curves.zone] & (curves.length > 1)
    for zone, start, length in np.unique(np.column_stack([curves.zone, curves.period, curves.length])[longer], axis=0):
        span = np.s_[:, zone, start : start + length]
        floors[span] = np.minimum(floors[span], own[span].min(axis=1, keepdims=True))
    return floors.ravel()
