import hashlib
import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.network.lines import AddLine
from coupling.changes.products.scale import ScaleUsage
from coupling.changes.specification import PRODUCT_NAMES, Change, operations_to_data
from coupling.changes.time_unit import shorten
from coupling.changes.time_unit.shorten import ShortenMtu
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations, read_change
from coupling.files.session_reader import parse_session, session_from_data
from coupling.files.session_writer import encode_session, session_hash, session_to_data
from coupling.generator import generate_session
from coupling.reports.trades import trades
from coupling.verifier import verify
from tests.coupling.markets import block, complex_order, curve, market, quick, seeds
from tests.coupling.random_markets import random_document, random_market

DAY = generate_session(date(2027, 2, 3), seed=1, steps=12, blocks=20)
LINE = AddLine(from_zone="NORD", to_zone="SICI", forward=500, backward=200, loss=0.02)


def offered(session):
    """MWh on offer, by zone, side and hour, counted from the written file."""
    data, totals = session_to_data(session), {}
    for order in data["curves"] + data["blocks"]:
        volumes = order["volume"] if "id" in order else [sum(order["volume"])] * order["length"]
        for period, volume in enumerate(volumes, order.get("period") or order["first_period"]):
            key = (order["zone"], order["side"], (period - 1) * session.mtu_minutes // 60)
            totals[key] = totals.get(key, 0) + volume * session.hours
    return {key: total for key, total in totals.items() if total}


def test_scaled_blocks_are_distinct_and_only_in_the_chosen_zones():
    after = apply_operations(DAY, [ScaleUsage("blocks", 3, ("NORD",))], seed=1)
    assert np.bincount(after.blocks.zone).tolist() == [
        count * (3 if zone == 0 else 1) for zone, count in enumerate(np.bincount(DAY.blocks.zone))
    ]
    assert len(
        {(price, *volume) for price, volume in zip(after.blocks.price, after.blocks.volume, strict=True)}
    ) == len(after.blocks)


def test_scaled_curves_have_distinct_prices_and_keep_price_taking_orders():
    after = apply_operations(DAY, [ScaleUsage("curves", 10)], seed=1)
    assert len(after.curves.price) == 10 * len(DAY.curves.price)

    def repeats(curves):
        return len(curves.price) - len(set(zip(curves.owner, curves.price, strict=True)))

    assert repeats(after.curves) == repeats(DAY.curves)
    assert after.curves.volume[after.curves.price == 4000] == approx(DAY.curves.volume[DAY.curves.price == 4000])


@pytest.mark.parametrize(
    "operation",
    [ScaleUsage(product, factor) for product in ("blocks", "curves") for factor in (0.5, 1.3, 20)] + [ShortenMtu(15)],
    ids=str,
)
def test_a_change_keeps_the_balance_of_supply_and_demand(operation):
    after = apply_operations(DAY, [operation], seed=1)
    assert offered(after) == approx(offered(DAY))
    prices = [clear(session, first_solution=True).solution.prices.mean() for session in (DAY, after)]
    assert prices[1] == approx(prices[0], rel=0.05)


def test_new_blocks_form_families_and_groups_of_their_own():
    blocks = [block("p", "sell", 50, [8], group="G"), block("c", "sell", 40, [8], parent="p")]
    after = session_to_data(apply_operations(market(blocks=blocks), [ScaleUsage("blocks", 2)], seed=1))["blocks"]
    assert [(each.get("parent"), each.get("group")) for each in after[2:]] == [(None, "G+1"), (after[2]["id"], None)]


def test_a_shorter_time_unit_cuts_long_curves_and_leaves_short_ones():
    session = market(mtu_minutes=15, periods=4, curves=[curve("buy", (9, 8), length=4), curve("sell", (5, 8))])
    after = apply_operations(session, [ShortenMtu(30)], seed=1)
    assert (after.mtu_minutes, after.curves.period.tolist(), after.curves.length.tolist()) == (15, [0, 2, 0], [2, 2, 1])


def test_a_day_of_25_hours_becomes_100_quarter_hours():
    assert apply_operations(generate_session(date(2027, 10, 31), 1, steps=3), [ShortenMtu(15)], 1).periods == 100


def test_an_added_line_carries_power_and_gets_a_free_id():
    after = apply_operations(DAY, [LINE, LINE], seed=1)
    assert after.lines.id[-2:] == ("NORD-SICI", "NORD-SICI+1")
    assert abs(clear(after, first_solution=True).solution.flows[-2:]).max() > 0


def test_the_seed_alone_decides_the_scenario():
    operations = [ScaleUsage("blocks", 2.5), ScaleUsage("curves", 2), ShortenMtu(30)]
    first, again, other = (session_hash(apply_operations(DAY, operations, seed)) for seed in (7, 7, 8))
    assert first == again != other


def test_curves_are_scaled_as_they_were_for_stored_runs_so_that_those_replay():
    scaled = (apply_operations(random_market(n, extended=True), [ScaleUsage("curves", 3.5)], n) for n in range(60))
    digest = hashlib.sha256(b"".join(map(encode_session, scaled))).hexdigest()
    assert digest == "01eba264df1bea9d521e2323dcee4defa3781d35aa20d6c8a1257b11d64a6332"


def test_a_change_past_the_limits_is_refused_before_it_is_made():
    with pytest.raises(InputError, match="limit of 200,000 blocks"):
        apply_operations(DAY, [ScaleUsage("blocks", 1000)] * 2, seed=1)


OPERATIONS = st.one_of(
    st.builds(ScaleUsage, st.sampled_from(list(PRODUCT_NAMES)), st.floats(0.1, 6), st.sampled_from([None, ("A",)])),
    st.builds(ShortenMtu, st.sampled_from([15, 30])),
    st.just(AddLine(from_zone="A", to_zone="C", forward=5, backward=0)),
)


@quick(200)
@given(seeds, st.lists(OPERATIONS, max_size=4))
def test_any_changes_give_a_well_formed_session_and_leave_the_original_alone(seed, operations):
    session = random_market(seed, extended=True)
    before = session_hash(session)
    written = encode_session(apply_operations(session, operations, seed))
    assert encode_session(parse_session(written, "changed")) == written
    assert session_hash(session) == before


def plants():
    steps = [(period, price, 40) for period in (1, 2) for price in (30, 45)]
    orders = [
        complex_order("s", "scalable", "sell", *steps, fixed_term=500, min_volume=[20, 20], gradient_up=30),
        complex_order("m", "mic", "sell", *steps, fixed_term=300, variable_term=35),
    ]
    return market(periods=2, complex=orders, curves=[curve("buy", (90, 100), (60, 200), period=t) for t in (1, 2)])


@pytest.mark.parametrize(("factor", "count"), [(5, 10), (0.5, 1)])
def test_scaled_complex_orders_are_distinct_and_keep_the_balance(factor, count):
    before = plants()
    after = apply_operations(before, [ScaleUsage("complex", factor)], seed=1)
    steps = np.column_stack([after.complex.price, after.complex.volume]).reshape(count, -1)
    assert len(np.unique(steps, axis=0)) == count
    assert len(np.unique(steps[:, 0])) > count / 2
    solutions = [clear(session).solution for session in (before, after)]
    tables = [trades(session, solution) for session, solution in zip((before, after), solutions, strict=True)]
    assert tables[1].offered[tables[1].side > 0].sum() == approx(320)
    assert solutions[1].welfare == approx(solutions[0].welfare, rel=0.15)


def test_splitting_linear_segments_keeps_their_line():
    session = market(curves=[curve("sell", (10, 90), price_end=[40]), curve("buy", (70, 120), price_end=[10])])
    after = apply_operations(session, [ScaleUsage("curves", 7)], seed=1)
    assert len(set(after.curves.price)) == 14
    assert clear(after).solution.prices[0] == approx([34], abs=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_shorter_time_unit_keeps_every_order_and_limit(seed, monkeypatch):
    """With no new shape and no ramps, quarter-hours that repeat the hour are a valid result of the same welfare."""
    monkeypatch.setattr(shorten, "VOLUME_SPREAD", 0)
    data = random_document(seed, extended=True) | {"mtu_minutes": 60}
    for entry in data["zones"] + data["lines"] + data["line_sets"] + data["complex"]:
        for name in ("ramp", "gradient_up", "gradient_down"):
            entry.pop(name, None)
    hourly = session_from_data(data | {"curves": [each for each in data["curves"] if each["length"] == 1]})
    solution = clear(hourly).solution
    series = (
        "prices",
        "premiums",
        "net_positions",
        "flows",
        "exchanges",
        "complex_volumes",
        "curve_volumes",
        "merit_volumes",
    )
    repeated = {name: np.repeat(getattr(solution, name), 4, axis=-1) for name in series}
    repeated["flexible_starts"] = np.maximum(4 * solution.flexible_starts, -1)
    assert verify(apply_operations(hourly, [ShortenMtu(15)], seed), replace(solution, **repeated)) == []


def test_operations_survive_being_stored():
    operations = (ScaleUsage("blocks", 3, ("NORD",)), ShortenMtu(15), LINE)
    assert change_from_operations(operations_to_data(operations)).operations == operations


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        ({"op": "grow"}, "operations[0].op: unknown value 'grow'"),
        ({"op": "scale_usage", "product": "blocks"}, "operations[0]: the field 'factor' is missing"),
        ({"op": "scale_usage", "product": "blocks", "factor": 0}, "operations[0].factor: expected a number above 0"),
        ({"op": "scale_usage", "product": "blocks", "factor": 1e6}, "operations[0].factor: expected a number of at"),
        ({"op": "scale_usage", "product": "blocks", "factor": 2, "zone": "A"}, "operations[0]: unknown field 'zone'"),
        ({"op": "scale_usage", "product": "blocks", "factor": 2, "zones": []}, "operations[0].zones: expected a list"),
        ({"op": "add_line", "from": "A", "to": "A", "forward": 1, "backward": 1}, "operations[0]: 'from' and 'to'"),
    ],
)
def test_a_malformed_change_is_refused_by_file_and_field(tmp_path, operation, message):
    path = tmp_path / "change.json"
    path.write_text(json.dumps({"format": "change/1", "operations": [operation]}))
    with pytest.raises(InputError) as caught:
        read_change(path)
    assert str(caught.value).startswith(f"{path}: {message}")


def test_a_zone_that_no_session_has_is_refused():
    with pytest.raises(InputError, match=r"operations\[1\].to: unknown zone 'SICI'; the sessions have NORD"):
        Change(operations=(ShortenMtu(15), LINE)).check_zones({"NORD"})
