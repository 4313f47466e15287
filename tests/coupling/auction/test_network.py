"""Each network rule beyond plain lines, in cases small enough to check by hand."""

import pytest
from pytest import approx

from tests.coupling.markets import curve, line, region, scarcity, triangle, two_zones

EXPORTER = {
    "zones": "ABC",
    "curves": [curve("sell", (10, 500)), curve("buy", (50, 500), zone="B"), curve("buy", (40, 500), zone="C")],
    "lines": [line([60], [60]), line([60], [60], "C", "A")],
}
OUT_OF_A = {"id": "out of A", "lines": ["A-B"], "reversed_lines": ["C-A"]}


def test_a_default_capacity_fills_what_is_missing(solve):
    entry = {"id": "L", "from": "A", "to": "B", "forward": [30, None], "default_forward": 12, "default_backward": 0}
    assert solve(**two_zones(2), lines=[entry]).flows[0] == approx([30, 12])


def test_a_cumulative_limit_goes_to_the_border_that_pays_most(solve):
    assert solve(**EXPORTER, line_sets=[OUT_OF_A | {"forward": [80]}]).flows[:, 0] == approx([60, -20])


def test_a_set_of_lines_ramps_together_from_the_previous_day(solve):
    lines = [line([60], [60], previous_flow=30, nominated=[5]), line([60], [60], "C", "A", previous_flow=-20)]
    solution = solve(**EXPORTER | {"lines": lines}, line_sets=[OUT_OF_A | {"ramp": 25}])
    assert solution.flows[:, 0] == approx([60, -10])


def test_a_ramp_counts_long_term_nominations(solve):
    entry = line([100] * 3, [100] * 3, ramp=20, previous_flow=10, nominated=[10, 25, 0])
    assert solve(**two_zones(3), lines=[entry]).flows[0] == approx([20, 25, 70])


def test_a_net_position_ramps_from_the_previous_day(solve):
    parts = two_zones(2) | {"zones": ("A", {"id": "B", "ramp": 15, "previous_net_position": -5})}
    assert solve(**parts, lines=[line([100] * 2, [100] * 2)]).flows[0] == approx([20, 35])


@pytest.mark.parametrize(("tariff", "flow"), [(39, 100), (41, 0)])
def test_a_tariff_is_a_threshold_for_the_price_difference(solve, tariff, flow):
    assert solve(**two_zones(), lines=[line([100], [100], tariff=tariff)]).flows[0] == approx([flow])


def test_a_flow_based_constraint_limits_the_positions(solve):
    solution = solve(**two_zones(), flow_based=[region("AB", (30, [0.3, -0.2]), (500, [1, 0]))])
    assert solution.net_positions[:, 0] == approx([60, -60])


@pytest.mark.parametrize(("zero_balanced", "export"), [(True, 35), (False, 60)])
def test_a_zero_balanced_margin_also_carries_the_existing_exchanges(solve, zero_balanced, export):
    entry = region("AB", (30, [0.5, 0]), existing_positions=[[25], [-25]], zero_balanced=zero_balanced)
    assert solve(**two_zones(), flow_based=[entry]).net_positions[0] == approx([export])


def test_a_region_and_lines_clear_together(solve):
    parts = EXPORTER | {"lines": [line([60], [60], "C", "A")]}
    assert solve(**parts, flow_based=[region("AB", (10, [0.5, 0]))]).net_positions[:, 0] == approx([80, -20, -60])


def test_virtual_zones_show_a_region_what_a_cable_within_it_does(solve):
    zones = ["A", "B", {"id": "VA", "virtual": True}, {"id": "VB", "virtual": True}]
    grid = region(["A", "B", "VA", "VB"], (10, [0.5, 0, 0.4, 0]))
    solution = solve(**two_zones() | {"zones": zones}, flow_based=[grid], lines=[line([50], [50], "VA", "VB")])
    assert solution.flows[0] == approx([50])
    assert solution.net_positions[:, 0] == approx([60, -60, 0, 0])


