"""For each rule of time units, long-term allocations, storage and loops, a valid result is spoiled."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from coupling.auction.clearing import clear
from coupling.verifier import storage, verify
from coupling.verifier.inference import completed
from coupling.verifier.ties import audit_ties
from tests.coupling.feature_cases import allocated, battery, between_two_domains, hourly_neighbour, prices_of, pump
from tests.coupling.markets import block, complex_order, curve, line, market, merit
from tests.coupling.verifier.test_verifier_rules import broken_rules

UNSTATED = dict.fromkeys(("storage_charges", "lta_shares", "lta_exchanges"), np.zeros((0, 0)))
HOURLY = {"zones": [{"id": "A", "mtu_minutes": 60}], "periods": 2, "mtu_minutes": 30}
HOURLY |= {"curves": [curve("sell", (50, 500), length=2), curve("buy", (90, 100), length=2)]}
PLANT = HOURLY | {"complex": [complex_order("c", "scalable", "sell", (1, 50, 10), (2, 50, 10))]}
STORE = HOURLY | {"storage": battery()["storage"]}


@pytest.mark.parametrize("parts", [hourly_neighbour(), allocated(), between_two_domains(), battery(), pump(), PLANT])
def test_the_unspoiled_results_pass_with_the_core_fields_alone_too(parts):
    assert broken_rules(parts) == broken_rules(parts, **UNSTATED) == set()


@pytest.mark.parametrize(
    ("rule", "parts", "judged_as", "spoiled"),
    [
        ("price varies within a time unit", hourly_neighbour(), None, {"prices": [[10, 50], [69, 71]]}),
        ("premium varies within a time unit", HOURLY, None, {"premiums": [[0, 1]]}),
        ("net position varies within a time unit", hourly_neighbour(), None, {"net_positions": [[21, 19], [-21, -19]]}),
        ("flow varies within a time unit", hourly_neighbour(), None, {"flows": [[21, 19]]}),
        ("volume varies within a time unit", PLANT, None, {"complex_volumes": [[1, 2]]}),
        ("volume varies within a time unit", STORE, None, {"storage_volumes": [[-1, 1]]}),
        ("charge varies within a time unit", STORE, None, {"storage_charges": [[0, 1]]}),
        ("capacity", hourly_neighbour(), hourly_neighbour((30, 19)), {}),
        ("congestion income", hourly_neighbour(), hourly_neighbour((30, 21)), {}),
        ("congestion income", hourly_neighbour(), hourly_neighbour(tariff=41), {}),
    ],
)
def test_a_result_that_breaks_a_time_unit_is_caught(rule, parts, judged_as, spoiled):
    assert rule in broken_rules(parts, judged_as, **spoiled)


def test_a_zones_time_unit_excuses_capacity_that_a_shorter_line_leaves_unused():
    quick_line = hourly_neighbour(mtu_minutes=30)
    assert broken_rules(hourly_neighbour(), quick_line) == set()
    assert broken_rules(hourly_neighbour(), quick_line | {"zones": "AB"}) == {"congestion income"}


@pytest.mark.parametrize(
    ("in_a", "in_b", "valid"),
    [([-300, 100], [-260, 100], True), ([-100, 300], [-140, 300], False), ([-100, -100], [-80, -120], False)],
    ids=["one way pays, negative", "one way pays, positive on average", "both ways pay on average"],
)
def test_an_idle_line_with_losses_closes_one_way_for_its_whole_unit(in_a, in_b, valid):
    session = market(zones="AB", periods=2, mtu_minutes=30, lines=[line([50, 50], [50, 50], loss=0.1, mtu_minutes=60)])
    solution = replace(clear(session).solution, prices=np.array([in_a, in_b], dtype=float))
    assert (verify(session, solution) == []) == valid


def test_a_merit_order_counts_for_its_zones_whole_unit():
    session = market(**HOURLY, merit_orders=[merit("m", "sell", 20, 10, 1)])
    solution = clear(session).solution
    assert solution.welfare == approx(100 * 90 - 90 * 50 - 10 * 20)
    assert [each.rule for each in verify(session, replace(solution, welfare=solution.welfare + 100))] == ["welfare"]


def test_the_audit_moves_a_price_for_its_whole_unit():
    session = market(**HOURLY | {"curves": [curve("sell", (10, 100), length=2), curve("buy", (90, 100), length=2)]})
    solution = clear(session).solution
    assert audit_ties(session, solution) == []
    assert [each.rule for each in audit_ties(session, replace(solution, prices=solution.prices + 9))] == ["mid-point"]


@pytest.mark.parametrize(
    ("rule", "judged_as", "spoiled"),
    [
        ("shape", None, {"lta_exchanges": [[50], [0]]}),
        ("flow-based share", None, {"lta_shares": [[-0.1]]}),
        ("long-term allocation", None, {"lta_shares": [[0.1]]}),
        ("long-term allocation", None, {"lta_exchanges": [[-1]]}),
        ("flow-based constraint", None, {"lta_exchanges": [[49]]}),
        ("long-term allocation", allocated(49), {}),
        ("flow-based constraint", allocated(49.9), UNSTATED),
        ("congestion income", allocated(51), {}),
        ("congestion income", allocated(51), UNSTATED),
        ("congestion income", allocated(margin=26), {}),
    ],
)
def test_a_result_that_breaks_a_long_term_allocation_is_caught(rule, judged_as, spoiled):
    assert rule in broken_rules(allocated(), judged_as, **spoiled)


@pytest.mark.parametrize(
    ("price_in_b", "rules"), [(55, set()), (54, {"congestion income"}), (56, {"congestion income"})]
)
def test_a_mix_of_both_domains_needs_prices_at_which_they_earn_the_same(price_in_b, rules):
    assert broken_rules(between_two_domains(), prices=[[10], [price_in_b], [40]], **UNSTATED) == rules


def test_the_share_and_the_exchanges_are_inferred():
    session = market(**between_two_domains())
    solution = completed(session, replace(clear(session).solution, **UNSTATED))
    assert (solution.lta_shares[0, 0], solution.lta_exchanges[0, 0]) == approx((0.25, 45), abs=1e-4)


@pytest.mark.parametrize(
    ("rule", "judged_as", "spoiled"),
    [
        ("shape", None, {"storage_volumes": np.zeros((0, 0))}),
        ("storage power", battery(charge=9), {}),
        ("storage power", battery(discharge=7), UNSTATED),
        ("storage power", None, {"storage_charges": [[10, 2]]}),
        ("storage power", None, {"storage_charges": [[9, 0]]}),
        ("state of charge", battery(capacity=7), UNSTATED),
        ("state of charge", None, {"storage_volumes": [[8, -10]]} | UNSTATED),
        ("storage does not end as it began", battery(efficiency=0.9), {}),
        ("storage does not end as it began", battery(efficiency=1), UNSTATED),
        ("storage loses money", battery(spread=38), {}),
        ("storage schedule not the most profitable", battery(charge=11), {}),
        ("storage schedule not the most profitable", battery(charge=11), UNSTATED),
        ("welfare", battery(spread=3), {}),
    ],
)
def test_a_spoiled_storage_schedule_is_caught(rule, judged_as, spoiled):
    assert rule in broken_rules(battery(), judged_as, **spoiled)


def test_storage_that_wastes_power_at_negative_prices_is_verified_from_its_net_volumes():
    session = market(**battery((-100, -100, -100), capacity=1))
    solution = clear(session).solution
    assert (solution.storage_charges * (solution.storage_volumes + solution.storage_charges)).max() > 1
    assert verify(session, replace(solution, **UNSTATED)) == []


def test_only_a_shortage_that_says_so_may_leave_storage_idle():
    session = market(**battery())
    idle = replace(clear(market(**prices_of(10, 50))).solution, storage_volumes=np.zeros((1, 2)))
    assert [each.rule for each in verify(session, idle)] == ["storage schedule not the most profitable"]
    assert verify(session, replace(idle, long_curves_cut=True)) == []


@pytest.mark.parametrize(("premium", "open_premium", "valid"), [(0, 0, False), (1500, 0, True), (0, 1e9, True)])
def test_a_premium_can_justify_a_charge_whether_it_is_stated_or_not(premium, open_premium, valid):
    session = market(periods=3, storage=battery(discharge=16)["storage"])
    last, prices, volumes = np.array([[0, 0, 1.0]]), np.array([[10, 3999, 4000.0]]), np.array([[-10, -10, 16.0]])
    solution = replace(clear(session).solution, prices=prices, premiums=premium * last, storage_volumes=volumes)
    solution = completed(session, replace(solution, **UNSTATED))
    assert (storage.check(session, solution, open_premium * last) == []) == valid


def best_schedule(order, prices):
    """Charges and discharges, and their profit, by a linear program."""
    count = len(prices)
    stored = np.hstack([order["efficiency"] * np.tri(count), -np.tri(count)])
    rows = np.vstack(
        [stored, -stored, np.hstack([np.eye(count) / order["charge"], np.eye(count) / order["discharge"]])]
    )
    most = np.repeat([order["capacity"] - order["initial"], order["initial"], 1], count)
    best = linprog(np.append(prices, order["spread"] - prices), rows, most, stored[-1:], [0])
    return *best.x.reshape(2, count), -best.fun


def test_a_schedule_passes_exactly_when_a_linear_program_finds_none_better():
    random, verdicts = np.random.default_rng(0), []
    blank = clear(market(periods=6)).solution
    for _ in range(120):
        charge, discharge, capacity = random.integers(1, 12, 3).tolist()
        order = {"id": "S", "zone": "A", "charge": charge, "discharge": discharge, "capacity": capacity}
        order |= {"initial": capacity * float(random.choice([0, 0.5, 1])), "spread": float(random.choice([0, 3]))}
        order |= {"efficiency": float(random.choice([0.6, 0.9, 1]))}
        planned = 20.0 * random.integers(-3, 4, 6)
        prices = planned + random.integers(-25, 25, 6) * (random.random(6) < 0.3)
        bought, sold, _ = best_schedule(order, planned)
        is_best = prices @ (sold - bought) - order["spread"] * sold.sum() > best_schedule(order, prices)[2] - 1e-6
        session = market(periods=6, storage=[order])
        stated = replace(
            blank, prices=prices[None], storage_volumes=(sold - bought)[None], storage_charges=bought[None]
        )
        for solution in (stated, completed(session, replace(stated, **UNSTATED))):
            assert (storage.check(session, solution, np.zeros((1, 6))) == []) == is_best
        verdicts.append(is_best)
    assert 20 < sum(verdicts) < 100


def uneven(first, second):
    return {"blocks": [pump(min_ratio=first)["blocks"][0], pump(min_ratio=second)["blocks"][1]]}


@pytest.mark.parametrize(
    ("rule", "judged_as", "spoiled"),
    [
        ("looped blocks differ in ratio", None, {"block_ratios": [0, 1]}),
        ("block ratio", uneven(0.2, 0.6), {"block_ratios": [0.5, 0.5]}),
        ("loop loses money", None, {"prices": [[36, 50]]}),
        ("loop's ratio not the most profitable", pump(min_ratio=0.2), {"block_ratios": [0.5, 0.5]}),
        ("block loses money", {"blocks": [block("in", "buy", 5, [10]), block("out", "sell", 20, [0, 10])]}, {}),
    ],
)
def test_a_spoiled_loop_is_caught(rule, judged_as, spoiled):
    assert rule in broken_rules(pump(), judged_as, **spoiled)
