"""Each tie rule: the engine follows and logs it, and the audit catches a valid result that does not."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.verifier import verify
from coupling.verifier.ties import audit_ties
from tests.coupling.markets import block, curve, line, market, merit, scarcity

CASES = {
    "least curtailment": (
        {"curves": [curve("sell", (4000, 50)), curve("buy", (4000, 80))]},
        {"curve_volumes": [50, 50]},
        {"curve_volumes": [20, 20]},
    ),
    "equal curtailment": (
        scarcity() | {"lines": [line([500], [500])]},
        {"curve_volumes": [100, 50, 50]},
        {"curve_volumes": [100, 70, 30], "flows": [[30]], "net_positions": [[30], [-30]]},
    ),
    "most volume": (
        {"curves": [curve("sell", (40, 50)), curve("buy", (40, 80))]},
        {"curve_volumes": [50, 50]},
        {"curve_volumes": [20, 20]},
    ),
    "merit order": (
        {
            "curves": [curve("buy", (90, 40))],
            "merit_orders": [merit("a", "sell", 40, 30, 7), merit("b", "sell", 40, 30, 2)],
        },
        {"merit_volumes": [10, 30]},
        {"merit_volumes": [20, 20]},
    ),
    "pro rata": (
        {"curves": [curve("sell", (40, 100)), curve("sell", (40, 300)), curve("buy", (90, 100))]},
        {"curve_volumes": [25, 75, 100]},
        {"curve_volumes": [50, 50, 100]},
    ),
    "mid-point": (
        {"curves": [curve("sell", (10, 50), (80, 50)), curve("buy", (60, 50), (20, 50))]},
        {"prices": [[40]]},
        {"prices": [[41]]},
    ),
}


@pytest.mark.parametrize("rule", CASES)
def test_a_tie_rule_is_followed_logged_and_audited(rule):
    parts, expected, otherwise = CASES[rule]
    session = market(**parts)
    result = clear(session)
    for name, values in expected.items():
        assert getattr(result.solution, name) == approx(np.array(values))
    assert rule.replace(" ", "_").replace("-", "_") in [entry.code for entry in result.log]
    assert audit_ties(session, result.solution) == []

    other = replace(result.solution, **{name: np.array(values, dtype=float) for name, values in otherwise.items()})
    assert verify(session, other) == []
    assert [violation.rule for violation in audit_ties(session, other)] == [rule]


def test_a_session_without_ties_logs_no_tie_rule():
    result = clear(market(curves=[curve("sell", (10, 50), (30, 50)), curve("buy", (100, 70))]))
    assert [entry.code for entry in result.log if entry.kind == "tie rule"] == []


def test_pro_rata_reaches_across_zones_as_far_as_the_line_allows(produce):
    curves = [curve("sell", (40, 100)), curve("sell", (40, 300), zone="B"), curve("buy", (90, 100))]
    for capacity, volumes in ((500, [25, 75]), (60, [40, 60])):
        solution = produce(zones="AB", curves=curves, lines=[line([0], [capacity])])
        assert solution.curve_volumes[:2] == approx(volumes)


def test_coupled_zones_take_the_price_nearest_to_both_mid_points(produce):
    curves = [curve("sell", (10, 50), (50, 50)), curve("buy", (70, 50), (30, 50), zone="B")]
    assert produce(zones="AB", curves=curves, lines=[line([99], [99])]).prices[:, 0] == approx([40, 40])


def test_a_block_lifts_prices_above_their_mid_points_by_the_least_squares(produce):
    curves = [curve("buy", (100, 10), (0, 10)), curve("buy", (100, 20), (0, 10), period=2)]
    assert produce(periods=2, curves=curves, blocks=[block("b", "sell", 60, [10, 20])]).prices[0] == approx([56, 62])


def test_power_takes_the_least_flows_round_a_loop(produce):
    lines = [line([99], [99], *ends) for ends in ("AB", "BC", "CA")]
    curves = [curve("sell", (10, 90)), curve("buy", (50, 30), zone="B")]
    assert produce(zones="ABC", curves=curves, lines=lines).flows[:, 0] == approx([20, -10, -10])


def test_of_two_selections_of_equal_welfare_the_one_that_trades_more_wins():
    curves = [curve("sell", (10, 20)), curve("buy", (90, 20), (40, 50))]
    result = clear(market(curves=curves, blocks=[block("b", "sell", 40, [30])]))
    assert result.solution.block_ratios == approx([1])
    assert "tied_selections" in [entry.code for entry in result.log]


def test_an_orders_hub_does_not_change_its_treatment(produce):
    zones = [{"id": "A", "hubs": [{"id": "home"}, {"id": "other"}]}]
    curves = [
        curve("sell", (40, 100), hub="home"),
        curve("sell", (40, 100), hub="other"),
        curve("buy", (90, 60), hub="home"),
    ]
    assert produce(zones=zones, curves=curves).curve_volumes == approx([30, 30, 60])