def test_a_plain_region_may_send_power_against_the_prices(solve):
    solution = solve(**triangle())
    assert solution.net_positions[:, 0] == approx([-40, 60, -20])
    assert solution.prices[:2, 0] == approx([9, 15])


def test_an_intuitive_region_does_not(produce):
    solution = produce(**triangle(intuitive=True))
    assert solution.net_positions[:, 0] == approx([0, 10, -10])


def test_intuitiveness_is_set_border_by_border(produce):
    borders = [{"from": "A", "to": "B"}, {"from": "B", "to": "C", "intuitive": True}]
    solution = produce(**triangle(borders=borders))
    assert solution.exchanges[:, 0] == approx([-40, 20])


def test_a_decoupled_line_carries_nothing_whatever_its_ramp(solve):
    lines = [line([60], [-10], ramp=5, previous_flow=50, decoupled=True), line([60], [60], "C", "A")]
    assert solve(**EXPORTER | {"lines": lines}).flows[:, 0] == approx([0, -60])


def test_a_decoupled_zone_clears_alone_while_the_rest_stay_coupled(solve):
    parts = EXPORTER | {"zones": ["A", {"id": "B", "decoupled": True}, "C"]}
    parts["curves"] = [*parts["curves"], curve("sell", (45, 20), zone="B")]
    solution = solve(**parts, flow_based=[region("ABC", (10, [1, 0, 0]))])
    assert solution.net_positions[:, 0] == approx([70, 0, -70])
    assert solution.curve_volumes[1] == approx(20)


@pytest.mark.parametrize(
    ("rules", "served"),
    [
        (("local", "shared"), [100, 0]),
        (("shared", "local"), [100, 0]),
        (("shared", "shared"), [50, 50]),
        ((None, None), [50, 50]),
    ],
)
def test_a_zone_that_keeps_curtailment_local_neither_gives_nor_gets_support(produce, rules, served):
    assert produce(**scarcity(*rules), lines=[line([500], [500])]).curve_volumes[1:] == approx(served)


@pytest.mark.parametrize(("rule", "served"), [(None, [100, 0]), ("shared", [40, 40])])
def test_shared_curtailment_is_level_under_flow_based_at_a_cost_in_welfare(produce, rule, served):
    curves = [curve("sell", (50, 500), zone="C"), curve("buy", (4000, 100)), curve("buy", (4000, 100), zone="B")]
    zones = [*scarcity(rule, rule)["zones"][:1], {"id": "B", "price_max": 4000 if rule else 20_000}, "C"]
    solution = produce(zones=zones, curves=curves, flow_based=[region("ABC", (20, [-0.2, -0.3, 0]))])
    assert solution.curve_volumes[1:] == approx(served)
    assert solution.welfare == approx(3950 * sum(served))


def test_an_oversupply_is_shared_too(produce):
    curves = [curve("sell", (-500, 100)), curve("sell", (-500, 300), zone="B"), curve("buy", (10, 200))]
    solution = produce(zones=scarcity("shared")["zones"], curves=curves, lines=[line([500], [500], tariff=2)])
    assert solution.curve_volumes == approx([50, 150, 200])
    assert solution.prices[:, 0] == approx([-500, -500])


def test_a_curtailment_rule_gives_a_result_where_prices_would_pass_their_limits(produce):
    curves = [curve("buy", (4000, 100), length=2), curve("sell", (50, 60)), curve("sell", (50, 500), period=2)]
    solution = produce(zones=[{"id": "A", "curtailment": "shared"}], periods=2, curves=curves)
    assert solution.curve_volumes == approx([60, 60, 60])
    assert solution.prices[0] == approx([4000, 50])
    assert solution.premiums[0] == approx([3950, 0])


def test_two_lines_on_one_border_are_used_cheapest_first(solve):
    lines = [line([400], [0], tariff=2, id="dear"), line([300], [0], tariff=1, id="cheap")]
    assert solve(**two_zones(), lines=lines).flows[:, 0] == approx([200, 300])
