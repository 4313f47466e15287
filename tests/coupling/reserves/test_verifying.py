"""The verifier refuses a result that breaks any one rule of balancing capacity."""

from dataclasses import replace

import pytest

from coupling.auction.clearing import clear
from coupling.verifier import verify
from tests.coupling.markets import block, curve, line, market, region
from tests.coupling.reserves.cases import border, offer, reserves, rivals, want

BASE = border(in_b=70)
SHARING = {"provider": "A", "receiver": "B", "product": "afrr_up", "volume": [20]}
SHARED = BASE | {"reserve_demand": [want(40), want(30, "B")], "reserve_sharing": [SHARING]}
LIMIT = {"id": "L", "zones": ["A"], "products": ["afrr_up"]}
SUBSTITUTED = reserves(
    [want(20, product="mfrr_up")], [offer(5, 50)], zones=[{"id": "A", "reserve_substitution": ["up"]}]
)
PLANT = {"curves": [curve("buy", (50, 100))], "blocks": [block("plant", "sell", 30, [10], group="G")]}


def grid(ram, share):
    return BASE | {"lines": [], "flow_based": [region("AB", (ram, [0.5, 0]), reserve_share=share)]}


def alone(*offers, demand=40):
    return reserves([want(demand)], list(offers))


@pytest.mark.parametrize(
    ("cleared", "judged", "rule"),
    [
        (BASE, border(70, reserve_share=0.2), "cap on reserves"),
        (BASE, border(70, reserve_limit=20), "cap on reserves"),
        (BASE, BASE | {"lines": [line([90], [100], reserve_share=0.5)]}, "capacity, with reserves"),
        (BASE, BASE | {"reserve_allocation": "fixed_split"}, "capacity, with reserves"),
        (BASE, border(70, ramp=80), "ramp, with reserves"),
        (BASE, BASE | {"zones": ["A", {"id": "B", "ramp": 80}]}, "net position ramp, with reserves"),
        (
            BASE,
            BASE | {"line_sets": [{"id": "S", "lines": ["A-B"], "forward": [80]}]},
            "cumulative capacity, with reserves",
        ),
        (BASE, border(70, reserve_products=[]), "exchange of reserves switched off"),
        (border(70, reserve_limit=10), BASE, "congestion income"),
        (BASE, BASE | {"lines": [line([120], [100], reserve_share=0.5)]}, "congestion income"),
        (BASE, border(20), "reserve offer in the money rejected"),
        (alone(offer(5, 50)), alone(offer(6, 50)), "reserve offer out of the money accepted"),
        (alone(offer(5, 50)), alone(offer(5, 45)), "reserve balance"),
        (alone(offer(5, 50)), alone(offer(5, 50), demand=30), "reserve demand met"),
        (alone(offer(5, 50)), alone(offer(5, 50), demand=45), "congestion income"),
        (alone(offer(5, 10)), alone(offer(5, 10)) | {"zones": [{"id": "A", "price_max": 100}]}, "reserve price limits"),
        (alone(offer(5, 50)), alone(offer(5, 50, min_ratio=1)), "block ratio"),
        (alone(offer(5, 10), offer(9, 50)), alone(offer(10, 10, min_ratio=1), offer(9, 50)), "block loses money"),
        (alone(offer(5, 10)) | PLANT, alone(offer(5, 10, group="G")) | PLANT, "exclusive group"),
        (grid(50, 1), grid(45, 1), "flow-based constraint, with reserves"),
        (grid(50, 1), grid(50, 0.2), "cap on reserves"),
        (rivals("afrr_up", "afrr_down", reserve_common=True), rivals("afrr_up", "afrr_down"), "cap on reserves"),
        (SHARED, SHARED | {"reserve_sharing": [SHARING | {"volume": [10]}]}, "sharing beyond its agreement"),
        (BASE, BASE | {"reserve_procurement": [LIMIT | {"max": [20]}]}, "maximum procurement"),
        (BASE, BASE | {"reserve_procurement": [LIMIT | {"min": [50]}]}, "welfare"),
        (SUBSTITUTED, SUBSTITUTED | {"zones": "A"}, "substitution not agreed"),
        (BASE, BASE | reserves([], [], lines=[line([100], [100])]), "shape"),
    ],
)
def test_the_result_of_one_session_breaks_the_rule_that_another_adds(cleared, judged, rule):
    assert rule in {violation.rule for violation in verify(market(**judged), clear(market(**cleared)).solution)}


@pytest.mark.parametrize(
    ("case", "field", "change", "rule"),
    [
        (BASE, "premiums", 1, "reserve premium"),
        (BASE, "prices", float("nan"), "shape"),
        (BASE, "ratios", 2, "reserve offer's ratio"),
        (SHARED, "shared", 25, "sharing of reserves not held"),
        (SUBSTITUTED, "substituted", 5, "substitution beyond demand"),
    ],
)
def test_a_figure_that_is_tampered_with_is_refused(case, field, change, rule):
    session = market(**case)
    solution = clear(session).solution
    spoiled = replace(solution.reserves, **{field: getattr(solution.reserves, field) + change})
    assert rule in {violation.rule for violation in verify(session, replace(solution, reserves=spoiled))}
