import gzip
import json

import pytest

from assessment import tasks
from assessment.market_data.viewer.clearing import clear_session
from tests.coupling.markets import at_price, block, curve, document, line, region
from tests.known_answers import DATA, needs_data
from tests.sessions import store

# A's cheap power fills the line to B, where the block would push the price below its own.
CONGESTED = document(
    zones=("A", "<B>"),
    lines=[line([30], [30], "<B>", "A")],
    curves=[
        curve("sell", (10, 100)),
        curve("sell", (60, 100), zone="<B>"),
        curve("buy", (100, 80), (5, 50), zone="<B>"),
    ],
    blocks=[block("big", "sell", 20, [95], zone="<B>"), block("dear", "sell", 90, [1], zone="<B>")],
)

# A's price is 10 and then 50. B's is 70 for the whole hour, and only the long-term allocation reaches it.
ALL_FEATURES = document(
    zones=("A", {"id": "B", "mtu_minutes": 60}),
    periods=2,
    mtu_minutes=30,
    lines=[line([30, 20], [30, 30])],
    flow_based=[
        region("AB", (0, [1, 0]), (0, [1, 0]), period=[1, 2], lta=[{"from": "A", "to": "B", "capacity": [8, 8]}])
    ],
    curves=[*at_price(10), *at_price(50, period=2), curve("buy", (70, 500), zone="B", length=2)],
    storage=[{"id": "<battery>", "zone": "A", "charge": 12, "discharge": 12, "capacity": 5}],
    blocks=[block("in", "buy", 5, [4], loop="<pump>"), block("out", "sell", 20, [0, 4], loop="<pump>")],
)


def cleared(world, content, name="Set"):
    content = content if isinstance(content, bytes) else json.dumps(content).encode()
    stored = store(world.secretariat, content, name=name).sessions.get()
    clear_session(world.regulator, stored)
    tasks.attempt("Clearing", stored.clearings.get().pk)
    return stored


def test_the_page_explains_prices_flows_and_blocks(world):
    stored = cleared(world, CONGESTED)
    page = world.client(world.regulator).get(stored.get_absolute_url(), {"zone": "<B>", "block": "BIG"})
    shown = page.context
    assert shown["price_chart"]["prices"] == [[10], [60]]
    assert (shown["curves"]["price"], shown["curves"]["volume"]) == (60, 80)
    assert shown["flows"] == [{"link": "<B>-A", "start": "A", "end": "<B>", "sent": 30, "capacity": 30}]
    assert [(each["name"], each["constraint"].shadow_price) for each in shown["binding"]] == [
        ("Capacity of the line <B>-A", 50)
    ]
    assert [order.id for order in shown["page"]] == ["big"]
    assert "Paradoxically rejected: the mean price of its periods, EUR 60.00/MWh, is above its limit" in page.text
    assert "<B>" not in page.text
    assert not clear_session.allows(world.secretariat, stored)


def test_the_page_shows_time_units_allocations_storage_and_loops(world):
    address = cleared(world, ALL_FEATURES).get_absolute_url()
    page = world.client(world.regulator).get(address, {"zone": "B", "block": "<pump>"})
    shown = page.context
    assert "30 minutes; 60 minutes in B" in page.text
    assert "so these hold from period 1 to 2" in page.text
    assert shown["flows"][0] == {"link": "A-B", "start": "A", "end": "B", "sent": 20, "capacity": 20, "minutes": 60}
    assert [(each["percent"], each["rows"]) for each in shown["allocations"]] == [(100, [("A", "B", 8, 8, 8)])]
    assert "Long-term allocation in R, A → B" in [each["name"] for each in shown["binding"]]
    assert [row[2:] for row in shown["storage"]["periods"]] == [(10, 0, 5), (0, 10, 0)]
    assert [(each.id, each.ratio) for each in shown["loops"]] == [("<pump>", 1)]
    assert [order.id for order in shown["page"]] == ["in", "out"]
    assert "whose blocks together gain EUR" in page.text
    assert "<battery>" not in page.text
    assert "<pump>" not in page.text


def test_only_the_secretariat_and_regulators_see_inside_a_session(world):
    page = cleared(world, CONGESTED).get_absolute_url()
    files = [f"{root}{page}{name}/" for root in ("", "/api/v1") for name in ("file", "result")]
    for user in (world.staff, world.voters[0]):
        assert {world.client(user).get(path).status_code for path in (page, f"{page}do/clear/", *files)} == {403}
    assert {world.client().get(path).status_code for path in (page, *files)} == {302, 401}
    for user in (world.secretariat, world.regulator):
        assert all(json.loads(gzip.decompress(world.client(user).get(path).getvalue()))["curves"] for path in files)


def test_a_session_with_no_valid_result_says_so(world):
    stored = cleared(world, document(zones=({"id": "A", "net_position_min": [5]},)))
    assert "has no valid result" in world.client(world.secretariat).get(stored.get_absolute_url()).text


def test_a_zone_or_period_that_the_session_lacks_is_marked(world):
    page = world.client(world.secretariat).get(
        cleared(world, document()).get_absolute_url(), {"zone": "X", "period": 9}
    )
    assert set(page.context["form"].errors) == {"zone", "period"}


@needs_data
@pytest.mark.parametrize("name", ["small/all-1.json", "iberia/day-01.json.gz"])
def test_sessions_with_every_kind_of_order_and_network_are_shown(world, name):
    stored = cleared(world, (DATA / name).read_bytes())
    for zone in stored.zones:
        page = world.client(world.secretariat).get(stored.get_absolute_url(), {"zone": zone, "period": 3})
        assert f"{zone} in period 3" in page.text
