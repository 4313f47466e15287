"""The tie rules of energy: first for volumes, then for prices. See docs/internals/algorithm.md."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.program import Point, Priced, Program
from coupling.auction.model.solver import AT_BOUND, Clock, Constraints, SolverError
from coupling.auction.pricing.optimal_face import Face
from coupling.auction.pricing.polytope import Polytope, widened, with_rows
from coupling.auction.pricing.prices import PriceProblem, find_prices
from coupling.auction.ties.reserves import preferences
from coupling.journal import Journal
from coupling.network.builder import matrix_of
from coupling.session import Session
from coupling.tables import Floats, spread

ONE_PRICE = 1e-4  # EUR/MWh: a narrower range is only the tolerance on linear segments


def break_volume_ties(binaries: Binaries, priced: Priced, journal: Journal, clock: Clock) -> Priced:
    program, session = binaries.program, binaries.program.session
    face = Face(binaries, priced)
    tied = Polytope(_keeping_conditions(face, priced), face.start, clock)
    if not len(tied.movable):
        return priced

    served, totals = widened(program.served, len(face.start)), program.steps.taker_volume
    journal.note("least_curtailment", tied.maximise(served.sum(axis=0)))
    # A zone that keeps its curtailment local gets no support that another could use.
    local = np.tile(np.repeat(session.zones.keeps_curtailment, session.periods), 2)
    for entries in (np.flatnonzero(~local), np.flatnonzero(local)):
        journal.note("equal_curtailment", tied.level(served[entries], totals[entries]))

    for code, gain in preferences(program):
        journal.note(code, tied.maximise(np.pad(gain, (0, len(face.segments)))))

    energy, size = _energy(face)
    journal.note("most_volume", tied.maximise(np.append(_traded(program), energy[len(program.energy) :])))
    priority = np.zeros(len(energy))
    priority[program.steps.merit] = 1 + np.unique(-session.merit_orders.number, return_inverse=True)[1]
    journal.note("merit_order", tied.maximise(priority))
    # The least sum of accepted^2 / offered gives every order the same share.
    zero, coupled = np.zeros(len(energy)), _is_coupled(session)
    journal.note("pro_rata", len(tied.nearest(zero, energy / size.clip(min=AT_BOUND), coupled=coupled)))
    ceded = np.isin(np.arange(len(energy)), program.network.long_term.ceded)
    journal.note("least_long_term", tied.maximise(-ceded.astype(np.float64)))
    in_network = np.arange(len(energy)) < program.network.columns.stop
    journal.note("least_flows", len(tied.nearest(zero, in_network.astype(np.float64), coupled=coupled)))

    moved = find_prices(binaries, replace(face.at(tied.point), duals=priced.duals_with_premiums), clock)
    if moved is None:
        raise SolverError("the volumes that the tie rules chose have no valid prices")
    return moved


def break_price_ties(binaries: Binaries, priced: Priced, journal: Journal, clock: Clock) -> Priced:
    program, session = binaries.program, binaries.program.session
    problem = PriceProblem(binaries, priced.point, np.sign(priced.premiums))
    start = problem.variables(priced)
    valid = Polytope(problem.limits_around(start), start, clock, narrow=ONE_PRICE)
    virtual = np.repeat(session.zones.virtual, session.periods)
    target, weight = np.zeros((2, len(start)))
    target[program.balance], weight[program.balance] = _mid_points(program, priced.point), ~virtual
    moved = valid.nearest(target, weight, coupled=_is_coupled(session))
    places = (divmod(place, session.periods) for place in moved)
    journal.note("mid_point", len(moved), (f"{session.zones.id[zone]}, period {t + 1}" for zone, t in places))

    # What is left: a virtual zone's price is drawn to the mean of the real ones, and a premium to zero.
    real = valid.point[program.balance][~virtual].reshape(-1, session.periods)
    target[program.balance] = np.tile(real.sum(axis=0) / max(len(real), 1), len(session.zones))
    if session.reserves:  # a price of balancing capacity is as near to zero as is valid
        target[len(session.reserves.zones) * session.periods :] = 0
    weight[program.balance], weight[len(problem.rows) :] = virtual, 1
    valid.nearest(target, weight, coupled=_is_coupled(session))
    return problem.priced(valid.point)


def rank(program: Program, point: Point) -> tuple[float, ...]:
    """Among selections of equal welfare, the greater rank wins: most price-taking volume served, then most traded."""
    traded = _traded(program) @ point.values + program.curves.length @ point.accepted
    of_reserves = (gain @ point.values for _, gain in preferences(program))
    return tuple(round(float(each), 3) for each in (np.sum(program.served @ point.values), *of_reserves, traded))


def _traded(program: Program) -> Floats:
    """What one unit of each column counts for most volume. Storage would cycle to no purpose if it counted."""
    traded = program.energy.copy()
    traded[program.storage.trades] = 0
    return traded


def _energy(face: Face) -> tuple[Floats, Floats]:
    """For each of the face's variables: the MW that one unit trades over all periods, and the units on offer."""
    program, curves, energy = face.program, face.program.curves, face.program.energy
    size = np.where(energy > 0, program.terms.upper, 1)
    return np.append(energy, curves.length[face.curves]), np.append(size, curves.volume[face.segments])


