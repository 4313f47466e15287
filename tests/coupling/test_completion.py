from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from coupling.auction.clearing import clear
from coupling.files.session_reader import session_from_data
from coupling.files.session_writer import session_hash, session_to_data
from coupling.generator import EUROPE, EVERY_PRODUCT, generate_session
from coupling.generator.completion import complete, made_up_zones, share_of_europe
from coupling.generator.geography import ITALY, ZONES
from tests.coupling.markets import block, curve, line, market, region, two_zones
from tests.coupling.reserves.random_reserves import reserve_market

LIGHT = replace(EUROPE, steps=3, blocks=20, scalable_orders=2, mic_orders=0, flexible_orders=0, merit_orders=5)
LIGHT = replace(LIGHT, flow_based_rows=4, storage_orders=4, looped_blocks=2)
DAY = date(2027, 3, 28)


def test_the_real_part_is_unchanged_and_no_line_reaches_it():
    real = generate_session(DAY, 1, replace(EVERY_PRODUCT, steps=3))
    whole = complete(real, 1, LIGHT)
    own, both = session_to_data(real), session_to_data(whole)
    for name, entries in own.items():
        assert (both[name][: len(entries)] if isinstance(entries, list) else both[name]) == entries
    assert set(ZONES) <= set(whole.zones.id)
    assert np.array_equal(whole.lines.from_zone < len(ITALY), whole.lines.to_zone < len(ITALY))
    assert [each.id for each in whole.regions] == ["Core", "Nordic"]


def test_the_real_zones_keep_their_prices():
    real = market(**two_zones(periods=2), lines=[line([30, 600], [0, 0])])
    prices = clear(complete(real, 1, LIGHT), first_solution=True, time_limit=60).solution.prices
    assert prices[:2] == pytest.approx(clear(real).solution.prices)


def test_a_seed_gives_one_rest_of_europe():
    hashes = [session_hash(complete(market(), seed, LIGHT)) for seed in (1, 1, 2)]
    assert hashes[0] == hashes[1] != hashes[2]


@pytest.mark.parametrize(
    ("zones", "lacking"),
    [
        (["ES", "PT"], {"ES", "PT"}),
        (["IT-NORD", "de-lu"], {"NORD", "DE_LU"}),
        (["A", "B", {"id": "V", "virtual": True}], {"MT", "ME"}),
        ([f"Z{number}" for number in range(60)], set(ZONES)),
    ],
)
def test_each_real_zone_takes_the_place_of_one_made_up_zone(zones, lacking):
    assert set(ZONES) - set(made_up_zones(market(zones=zones))) == lacking


def test_a_day_of_all_zones_is_left_as_it_is():
    whole = generate_session(DAY, 1, replace(LIGHT, mtu_minutes=60))
    assert complete(whole, 1, LIGHT) is whole


@pytest.mark.parametrize(("mtu_minutes", "start_period", "periods"), [(15, 49, 48), (15, 2, 5), (30, 1, 1)])
def test_the_rest_has_the_periods_of_an_intraday_auction(mtu_minutes, start_period, periods):
    whole = complete(market(mtu_minutes=mtu_minutes, start_period=start_period, periods=periods), 1, LIGHT)
    assert (whole.start_period + 1, whole.periods) == (start_period, periods)
    assert (whole.curves.period + whole.curves.length).max() == periods


def test_names_that_the_day_has_are_not_used_again():
    alone = session_to_data(complete(market(zones="AB"), 1, LIGHT))
    virtual = [zone for zone in alone["zones"] if zone.get("virtual")][:1]
    real = market(
        zones=["A", "B", *virtual],
        lines=[line([1], [1], id=alone["lines"][0]["id"])],
        flow_based=[region("AB", id="Core")],
        curves=[curve("sell", (1, 1))],
        blocks=[block(alone["blocks"][0]["id"].removeprefix("made up: "), "sell", 1, [1])],
    )
    assert [each.id for each in complete(real, 1, LIGHT).regions] == ["Core", "Core+1", "Nordic"]


def test_balancing_capacity_stays_in_the_real_zones():
    real = reserve_market(3)
    both = session_to_data(complete(real, 1, LIGHT))
    assert both["reserve_offers"] == session_to_data(real)["reserve_offers"]
    assert len(session_from_data(both).zones) >= len(ZONES)


def test_a_days_share_of_europe_goes_by_its_curve_steps():
    assert share_of_europe({"curves": 18_000, "blocks": 40}) == pytest.approx(0.0225)
