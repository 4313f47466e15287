import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.errors import InputError
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.reports.constraints import BindingConstraint, binding_constraints
from coupling.reports.curves import aggregated_curves
from coupling.reports.exchanges import hub_volumes, scheduled_exchanges
from coupling.reports.orders import block_outcomes, paradoxically_rejected
from coupling.reports.prices import round_half_up, rounded_net_positions, rounded_prices
from coupling.reports.reference_prices import reference_prices
from coupling.reports.surplus import ZoneSurplus, surplus_by_zone
from coupling.verifier.outputs import check_outputs
from tests.coupling.markets import at_price, block, complex_order, curve, flexible, line, market, region, two_zones


def cleared(**parts):
    session = market(**parts)
    return session, clear(session).solution


def test_a_half_rounds_away_from_zero():
    assert round_half_up(np.array([2.675, 0.125, -0.125, 1.0049, -0.001]), 0.01).tolist() == [2.68, 0.13, -0.13, 1, 0]


def test_each_zone_rounds_to_its_own_ticks():
    zones = [{"id": "A", "price_tick": 0.5, "volume_tick": 5}, "B"]
    result = cleared(**two_zones(cheap=10.25, dear=50.254) | {"zones": zones}, lines=[line([32.55], [0])])
    assert rounded_prices(*result).tolist() == [[10.5], [50.25]]
    assert rounded_net_positions(*result).tolist() == [[35], [-32.6]]


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ({"lines": [line([30], [5])]}, ("capacity", "A-B", "", 0, 30, 40)),
        ({"lines": [line([5], [30], "B", "A", loss=0.1, tariff=2)]}, ("capacity", "B-A", "", 0, -30, 33)),
        ({"lines": [line([99], [99], ramp=20, previous_flow=5)]}, ("ramp", "A-B", "", 0, 20, 40)),
        (
            {"lines": [line([99], [99])], "line_sets": [{"id": "S", "lines": ["A-B"], "forward": [7]}]},
            ("line_set", "S", "", 0, 7, 40),
        ),
        (
            {"lines": [line([99], [99])], "zones": ["A", {"id": "B", "net_position_min": [-7]}]},
            ("net_position", "B", "", 0, -7, 40),
        ),
        (
            {"flow_based": [region("AB", (99, [1, 0]), (30, [0.5, 0]), element=["x", "y"])]},
            ("flow_based", "R", "y", 0, 30, 80),
        ),
    ],
)
def test_a_binding_constraint_has_the_shadow_price_of_one_more_megawatt(parts, expected):
    assert binding_constraints(*cleared(**two_zones() | parts)) == [BindingConstraint(*expected)]


def test_surplus_and_congestion_income_are_given_by_zone():
    curves = [curve("sell", (5, 10), (10, 500)), curve("buy", (70, 20), (50, 500), zone="B")]
    session, solution = cleared(zones="AB", mtu_minutes=30, curves=curves, lines=[line([30], [0], tariff=2)])
    assert surplus_by_zone(session, solution) == [ZoneSurplus("A", 0, 25, 285), ZoneSurplus("B", 200, 0, 285)]
    assert solution.welfare == approx(795)


def test_a_reference_price_ignores_the_limits_within_its_region_and_keeps_its_exports():
    curves = [curve("sell", (10, 100), (30, 100)), curve("sell", (60, 100), zone="B"), curve("buy", (90, 90), zone="B")]
    lines = [line([20], [20]), line([15], [0], "A", "C")]
    regions = [{"id": "system", "zones": ["A", "B"]}]
    result = cleared(
        zones="ABC", curves=[*curves, curve("buy", (90, 50), zone="C")], lines=lines, reference_regions=regions
    )
    assert result[1].prices[:2, 0] == approx([10, 60])
    assert reference_prices(*result)["system"] == approx([30])


def test_aggregated_curves_pass_through_the_clearing_point():
    curves = [curve("sell", (10, 20), (20, 40), price_end=[10, 60]), curve("buy", (90, 50)), *at_price(5, "B")]
    result = cleared(zones="AB", curves=curves, lines=[line([0], [15])], blocks=[block("b", "sell", 1, [5])])
    chart = aggregated_curves(*result, zone=0, period=0)
    assert (chart.price, chart.volume, chart.net_position) == approx((30, 50, -15), abs=1e-4)
    assert chart.supply.volumes == approx([0, 20, 20, 40, 40, 80, 80])
    assert chart.supply.prices == approx([-500, -500, 10, 10, 20, 60, 4000])
    assert (chart.demand.volumes, chart.demand.prices) == (approx([0, 0, 50, 50]), approx([4000, 90, 90, -500]))


def test_each_block_is_told_why():
    blocks = {
        "in_the_money": block("a", "sell", 20, [10], group="G"),
        "group_taken": block("b", "sell", 30, [10], group="G"),
        "out_of_the_money": block("c", "sell", 99, [10]),
        "parent_rejected": block("d", "sell", 55, [10], parent="c"),
        "saved_by_children": block("e", "sell", 65, [10]),
        "paradoxically_rejected": block("f", "sell", 20, [300]),
        "not_needed": block("g", "sell", 60, [900]),
    }
    listed = [*blocks.values(), block("h", "sell", 10, [10], parent="e")]
    session, solution = cleared(curves=[curve("sell", (60, 500)), curve("buy", (100, 200), (10, 500))], blocks=listed)
    outcomes = block_outcomes(session, solution)
    assert [each.code for each in outcomes] == [*blocks, "in_the_money"]
    assert (outcomes[1].other, outcomes[3].other, outcomes[5].surplus) == ("a", "c", 12_000)
    assert (
        outcomes[2].sentence
        == "Rejected: the mean price of its periods, EUR 60.00/MWh, is below its limit of EUR 99.00/MWh."
    )
    assert all(each.sentence.startswith("Accepted") == each.accepted for each in outcomes)


