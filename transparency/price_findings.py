"""What a decision's report found about each zone's price. The report itself is too large for a list to read."""

from typing import Any

from django.db import models

from core.derived import DerivedField
from rfc.zone_names import same_zone_as

Data = dict[str, Any]

MADE_UP = "It was tested on made-up market data, which says nothing about real prices."


def in_report(content: Data) -> list[Data]:
    """The request's own finding in each market. The rules of disclosure were applied when the report was frozen."""
    alone = (each for each in content.get("effects", ()) if each["requests"] == [content["reference"]])
    return [_finding(market) for each in alone for market in each["markets"]]


def _finding(shown: Data) -> Data:
    effects = shown["effects"]
    if not effects or effects["illustrative"]:
        return {"market": shown["market"], "withheld": MADE_UP if effects else shown["withheld"], "prices": {}}
    prices: dict[str, float | None] = {}  # None where no change was found
    for each in effects["zones"]:
        if (price := each["price"]) and (zone := same_zone_as(each["zone"])):
            prices[zone.slug] = price["value"] if price["found"] else None
    return {"market": shown["market"], "withheld": "", "days": len(set(effects["days"])), "prices": prices}


class PriceFindingsField(DerivedField, models.JSONField):
    def derive(self, row: Any) -> list[Data]:
        return in_report(row.content)
