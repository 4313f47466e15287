import json
import re

import pytest
from pytest import approx

from coupling.__main__ import main
from coupling.auction.clearing import clear
from coupling.errors import InputError
from coupling.files.result_reader import result_from_data
from coupling.files.result_writer import result_to_data
from coupling.reports.constraints import binding_constraints
from coupling.reports.orders import block_outcomes
from coupling.verifier.outputs import check_outputs
from tests.coupling.markets import block, curve, document, line, market, region
from tests.coupling.reserves.cases import border, offer, reserves, rivals, want

GRID = border(in_b=70) | {"lines": [], "flow_based": [region("AB", (50, [0.5, 0]), (90, [0, 1]), reserve_share=1)]}
LIMIT = {"id": "L", "zones": ["A"], "products": ["afrr_up"]}


def written(**parts):
    session = market(**parts)
    return result_to_data(session, clear(session))


def test_the_command_clears_and_verifies_a_session_with_reserves(tmp_path):
    session, out = tmp_path / "day.json", tmp_path / "result.json"
    session.write_text(json.dumps(document(**border(in_b=70))))
    assert main(["clear", str(session), "--out", str(out)]) == 0
    assert json.loads(out.read_text())["reserve_prices"]["afrr_up"] == {"A": [5], "B": [45]}
    assert main(["verify", str(session), str(out), "--ties"]) == 0


def test_the_result_gives_volumes_allocations_shadow_prices_and_surplus():
    data = written(
        **border(in_b=70.004, reserve_limit=20) | {"reserve_demand": [want(30, "B"), want(5, product="mfrr_up")]}
    )
    assert data["rounded_reserve_prices"]["afrr_up"]["B"] == [70]
    assert data["reserve_volumes"]["procured"] == {"afrr_up": {"A": [20], "B": [10]}}
    assert data["reserve_volumes"]["unmet"] == {"mfrr_up": {"A": [5]}}
    [allocation] = data["reserve_allocations"]
    assert allocation["allocated"] == {"forward": [20], "backward": [0]}
    assert allocation["shadow_prices"]["afrr_up"] == {"forward": [65.004]}
    assert data["shadow_prices"]["capacity"]["A-B"] == [40]
    income = 20 * 65.004 / 2
    assert data["reserve_surplus"]["afrr_up"]["B"] == approx(
        {"provider": 0, "tso": 30 * 3929.996, "congestion_income": income}
    )


def test_the_result_splits_a_flow_based_margin_between_energy_and_reserves():
    data = written(**GRID)
    assert data["flow_based"]["R"] == {"allocated": [35, -70], "remaining": [0, 160]}
    own = data["reserve_flow_based"]["R"]
    assert (own["allocated"], own["by_product"]["afrr_up"], own["shadow_prices"]) == ([15, 0], [15, 0], [80, 0])


def test_the_result_gives_the_capacity_that_serves_both_directions():
    [allocation] = written(**rivals("afrr_up", "afrr_down", reserve_common=True))["reserve_allocations"]
    assert allocation["used_by_both"] == {"afrr": {"forward": [20]}}


def test_a_line_that_reserves_help_to_fill_is_binding():
    session = market(**border(in_b=70))
    [binding] = binding_constraints(session, clear(session).solution)
    assert (binding.id, binding.limit, binding.shadow_price) == ("A-B", 70, 40)


def test_a_block_that_lost_to_its_own_reserve_offer_is_told_so():
    case = reserves([want(40)], [offer(5, 10, id="spinning", group="G")], curves=[curve("buy", (50, 100))])
    session = market(**case, blocks=[block("plant", "sell", 30, [10], group="G")])
    [outcome] = block_outcomes(session, clear(session).solution)
    assert (outcome.code, outcome.other) == ("group_taken", "spinning")


@pytest.mark.parametrize(
    ("field", "old", "new"),
    [
        ("rounded_reserve_prices", "45.0", "45.01"),
        ("reserve_volumes", "30.0", "31.0"),
        ("reserve_allocations", "30.0", "31.0"),
        ("reserve_flow_based", "15.0", "14.0"),
        ("reserve_flow_based", "80.0", "70.0"),
        ("reserve_surplus", "600.0", "700.0"),
        ("reserve_paradoxically_rejected", "[]", "[0]"),
    ],
)
def test_a_wrong_report_is_found(field, old, new):
    session, data = market(**GRID), written(**GRID)
    data[field] = json.loads(json.dumps(data[field]).replace(old, new))
    assert [each.rule for each in check_outputs(session, result_from_data(data, session).solution, data)] == [field]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reserve_offers": [1]}, "reserve_offers: has 1 entries, but the session has 2"),
        ({"reserve_prices": {"afrr_up": {"X": [1]}}}, "reserve_prices.afrr_up: the session has no 'X'"),
        ({"reserve_demand_met": {"afrr_up": {"A": [1, 2]}}}, "reserve_demand_met.afrr_up.A: has 2 numbers"),
        ({"reserve_exchanges": [{"from": "B", "to": "A", "provided": {}}]}, "reserve_exchanges[0]: is no border"),
    ],
)
def test_a_result_that_does_not_fit_its_session_is_refused(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        result_from_data(written(**GRID) | change, market(**GRID))


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"reserve_offers": [offer(1, 1, "X")]}, "reserve_offers[0].zone: unknown zone 'X'"),
        ({"reserve_offers": [offer(1, 1, product="fcr")]}, "reserve_offers[0].product"),
        ({"reserve_offers": [offer(4001, 1)]}, "reserve_offers[0].price: lies outside"),
        ({"reserve_offers": [offer(1, 1, length=2)]}, "reserve_offers[0].length: runs past"),
        ({"reserve_offers": [offer(1, 1, id="b")]}, "reserve_offers[0].id: 'b' is already"),
        ({"reserve_offers": [offer(1, 1, parent="x")]}, "reserve_offers[0].parent: unknown block or offer 'x'"),
        (
            {"reserve_offers": [offer(1, 1, parent="b", child="b")]},
            "reserve_offers[0].parent: its links run in a circle",
        ),
        ({"reserve_offers": [offer(1, 1, child="b")] * 2}, "reserve_offers[1].child: that block has a parent"),
        ({"reserve_offers": [offer(1, 1, group="G")] * 101}, "reserve_offers[0].group: has more than the limit of 100"),
        ({"reserve_demand": [want(1, period=2)]}, "reserve_demand[0].period: the session has only 1"),
        ({"reserve_demand": [want(-1)]}, "reserve_demand[0].volume"),
        ({"lines": [line([1], [1], reserve_limit=5)]}, "lines[0].reserve_share: is missing"),
        (
            {"zones": ["B", {"id": "A", "reserve_priority": ["afrr_up"] * 2}]},
            "zones[1].reserve_priority[1]: names this",
        ),
        (
            {"flow_based": [region("A", reserve_share=1, reserve_borders=[{"from": "A", "to": "B"}])]},
            "reserve_borders[0].to: unknown",
        ),
        (
            {"reserve_sharing": [{"provider": "A", "receiver": "B", "product": "afrr_up", "volume": [1]}]},
            "reserve_sharing[0]: its zones have no border",
        ),
        ({"reserve_procurement": [LIMIT]}, "reserve_procurement[0]: has neither"),
        ({"reserve_procurement": [LIMIT | {"min": [2], "max": [1]}]}, "reserve_procurement[0].min[0]: is above max"),
    ],
)
def test_bad_input_is_refused_by_its_field(parts, message):
    with pytest.raises(InputError, match=re.escape(message)):
        market(**{"zones": "AB", "blocks": [block("b", "sell", 1, [1])]} | parts)
