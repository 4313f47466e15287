"""Made-up continuous trading: a few tiny days, half a year in production, and a request on every algorithm."""

import random
from datetime import date, timedelta
from typing import Any

from accounts import clock
from accounts.models import Market, User
from assessment.impact import starting
from assessment.market_data import data_sets, streams
from assessment.market_data.daily_figures import store_figures
from assessment.market_data.models import DataSet, TradingDay
from coupling.continuous import StreamRecipe
from rfc.models import Request

DAYS = 3
DAYS_ON_RECORD = 180
RECIPE = StreamRecipe(mtu_minutes=60, events=2_500)


def create(secretariat: User, rfc: Request, sample: int) -> None:
    """The assessment and the day's replays are left to the worker."""
    today = clock.today()
    made = list(streams.generated(today - timedelta(DAYS), DAYS, RECIPE, seed=1))
    data_set = streams.store_generated(secretariat, streams=made, name="Example continuous market").data_set
    data_sets.name_as_counting(secretariat, data_set)
    streams.publish_prices(secretariat, data_set)
    rows = [_indicators(today - timedelta(ago), ago) for ago in range(1, DAYS_ON_RECORD + 1)]
    store_figures(secretariat, model=TradingDay, rows=rows, algorithm=Market.CONTINUOUS, made_up=True)
    assert rfc.window
    first = DataSet.objects.of_market(rfc.touched[0])[0]
    starting.start_assessment(secretariat, rfc.window, data_set=first, sample=sample)


def _indicators(day: date, days_ago: int) -> dict[str, Any]:
    dice = random.Random(day.toordinal())
    load = 1.3 ** (-days_ago / 365) * dice.uniform(0.85, 1.15)
    usual, rare = 0.3 * load, 0.8 * load * dice.uniform(0.9, 1.3)
    return {
        "day": day,
        "order_95_seconds": round(usual, 3),
        "order_995_seconds": round(rare, 3),
        "output_95_seconds": round(1.4 * usual, 3),
        "output_995_seconds": round(1.4 * rare, 3),
        "orders": round(1_500 * load),
        "trades": round(130 * load * dice.uniform(0.9, 1.1)),
    }
