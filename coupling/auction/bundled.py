"""The bundled engine from end to end: order the session, search, apply the tie rules, and read the result back."""

from dataclasses import replace

import numpy as np

from coupling.auction import effort
from coupling.auction.evaluation.evaluator import Evaluator
from coupling.auction.incumbent import Incumbent, OutOfBudgetError
from coupling.auction.model.binaries import ZERO, Binaries
from coupling.auction.model.canonical_order import Ordering
from coupling.auction.model.program import Priced, Program
from coupling.auction.model.reserves.solution import split_solution
from coupling.auction.model.solver import SolverError
from coupling.auction.search.tree import Tree
from coupling.auction.tie_budget import TieBudget
from coupling.auction.ties import energy
from coupling.journal import Journal
from coupling.network.reserve_markets import ReserveMarkets
from coupling.result import Solution
from coupling.session import NONE, Blocks, Session
from coupling.tables import Floats, sum_by

MOST_TIED_SELECTIONS = 8
DECIMALS = 9  # beyond these lies only the solver's rounding


def search(session: Session, incumbent: Incumbent) -> float:
    ordering = Ordering(session)
    ordered = ordering.session
    markets = ReserveMarkets(ordered, ordered.reserves) if ordered.reserves else None
    whole = _with_flexible_as_blocks(markets.session if markets else ordered)
    binaries = _build(whole, incumbent)

    def to_solution(priced: Priced) -> Solution:
        found = _solution(binaries.program, priced)
        found = split_solution(ordered, markets, binaries.program, priced.point, found) if markets else found
        return replace(ordering.restore(found), long_curves_cut=binaries.program.given is not whole)

    evaluator = Evaluator(binaries, incumbent, to_solution)
    bound = Tree(evaluator).search()
    while incumbent.solution is None and incumbent.may_run and evaluator.shortage.has_losers:
        binaries = _build(evaluator.shortage.without_losers(incumbent.journal), incumbent)
        evaluator = Evaluator(binaries, incumbent, to_solution)
        bound = max(bound, Tree(evaluator).search())
    if not incumbent.budget.breaks_ties:
        return bound
    budget = TieBudget(incumbent.seconds_to_limit - incumbent.seconds_to_verify)
    tied = list(evaluator.best_selections.values())[:MOST_TIED_SELECTIONS]
    try:
        finalists = [_break_ties(binaries, each, budget) for each in tied]
    except OutOfBudgetError:
        incumbent.journal.note("ties_out_of_time")
        return bound
    if len(finalists) > 1:
        incumbent.journal.note("tied_selections", len(finalists))
        finalists.sort(key=lambda finalist: energy.rank(binaries.program, finalist[0].point), reverse=True)
    for priced, journal in finalists:
        if incumbent.prefer(to_solution(priced)):
            incumbent.journal.absorb(journal)
            break
        incumbent.journal.note("tie_unresolved")
    return bound


def _build(session: Session, incumbent: Incumbent) -> Binaries:
    incumbent.effort += effort.of_program(session)
    return Binaries(Program(session))


def _break_ties(binaries: Binaries, priced: Priced, budget: TieBudget) -> tuple[Priced, Journal]:
    journal = Journal()
    for name, rule in (("volumes", energy.break_volume_ties), ("prices", energy.break_price_ties)):
        try:
            budget.allow_run()
            priced = rule(binaries, priced, notes := Journal(), budget)
            journal.absorb(notes)
        except SolverError as error:
            journal.note("tie_unresolved", 1, [f"{name}: {error}"])
    return priced, journal


def _with_flexible_as_blocks(session: Session) -> Session:
    """A flexible order is an exclusive group, with one block for each period in which it may start."""
    flexible, blocks = session.flexible, session.blocks
    order, start = np.nonzero(flexible.may_start)
    since_start = np.arange(session.periods) - start[:, None]
    options = Blocks(
        id=tuple(f"{flexible.id[each]}, period {period + 1}" for each, period in zip(order, start, strict=True)),
        zone=flexible.zone[order],
        side=flexible.side[order],
        hub=flexible.hub[order],
        price=flexible.price[order],
        volume=flexible.volume[order, None] * ((since_start >= 0) & (since_start < flexible.length[order, None])),
        min_ratio=np.ones(len(order)),
        parent=np.full(len(order), NONE),
        group=len(blocks.group_names) + order,
        group_names=(),
        loop=("",) * len(order),
    )
    return replace(session, blocks=replace(blocks.join(options), group_names=blocks.group_names + flexible.id))


def _solution(program: Program, priced: Priced) -> Solution:
    session, point, steps = program.session, priced.point, program.steps
    values, by_zone = point.values, (len(session.zones), session.periods)
    curve_volumes = sum_by(steps.curve, values[steps.of_curves], len(session.curves))
    curve_volumes[program.curves.curve] += point.accepted

    ratios = values[program.blocks.ratio]
    ratios = np.where(ratios > ZERO, ratios.clip(session.blocks.min_ratio, 1), 0)[program.merged.of_given]
    order, start = np.nonzero(session.flexible.may_start)
    ratios, options = np.split(ratios, [len(ratios) - len(order)])
    starts = np.full(len(session.flexible), NONE)
    starts[order[options > 0]] = start[options > 0]
    charges, discharges = (each.clip(min=0) for each in program.storage.schedules(values))
    return Solution(
        welfare=point.welfare,
        prices=_tidy(program.prices(point)).reshape(by_zone),
        net_positions=_tidy(program.net_positions(values)).reshape(by_zone),
        flows=_tidy(program.network.flows(values)),
        curve_volumes=_tidy(curve_volumes.clip(min=0)),
        block_ratios=ratios.round(DECIMALS + 3),
        complex_active=values[program.complex.active] > ZERO,
        complex_volumes=_tidy(program.complex.schedules(values).clip(min=0)),
        flexible_starts=starts,
        merit_volumes=_tidy(values[steps.merit].clip(min=0)),
        exchanges=_tidy(np.subtract(*values[program.network.exchanges])),
        premiums=_tidy(priced.premiums).reshape(by_zone),
        storage_volumes=_tidy(discharges - charges),
        storage_charges=_tidy(charges),
        lta_exchanges=_tidy(values[program.network.long_term.exchanges].clip(min=0)),
        lta_shares=program.network.long_term.shares(values).round(DECIMALS + 3),
    )


def _tidy(values: Floats) -> Floats:
    return values.round(DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
