"""A party's trial run must end alike, whatever the other parties' orders are."""

import pytest

from coupling.changes.network.lines import ChangeLine, LimitNetPositionRamp
from coupling.changes.zones.price_limits import SetPriceLimits
from coupling.errors import InputError
from coupling.files.session_reader import session_from_data
from harness.kinds import AUCTIONS
from harness.recipe import Recipe, Setup
from tests.coupling.changes.checks import clears
from tests.coupling.changes.supplied_tables import MONDAY, csv, domain, supply

PERIODS = range(1, 25)
FORCING = {
    "capacity": supply(
        "capacities", csv("day,period,from,to,forward,backward", [(MONDAY, at, "A", "B", 90, -80) for at in PERIODS])
    ),
    "margin": supply(
        "flow_based",
        domain(zones="AB", ram=lambda day, period: 0).replace(b"out,0", b"out,90").replace(b"in,0", b"in,-80"),
        region="F",
    ),
    "ramp of a line": ChangeLine(from_zone="A", to_zone="B", ramp=1),
    "ramp of a zone": LimitNetPositionRamp(ramp=1),
}


def market(demand):
    sides = (("A", "sell", 10, 500), ("B", "buy", 90, demand))
    return session_from_data(
        {
            "format": "session/1",
            "delivery_day": MONDAY,
            "mtu_minutes": 60,
            "periods": 24,
            "zones": [{"id": "A", "previous_net_position": 80}, {"id": "B", "previous_net_position": -80}],
            "lines": [
                {"id": "L", "from": "A", "to": "B", "forward": [99] * 24, "backward": [99] * 24, "previous_flow": 80}
            ],
            "curves": [
                {"zone": zone, "side": side, "period": period, "price": [price], "volume": [volume]}
                for zone, side, price, volume in sides
                for period in PERIODS
            ],
        }
    )


def after(session, *change, guarded):
    setup = Setup.bundled(AUCTIONS.engine)
    recipe = Recipe(baseline=(), change=change, seed=1, before=setup, after=setup, time_limit=60, guarded=guarded)
    return AUCTIONS.sides(session, recipe)[1]


@pytest.mark.parametrize("operation", FORCING.values(), ids=FORCING)
def test_no_forced_flow_tells_a_zone_s_volume(operation):
    assert [clears(after(market(demand), operation, guarded=False)) for demand in (50, 100)] == [False, True]
    assert clears(after(market(50), operation, guarded=True))


def test_a_price_limit_may_only_widen():
    wider, narrower = SetPriceLimits(price_max=5000), SetPriceLimits(price_max=80, zones=("B",))
    assert after(market(50), wider, guarded=True).zones.price_max.tolist() == [5000, 5000]
    with pytest.raises(InputError, match="other parties' orders"):
        after(market(50), narrower, wider, guarded=True)