def _keeping_conditions(face: Face, priced: Priced) -> Constraints:
    """The face, where no family of blocks or storage order loses money, and each active `mic` order is satisfied."""
    program, point, orders = face.program, face.point, face.program.session.complex
    profit, ratio = program.profits(point.duals[program.balance]), program.blocks.ratio
    families = program.blocks.families.tocoo()
    of_parents = np.bincount(families.row, minlength=len(ratio))[families.row] > 1
    head, member = families.row[of_parents], ratio[families.col[of_parents]]
    surplus = matrix_of(head, member, profit[member], (len(ratio), len(face.start)))

    rest, owner = program.complex.rest, orders.owner
    is_mic = ~orders.scalable & (point.values[program.complex.active] > ZERO)
    margin = profit[rest] + program.complex.step_cost - (orders.side * orders.variable_term)[owner]
    income = matrix_of(owner, rest, margin * is_mic[owner], (len(orders), len(face.start)))
    needed = np.append(np.zeros(len(ratio)), is_mic * orders.side * orders.fixed_term / program.session.hours)
    limits = with_rows(face.limits, sparse.vstack([surplus, income]), needed, np.full(len(needed), np.inf))
    if not priced.premiums.any():  # then a storage order earns the same all over the face
        return limits
    earned = widened(program.storage.by_order(profit), len(face.start))
    return with_rows(limits, earned, np.zeros(earned.shape[0]), np.full(earned.shape[0], np.inf))


def _mid_points(program: Program, point: Point) -> Floats:
    """The middle of the prices at which a zone's shortest curves and its merit orders are in equilibrium."""
    session, curves, steps = program.session, program.curves, program.steps
    values, cost = point.values[steps.accepted], program.terms.cost[steps.accepted] / steps.length
    floor, ceiling = curves.price_range(point.accepted, tolerance=0)
    floor = np.append(floor, np.where(values > AT_BOUND, cost, -np.inf))
    ceiling = np.append(ceiling, np.where(values < steps.volume - AT_BOUND, cost, np.inf))
    side, length = np.append(curves.side, steps.side), np.append(curves.length, steps.length)
    floor, ceiling = np.where(side > 0, floor, -ceiling), np.where(side > 0, ceiling, -floor)

    counted = np.append(curves.total, steps.volume) > 0
    counted[len(counted) - len(steps.merit) :] &= ~session.merit_orders.pun
    order = np.repeat(np.flatnonzero(counted), length[counted])
    place = spread(np.append(curves.place, steps.place)[counted], length[counted])
    shortest = np.full(program.balance.stop, session.periods)
    np.minimum.at(shortest, place, length[order])
    kept = length[order] == shortest[place]
    low, high = program.price_min.copy(), program.price_max.copy()
    np.maximum.at(low, place[kept], floor[order[kept]])
    np.minimum.at(high, place[kept], ceiling[order[kept]])
    return (low + high) / 2


def _is_coupled(session: Session) -> bool:
    """Whether storage, long-term allocations or longer time units join many prices."""
    has_allocations = any(len(region.lta) for region in session.regions)
    has_longer_units = np.append(session.zone_units, session.line_units).max() > 1
    return bool(len(session.storage) or has_allocations or has_longer_units)
