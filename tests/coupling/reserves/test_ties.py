"""The tie rules of balancing capacity, which only the bundled engine applies."""

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.reserves import PRODUCTS
from coupling.verifier import verify
from coupling.verifier.ties import audit_ties
from tests.coupling.markets import block, curve, market, region
from tests.coupling.reserves.cases import AFRR_UP, A, border, offer, reserves, rivals, want


def test_a_tie_for_a_border_goes_to_energy(produce):
    solution = produce(**border(in_b=45))
    assert (solution.flows[0, 0], solution.reserves.exchanges[AFRR_UP, 0, 0]) == approx((100, 0))


def test_a_tie_for_a_flow_based_margin_goes_to_energy(produce):
    case = border(in_b=45) | {"lines": [], "flow_based": [region("AB", (50, [0.5, 0]), reserve_share=1)]}
    assert produce(**case).net_positions[:, 0] == approx([100, -100])


@pytest.mark.parametrize(
    ("products", "priority", "winner"),
    [
        (PRODUCTS, [], "afrr_up"),
        (PRODUCTS[1:], [], "afrr_down"),
        (PRODUCTS[2:], [], "mfrr_up"),
        (PRODUCTS, ["mfrr_down"], "mfrr_down"),
    ],
)
def test_a_tie_among_reserves_goes_by_the_borders_priority(produce, products, priority, winner):
    exchanges = produce(**rivals(*products, reserve_priority=priority)).reserves.exchanges
    assert abs(exchanges[:, 0, 0]) == approx([20 * (product == winner) for product in PRODUCTS])


@pytest.mark.parametrize("min_ratio", [0, 1])
def test_a_linked_order_that_is_worth_the_same_either_way_sells_energy(produce, min_ratio):
    plant = block("plant", "sell", 30, [10], min_ratio=min_ratio, group="G")
    case = reserves([want(40)], [offer(5, 10, min_ratio=min_ratio, group="G"), offer(25, 100)])
    solution = produce(**case, curves=[curve("buy", (50, 100))], blocks=[plant])
    assert (solution.block_ratios[0], solution.reserves.ratios[0]) == approx((1, 0))


@pytest.mark.parametrize("min_ratio", [0, 1])
@pytest.mark.parametrize(("priority", "ratios"), [([], [1, 0]), (["mfrr_up"], [0, 1])])
def test_linked_offers_that_are_worth_the_same_go_by_the_zones_priority(produce, min_ratio, priority, ratios):
    offers = [offer(5, 10, product=product, min_ratio=min_ratio, group="G") for product in ("afrr_up", "mfrr_up")]
    offers += [offer(25, 100), offer(25, 100, product="mfrr_up")]
    case = reserves([want(40), want(40, product="mfrr_up")], offers, zones=[{"id": "A", "reserve_priority": priority}])
    assert produce(**case).reserves.ratios[:2] == approx(ratios)


def test_nothing_is_substituted_or_bought_spare_for_no_gain(produce):
    case = reserves([want(10), want(20, product="mfrr_up")], [offer(0, 50), offer(0, 50, product="mfrr_up")])
    assert produce(**case, zones=[{"id": "A", "reserve_substitution": ["up"]}]).reserves.ratios == approx([0.2, 0.4])


def test_offers_at_one_price_share_alike_and_a_range_of_prices_gives_its_lowest(produce):
    assert produce(**reserves([want(20)], [offer(5, 10), offer(5, 30)])).reserves.ratios == approx([0.5, 0.5])
    assert produce(**reserves([want(20)], [offer(5, 20), offer(50, 30)])).reserves.prices[AFRR_UP, A] == approx([5])


def test_the_log_names_a_tie_that_went_to_energy():
    assert "capacity_to_energy" in {entry.code for entry in clear(market(**border(in_b=45))).log}


def test_the_audit_sees_a_tie_that_went_to_reserves():
    session = market(**border(in_b=45))
    won = clear(market(**border(in_b=46))).solution
    assert verify(session, won) == []
    assert audit_ties(session, won)
    assert audit_ties(session, clear(session).solution) == []


def test_the_audit_sees_a_borders_priority_ignored():
    session = market(**rivals("afrr_up", "mfrr_up"))
    other = clear(market(**rivals("afrr_up", "mfrr_up", reserve_priority=["mfrr_up"]))).solution
    assert [each.rule for each in verify(session, other) + audit_ties(session, other)] == ["border priority"]
