from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.products.base import Functionality, OrderProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.running import UseEngine, UseWorkerPool
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from coupling.files.session_writer import session_hash
from coupling.usage import FUNCTIONALITIES, USAGE_NAMES, count_by_zone
from tests.coupling.changes.checks import changed, count, energy
from tests.coupling.markets import block, curve, market, merit, quick, region, seeds
from tests.coupling.random_markets import random_market

# These have tests of their own.
ELSEWHERE = {"storage", "looped_blocks", "reserve_offers", "afrr", "mfrr", "reserve_blocks"}


def test_every_counted_thing_can_be_scaled_or_limited():
    assert set(get_args(Functionality)) == set(FUNCTIONALITIES)
    assert {*get_args(Functionality), *get_args(OrderProduct)} == set(USAGE_NAMES)


def test_usage_is_counted_by_zone_and_constraints_by_region():
    blocks = [block("p", "sell", 5, [1], group="G"), block("c", "sell", 5, [1], zone="B", parent="p")]
    session = market(zones="AB", blocks=blocks, flow_based=[region("AB", (1, [1, 0]), (1, [0, 1]))])
    used = {"blocks": {"A": 1, "B": 1}, "linked_blocks": {"B": 1}, "exclusive_blocks": {"A": 1}}
    assert count_by_zone(session) == {key: {} for key in USAGE_NAMES} | used | {"flow_based_rows": {"R": 2}}


@quick(35)
@given(seeds, st.sampled_from(["flexible", "merit_orders", "flow_based_rows"]), st.sampled_from([0.5, 1, 3]))
def test_scaling_multiplies_the_count_and_keeps_the_energy(seed, product, factor):
    before = random_market(seed, extended=True)
    after = changed(before, ScaleUsage(product, factor))
    assert abs(count(after, product) - factor * count(before, product)) < 1
    assert energy(after) == approx(energy(before))


@pytest.mark.parametrize("product", [key for key in USAGE_NAMES if key not in ELSEWHERE])
def test_a_cap_is_met_exactly_and_keeps_the_energy(product):
    sessions = (changed(random_market(seed, extended=True), ScaleUsage("flexible", 3)) for seed in range(200))
    before = next(session for session in sessions if count(session, product) >= 2 and len(session.zones) > 1)
    most = count(before, product) - 1
    after = changed(before, LimitUsage(product, most))
    assert count(after, product) == most
    assert energy(after) == approx(energy(before))
    assert session_hash(changed(after, LimitUsage(product, most))) == session_hash(after)


@quick(35)
@given(seeds, st.sampled_from(get_args(OrderProduct)))
def test_a_withdrawn_product_leaves_its_energy_and_stays_in_other_zones(seed, product):
    before = random_market(seed, extended=True)
    after = changed(before, WithdrawProduct(product, ("A",)))
    assert count(after, product, "A") == 0
    assert count(after, product, "BC") == count(before, product, "BC")
    assert energy(after) == approx(energy(before))


def test_zones_share_a_cap_in_proportion():
    blocks = [block(f"b{n}", "sell", n, [1], zone="A" if n < 30 else "B") for n in range(40)]
    assert count_by_zone(changed(market(zones="AB", blocks=blocks), LimitUsage("blocks", 20)))["blocks"] == {
        "A": 15,
        "B": 5,
    }


def test_withdrawn_merit_orders_clear_as_they_did():
    orders = [merit("a", "buy", 80, 30, 1), merit("b", "buy", 42, 50, 2)]
    after = changed(market(curves=[curve("sell", (10, 60))], merit_orders=orders), WithdrawProduct("merit_orders"))
    solution = clear(after).solution
    assert (solution.prices[0, 0], solution.welfare) == approx((42, 30 * 70 + 30 * 32))


def test_the_loosest_constraints_go_first():
    session = market(zones="AB", flow_based=[region("AB", (90, [1, 0]), (5, [1, 0]), (8, [0, 1]), (5, [0, 0.01]))])
    assert changed(session, LimitUsage("flow_based_rows", 2)).regions[0].ram.tolist() == [5, 8]


def test_a_change_of_engine_or_machines_leaves_the_session_alone():
    session = random_market(1)
    assert session_hash(changed(session, UseEngine("2"), UseWorkerPool("fast"))) == session_hash(session)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("speed", 1, "unknown parameter 'speed'"),
        ("quick_dive_rounds", 1.5, "expected a whole number"),
        ("quick_dive_rounds", 1e30, "quick_dive_rounds"),
        ("rough_tolerance", float("nan"), "rough_tolerance"),
    ],
)
def test_a_parameter_must_be_one_that_the_engine_takes(name, value, message):
    with pytest.raises(InputError, match=rf"operations\[0\].*{message}"):
        change_from_operations([{"op": "set_parameter", "name": name, "value": value}])
