"""Looped blocks, in cases small enough to check by hand."""

import pytest
from pytest import approx

from tests.coupling.markets import block, curve


def loop(buying=1, selling=1):
    """It asks 20 EUR/MWh more in period 2 than it pays in period 1."""
    return [
        block("in", "buy", 20, [10], loop="L", min_ratio=buying),
        block("out", "sell", 40, [10], first_period=2, loop="L", min_ratio=selling),
    ]


def two_periods(later_price, later_volume=500):
    return {"periods": 2, "curves": [curve("sell", (30, 500)), curve("buy", (later_price, later_volume), period=2)]}


@pytest.mark.parametrize(("later_price", "ratio"), [(70, 1), (45, 0)])
def test_a_loop_is_judged_as_a_whole_though_one_block_loses_and_one_gains(solve, later_price, ratio):
    assert solve(**two_periods(later_price), blocks=loop()).block_ratios == approx([ratio] * 2)


@pytest.mark.parametrize(("wanted", "ratio"), [(6, 0.6), (4, 0)])
def test_a_loop_has_one_ratio_from_the_largest_of_its_minimums(solve, wanted, ratio):
    assert solve(**two_periods(70, wanted), blocks=loop(0.2, 0.5)).block_ratios == approx([ratio] * 2)


def test_a_loop_taken_in_part_is_at_the_money(solve):
    assert solve(**two_periods(70, 6), blocks=loop(0.2, 0.5)).prices[0] == approx([30, 50])


def test_a_loop_that_would_gain_welfare_but_lose_money_is_rejected(solve):
    curves = [curve("sell", (30, 500)), curve("buy", (90, 6), (45, 500), period=2)]
    assert solve(periods=2, curves=curves, blocks=loop()).block_ratios == approx([0, 0])


def test_a_loop_may_trade_with_itself(solve):
    blocks = [block("in", "buy", 50, [10], loop="L"), block("out", "sell", 20, [10], loop="L")]
    assert solve(blocks=blocks).welfare == approx(300)


def test_a_family_listed_after_a_loop_keeps_its_links(solve):
    family = [block("parent", "sell", 99, [5], first_period=2), block("son", "sell", 60, [5], "A", 2, parent="parent")]
    assert solve(**two_periods(70), blocks=loop() + family).block_ratios == approx([1, 1, 0, 0])
