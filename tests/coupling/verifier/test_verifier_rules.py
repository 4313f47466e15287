"""For each rule of the products and the network, a valid result is spoiled and the verifier must name the rule."""

from dataclasses import replace

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.verifier import verify
from tests.coupling.markets import (
    at_price,
    complex_order,
    curve,
    flexible,
    line,
    market,
    merit,
    region,
    scarcity,
    triangle,
    two_zones,
)


def broken_rules(parts, judged_as=None, **spoiled):
    """Clear the parts, then judge the solution with fields replaced, or against a session with other parts."""
    solution = clear(market(**parts)).solution
    fields = {name: np.array(value, dtype=getattr(solution, name).dtype) for name, value in spoiled.items()}
    return {each.rule for each in verify(market(**parts | (judged_as or {})), replace(solution, **fields))}


DEEP = {"periods": 2, "curves": [*at_price(50), *at_price(70, period=2)]}


def plant(kind="scalable", side="sell", prices=(40, 40), **more):
    return {"complex": [complex_order("c", kind, side, (1, prices[0], 10), (2, prices[1], 30), **more)]}


def queue(*prices, pun=False):
    return {"merit_orders": [merit(f"m{n}", "buy", price, 10, n, pun=pun) for n, price in enumerate(prices)]}


@pytest.mark.parametrize(
    ("rule", "parts", "judged_as", "spoiled"),
    [
        ("inactive order trades", plant(), None, {"complex_active": [False]}),
        ("complex order's volume", plant(), plant(min_volume=[0, 31]), {}),
        ("complex order's volume", plant(), None, {"complex_volumes": [[11, 30]]}),
        ("load gradient", plant(), plant(gradient_up=19), {}),
        ("load gradient", plant(prices=(40, 80)), plant(prices=(40, 80), gradient_down=9), {}),
        ("schedule not the most profitable", plant(), None, {"complex_volumes": [[9, 30]]}),
        ("schedule not the most profitable", plant(gradient_up=5), plant(gradient_up=6), {}),
        ("fixed term not covered", plant(), plant(fixed_term=1001), {}),
        ("minimum income or maximum payment", plant("mic"), plant("mic", fixed_term=601, variable_term=50), {}),
        (
            "minimum income or maximum payment",
            plant("mic", "buy", (90, 90), fixed_term=2600),
            plant("mic", "buy", (90, 90), fixed_term=2599),
            {},
        ),
        ("scheduled stop", plant(fixed_term=9999), plant(fixed_term=9999, scheduled_stop=[1]), {}),
        ("flexible order loses money", {"flexible": [flexible("f", "sell", 60, 5)]}, None, {"flexible_starts": [0]}),
        (
            "flexible order's period",
            {"flexible": [flexible("f", "sell", 40, 5, first_periods=[1])]},
            None,
            {"flexible_starts": [1]},
        ),
        ("merit order's volume", queue(60), None, {"merit_volumes": [11]}),
        ("merit order in the money rejected", queue(60), None, {"merit_volumes": [9]}),
        ("merit order out of the money accepted", queue(40), None, {"merit_volumes": [1]}),
        ("PUN order out of turn", queue(50, 50, pun=True), None, {"merit_volumes": [5, 5]}),
        ("premium", {}, None, {"premiums": [[1, 0]]}),
    ],
)
def test_a_spoiled_order_is_caught(rule, parts, judged_as, spoiled):
    assert rule in broken_rules(DEEP | parts, judged_as, **spoiled)


def test_a_pun_order_judged_at_its_zones_price_is_caught():
    def parts(pun):
        orders = [merit("a", "buy", 30, 10, 1, pun=pun), merit("b", "buy", 99, 90, 2, "B", pun=pun)]
        return {"zones": "AB", "curves": [*at_price(20), *at_price(80, "B")], "merit_orders": orders}

    assert broken_rules(parts(False), parts(True)) == {"merit order out of the money accepted"}


@pytest.mark.parametrize(
    ("price", "rule"), [(25.01, "step in the money rejected"), (24.99, "step out of the money accepted")]
)
def test_a_price_off_a_linear_segment_is_caught(price, rule):
    curves = [curve("sell", (0, 100), price_end=[50]), curve("buy", (99, 50))]
    assert broken_rules({"curves": curves}, prices=[[price]]) == {rule}


@pytest.mark.parametrize(
    ("rule", "judged_as"),
    [
        ("cumulative capacity", {"line_sets": [{"id": "S", "reversed_lines": ["A-B"], "backward": [29]}]}),
        ("ramp of a line set", {"line_sets": [{"id": "S", "lines": ["A-B"], "ramp": 29}]}),
        ("ramp", {"lines": [line([30], [30], ramp=30, nominated=[1])]}),
        ("net position ramp", {"zones": ("A", {"id": "B", "ramp": 30, "previous_net_position": 1})}),
        ("decoupling", {"lines": [line([30], [30], decoupled=True)]}),
        ("decoupling", {"zones": ("A", {"id": "B", "decoupled": True})}),
        ("balance", {"lines": [line([30], [30], loss=0.01)]}),
    ],
)
def test_a_flow_beyond_a_limit_is_caught(rule, judged_as):
    assert rule in broken_rules(two_zones() | {"lines": [line([30], [30])]}, judged_as)


@pytest.mark.parametrize(
    ("rule", "entry"),
    [
        ("flow-based constraint", region("AB", (29.9, [0.5, 0]))),
        ("flow-based constraint", region("AB", (30, [0.5, 0]), existing_positions=[[1], [-1]])),
        ("congestion income", region("AB", (30.1, [0.5, 0]))),
        ("balance", region("A")),
    ],
)
def test_positions_that_do_not_fit_their_region_are_caught(rule, entry):
    assert broken_rules(two_zones() | {"flow_based": [region("AB", (30, [0.5, 0]))]}, {"flow_based": [entry]}) == {rule}


def test_exchanges_that_are_not_intuitive_are_caught():
    assert "intuitive exchange" in broken_rules(triangle(), triangle(intuitive=True), exchanges=[[-40], [0], [20]])
    assert "exchanges" in broken_rules(triangle(intuitive=True), exchanges=[[0], [7], [0]])


def test_a_local_zone_that_supports_another_is_caught():
    assert broken_rules(scarcity() | {"lines": [line([99], [99])]}, scarcity("local")) == {"local curtailment"}


def test_curtailment_that_is_not_shared_is_caught():
    parts = scarcity("local") | {"lines": [line([99], [99])]}
    assert broken_rules(parts, scarcity("shared")) == {"shared curtailment"}
