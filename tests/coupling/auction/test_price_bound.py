"""The bound that knows about prices is never above the loss of any valid result, and is often above the plain one."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

from coupling.auction import bundled
from coupling.auction.clearing import clear
from coupling.auction.model.binaries import FREE
from coupling.auction.model.relaxation import Relaxation
from coupling.auction.price_bound import area_search, conditions, node_solver, partition, probing, tightening
from coupling.auction.price_bound.area import Area
from coupling.auction.price_bound.area_search import AreaSearch
from coupling.auction.price_bound.priced_program import PricedProgram
from coupling.auction.pricing.valid_point import SelectionPricer
from coupling.auction.search import annealing_turns, price_turns, tree
from coupling.errors import NoSolutionError
from coupling.files.session_reader import session_from_data
from coupling.session import NONE
from tests.coupling.auction.test_properties import best_or_none, enumerable
from tests.coupling.enumeration import best_by_enumeration
from tests.coupling.hard_markets import minimum_income_day, thin_day, with_more_orders
from tests.coupling.large import treat_as_large
from tests.coupling.random_features import FEATURES
from tests.coupling.random_markets import Draw
from tests.coupling.reserves.random_reserves import ReserveDraw

TOLERANCE = 0.01  # EUR
MOST_SELECTIONS, MOST_RESULTS = 64, 4


def mixed_session(seed):
    """By turns with many minimum incomes, large blocks, reserves, the newer features, ties, and curtailment shared."""
    if seed % 7 == 6:
        return minimum_income_day(seed, orders=6, periods=2, zones="AB"[: 1 + seed % 2], depth=1_500)
    if seed % 7 == 5:
        return thin_day(seed, blocks=6, periods=3, depth=1_000)
    kind = ReserveDraw if seed % 5 == 4 else Draw
    draw = kind(seed, extended=True, coarse=seed % 3 == 0, features=FEATURES if seed % 5 in (1, 3) else ())
    data = draw.document()
    session = session_from_data(data if draw.features else with_more_orders(draw, data))
    return session.sharing_curtailment() if draw.scarce and seed % 2 else session


class SearchedError(Exception):
    """Carries the evaluator out of the engine, which builds it."""


def evaluator_of(session):
    def stop(evaluator):
        raise SearchedError(evaluator)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(SearchedError) as caught:
        patch.setattr(bundled, "Tree", stop)
        clear(session)
    return caught.value.args[0]


def valid_results(evaluator, relaxation, random):
    """By trying every selection, or a sample of them, with lines that flow both ways closed either way at random."""
    binaries, count = evaluator.binaries, evaluator.binaries.order_count
    few = 2**count <= MOST_SELECTIONS
    for selection in product((0, 1), repeat=count) if few else random.random((MOST_SELECTIONS, count)) < 0.35:
        fixings = binaries.all_free()
        fixings[:count] = selection
        while (point := relaxation.solve(binaries.terms(fixings))) and len(lines := binaries.fractional(point)):
            fixings[lines] = random.integers(2, size=len(lines))
        if point and (priced := SelectionPricer(binaries, relaxation, evaluator.incumbent).price(point).priced):
            yield priced.point


def least_loss(area, decided, cutoff, incumbent):
    """The search's bound, among the results that agree with these decisions."""

    def whole_range(priced, original=PricedProgram.whole_range):
        limits = original(priced)
        decisions = limits.decisions.copy()
        decisions[: len(decided)] = np.where(decisions[: len(decided)] == FREE, decided, decisions[: len(decided)])
        return replace(limits, decisions=decisions)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PricedProgram, "whole_range", whole_range)
        patch.setattr(area_search, "FIRST_TARGET", 0.7)
        search = AreaSearch(area, 0, cutoff, incumbent, lambda *_: False)
        while not search.is_finished:
            search.step()
    return search.bound


