"""The volumes and prices of Art. 20(6)."""

import json
from datetime import date

import pytest

from assessment.market_data import streams
from core.errors import ForbiddenError
from tests.assessment import trading
from tests.sessions import store
from tests.world import in_days

API = "/api/v1/public/trading/"


def order(name, zone, side, price, volume, time):
    terms = {"zone": zone, "side": side, "period": 4, "price": price, "volume": volume}
    return {"type": "order", "id": f"secret-{name}", "time": time} | terms


def two_trades(world):
    """For the hour that the clocks repeat. One trade crosses the border early, and one is within A in the last hour."""
    line = {"id": "AB", "from": "A", "to": "B", "forward": [50] * 25, "backward": [50] * 25}
    market = {"format": "events/1", "delivery_day": "2026-10-25", "mtu_minutes": 60, "periods": 25}
    lines = [
        market | {"zones": [{"id": "A"}, {"id": "B"}], "lines": [line]},
        order(1, "A", "sell", 40, 30, 0),
        order(2, "B", "buy", 45, 30, 10),
        order(3, "A", "sell", 80, 10, 9_000),
        order(4, "A", "buy", 999.99, 10, 9_010),
    ]
    return store(world.secretariat, "\n".join(map(json.dumps, lines)).encode(), name="real", algorithm="continuous")


def test_each_zone_counts_every_trade_that_it_has_a_side_in_once(world):
    data_set, public = two_trades(world), world.client()
    assert public.get(API).json()["count"] == 0
    with pytest.raises(ForbiddenError):
        streams.publish_prices(world.staff, data_set)
    streams.publish_prices(world.secretariat, data_set)
    trading.replay_days()

    a, b = public.get(API).json()["results"]
    figures = ("zone", "bought_mwh", "sold_mwh", "average_price", "last_hour_price")
    assert [[row[name] for name in figures] for row in (a, b)] == [["A", 10, 40, 50, 80], ["B", 30, 0, 40, None]]
    assert (a["delivery_start"], a["delivery_end"]) == ("2026-10-25T02:00+01:00", "2026-10-25T03:00+01:00")
    for path in ("/public/intraday/", "/public/intraday/2026-10-25/?zone=B", "/public/data/trading.csv"):
        text = public.get(path).getvalue().decode()
        assert "40" in text
        assert "secret-" not in text
        assert "999.99" not in text

    streams.withdraw_prices(world.secretariat, data_set)
    assert public.get("/public/intraday/2026-10-25/").status_code == 404
    assert public.get(API).json()["count"] == 0


def test_later_days_follow_once_they_are_over_and_real_ones_replace_made_up_ones(world, time_machine):
    streams.publish_prices(world.secretariat, trading.streams(world, [in_days(-1)]))
    trading.streams(world, [today := in_days(0)])
    trading.replay_days()

    def newest(query=""):
        return [(row["day"], row["made_up"]) for row in world.client().get(API + query).json()["results"][:1]]

    assert (newest(), newest(f"?day={today}")) == ([(str(in_days(-1)), True)], [])
    time_machine.shift(86_400)
    assert newest() == [(str(today), True)]
    assert world.client().get(f"{API}?day=soon").status_code == 400
    streams.publish_prices(world.secretariat, two_trades(world))
    trading.replay_days()
    assert newest() == [(str(date(2026, 10, 25)), False)]
