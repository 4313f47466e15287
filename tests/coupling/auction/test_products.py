"""Each product, in cases small enough to check by hand."""

import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.reports.prices import pun_prices
from tests.coupling.markets import at_price, block, complex_order, curve, flexible, line, market, merit


def test_linear_curves_cross_inside_their_segments(solve):
    solution = solve(curves=[curve("sell", (10, 90), price_end=[40]), curve("buy", (70, 120), price_end=[10])])
    assert solution.prices[0] == approx([34], abs=1e-4)
    assert solution.curve_volumes == approx([72, 72], abs=1e-3)
    assert solution.welfare == approx(72 * 60 / 2)


def test_a_hybrid_curve_mixes_steps_and_slopes(solve):
    supply = curve("sell", (5, 20), (10, 100), (80, 50), price_end=[5, 60, 80])
    solution = solve(curves=[supply, curve("buy", (100, 50))])
    assert solution.prices[0] == approx([25], abs=1e-4)
    assert solution.welfare == approx(50 * 100 - 20 * 5 - 30 * 17.5)


def test_a_nearly_flat_segment_still_gets_its_exact_volume(produce):
    supply = [curve("sell", (50, 1000), price_end=[50.1]), curve("sell", (50, 1000), price_end=[50.3])]
    assert produce(curves=[*supply, curve("buy", (100, 400))]).curve_volumes == approx([300, 100, 400], abs=0.02)


def test_quarter_hours_half_hours_and_hours_clear_together_across_zones(solve):
    curves = [curve("sell", (20, 100), length=4), curve("buy", (60, 30), zone="B", length=2)]
    curves += [curve("buy", (50, 30), zone="B", period=3), curve("buy", (40, 30), zone="B", period=4)]
    solution = solve(zones="AB", mtu_minutes=15, periods=4, curves=curves, lines=[line([100] * 4, [0] * 4)])
    assert solution.flows[0] == approx([30] * 4)
    assert solution.prices[0].mean() == approx(20)


def test_a_profile_block_is_judged_by_its_weighted_price(solve):
    curves = [*at_price(10), *at_price(50, period=2)]
    blocks = [block("late", "sell", 35, [10, 30]), block("early", "sell", 35, [30, 10])]
    assert solve(periods=2, curves=curves, blocks=blocks).block_ratios == approx([1, 0])


def test_a_flexible_order_runs_in_its_best_period(produce):
    curves = [*at_price(30), *at_price(70, period=2), *at_price(50, period=3)]
    orders = [flexible("free", "sell", 40, 10), flexible("bound", "sell", 40, 10, first_periods=[1, 3])]
    orders += [flexible("dear", "sell", 80, 10), flexible("long", "buy", 55, 10, length=2, first_periods=[1, 2])]
    assert produce(periods=3, curves=curves, flexible=orders).flexible_starts.tolist() == [1, 2, -1, 0]


@pytest.mark.parametrize(("fixed_term", "active"), [(299, True), (301, False)])
def test_a_minimum_income_is_a_condition_and_not_a_cost(solve, fixed_term, active):
    order = complex_order("c", "mic", "sell", (1, 10, 10), fixed_term=fixed_term, variable_term=20)
    solution = solve(curves=[curve("sell", (50, 100)), curve("buy", (90, 50))], complex=[order])
    assert solution.complex_active.tolist() == [active]
    assert solution.welfare == approx(2000 + 400 * active)


@pytest.mark.parametrize(("fixed_term", "active"), [(101, True), (99, False)])
def test_a_maximum_payment_caps_what_a_buyer_pays(solve, fixed_term, active):
    order = complex_order("c", "mic", "buy", (1, 90, 10), fixed_term=fixed_term, variable_term=40)
    assert solve(curves=at_price(50), complex=[order]).complex_active.tolist() == [active]


def test_a_minimum_income_is_met_by_the_tied_volume_that_meets_it(solve):
    orders = [complex_order(name, "mic", "sell", (1, 10, 10), (1, 50, 100), fixed_term=2000) for name in "cd"]
    solution = solve(curves=[curve("sell", (50, 100)), curve("buy", (90, 85))], complex=orders)
    assert solution.complex_active.all()
    assert solution.complex_volumes.min() >= 40 - 1e-6


@pytest.mark.parametrize(("side", "prices"), [("sell", (20, 60)), ("buy", (80, 40))])
@pytest.mark.parametrize(("fixed_term", "volumes"), [(200, [10, 4]), (280, [0, 0])])
def test_a_scalable_order_bears_its_minimum_volumes_and_fixed_term(solve, side, prices, fixed_term, volumes):
    steps = [(1, prices[0], 10), (2, prices[1], 10)]
    order = complex_order("c", "scalable", side, *steps, fixed_term=fixed_term, min_volume=[0, 4])
    solution = solve(periods=2, curves=[*at_price(50), *at_price(50, period=2)], complex=[order])
    assert solution.complex_volumes[0] == approx(volumes)
    assert solution.welfare == approx(60 if any(volumes) else 0, abs=0.2)


def test_a_minimum_volume_above_the_steps_keeps_the_order_out(solve):
    order = complex_order("c", "scalable", "sell", (1, 10, 10), min_volume=[11])
    assert not solve(curves=at_price(50), complex=[order]).complex_active.any()


