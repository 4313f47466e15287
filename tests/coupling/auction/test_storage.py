"""Storage orders, in cases small enough to check by hand."""

from pytest import approx

from coupling.auction.clearing import clear
from tests.coupling.markets import at_price, curve, market

CHEAP = curve("sell", (10, 500))


def storage(name="s", **more):
    return {"id": name, "zone": "A", "charge": 20, "discharge": 30, "capacity": 12} | more


def test_storage_fills_up_and_welfare_counts_its_losses_and_its_spread(solve):
    curves = [CHEAP, curve("buy", (50, 500), period=2)]
    solution = solve(periods=2, curves=curves, storage=[storage(efficiency=0.8, spread=5)])
    assert (solution.storage_volumes[0], solution.welfare) == (approx([-15, 12]), approx(12 * 45 - 15 * 10))


def test_storage_with_room_to_spare_sets_the_price(solve):
    curves = [CHEAP, curve("buy", (50, 8), period=2)]
    solution = solve(periods=2, curves=curves, storage=[storage(efficiency=0.8, spread=5)])
    assert solution.prices[0] == approx([10, 10 / 0.8 + 5])


def test_storage_ends_as_it_began(solve):
    curves = [curve("buy", (50, 500)), curve("sell", (10, 500), period=2), curve("buy", (9, 500), period=2)]
    assert solve(periods=2, curves=curves, storage=[storage(initial=7)]).storage_volumes[0] == approx([7, -7])


def test_at_a_negative_price_storage_charges_and_discharges_in_turn(solve):
    """Two thirds of the hour at 20 MW store 10 MWh, which the last third at 30 MW gives back."""
    solution = solve(curves=[curve("sell", (-20, 500))], storage=[storage(efficiency=0.75)])
    assert (solution.storage_charges[0, 0], solution.storage_volumes[0, 0]) == approx((40 / 3, -10 / 3))


def test_storage_in_an_hourly_zone_holds_its_power_for_the_hour(solve):
    curves = [CHEAP | {"length": 4}, curve("buy", (50, 500), period=5, length=4)]
    solution = solve(
        mtu_minutes=15, periods=8, zones=[{"id": "A", "mtu_minutes": 60}], curves=curves, storage=[storage()]
    )
    assert solution.storage_volumes[0] == approx([-12] * 4 + [12] * 4)


def test_storage_that_would_gain_nothing_stays_idle(produce):
    solution = produce(periods=2, curves=at_price(30) + at_price(30, period=2), storage=[storage(initial=5)])
    assert solution.storage_charges[0] == approx([0, 0], abs=1e-6)


def test_storage_orders_at_the_money_share_pro_rata(produce):
    orders = [storage("small", charge=10, discharge=10), storage("large", charge=30, discharge=30)]
    solution = produce(periods=2, curves=[CHEAP, curve("buy", (50, 8), period=2)], storage=orders)
    assert solution.storage_volumes[:, 1] == approx([2, 6])


def short_of_power(*supplies):
    curves = [curve("buy", (4000, 100), period=period + 1) for period in range(len(supplies))]
    curves += [curve("sell", (50, volume), period=period + 1) for period, volume in enumerate(supplies)]
    zones = [{"id": "A", "curtailment": "shared"}]
    return clear(market(zones=zones, periods=len(supplies), curves=curves, storage=[storage(efficiency=0.8)]))


def test_storage_levels_the_curtailment_of_two_periods():
    assert short_of_power(200, 50, 54).solution.storage_volumes[0] == approx([-15, 8, 4], abs=1e-5)


def test_storage_that_would_lose_money_by_levelling_curtailment_is_left_idle():
    result = short_of_power(90, 10)
    assert (result.solution.storage_volumes[0], result.solution.long_curves_cut) == (approx([0, 0]), True)
    assert [entry.examples for entry in result.log if entry.code == "storage_cut"] == [("s",)]
