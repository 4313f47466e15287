"""For each rule, a valid result is spoiled and the verifier must say which rule broke."""

from dataclasses import replace

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.verifier import verify
from tests.coupling.markets import block, curve, line, market

PARTS = {
    "zones": ("A", "B"),
    "curves": [
        curve("sell", (10, 100), (20, 100)),
        curve("buy", (90, 60)),
        curve("sell", (50, 300), zone="B"),
        curve("buy", (90, 200), zone="B"),
    ],
    "lines": [line([80], [80])],
    "blocks": [block("x", "sell", 15, [10]), block("y", "sell", 30, [10])],
}


def broken_rules(judged_as=None, **spoiled):
    """Clear PARTS, then judge the solution with fields replaced, or against a session with other parts."""
    solution = clear(market(**PARTS)).solution
    solution = replace(solution, **{name: np.array(value, dtype=float) for name, value in spoiled.items()})
    return {violation.rule for violation in verify(market(**PARTS | (judged_as or {})), solution)}


def test_the_unspoiled_result_passes():
    assert broken_rules(prices=[[20], [50]], flows=[[80]], block_ratios=[1, 0]) == set()


@pytest.mark.parametrize(
    ("rule", "spoiled"),
    [
        ("shape", {"prices": [[20]]}),
        ("shape", {"flows": [[np.nan]]}),
        ("welfare", {"welfare": 1}),
        ("price limits", {"prices": [[20], [4001]]}),
        ("step in the money rejected", {"prices": [[20.01], [50]]}),
        ("step out of the money accepted", {"prices": [[19.99], [50]]}),
        ("net position", {"curve_volumes": [131, 60, 120, 200]}),
        ("balance", {"flows": [[79]]}),
        ("block ratio", {"block_ratios": [0.5, 0]}),
        ("block ratio", {"block_ratios": [1, -0.1]}),
        ("block loses money", {"block_ratios": [1, 1], "curve_volumes": [120, 60, 120, 200]}),
    ],
)
def test_a_spoiled_result_is_caught(rule, spoiled):
    assert rule in broken_rules(**spoiled)


@pytest.mark.parametrize(
    ("rule", "parts"),
    [
        ("capacity", {"lines": [line([79], [80])]}),
        ("ramp", {"lines": [line([80], [80], ramp=50, previous_flow=29)]}),
        ("net position limit", {"zones": ({"id": "A", "net_position_max": [79]}, "B")}),
        ("congestion income", {"lines": [line([81], [80])]}),
        ("child above its parent", {"blocks": [block("x", "sell", 15, [10], parent="y"), PARTS["blocks"][1]]}),
    ],
)
def test_a_result_for_another_session_is_caught(rule, parts):
    assert broken_rules(parts) == {rule}


def test_a_flow_that_does_not_cover_its_tariff_is_caught():
    assert "congestion income" in broken_rules({"lines": [line([80], [80], tariff=31)]})


def test_a_binding_ramp_excuses_unused_capacity():
    assert broken_rules({"lines": [line([200], [80], ramp=80)]}) == set()


def test_two_blocks_of_one_group_are_caught():
    blocks = [block("x", "sell", 15, [10], group="G"), block("y", "sell", 15, [10], group="G")]
    assert "exclusive group" in broken_rules({"blocks": blocks}, block_ratios=[1, 1])


def test_a_block_in_the_money_may_not_be_accepted_in_part():
    blocks = [block("x", "sell", 15, [20], min_ratio=0.2), PARTS["blocks"][1]]
    assert broken_rules({"blocks": blocks}, block_ratios=[0.5, 0]) == {"block ratio not the most profitable"}


@pytest.mark.parametrize(
    ("price_a", "price_b", "valid"),
    [(-100, -80, True), (100, 80, False), (100, 95, True), (-100, -95, False)],
    ids=["one way pays, negative", "one way pays, positive", "neither way pays", "both ways pay"],
)
def test_an_idle_line_with_losses_has_one_way_closed_only_at_negative_prices(price_a, price_b, valid):
    session = market(zones=("A", "B"), lines=[line([50], [50], loss=0.1)])
    solution = replace(clear(session).solution, prices=np.array([[price_a], [price_b]], dtype=float))
    assert (verify(session, solution) == []) == valid
