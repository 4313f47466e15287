"""Operations on storage orders and looped blocks, and all others on days that have them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.conflicts import find_conflicts
from coupling.changes.products.introduce import IntroduceProduct
from coupling.changes.products.limit import LimitUsage, WithdrawProduct
from coupling.changes.products.limit_feature import LimitFeature
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.reserves.co_optimise import CoOptimise
from coupling.changes.stand_in import stand_in
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from coupling.files.session_reader import parse_session, read_session
from coupling.files.session_writer import encode_session, session_hash
from coupling.session import NONE
from coupling.totals import totals
from tests.coupling.changes.checks import changed, count
from tests.coupling.changes.examples import ON_PRODUCTS_IN_A
from tests.coupling.changes.offers import mixed_market, offered
from tests.coupling.markets import at_price, block, market, quick, seeds
from tests.known_answers import DATA, needs_data

BATTERY = {"power": 10, "hours": 1, "efficiency": 0.8, "spread": 5}


def cheap_and_dear(**more):
    return market(periods=2, curves=[*at_price(20), *at_price(100.01, period=2)], **more)


def store(name, power, capacity, zone="A", **more):
    return {"id": name, "zone": zone, "charge": power, "discharge": power, "capacity": capacity} | more


def loop(name, bought=10, sold=8):
    return [block(f"{name}1", "buy", 20, [bought], loop=name), block(f"{name}2", "sell", 30, [sold], "A", 2, loop=name)]


def shapes(blocks):
    """Each loop's volumes, as shares of its whole."""
    volumes = (blocks.volume[blocks.loop_number == each] for each in range(blocks.loop_number.max(initial=NONE) + 1))
    return {tuple(sorted((each / each.sum()).sum(axis=1).round(9))) for each in volumes}


@pytest.mark.parametrize(("product", "number", "bought"), [("storage", 1, 6.25), ("looped_blocks", 2, 10)])
def test_a_stated_battery_earns_the_difference_in_price_less_its_losses_and_spread(product, number, bought):
    """The storage order starts half full, and so has room for 5 MWh."""
    after = changed(cheap_and_dear(), IntroduceProduct(product, number, **BATTERY))
    assert clear(after).solution.welfare == approx(bought * (0.8 * (100 - 5) - 20), abs=0.1)


@needs_data
@pytest.mark.parametrize("product", ["storage", "looped_blocks"])
def test_most_made_up_batteries_run_on_a_real_day(product):
    day = read_session(DATA / "italy/2025-04-01.json.gz")
    after = apply_operations(day, [IntroduceProduct(product, 20)], 1)
    solution, new = clear(after, first_solution=True).solution, slice(len(day.blocks), None)
    runs = solution.storage_volumes.max(axis=1) > 1 if product == "storage" else solution.block_ratios[new] > 0
    power = after.storage.charge if product == "storage" else after.blocks.volume[new].max(axis=1)
    assert runs.mean() >= 0.7
    assert 15 < np.median(power) < 100


@quick(30)
@given(seeds, st.sampled_from(["storage", "looped_blocks"]), st.integers(2, 9))
def test_batteries_are_as_many_as_asked_and_leave_the_other_orders(seed, product, more):
    before = mixed_market(seed)
    after = changed(before, IntroduceProduct(product, count(before, product) + more))
    has_room = product == "storage" or (before.periods >= 2 * before.zone_units[before.curves.zone]).any()
    assert count(after, product) == count(before, product) + more * has_room
    assert after.curves is before.curves
    new = after.blocks.take(np.arange(len(before.blocks), len(after.blocks)))
    for each in set(new.loop):
        own = new.where(np.array(new.loop) == each)
        bought, sold = (own.volume[own.side == side].sum(axis=0) for side in (-1, 1))
        assert 0.8 < sold.sum() / bought.sum() < 0.95
        assert not (bought * sold).any()


def test_batteries_of_no_stated_power_keep_within_their_share():
    assert changed(cheap_and_dear(), IntroduceProduct("storage", 30, share=0.2)).storage.charge.sum() == approx(100)


def test_more_storage_orders_share_the_power_and_capacity_of_the_days_own():
    before = market(zones="AB", storage=[store("a", 30, 60, initial=60), store("b", 5, 5, "B")])
    after = changed(before, ScaleUsage("storage", 4, ("A",))).storage
    assert np.bincount(after.zone).tolist() == [4, 1]
    assert np.bincount(after.zone, after.charge) == approx([30, 5])
    assert after.capacity[after.zone == 0] == approx(2 * after.charge[after.zone == 0])