def test_load_gradients_hold_a_schedule_together(solve):
    order = complex_order("c", "scalable", "sell", *((t, 40, 50) for t in (1, 2, 3)), gradient_up=20, gradient_down=35)
    curves = [*at_price(35), *at_price(90, period=2), *at_price(30, period=3)]
    assert solve(periods=3, curves=curves, complex=[order]).complex_volumes[0] == approx([30, 50, 15])


def test_a_scheduled_stop_keeps_the_cheapest_step_of_an_inactive_order(produce):
    steps = [(1, 20, 7), (1, 10, 5), (2, 60, 5), (3, 10, 5)]
    order = complex_order("c", "mic", "sell", *steps, fixed_term=10**6, scheduled_stop=[1, 2])
    solution = produce(periods=3, curves=[c for t in (1, 2, 3) for c in at_price(50, period=t)], complex=[order])
    assert (solution.complex_active.tolist(), solution.complex_volumes.tolist()) == ([False], [[5, 0, 0]])


def pun_market(*orders):
    """The price is 20 in A and 80 in B."""
    curves = [curve("sell", (20, 500)), curve("sell", (80, 500), zone="B")]
    entries = [
        merit(f"m{n}", "buy", price, volume, n, zone, pun=True) for n, (zone, price, volume) in enumerate(orders)
    ]
    return market(zones="AB", curves=curves, merit_orders=entries)


def test_pun_orders_face_the_weighted_price_and_not_their_zones():
    session = pun_market(("A", 500, 100), ("B", 500, 50), ("B", 60, 50), ("A", 30, 40))
    result = clear(session)
    assert result.solution.merit_volumes == approx([100, 50, 50, 0])
    assert pun_prices(session, result.solution) == approx([50])
    # Zonal prices would give more welfare, and nothing proves that no other PUN does.
    assert result.status == "feasible"


def test_a_pun_order_at_the_money_is_accepted_as_far_as_sets_the_pun():
    session = pun_market(("A", 500, 100), ("B", 40, 30), ("B", 40, 200))
    solution = clear(session).solution
    assert solution.merit_volumes == approx([100, 30, 20], abs=1e-3)
    assert pun_prices(session, solution) == approx([40])


def test_a_pun_that_lies_where_a_zone_s_price_jumps_takes_few_solves():
    curves = [curve("sell", (20, 500)), curve("sell", (30, 70.3), (200, 500), zone="B")]
    orders = [merit("a", "buy", 500, 100, 1, pun=True), merit("b", "buy", 60, 300, 2, zone="B", pun=True)]
    session = market(zones="AB", curves=curves, merit_orders=orders)
    result = clear(session, first_solution=True, settle_ties=False)
    assert result.solution.merit_volumes == approx([100, 70.3], abs=1e-3)
    assert pun_prices(session, result.solution) == approx([60])
    assert result.work < 20  # bisection needs over 30


def test_a_pun_order_is_cut_only_where_its_zone_is_short():
    solution = clear(pun_market(("A", 4000, 400), ("B", 4000, 600))).solution
    assert solution.merit_volumes == approx([400, 500])
    assert solution.prices[:, 0] == approx([20, 4000])


def test_pun_orders_in_one_price_area_are_proven_optimal(produce):
    orders = [merit("a", "buy", 60, 30, 1, pun=True), merit("b", "buy", 10, 30, 2, pun=True)]
    assert produce(curves=[curve("sell", (20, 500))], merit_orders=orders).merit_volumes == approx([30, 0])


@pytest.mark.parametrize(
    ("parts", "welfare"),
    [
        ({"curves": [curve("sell", (60, 10)), curve("buy", (40, 10))]}, 0),
        (
            {
                "curves": [curve("sell", (10, 0)), curve("buy", (40, 0)), curve("buy")],
                "blocks": [block("b", "buy", 9, [0])],
            },
            0,
        ),
        ({"curves": [curve("sell", (40, 10), (40, 5)), curve("buy", (40, 10))]}, 0),
        ({"zones": "AB", "curves": [curve("sell", (10, 5)), curve("buy", (40, 5))], "lines": [line([9], [9])]}, 150),
        ({"zones": "ABC", "curves": [curve("sell", (10, 5)), curve("buy", (40, 5), zone="B")]}, 0),
        ({"curves": [curve("sell", (-500, 9)), curve("buy", (-20, 5))]}, 2400),
    ],
    ids=["curves that do not cross", "zero volumes", "equal prices", "an empty zone", "islands", "negative prices"],
)
def test_awkward_markets_clear(solve, parts, welfare):
    assert solve(**parts).welfare == approx(welfare)


@pytest.mark.parametrize(
    ("day", "start", "periods", "last"),
    [
        ("2027-03-28", 1, 23, "23:00"),
        ("2027-10-31", 1, 25, "23:00"),
        ("2028-02-29", 13, 12, "23:00"),
        ("2027-10-31", 3, 2, "02:00"),
    ],
)
def test_days_of_23_and_25_hours_and_the_last_part_of_a_day_clear(day, start, periods, last):
    curves = [curve("sell", (10, 5), period=periods), curve("buy", (30, 5), period=periods)]
    session = market(delivery_day=day, start_period=start, periods=periods, curves=curves)
    assert clear(session).solution.welfare == approx(100)
    assert f"{session.period_start(periods - 1):%F %R}" == f"{day} {last}"
