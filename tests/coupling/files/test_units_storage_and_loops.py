"""Time units, long-term allocations, storage and loops in a session file."""

import pytest

from coupling.errors import InputError
from coupling.files.session_reader import parse_session
from coupling.files.session_writer import encode_session, session_to_data
from tests.coupling.markets import block, complex_order, curve, flexible, line, market, merit, region

HALF_HOURLY = {"zones": [{"id": "A", "mtu_minutes": 30}, "B"], "mtu_minutes": 15, "periods": 4}
BATTERY = {"id": "S", "zone": "A", "charge": 10, "discharge": 8, "capacity": 20}
OFFER = {"zone": "A", "product": "afrr_up", "period": 1, "price": 5, "volume": 1}
LOOP = [block("in", "buy", 20, [5, 5], loop="L"), block("out", "sell", 40, [4, 4], first_period=3, loop="L")]


def with_allocation(**fields):
    return {"flow_based": [region("AB", (5, [1, 0]), lta=[{"from": "A", "to": "B", "capacity": [1] * 4} | fields])]}


def test_every_new_field_is_written_as_it_was_read():
    storage = [BATTERY | {"initial": 3, "efficiency": 0.9, "spread": 2}]
    lines = [line([1] * 4, [1] * 4, mtu_minutes=60), line([1] * 4, [1] * 4, "B", "A")]
    session = market(**HALF_HOURLY, **with_allocation(), storage=storage, blocks=LOOP, lines=lines)
    again = parse_session(encode_session(session), "day.json")
    data = session_to_data(again)
    assert (again.zone_units.tolist(), again.line_units.tolist()) == ([2, 1], [4, 2])
    assert data["storage"] == storage
    assert data["flow_based"][0]["lta"] == [{"from": "A", "to": "B", "capacity": [1] * 4}]
    assert [each["loop"] for each in data["blocks"]] == ["L", "L"]


def test_orders_that_fit_a_longer_unit_are_read():
    session = market(
        **HALF_HOURLY,
        curves=[curve("sell", (1, 1), period=3, length=2), curve("buy", (1, 1), zone="B", period=2)],
        flexible=[flexible("F", "sell", 1, 1, length=2)],
        merit_orders=[merit("M", "sell", 1, 1, 1, period=3)],
        complex=[complex_order("C", "mic", "sell", (1, 5, 2), (1, 5, 2), (2, 5, 2), (2, 5, 2), (4, 6, 1), (3, 6, 1))],
    )
    assert session.flexible.may_start.tolist() == [[True, False, True, False]]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"zones": [{"id": "A", "mtu_minutes": 45}]}, "zones[0].mtu_minutes: expected 15, 30 or 60"),
        ({"mtu_minutes": 60}, "zones[0].mtu_minutes: is shorter than the session's 60 minutes"),
        ({"periods": 3}, "zones[0].mtu_minutes: the session starts or ends within"),
        ({"start_period": 2}, "zones[0].mtu_minutes: the session starts or ends within"),
        ({"start_period": 3, "lines": [line([1] * 4, [1] * 4, mtu_minutes=60)]}, "lines[0].mtu_minutes: the session"),
        ({"lines": [line([9, 9, -5, 9], [9, 9, 9, 2])]}, "lines[0].forward[2]: a negative capacity forces more"),
        ({"curves": [curve("sell", (1, 1))]}, "curves[0].length: does not cover whole time units"),
        ({"curves": [curve("sell", (1, 1), period=2, length=2)]}, "curves[0].period: starts within"),
        ({"blocks": [block("x", "sell", 1, [1, 1, 2])]}, "blocks[0].volume: varies within"),
        ({"flexible": [flexible("F", "sell", 1, 1)]}, "flexible[0].length: does not cover"),
        ({"flexible": [flexible("F", "sell", 1, 1, length=2, first_periods=[2])]}, "flexible[0].first_periods: starts"),
        ({"merit_orders": [merit("M", "sell", 1, 1, 1, period=2)]}, "merit_orders[0].period: starts within"),
        ({"complex": [complex_order("C", "mic", "sell", (1, 5, 2))]}, "complex[0].period: must have the same steps"),
        ({"complex": [complex_order("C", "mic", "sell", (1, 5, 2), (2, 5, 3))]}, "complex[0].period: must have"),
        (
            {"complex": [complex_order("C", "scalable", "sell", (1, 5, 2), (2, 5, 2), min_volume=[1, 0, 0, 0])]},
            "complex[0].min_volume: varies within",
        ),
        (with_allocation(to="C"), "flow_based[0].lta[0].to: unknown zone of the region 'C'"),
        (with_allocation(to="A"), "flow_based[0].lta[0].to: is the zone that the border comes from"),
        (with_allocation(capacity=[1]), "flow_based[0].lta[0].capacity: has 1 number"),
        ({"storage": [BATTERY | {"initial": 21}]}, "storage[0].initial: is above capacity"),
        ({"storage": [BATTERY | {"efficiency": 90}]}, "storage[0].efficiency"),
        ({"storage": [BATTERY, BATTERY]}, "storage[1].id: 'S' is already the id"),
        ({"blocks": [LOOP[0], LOOP[1] | {"zone": "B"}]}, "blocks[1].loop: the blocks of a loop must lie in one zone"),
        ({"blocks": [LOOP[0], LOOP[1] | {"group": "G"}]}, "blocks[1].loop: a looped block cannot also have"),
        ({"blocks": [*LOOP, block("x", "sell", 1, [1, 1], parent="in")]}, "blocks[0].loop: a looped block cannot"),
        ({"blocks": LOOP, "reserve_offers": [OFFER | {"parent": "in"}]}, "reserve_offers[0].parent: a looped block"),
        ({"blocks": LOOP, "reserve_offers": [OFFER | {"child": "in"}]}, "reserve_offers[0].child: a looped block"),
    ],
)
def test_what_does_not_fit_is_refused_by_field(parts, message):
    with pytest.raises(InputError) as caught:
        market(**HALF_HOURLY | parts)
    assert message in str(caught.value)
