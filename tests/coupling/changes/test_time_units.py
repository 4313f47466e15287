"""Time units for chosen zones and borders."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.conflicts import find_conflicts
from coupling.changes.counts import Counts, Usage
from coupling.changes.preview import preview
from coupling.changes.specification import operations_to_data
from coupling.changes.streams.apply import apply_to_stream
from coupling.changes.time_unit.lengthen import LengthenMtu
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.changes.time_unit.units import Units
from coupling.continuous.stream_file import encode_stream, parse_stream
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from coupling.files.session_reader import read_session
from coupling.files.session_writer import session_hash
from coupling.usage import count_by_zone
from harness.rules.totals import untested, usage_of
from tests.coupling.changes.checks import changed, orders_in
from tests.coupling.changes.offers import mixed_market, offered
from tests.coupling.continuous.random_streams import random_stream
from tests.coupling.markets import complex_order, curve, line, market, merit, quick, region, seeds, two_zones
from tests.known_answers import DATA, needs_data

AB, BC = (("A", "B"),), (("B", "C"),)
PLACES = [{}, {"zones": ("A",)}, {"zones": ("A", "B")}, {"except_zones": ("A",)}, {"borders": AB}]
operations = st.builds(
    lambda kind, place: kind[0](kind[1], **place),
    st.sampled_from([(ShortenMtu, 15), (ShortenMtu, 30), (LengthenMtu, 30), (LengthenMtu, 60)]),
    st.sampled_from(PLACES),
)


def chain(minutes=60, **more):
    """An hour of A, B and C in a row."""
    periods = 60 // minutes
    lines = [line([50] * periods, [50] * periods, *ends) for ends in (*AB, *BC)]
    return market(**{"zones": "ABC", "mtu_minutes": minutes, "periods": periods, "lines": lines} | more)


def units(session):
    """Of a period, of each zone, and of each line."""
    return session.mtu_minutes, session.zones.mtu_minutes.tolist(), (session.line_units * session.mtu_minutes).tolist()


@pytest.mark.parametrize(
    ("minutes", "steps", "expected"),
    [
        (60, [ShortenMtu(15, zones=("A",))], (15, [15, 60, 60], [60, 60])),
        (60, [ShortenMtu(15, except_zones=("C",))], (15, [15, 15, 60], [15, 60])),
        (60, [ShortenMtu(30, borders=(("C", "B"),))], (30, [60, 60, 60], [60, 30])),
        (60, [ShortenMtu(15, zones=("A",)), ShortenMtu(30, zones=("B",))], (15, [15, 30, 60], [30, 60])),
        (60, [ShortenMtu(15, zones=("elsewhere",))], (60, [60, 60, 60], [60, 60])),
        (15, [LengthenMtu(60, zones=("A",))], (15, [60, 15, 15], [60, 15])),
        (15, [LengthenMtu(60, borders=AB)], (15, [15, 15, 15], [60, 15])),
        (15, [LengthenMtu(60, zones=("A",)), LengthenMtu(30, except_zones=("A",))], (30, [60, 30, 30], [60, 30])),
        (15, [LengthenMtu(60, borders=AB), ShortenMtu(15, zones=("A", "B"))], (15, [15, 15, 15], [60, 15])),
        (15, [LengthenMtu(60, borders=AB), ShortenMtu(15, except_zones=("C",))], (15, [15, 15, 15], [15, 15])),
        (15, [LengthenMtu(60, zones=("C",), borders=AB), ShortenMtu(30)], (15, [15, 15, 30], [30, 30])),
        (60, [ShortenMtu(15, borders=AB), LengthenMtu(60)], (60, [60, 60, 60], [60, 60])),
    ],
)
def test_the_units_of_periods_zones_and_lines(minutes, steps, expected):
    assert units(changed(chain(minutes), *steps)) == expected


def test_a_virtual_zone_goes_with_the_zone_that_it_lies_in():
    zones = ["A", "B", "C", {"id": "V", "virtual": True}]
    grid = region("BCV", (50, [1, 0, 0]), borders=[{"from": "B", "to": "C"}, {"from": "B", "to": "V"}])
    session = market(zones=zones, lines=[line([5], [5], "A", "V")], flow_based=[grid])
    assert units(changed(session, ShortenMtu(15, zones=("A", "B")))) == (15, [15, 15, 60, 15], [15])
    assert units(changed(session, ShortenMtu(15, except_zones=("B",)))) == (15, [15, 60, 15, 60], [60])
    assert units(changed(session, ShortenMtu(15, borders=AB))) == (15, [60] * 4, [15])


def test_a_zone_that_stays_hourly_keeps_its_price_and_its_trade():
    parts = two_zones(periods=2)
    parts["curves"] += [curve("sell", (70, 5), zone="B"), curve("buy", (5, 5))]
    session = market(**parts, lines=[line([100, 40], [0, 0])], merit_orders=[merit("m", "sell", 20, 30, 1, "B")])
    before, after = (clear(each).solution for each in (session, changed(session, ShortenMtu(15, zones=("A",)))))
    assert after.prices == approx(before.prices.repeat(4, axis=1))
    assert after.welfare == approx(before.welfare) == 140 * 40 + 30 * 30


def test_a_zone_that_becomes_hourly_has_one_price_and_its_lines_their_mean_capacity():
    session = market(**two_zones(periods=4), mtu_minutes=15, lines=[line([10, 20, 30, 40], [0] * 4)])
    after = changed(session, LengthenMtu(60, zones=("B",)))
    assert after.lines.forward.tolist() == [[25] * 4]
    assert clear(after).solution.welfare == approx(clear(session).solution.welfare) == 25 * 40


def test_what_was_hourly_already_keeps_its_tightest_limits_when_the_periods_follow():
    grid = {"id": "R", "zones": ["A", "B"], "period": [1, 2], "ram": [30, 10], "ptdf": [[1, 0]] * 2}
    zones = [{"id": "A", "mtu_minutes": 60}, {"id": "B", "mtu_minutes": 60}, "C"]
    curves = [curve("sell", (10, 500), length=2), curve("buy", (50, 500), zone="B", length=2)]
    cable = line([20, 40], [0, 0])
    session = market(zones=zones, mtu_minutes=30, periods=2, curves=curves, lines=[cable], flow_based=[grid])
    after = changed(session, LengthenMtu(60))
    assert after.periods == 1
    assert clear(after).solution.welfare == approx(clear(session).solution.welfare) == (20 + 10) * 40


def test_a_ramp_changes_only_with_the_unit_in_which_it_counts():
    zones = [{"id": zone, "ramp": 80} for zone in "ABC"]
    lines = [line([500], [500], *ends, ramp=100) for ends in (*AB, *BC)]
    plants = [complex_order(zone, "scalable", "sell", (1, 20, 100), zone=zone, gradient_up=40) for zone in "AC"]
    session = market(zones=zones, lines=lines, complex=plants)

    def ramps(*steps):
        after = changed(session, *steps)
        return [each.tolist() for each in (after.zones.ramp, after.lines.ramp, after.complex.gradient_up)]

    assert ramps(ShortenMtu(15, except_zones=("C",))) == [[20, 20, 80], [25, 100], [10, 40]]
    # With only hourly borders, A's net position can still change only once an hour.
    assert ramps(ShortenMtu(15, zones=("A",))) == [[80, 80, 80], [100, 100], [10, 40]]
    assert ramps(ShortenMtu(15), LengthenMtu(60, zones=("C",))) == [[20, 20, 80], [25, 100], [10, 40]]


def test_allocations_are_repeated_and_take_their_mean():
    grid = region("AB", (5, [1, 0]), lta=[{"from": "A", "to": "B", "capacity": [10, 30]}])
    session = market(zones="AB", mtu_minutes=30, periods=2, flow_based=[grid])
    for step, capacity in ((ShortenMtu(15, zones=("A",)), [10, 10, 30, 30]), (LengthenMtu(60), [20])):
        assert changed(session, step).regions[0].lta.capacity.tolist() == [capacity]


@quick(60)
@given(seeds, st.lists(operations, min_size=1, max_size=3))
def test_any_units_keep_each_zones_offers_its_loops_and_its_storage(seed, steps):
    before = mixed_market(seed)
    after = changed(before, *steps)
    assert offered(after) == approx(offered(before))
    assert (after.blocks.loop, after.storage) == (before.blocks.loop, before.storage)
    assert after.periods * after.mtu_minutes == before.periods * before.mtu_minutes


@quick(40)
@given(seeds, operations)
def test_totals_alone_tell_the_new_units_and_whether_anything_changes(seed, step):
    before = mixed_market(seed)
    after, usage = apply_operations(before, [step], 1), Usage(**json.loads(json.dumps(asdict(usage_of(before)))))
    assert step.units_after(Units.of_totals(usage)) == Units.of(after)
    if step.why_untested([usage], []):
        assert (units(after), count_by_zone(after)) == (units(before), count_by_zone(before))
    counts = Counts(usage.by_product, usage.mtu_minutes, usage.regions)
    counts.zone_minutes |= usage.zone_minutes
    step.project(counts)
    for product in ("curves", "merit_orders") if isinstance(step, ShortenMtu) else ():
        assert counts.total(product) <= sum(count_by_zone(after)[product].values())


@quick(30)
@given(seeds)
def test_zones_that_are_not_chosen_keep_their_orders(seed):
    before = apply_operations(mixed_market(seed), [ShortenMtu(15, zones=("A",))], 1)
    for step in (ShortenMtu(15, zones=("B",)), LengthenMtu(60, zones=("B",))):
        assert orders_in(apply_operations(before, [step], 1), "A") == orders_in(before, "A")


@needs_data
def test_a_real_day_with_one_zone_in_quarter_hours_has_nearly_its_prices():
    day = read_session(DATA / "italy/2025-04-01.json.gz")
    after = apply_operations(day, [ShortenMtu(15, zones=("NORD",))], 1)
    hourly, mixed = (clear(each, first_solution=True).solution.prices for each in (day, after))
    spread = np.ptp(mixed.reshape(len(mixed), -1, 4), axis=2).max(axis=1)
    assert [zone for zone, varies in zip(day.zones.id, spread > 0.01, strict=True) if varies] == ["NORD"]
    assert mixed.mean(axis=1) == approx(hourly.mean(axis=1), rel=0.02)


@quick(25)
@given(seeds, operations)
def test_a_stream_gets_the_units_that_an_auction_would(seed, step):
    stream = random_stream(seed, {"units", "operators", "ramps", "flow_based", "auctions"}, size=25)
    after = parse_stream(encode_stream(apply_to_stream(stream, [step], 1)), "changed")
    chosen = step.chosen_zones(stream.market.network.zones.id, {}, {})

    def minutes(each, zone):
        return each.market.step(each.market.of_zone(zone)) * each.market.network.mtu_minutes

    def spans(each, zone):
        period = each.market.network.mtu_minutes
        return [((order.period - 1) * period, order.length * period) for order in each.orders() if order.zone == zone]

    expected = step.units_after(Units.of(stream.market.network_in_units))
    assert Units.of(after.market.network_in_units).of_all == expected.of_all
    for zone in stream.market.network.zones.id:
        old = minutes(stream, zone)
        assert minutes(after, zone) == (step.unit_after(old) if zone in chosen else old)
        assert zone in chosen or spans(after, zone) == spans(stream, zone)


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ({"zones": ("A",)}, {"zones": ("A", "B")}, True),
        ({"zones": ("A",)}, {"zones": ("B",)}, False),
        ({"except_zones": ("A",)}, {"zones": ("A",)}, False),
        ({"except_zones": ("A",)}, {"zones": ("A", "B")}, True),
        ({"except_zones": ("A",)}, {"except_zones": ("B",)}, True),
        ({"except_zones": ("A",)}, {"borders": AB}, False),
        ({"except_zones": ("A",)}, {"borders": BC}, True),
        ({"except_zones": ("A",), "borders": AB}, {"borders": AB}, True),
        ({"borders": AB}, {"borders": (("B", "A"),)}, True),
        ({"borders": AB}, {"borders": BC}, False),
        ({"borders": AB}, {"zones": ("A", "B")}, False),
        ({}, {"borders": AB}, True),
    ],
)
def test_conflicts_are_by_zone_and_border(one, other, conflict):
    for short, long in ((one, other), (other, one)):
        assert len(find_conflicts({"P": [ShortenMtu(15, **short)], "Q": [LengthenMtu(60, **long)]})) == conflict


def test_a_change_file_states_all_zones_but_one():
    stored = [{"op": "shorten_mtu", "mtu_minutes": 15, "except": ["C"], "borders": [["B", "C"]]}]
    [step] = change_from_operations(stored).operations
    assert operations_to_data([step]) == stored
    assert str(step).endswith("15 minutes in all zones but C, and on the border between B and C")
    shown = {total.key: total.after for total in preview(chain(), [], [step], 1).totals}
    assert [shown[key] for key in ("zones_15", "zones_60", "lines_15", "lines_60")] == [2, 1, 2, 0]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"zones": ["A"], "except": ["B"]}, "'zones' or 'except', and not both"),
        ({"borders": [["A", "A"]]}, "A at both ends"),
        ({"borders": [["A"]]}, r"borders\[0\]"),
        ({"except": ["X"]}, r"except\[0\]: unknown zone 'X'"),
        ({"borders": [["A", "X"]]}, r"borders\[0\]\[1\]: unknown zone 'X'"),
    ],
)
def test_a_wrong_place_is_named(fields, message):
    def checked():
        change_from_operations([{"op": "shorten_mtu", "mtu_minutes": 15} | fields]).check_zones("ABC")

    with pytest.raises(InputError, match=message):
        checked()


def test_what_changes_no_stored_day_is_flagged():
    session = changed(chain(15), LengthenMtu(60, zones=("C",)))
    usages, on_no_line = [usage_of(session)], LengthenMtu(60, borders=(("A", "C"),))
    assert untested([ShortenMtu(15, zones=("C",)), LengthenMtu(60, borders=AB)], usages) == []
    assert "that unit already there" in untested([ShortenMtu(15, except_zones=("C",))], usages)[0]
    assert untested([ShortenMtu(15, except_zones=("elsewhere",))], usages) == []
    assert "no line between A and C" in untested([on_no_line], usages)[0]
    assert session_hash(changed(session, on_no_line)) == session_hash(session)
