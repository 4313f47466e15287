"""Clear one order book with ASSUME. This runs in the benchmark's own environment, and imports nothing of ours.

Reads the book as JSON on standard input, and prints the seconds of clearing and the welfare.
"""

import json
import signal
import sys
import time
from datetime import UTC, datetime, timedelta
from typing import Any

import pandas as pd
from assume.common.market_objects import MarketConfig, MarketProduct
from assume.markets.clearing_algorithms.complex_clearing import ComplexClearingRole
from dateutil.rrule import DAILY, rrule

HOUR = timedelta(hours=1)
START = datetime(2025, 1, 1, tzinfo=UTC)


def order(number: int, zone: str, period: int, price: float, volumes: list[float], is_block: bool) -> dict[str, Any]:
    start = START + period * HOUR
    return {
        "bid_id": f"order{number}",
        "agent_addr": "benchmark",
        "node": zone,
        "start_time": start,
        "end_time": start + len(volumes) * HOUR,
        "only_hours": None,
        "price": price,
        "volume": {start + hour * HOUR: volume for hour, volume in enumerate(volumes)} if is_block else volumes[0],
        "bid_type": "BB" if is_block else "SB",
        "min_acceptance_ratio": 1 if is_block else None,
    }


def main() -> None:
    book = json.load(sys.stdin)
    grid = {
        "buses": pd.DataFrame({"v_nom": 380.0}, index=book["zones"]),
        "lines": pd.DataFrame(book["lines"], columns=["name", "bus0", "bus1", "s_nom"]).set_index("name"),
    }
    market = ComplexClearingRole(
        MarketConfig(
            market_mechanism="complex_clearing",
            opening_hours=rrule(DAILY, dtstart=START, until=START + 48 * HOUR),
            market_products=[MarketProduct(HOUR, book["periods"], HOUR)],
            additional_fields=["bid_type", "node", "min_acceptance_ratio"],
            param_dict={"grid_data": grid},
        )
    )
    orders = [order(number, *entry) for number, entry in enumerate(book["orders"])]
    prices = {each["bid_id"]: each["price"] for each in orders}
    products = [(START + hour * HOUR, START + (hour + 1) * HOUR, None) for hour in range(book["periods"])]

    signal.alarm(book["cap"])  # ends this process, even inside the solver
    started = time.perf_counter()
    accepted = market.clear(orders, products)[0]
    seconds = time.perf_counter() - started
    signal.alarm(0)
    volumes = ((prices[each["bid_id"]], each["accepted_volume"]) for each in accepted)
    welfare = -sum(price * (sum(mw.values()) if isinstance(mw, dict) else mw) for price, mw in volumes)
    print(json.dumps({"seconds": seconds, "welfare": welfare}))


if __name__ == "__main__":
    main()