def audit(seed):
    """The most EUR by which a bound exceeds a valid result's loss; and by which one exceeds a plain relaxation's."""
    evaluator, random = evaluator_of(mixed_session(seed)), np.random.default_rng(seed)
    binaries, incumbent, program = evaluator.binaries, evaluator.incumbent, evaluator.binaries.program
    relaxation, hours, zones = Relaxation(program, incumbent), program.session.hours, len(program.session.zones)
    if (root := relaxation.solve(program.terms)) is None:
        return -math.inf, 0
    root, excess, gain = binaries.rounded(root), -math.inf, 0
    best, *others = sorted(valid_results(evaluator, relaxation, random), key=lambda point: -point.welfare) or [None]
    for point in [best, *random.permutation(others)[: MOST_RESULTS - 1]] * bool(best):
        fixings = binaries.all_free()
        known = np.flatnonzero(random.random(binaries.order_count) < (0 if point is best else 0.6))
        fixings[known] = binaries.fixings_at(point)[known]
        plain = root.bound - relaxation.solve(binaries.terms(fixings)).bound
        for labels in (np.zeros(zones), random.integers(2, size=zones)):
            areas, total = [], 0
            for label in np.unique(labels):
                areas.append(area := Area(binaries, root, labels == label, areas))
                loss = max(area.loss_at(point), 0)
                # A cutoff just above the loss makes the most of every rule that excludes something.
                cutoff = loss * random.choice([1.02, 2]) + 1
                total += (bound := hours * least_loss(area, fixings[: binaries.order_count], cutoff, incumbent))
                excess = max(excess, bound - hours * loss)
            excess, gain = max(excess, total - (root.bound - point.welfare)), max(gain, total - plain)
    return excess, gain


def features_of(session):
    blocks, orders, lines = session.blocks, session.complex, session.lines
    return {
        "linked blocks": np.any(blocks.parent != NONE),
        "exclusive groups": np.any(blocks.group != NONE),
        "divisible blocks": np.any(blocks.min_ratio < 1),
        "loops": any(blocks.loop),
        "flexible orders": len(session.flexible),
        "minimum incomes": not orders.scalable.all(),
        "scalable orders": orders.scalable.any(),
        "gradients": np.isfinite(orders.gradient_up).any(),
        "scheduled stops": orders.scheduled_stop.any(),
        "PUN orders": session.merit_orders.pun.any(),
        "storage": len(session.storage),
        "losses": lines.loss.any(),
        "ramps": np.isfinite(lines.ramp).any(),
        "flow-based regions": len(session.regions),
        "longer time units": np.any(session.zone_units > 1),
        "reserves": session.reserves is not None,
        "curtailment rules": session.has_curtailment_rule,
    }


@pytest.mark.parametrize(
    ("seeds", "meets_every_feature"), [(range(10), False), pytest.param(range(10, 80), True, marks=pytest.mark.slow)]
)
def test_no_area_is_bounded_above_what_a_valid_result_loses_there(seeds, meets_every_feature):
    audits = {seed: audit(seed) for seed in seeds}
    assert [seed for seed, (excess, _) in audits.items() if excess > TOLERANCE] == []
    tighter = [features_of(mixed_session(seed)) for seed, (_, gain) in audits.items() if gain > 1]
    assert len(tighter) >= 0.2 * len(seeds)
    if meets_every_feature:
        assert [name for name in tighter[0] if not any(each[name] for each in tighter)] == []


def too_strict_conditions(monkeypatch):
    monkeypatch.setattr(conditions, "LENIENCE", -5.0)


def too_strict_cuts(monkeypatch):
    def shifted(priced, limits, values, original=node_solver.violated_cuts):
        if (cuts := original(priced, limits, values)) is not None:
            cuts.data[cuts.indices >= priced.vertices.start] -= 5
        return cuts

    monkeypatch.setattr(node_solver, "violated_cuts", shifted)