def test_storage_orders_over_a_limit_are_pooled_and_withdrawn_ones_leave():
    before = cheap_and_dear(storage=[store("a", 30, 60, efficiency=0.9, spread=4), store("b", 10, 20, efficiency=0.5)])
    after = changed(before, LimitUsage("storage", 1)).storage
    assert [*after.charge, *after.capacity, *after.efficiency, *after.spread] == approx([40, 80, 0.8, 3])
    assert session_hash(changed(before, WithdrawProduct("storage"))) == session_hash(cheap_and_dear())


def test_a_limit_takes_loops_whole():
    before = cheap_and_dear(blocks=[*loop("p"), *loop("q")])
    after = changed(before, LimitUsage("looped_blocks", 3))
    assert (count(after, "blocks"), count(after, "looped_blocks"), len(set(after.blocks.loop))) == (4, 2, 2)
    after = changed(before, LimitUsage("blocks", 3))
    assert (count(after, "blocks"), count(after, "looped_blocks")) == (3, 2)


def test_a_loop_that_is_too_large_shrinks_as_a_whole_and_one_that_is_too_long_ends():
    after = changed(cheap_and_dear(blocks=loop("p")), LimitFeature("block_volume", 5))
    assert after.blocks.volume.tolist() == [[5, 0], [0, 4]]
    blocks = [*loop("p"), block("long", "sell", 9, [1, 1], loop="q"), block("short", "buy", 9, [2], loop="q")]
    assert changed(cheap_and_dear(blocks=blocks), LimitFeature("block_hours", 1)).blocks.loop == ("p", "p", "", "")


@pytest.mark.parametrize("seed", range(8))
def test_other_blocks_make_up_the_number_where_growth_would_cut_a_loop(seed):
    before = cheap_and_dear(blocks=[*loop("p"), *loop("q"), *(block(name, "sell", 5, [1]) for name in "abc")])
    after = changed(before, ScaleUsage("blocks", 10 / 7), seed=seed)
    assert count(after, "blocks") == 10
    assert shapes(after.blocks) == shapes(before.blocks)


@quick(120)
@given(seeds, st.sampled_from([*ON_PRODUCTS_IN_A, CoOptimise(("A", "B"), offers=1, linked=0.9)]))
def test_an_operation_on_orders_keeps_units_and_leaves_no_part_of_a_loop(seed, operation):
    """`changed` reads the session again, which refuses an order that breaks its zone's unit."""
    before = mixed_market(seed)
    after = changed(before, operation, seed=seed)
    if not isinstance(operation, IntroduceProduct):
        assert shapes(after.blocks) <= shapes(before.blocks)
    if not operation.makes_up_orders and operation.product != "curves":
        assert offered(after) == approx(offered(before))


@quick(30)
@given(seeds)
def test_a_stand_in_has_the_same_totals_and_nothing_of_a_store(seed):
    session = mixed_market(seed)
    masked = parse_session(encode_session(stand_in(session)), "stand-in")
    assert totals(masked) == totals(session)
    larger = replace(session.storage, charge=session.storage.charge + 1, spread=session.storage.spread + 1)
    assert session_hash(stand_in(replace(session, storage=larger))) == session_hash(masked)


def test_a_batterys_terms_are_worded_and_can_conflict():
    one, other = IntroduceProduct("storage", 9, **BATTERY), IntroduceProduct("storage", 9, efficiency=0.9)
    assert str(other) == (
        "Introduce storage orders in all zones: 9 a session, together up to 10% of the curves' volume; "
        "for each battery, its efficiency is 90%"
    )
    [conflict] = find_conflicts({"P": [one], "Q": [other]})
    assert str(conflict) == "P sets the efficiency of new storage orders to 80%, but Q to 90%."
    assert find_conflicts({"P": [WithdrawProduct("blocks")], "Q": [IntroduceProduct("looped_blocks", 2)]})


def test_only_a_battery_has_such_terms():
    with pytest.raises(InputError, match="'hours' is only for 'storage' and 'looped_blocks'"):
        change_from_operations([{"op": "introduce_product", "product": "blocks", "count": 1, "hours": 2}])
