"""A stream's volumes and prices (Art. 20(6)), as people read them."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from coupling.session import MARKET_TIME

PRODUCTS = {"60min": "Hour", "30min": "Half-hour", "15min": "Quarter-hour", "block": "Block"}


def contract_rows(day: date, contracts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """By zone, product and delivery. The minutes are counted in UTC, since a day may have 23 or 25 hours."""
    midnight = datetime.combine(day, time(), MARKET_TIME).astimezone(UTC)

    def at(minute: int) -> datetime:
        return (midnight + timedelta(minutes=minute)).astimezone(MARKET_TIME)

    def order(each: dict[str, Any]) -> tuple[Any, ...]:
        return each["zone"], list(PRODUCTS).index(each["product"]), each["start_minute"], each["minutes"]

    return [
        {
            "day": day,
            "zone": each["zone"],
            "product": PRODUCTS[each["product"]],
            "delivery_start": (start := at(each["start_minute"])).isoformat(timespec="minutes"),
            "delivery_end": (end := at(each["start_minute"] + each["minutes"])).isoformat(timespec="minutes"),
            "delivery": f"{start:%H:%M} to {end:%H:%M}",
            "bought_mwh": round(each["bought_mwh"], 3),
            "sold_mwh": round(each["sold_mwh"], 3),
            "average_price": round(each["average_price"], 2),
            "last_hour_price": each["last_hour_price"] and round(each["last_hour_price"], 2),
        }
        for each in sorted(contracts, key=order)
    ]


def of_one_zone(rows: list[dict[str, Any]], wanted: str | None) -> dict[str, Any]:
    """For a page: that zone's contracts, or else those of the zone that has the most."""
    zones = Counter(row["zone"] for row in rows)
    zone = wanted if wanted in zones else max(zones, key=zones.__getitem__, default=None)
    return {"zones": list(zones), "zone": zone, "contracts": [row for row in rows if row["zone"] == zone]}
