"""The convex hull of a flow-based domain and long-term allocations, in cases small enough to check by hand."""

import pytest
from pytest import approx

from tests.coupling.markets import curve, region, two_zones


def allocation(capacity, start="A", end="B"):
    return {"from": start, "to": end, "capacity": [capacity]}


@pytest.mark.parametrize(("capacity", "export", "share"), [(20, 30, 1), (50, 50, 0)])
def test_the_wider_of_the_two_domains_counts_and_never_their_sum(solve, capacity, export, share):
    solution = solve(**two_zones(), flow_based=[region("AB", (30, [1, 0]), lta=[allocation(capacity)])])
    assert (solution.net_positions[0, 0], solution.lta_shares[0, 0]) == approx((export, share))


@pytest.mark.parametrize(
    ("ram", "more"),
    [
        (40, {}),
        (40, {"intuitive": True}),
        (50, {"existing_positions": [[10], [-10], [0]]}),
        (40, {"existing_positions": [[10], [-10], [0]], "zero_balanced": False}),
    ],
)
def test_a_mix_of_the_domains_has_prices_at_which_both_earn_the_same(produce, ram, more):
    """Either 40 MW may go to B, or 40 MW to C. C takes three quarters of its own, which leaves B a quarter."""
    curves = [curve("sell", (10, 500)), curve("buy", (50, 20), zone="B"), curve("buy", (60, 30), zone="C")]
    domain = region("ABC", (ram, [0, -1, 0]), (0, [0, 0, -1]), lta=[allocation(40, "A", "C")], **more)
    solution = produce(zones="ABC", curves=curves, flow_based=[domain])
    assert (solution.net_positions[:, 0], solution.prices[:, 0]) == (approx([40, -10, -30]), approx([10, 50, 50]))
    assert (solution.lta_shares[0, 0], solution.lta_exchanges[0, 0]) == approx((0.25, 30))


def test_an_allocation_is_used_no_more_than_is_needed(produce):
    curves = [curve("sell", (10, 500)), curve("buy", (50, 35), zone="B")]
    solution = produce(zones="AB", curves=curves, flow_based=[region("AB", (30, [1, 0]), lta=[allocation(50)])])
    assert (solution.lta_shares[0, 0], solution.lta_exchanges[0, 0]) == approx((0.75, 12.5))


@pytest.mark.parametrize(("decoupled", "export"), [(False, 50), (True, 30)])
def test_allocations_do_not_lead_through_a_decoupled_zone(solve, decoupled, export):
    domain = region("ABC", (30, [1, 0, 0]), lta=[allocation(50, "A", "C"), allocation(50, "C", "B")])
    parts = two_zones() | {"zones": ("A", "B", {"id": "C", "decoupled": decoupled})}
    assert solve(**parts, flow_based=[domain]).net_positions[0, 0] == approx(export)


def test_reserves_that_cross_a_region_need_their_part_of_the_flow_based_domain(solve):
    """10 MW of reserve take a quarter of it. That leaves three quarters of the allocation to energy."""
    wanted = {"product": "afrr_up", "period": 1, "volume": 10}
    reserves = {"reserve_offers": [wanted | {"zone": "A", "price": 1}], "reserve_demand": [wanted | {"zone": "B"}]}
    domain = region("AB", (40, [1, 0]), (0, [-1, 0]), lta=[allocation(50)], reserve_share=0.5)
    assert solve(**two_zones(), **reserves, flow_based=[domain]).net_positions[0, 0] == approx(37.5)