def test_a_block_accepted_in_part_is_told_why():
    blocks = [
        block("parent", "sell", 45, [100], min_ratio=0.1),
        block("child", "sell", 10, [10], min_ratio=0.1, parent="parent"),
    ]
    blocks += [block("alone", "sell", 30, [100], min_ratio=0.1, zone="B")]
    result = cleared(zones="AB", curves=[curve("buy", (90, 55), zone=zone) for zone in "AB"], blocks=blocks)
    assert [each.code for each in block_outcomes(*result)] == ["saved_by_children", "limited", "at_the_money"]


def test_paradoxically_rejected_orders_of_every_kind_are_listed():
    parts = {
        "curves": [curve("sell", (60, 100)), curve("buy", (100, 50), (10, 50))],
        "blocks": [block("big", "sell", 20, [60]), block("dear", "sell", 70, [5])],
        "flexible": [flexible("big", "sell", 20, 60), flexible("dear", "sell", 70, 5)],
        "complex": [
            complex_order("big", "scalable", "sell", (1, 20, 60), min_volume=[60]),
            complex_order("dear", "mic", "sell", (1, 20, 5), fixed_term=301),
        ],
    }
    assert paradoxically_rejected(*cleared(**parts)) == {"blocks": ["big"], "flexible": ["big"], "complex": ["big"]}


HUBS = {
    "zones": [
        {
            "id": "A",
            "hubs": [
                {"id": "A1", "area": "north", "nemo": "X"},
                {"id": "A2", "area": "north", "nemo": "Y"},
                {"id": "A3", "area": "south", "nemo": "X"},
            ],
        },
        {"id": "B", "hubs": [{"id": "B1", "nemo": "X"}]},
    ],
    "curves": [
        curve("sell", (10, 70), hub="A2"),
        curve("sell", (20, 90), hub="A3"),
        curve("buy", (90, 500), zone="B", hub="B1"),
    ],
    "lines": [line([100], [100], loss=0.1, from_area="south")],
}


def test_exchanges_are_scheduled_between_zones_areas_and_hubs():
    levels = scheduled_exchanges(*cleared(**HUBS))
    flows = {
        name: {(e.start, e.end): (*e.leaving, *e.arriving) for e in level.exchanges} for name, level in levels.items()
    }
    assert flows["zones"] == {("A", "B"): (100, 90)}
    assert flows["areas"] == {("south", "B"): (100, 90), ("north", "south"): (70, 70)}
    assert flows["hubs"] == {("A3", "B1"): (100, 90), ("A1", "A3"): (70, 70), ("A1", "A2"): (-70, -70)}
    assert {name: each[0] for name, each in levels["areas"].net_positions.items()} == {
        "north": 70,
        "south": 30,
        "B": -90,
    }


def test_each_hub_has_its_matched_and_unmatched_volumes():
    volumes = {hub.hub: (*hub.sold, *hub.unsold, *hub.bought, *hub.unbought) for hub in hub_volumes(*cleared(**HUBS))}
    assert volumes == {"A1": (0, 0, 0, 0), "A2": (70, 0, 0, 0), "A3": (30, 60, 0, 0), "B1": (0, 0, 90, 410)}


def written():
    parts = two_zones() | {"zones": "ABC", "blocks": [block("b", "sell", 5, [10])]}
    session = market(**parts, flow_based=[region("ABC", (30, [0.5, 0, 0]), (99, [0, -1, 0]))])
    return session, result_to_data(session, clear(session))


def test_a_regions_exchanges_margins_and_blocks_are_written():
    _, data = written()
    exchanges = {
        each["from"] + each["to"]: each["leaving"] for each in data["scheduled_exchanges"]["zones"]["exchanges"]
    }
    assert exchanges == {"AB": [40], "AC": [20], "BC": [-20]}
    assert data["flow_based"] == {"R": {"allocated": [30, 60], "remaining": [0, 39]}}
    assert data["shadow_prices"] == {"flow_based": {"R": [80, 0]}}
    assert data["accepted_blocks"]["A"] == {"count": 1, "energy": 10}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("rounded_prices", "A"), [10.01]),
        (("rounded_net_positions", "A"), [60.04]),
        (("surplus", "A", "producer"), 0),
        (("surplus", "A"), "much"),
        (("hubs", "A", "sold"), [61]),
        (("accepted_blocks", "A", "count"), 2),
        (("paradoxically_rejected", "blocks"), ["b"]),
        (("flow_based", "R", "remaining"), [0, 40]),
        (("shadow_prices", "flow_based", "R"), [79, 0]),
        (("shadow_prices", "flow_based", "R"), [80, 1]),
        (("scheduled_exchanges", "zones", "exchanges", 0, "leaving"), [41]),
    ],
)
def test_a_spoiled_report_is_caught(path, value):
    session, data = written()
    holder = data
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    assert [each.rule for each in check_outputs(session, result_from_data(data, session).solution, data)] == [path[0]]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"blocks": {}}, "blocks: 'b' is missing"),
        ({"flows": {"L": [0]}}, "flows: the session has no 'L'"),
        ({"curves": [1]}, "curves: has 1 number for 2 curves"),
        ({"premiums": {"A": [1, 2]}}, "premiums.A: has 2 numbers"),
        ({"welfare": float("nan")}, "welfare: expected a number"),
        ({"log": [{"code": "luck", "count": 1, "examples": []}]}, r"log\[0\].code: unknown rule"),
    ],
)
def test_a_result_that_does_not_fit_its_session_is_refused(parts, message):
    session, data = written()
    with pytest.raises(InputError, match=message):
        result_from_data(data | parts, session)
