"""What a party can report of a day: all that a corrective measure can limit (Art. 12(6) and (10))."""

from datetime import date

from assessment.market_data.intraday_auctions import is_yet_to_come
from harness.kinds import STREAMS, kind_of
from harness.rules.functionalities import FUNCTIONALITY_OF, USAGE_NAMES

# The technical features of block orders. Each is reported as the day's largest, and never summed.
FEATURES = {
    "family_size": "blocks in one linked family",
    "generations": "generations in one linked family",
    "group_size": "blocks in one exclusive group",
    "block_volume": "MW in one block",
    "block_hours": "hours in one block",
}
REPORTED = USAGE_NAMES | FEATURES


def functionality_of(key: str) -> str:
    return "blocks" if key in FEATURES else FUNCTIONALITY_OF.get(key, key)


def why_too_early(day: date, today: date, market: str) -> str:
    """Empty if there can be figures for this delivery day."""
    if kind_of(market) is STREAMS:
        return f"trading for {day} has not ended yet" if day > today else ""
    return f"the auction for {day} has not been held yet" if is_yet_to_come(day, today) else ""
