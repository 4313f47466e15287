from dataclasses import replace
from datetime import date

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.conflicts import find_conflicts
from coupling.changes.network.flow_based import MakeFlowBased
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.remove import MergeZones, RemoveZone
from coupling.errors import InputError
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_hash, session_to_data
from coupling.generator import SMALL, generate_session
from coupling.usage import reserve_kinds
from tests.coupling.changes.checks import changed, count, energy
from tests.coupling.changes.examples import EVERY
from tests.coupling.markets import market
from tests.coupling.reserves.cases import AFRR_UP, border, offer, reserves, want
from tests.coupling.reserves.random_reserves import reserve_document

DAY = date(2027, 2, 3)
RICH = CoOptimise(
    ("NORD", "CNOR", "CSUD"), offers=4, indivisible=0.05, linked=0.2, local=0.3, sharing=0.2, substitution=True
)


@pytest.fixture(scope="module")
def day():
    return generate_session(DAY, 1, replace(SMALL, zones=("NORD", "CNOR", "CSUD", "SUD"), steps=5, reserves=RICH))


def offered(session):
    offers = session.reserves.offers
    return session.hours * (offers.volume @ offers.length), session.hours * session.reserves.demand.sum()


def test_the_operation_adds_reserves_to_its_zones_and_leaves_the_energy(day):
    plain = generate_session(DAY, 1, replace(SMALL, zones=day.zones.id, steps=5))
    assert session_hash(changed(plain, RICH)) == session_hash(day)
    assert energy(day) == approx(energy(plain))
    assert count(day, "reserve_offers", ["SUD"]) == 0
    assert count(day, "reserve_offers") > 3 * 4 * 24 * 4  # the rest are linked to blocks
    assert day.reserves.borders.line == ("NORD-CNOR", "CNOR-CSUD")
    found = clear(day, first_solution=True, settle_ties=False).solution.reserves
    assert found.met == approx(day.reserves.demand)
    assert found.exchanges.any() and found.shared.any()


def test_a_session_with_a_fixed_split_keeps_its_own_offers():
    before = market(**border(in_b=30), reserve_allocation="fixed_split")
    after = changed(before, CoOptimise(products=("afrr_up",), share=0.5))
    assert session_to_data(after)["reserve_offers"] == session_to_data(before)["reserve_offers"]
    assert clear(after).solution.welfare - clear(before).solution.welfare == approx(50 * 40 - 30 * 25)


@pytest.mark.parametrize("kind", ["reserve_offers", "afrr", "mfrr", "reserve_blocks"])
def test_a_limit_is_met_exactly_and_a_withdrawal_leaves_none(day, kind):
    most = count(day, kind) // 2
    assert count(changed(day, LimitUsage(kind, most)), kind) == most
    after = changed(day, WithdrawProduct(kind, ("NORD",)))
    assert (count(after, kind, ["NORD"]), count(after, kind, ["CNOR"])) == (0, count(day, kind, ["CNOR"]))


def test_offers_over_a_limit_are_merged_at_their_mean_price():
    session = market(**reserves([want(5)], [offer(10, 10), offer(20, 30)]))
    merged = changed(session, LimitUsage("reserve_offers", 1)).reserves.offers
    assert (merged.price, merged.volume) == approx((17.5, 40))


def test_a_withdrawn_product_takes_its_demand_along(day):
    after = changed(day, WithdrawProduct("mfrr")).reserves
    assert after.traded.tolist() == [True, True, False, False]
    assert len(after.limits) == len(day.reserves.limits) / 2
    assert changed(day, WithdrawProduct("reserve_offers")).reserves is None


def test_scaling_multiplies_the_offers_and_keeps_their_volume(day):
    after = changed(day, ScaleUsage("reserve_offers", 3))
    assert count(after, "reserve_offers") == 3 * count(day, "reserve_offers")
    assert offered(after) == approx(offered(day))


@pytest.mark.parametrize("seed", [2, 5])
def test_every_operation_carries_reserves_along_or_refuses_clearly(seed):
    data = reserve_document(seed, extended=True) | {"reserve_procurement": []}
    session = session_from_data(data | {"mtu_minutes": 60})
    for operation in EVERY:
        after = changed(session, operation)
        of_reserves = getattr(operation, "product", "") in reserve_kinds(session.reserves.offers)
        if not of_reserves and not isinstance(operation, CoOptimise | RemoveZone):
            assert offered(after) == approx(offered(session)), operation


@pytest.mark.parametrize(
    "operations",
    [
        [ShortenMtu(15), LengthenMtu(30)],
        [MakeFlowBased("F", ("A", "B"), 0)],
        [SplitZone(zone="B", new_zone="S", share=0.4, capacity=1000)],
        [MakeFlowBased("F", ("A", "B"), 0), SplitZone(zone="B", new_zone="S", share=0.4, capacity=1000)],
    ],
    ids=str,
)
def test_reserves_still_cross_a_border_that_has_changed(operations):
    found = clear(changed(market(**border(in_b=70)), *operations)).solution.reserves
    assert found.ratios[0] == approx(30 / 80)
    assert found.met[AFRR_UP].sum(axis=0) == approx(30)


def test_a_merger_that_would_tear_a_procurement_limit_is_refused():
    limit = {"id": "home", "zones": ["B"], "products": ["afrr_up"], "min": [5]}
    with pytest.raises(InputError, match="limit 'home' covers only some of the zones"):
        changed(market(**border(in_b=70), reserve_procurement=[limit]), MergeZones(("A", "B"), "AB"))


def test_requests_that_disagree_on_reserves_conflict():
    changes = {"R1": [CoOptimise(share=0.1)], "R2": [CoOptimise(share=0.2)], "R3": [WithdrawProduct("afrr")]}
    sentences = [each.sentence for each in find_conflicts(changes)]
    assert "R1 sets the reserves' share of capacity to 10%, but R2 to 20%." in sentences
    assert "R3 withdraws offers of aFRR, while R1 adds more." in sentences
