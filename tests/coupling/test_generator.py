"""Made-up days."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from coupling.auction.clearing import clear
from coupling.errors import InputError
from coupling.files.session_writer import encode_session
from coupling.generator import EUROPE, EVERY_PRODUCT, SMALL, Recipe, generate_session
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
    recipe = replace(EUROPE, mtu_minutes=60, scalable_orders=4, mic_orders=2, merit_orders=9, flow_based_rows=8)
    session = generate_session(date(2027, 3, 28), 1, recipe, steps=6, blocks=60)
    blocks, curves = session.blocks, session.curves
    assert (len(session.zones), session.periods) == (48, 23)
    assert [region.id for region in session.regions] == ["Core", "Nordic"]
    kinds = (blocks.min_ratio < 1, blocks.parent != NONE, blocks.group != NONE, curves.price != curves.price_end)
    assert all(kind.any() for kind in (*kinds, session.complex.scalable, ~session.complex.scalable, session.lines.loss))
    result = clear(session, first_solution=True)
    assert result.bound == approx(result.solution.welfare, rel=1e-4)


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
    "wrong", [{"zones": ("ATLANTIS",)}, {"mtu_minutes": 20}, {"steps": 1}, {"blocks": -1}, {"linear_share": 2}]
)
def test_a_wrong_recipe_is_refused_by_field(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Recipe(**wrong)
