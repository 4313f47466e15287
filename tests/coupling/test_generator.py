"""Made-up days."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.errors import InputError
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, EVERY_PRODUCT, PLAIN_EUROPE, SMALL, Recipe, generate_session
from coupling.generator.day import generate_data
from coupling.generator.geography import REGIONS, ZONES
from coupling.generator.outlook import Outlook
from coupling.generator.recipe import TODAY
from coupling.session import BUY, NONE
from tests.coupling.large import treat_as_large

WEDNESDAY = date(2027, 2, 3)


def prices(day, **changes):
    return clear(generate_session(day, 1, replace(SMALL, steps=12, blocks=0, **changes))).solution.prices


def demand(day):
    curves = generate_session(day, 1, steps=2).curves
    return curves.total(curves.volume)[curves.side == BUY].sum()


def test_the_small_day_is_hourly_on_the_italian_zones():
    session = generate_session(WEDNESDAY, 1, steps=5, blocks=9)
    assert session.zones.id == ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")
    assert (session.periods, set(session.curves.step_count), len(session.blocks)) == (24, {5}, 9)


def test_the_seed_decides_the_day():
    first, again, other = (encode_session(generate_session(WEDNESDAY, seed, EVERY_PRODUCT)) for seed in (1, 1, 2))
    assert first == again != other


def test_more_blocks_leave_the_curves_as_they_were():
    few, many = (generate_session(WEDNESDAY, 1, blocks=count) for count in (0, 300))
    assert np.array_equal(few.curves.price, many.curves.price)


def test_demand_is_lower_on_sunday_and_in_summer():
    assert demand(date(2027, 2, 7)) < 0.9 * demand(WEDNESDAY)
    assert demand(date(2027, 7, 7)) < 0.95 * demand(WEDNESDAY)


def test_the_weather_sets_the_prices():
    assert 0 < prices(WEDNESDAY).min() < prices(WEDNESDAY).max() < 1000
    assert prices(date(2027, 5, 16), weather="surplus").min() < 0
    assert prices(WEDNESDAY, weather="scarcity").max() == 4000


def test_a_european_day_has_every_product_and_clears():
    few = {"scalable_orders": 4, "mic_orders": 2, "merit_orders": 9, "storage_orders": 9, "looped_blocks": 4}
    recipe = replace(EUROPE, mtu_minutes=60, flow_based_rows=8, **few)
    session = generate_session(date(2027, 3, 28), 1, recipe, steps=6, blocks=60)
    blocks, curves = session.blocks, session.curves
    assert (len(session.zones), session.periods) == (48 + 18, 23)
    assert [region.id for region in session.regions] == ["Core", "Nordic"]
    kinds = (blocks.min_ratio < 1, blocks.parent != NONE, blocks.group != NONE, curves.price != curves.price_end)
    assert all(kind.any() for kind in (*kinds, session.complex.scalable, ~session.complex.scalable, session.lines.loss))
    result = clear(session, first_solution=True)
    assert result.bound == approx(result.solution.welfare, rel=1e-4)


def europe(day=WEDNESDAY, **changes):
    few = {"steps": 2, "blocks": 30, "scalable_orders": 9, "mic_orders": 0, "merit_orders": 40, "flow_based_rows": 4}
    return generate_session(day, 1, replace(PLAIN_EUROPE, **(few | changes)))


def test_today_s_europe_has_longer_units_virtual_zones_allocations_storage_and_loops():
    session = europe(date(2027, 10, 31), **TODAY)
    zones, lines, (core, nordic) = session.zones, session.lines, session.regions
    minutes = dict(zip(zones.id, zones.mtu_minutes, strict=True))
    assert [minutes[zone] for zone in ("FR", "IE_SEM", "CH", "BE_ALEGrO")] == [15, 30, 60, 15]
    alegro = lines.id.index("DE_LU-BE")
    assert (zones.id[lines.from_zone[alegro]], zones.id[lines.to_zone[alegro]]) == ("DE_LU_ALEGrO", "BE_ALEGrO")
    assert (zones.virtual[core.zones].sum(), zones.virtual[nordic.zones].sum(), zones.virtual.sum()) == (2, 16, 18)
    assert (np.unique(core.lta.ends).tolist(), len(nordic.lta.ends)) == (list(range(14)), 0)
    assert (len(session.storage), np.count_nonzero(session.blocks.loop_number != NONE)) == (200, 40)

    jutland = np.char.startswith(np.array(zones.id)[nordic.zones], "DK_1").astype(int)
    assert nordic.ptdf[(nordic.ram == 0) & (nordic.period == 0)].tolist() == [list(jutland), list(-jutland)]


def test_what_today_adds_leaves_the_other_orders_as_they_were():
    plain, today = europe(), europe(**TODAY)
    quarterly = [day.curves.where(today.zone_units[day.curves.zone] == 1) for day in (plain, today)]
    assert np.array_equal(quarterly[0].volume, quarterly[1].volume)
    assert np.array_equal(plain.blocks.price, today.blocks.price[: len(plain.blocks)])
    assert np.array_equal(plain.lines.forward, today.lines.forward[: len(plain.lines)])


@pytest.mark.parametrize("zones", [("CH",), ("IE_SEM", "GB"), REGIONS["Nordic"], tuple(ZONES)[:7:-1]])
def test_any_zones_make_a_day_of_today(zones):
    session = europe(**TODAY, zones=zones, mtu_minutes=30)
    assert session.zones.where(~session.zones.virtual).id == zones
    ends = np.concatenate([session.lines.from_zone, session.lines.to_zone])
    assert np.isin(np.flatnonzero(session.zones.virtual), ends).all()


@pytest.mark.parametrize("periods", [range(1), range(3), range(4), range(2, 10), range(48, 96)])
def test_a_part_of_the_day_has_that_part_s_demand(periods):
    recipe = replace(PLAIN_EUROPE, **TODAY, zones=("FR", "CH", "AT", "DE_LU"), steps=2, blocks=9, merit_orders=9)
    whole, part = (Outlook(WEDNESDAY, recipe, np.random.default_rng(1), each) for each in (None, periods))
    assert part.demand[0] == approx(whole.demand[0, periods])
    session = session_from_data(generate_data(WEDNESDAY, 1, recipe, periods))
    assert (session.start_period, session.periods, len(session.blocks) >= 9) == (periods.start, len(periods), True)


def test_a_region_keeps_the_largest_connected_part_of_its_zones():
    session = europe(**TODAY, zones=("FR", "BE", "NL", "AT", "CZ", "SK", "PL", "DK_1", "DK_2", "NO_2"))
    assert [[session.zones.id[zone] for zone in each.zones] for each in session.regions] == [["AT", "CZ", "PL", "SK"]]


def test_quarter_hours_can_keep_hourly_demand():
    session = generate_session(date(2027, 10, 31), 1, Recipe(mtu_minutes=15, hourly_share=1, pun_orders=3), steps=2)
    assert (session.periods, session.merit_orders.pun.sum()) == (100, 3)
    assert np.array_equal(session.curves.length, np.where(session.curves.side == BUY, 4, 1))


@pytest.mark.parametrize("seed", range(4))
def test_the_methods_for_large_days_find_the_same_optimum_of_a_made_up_day(seed, monkeypatch):
    recipe = replace(EVERY_PRODUCT, steps=10, blocks=15, linear_share=0.3, mic_orders=0, scalable_orders=3)
    session = generate_session(WEDNESDAY, seed, recipe)
    plain = clear(session)
    treat_as_large(monkeypatch)
    large = clear(session)
    assert (large.status, large.solution.welfare) == ("optimal", approx(plain.solution.welfare, abs=0.02))


@pytest.mark.parametrize(
    "wrong",
    [
        {"zones": ("ATLANTIS",)},
        {"mtu_minutes": 20},
        {"steps": 1},
        {"blocks": -1},
        {"linear_share": 2},
        {"looped_blocks": 3},
    ],
)
def test_a_wrong_recipe_is_refused_by_field(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Recipe(**wrong)
