"""What a scenario does to the market. The search has a work limit, so the figures are the same on every run."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from msgspec import structs

from coupling.auction.clearing import ENGINES
from coupling.continuous.replaying import replay
from coupling.effects.auctions import auction_figures
from coupling.effects.figures import DayFigures
from coupling.effects.method import DRAWS, SOLVER_RUNS, seed_of_draw
from coupling.effects.streams import stream_figures
from coupling.errors import InputError, NoSolutionError
from coupling.result import Result, Solution
from coupling.session import NONE, Session
from harness import session_cache
from harness.kinds import kind_of_recipe
from harness.recipe import Recipe
from harness.runs import Commands, full_fingerprint, solve, within_work


@dataclass(frozen=True)
class Traded:
    """One product's orders, and their MWh."""

    submitted: int
    cleared: int
    submitted_energy: float
    cleared_energy: float


@dataclass(frozen=True)
class MarketResult:
    effort: int | None
    surplus: float
    gap: float
    prices: dict[str, float]  # each zone's mean
    paradoxically_rejected: int
    traded: dict[str, Traded]
    reserve_demand: float = 0  # EUR: the TSOs' demand for balancing capacity, at the maximum price
    # Only for a change that brings co-optimisation into a session without reserves.
    fixed_split_surplus: float | None = None
    fixed_split_gap: float = 0
    fingerprint: str = ""  # earlier releases kept none


@dataclass(frozen=True)
class Simulated:
    figures: list[DayFigures]  # of each draw
    result: MarketResult | None  # of an auction's first draw


def simulate(content: bytes, name: str, recipe: Recipe, commands: Commands) -> Simulated:
    """Of a day's file, with the change. All draws share the baseline, and so the side without the change."""
    before, first, *others = _sides(content, name, recipe)
    if not isinstance(first, Session):
        return Simulated([stream_figures(replay(each)) for each in (first, *others)], None)
    try:
        result = _clear(first, recipe, commands)
    except NoSolutionError as error:
        raise InputError("it has no valid result") from error
    figures = [auction_figures(first, result)]
    for session in others:
        with suppress(NoSolutionError):
            figures.append(auction_figures(session, _clear(session, recipe, commands)))
    found, reserves = _market_result(first, result, figures[0]), first.reserves
    if reserves and not reserves.fixed_split and not before.reserves:
        with suppress(NoSolutionError):  # the energy market may be infeasible without the reserved capacity
            fixed = _clear(replace(first, reserves=replace(reserves, fixed_split=True)), recipe, commands)
            welfare = fixed.solution.welfare
            found = replace(found, fixed_split_surplus=welfare, fixed_split_gap=max(fixed.bound - welfare, 0))
    return Simulated(figures, found)


def _sides(content: bytes, name: str, recipe: Recipe) -> list[Any]:
    """The day without the change, and then each different draw of it with the change."""
    kind = kind_of_recipe(recipe)
    before, rest = kind.without_change(*session_cache.load(content, name, recipe))
    if not rest.change:
        return [before, before]
    draws = (kind.sides(before, structs.replace(rest, seed=seed_of_draw(rest.seed, n)))[1] for n in range(DRAWS))
    return [before, *{kind.hash(day): day for day in draws}.values()]


def _clear(session: Session, recipe: Recipe, commands: Commands) -> Result:
    if recipe.after.engine in ENGINES:
        return within_work(session, recipe.after, SOLVER_RUNS)
    return solve(session, recipe.after, recipe.time_limit, commands)


def _market_result(session: Session, result: Result, figures: DayFigures) -> MarketResult:
    solution, zones = result.solution, figures.zones
    prices = {zone: each.figures.mean_price for zone, each in zones.items()}
    return MarketResult(
        effort=result.first_solution_effort or None,
        surplus=solution.welfare,
        gap=figures.gap,
        prices={zone: round(price, 4) for zone, price in prices.items() if price is not None},
        paradoxically_rejected=round(sum(each.figures.paradoxically_rejected or 0 for each in zones.values())),
        traded=_traded(session, solution),
        reserve_demand=sum(each.reserve_demand for each in zones.values()),
        fingerprint=full_fingerprint(session, solution),
    )


def _traded(session: Session, solution: Solution) -> dict[str, Traded]:
    curves, blocks, flexible = session.curves, session.blocks.volume.sum(axis=1), session.flexible
    flexible_volume = flexible.volume * flexible.length
    merit, storage = session.merit_orders, session.storage
    merit_length = session.zone_units[merit.zone]
    discharged = (solution.storage_volumes + solution.storage_charges).reshape(len(storage), session.periods)
    volumes = {  # of each order, offered and accepted, in MW for one period
        "curves": (curves.total(curves.volume) * curves.length, solution.curve_volumes * curves.length),
        "blocks": (blocks, blocks * solution.block_ratios),
        "complex": (session.complex.total(session.complex.volume), solution.complex_volumes.sum(axis=1)),
        "flexible": (flexible_volume, flexible_volume * (solution.flexible_starts != NONE)),
        "merit_orders": (merit.volume * merit_length, solution.merit_volumes * merit_length),
        "storage": (storage.discharge * session.periods, discharged.sum(axis=1)),
    }
    return {
        product: Traded(
            len(offered),
            int(np.count_nonzero(accepted > 1e-6)),
            float(session.hours * offered.sum()),
            float(session.hours * accepted.sum()),
        )
        for product, (offered, accepted) in volumes.items()
    }