def too_eager_probing(monkeypatch):
    original = probing.Probing._round
    monkeypatch.setattr(probing.Probing, "_round", lambda self, limits, cutoff: original(self, limits, 0.8 * cutoff))


def too_eager_tightening(monkeypatch):
    original = tightening.Tightening.__init__
    monkeypatch.setattr(tightening.Tightening, "__init__", lambda *given: original(*given[:-1], 0.3 * given[-1]))


@pytest.mark.slow
@pytest.mark.parametrize("fault", [too_strict_conditions, too_strict_cuts, too_eager_probing, too_eager_tightening])
def test_the_audit_catches_a_wrong_bound(fault, monkeypatch):
    fault(monkeypatch)
    assert any(audit(seed)[0] > TOLERANCE for seed in range(100))


@pytest.fixture
def prices_first(monkeypatch):
    """The price bound runs to its end after the tree's first node, and the search stops as soon as it is a proof."""
    monkeypatch.setattr(price_turns, "NODES_BEFORE", -1e6)
    monkeypatch.setattr(price_turns, "MOST_SHARE", 1e4)
    monkeypatch.setattr(tree, "NODES_FOR_TIES", 0)


@pytest.mark.parametrize("seeds", [range(8), pytest.param(range(8, 50), marks=pytest.mark.slow)])
def test_a_search_led_by_the_price_bound_agrees_with_plain_enumeration(seeds, prices_first):
    for seed in seeds:
        session = enumerable(seed, features=FEATURES if seed % 4 == 3 else ())
        assert best_or_none(session) == approx(best_by_enumeration(session), abs=0.02), seed


@pytest.mark.slow
def test_so_does_one_that_anneals_after_every_node(prices_first, monkeypatch):
    monkeypatch.setattr(annealing_turns, "HEAD_START", 0)
    for seed in range(50, 80):
        session = enumerable(seed, features=FEATURES if seed % 2 else ())
        assert best_or_none(session) == approx(best_by_enumeration(session), abs=0.02), seed


@pytest.mark.parametrize("seeds", [range(4, 8), pytest.param(range(8, 40), marks=pytest.mark.slow)])
def test_bounding_zones_apart_hides_no_better_solution(seeds, request, monkeypatch):
    def cleared(session):
        try:
            return clear(session, work_limit=1_500, settle_ties=False)
        except NoSolutionError:
            return None

    sessions = list(map(mixed_session, seeds))
    monkeypatch.setattr(price_turns, "NODES_BEFORE", math.inf)
    plain = list(map(cleared, sessions))
    request.getfixturevalue("prices_first")
    treat_as_large(monkeypatch)
    monkeypatch.setattr(price_turns, "LARGE_SHARE", 1e4)
    monkeypatch.setattr(partition, "FEW_PLACES", 0)
    pairs = [(one, other) for one, other in zip(plain, map(cleared, sessions), strict=True) if one and other]
    assert [one.solution.welfare for one, other in pairs if other.bound < one.solution.welfare - TOLERANCE] == []
    assert any(entry.code == "price_node" for _, other in pairs for entry in other.log)


@pytest.mark.parametrize(
    "day",
    [
        minimum_income_day(1, orders=11, periods=2, depth=3_000),
        pytest.param(thin_day(2, blocks=60, periods=8), marks=pytest.mark.slow),
    ],
    ids=["incomes", "blocks"],
)
def test_a_day_that_the_tree_alone_leaves_open_is_proven(day, monkeypatch):
    proven = clear(day)
    assert proven.status == "optimal"
    again = clear(day, work_limit=proven.work)
    assert (again.solution.welfare, again.bound) == (proven.solution.welfare, proven.bound)
    monkeypatch.setattr(price_turns, "NODES_BEFORE", math.inf)
    alone = clear(day, work_limit=proven.work)
    assert alone.status == "feasible" and alone.solution.welfare <= proven.solution.welfare + TOLERANCE
