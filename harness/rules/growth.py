"""Effective usage, its growth, and anticipated usage (Art. 7(3) and (4))."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean
from typing import Self

from coupling.changes.specification import Operation
from harness.rules.functionalities import FUNCTIONALITIES, scaling

Series = Mapping[date, float]

FEWEST_MONTHS = 3
LEAST_PERCENT, MOST_PERCENT = -90.0, 1_000.0
OBSERVED = "observed year on year, or else "  # before the label of the setting


class Growing:
    """How much usage is anticipated to grow in a year, Art. 7(4). A subclass has a field for each functionality."""

    follows_trend: bool  # if so, its figures stand in only where the history shows no trend

    @property
    def functionalities(self) -> list[str]:
        return [name for name in FUNCTIONALITIES if hasattr(self, f"{name}_percent")]

    def percent(self, functionality: str) -> float:
        return float(getattr(self, f"{functionality}_percent", 0))

    def observing(self, trends: Mapping[str, float | None]) -> Self:
        observed = {f"{name}_percent": trends[name] for name in self.functionalities if trends.get(name) is not None}
        return type(self)(**vars(self) | observed) if self.follows_trend else self

    def operations(self, scenario: str) -> list[Operation]:
        return [] if scenario == "historical" else self.ahead(1)

    def ahead(self, years: float, times: float = 1) -> list[Operation]:
        """Each functionality grown for this long, and then all of them multiplied alike."""
        # Blocks first: the order decides the draws, and stored assessments were made with this one.
        names = sorted(self.functionalities, key=lambda name: name != "blocks")
        factors = {name: (1 + self.percent(name) / 100) ** years * times for name in names}
        return [scaling(name, factor) for name, factor in factors.items() if factor != 1]


@dataclass(frozen=True)
class Growth(Growing):
    """In an auction. These defaults are ours."""

    blocks_percent: float = 20.0
    curves_percent: float = 10.0
    complex_percent: float = 10.0
    flexible_percent: float = 0.0
    merit_orders_percent: float = 0.0
    flow_based_rows_percent: float = 0.0
    follows_trend: bool = False
    reserve_offers_percent: float = 0.0
    storage_percent: float = 0.0


@dataclass(frozen=True)
class OrderGrowth(Growing):
    """In continuous trading. This default is ours."""

    orders_percent: float = 30.0
    follows_trend: bool = False


def recent(series: Series, days: int, until: date | None = None) -> dict[date, float]:
    """The recent historical set, which ends with the newest day."""
    until = until or max(series, default=date.max)
    return {day: value for day, value in series.items() if until - timedelta(days) < day <= until}


def effective(series: Series, days: int, until: date | None = None) -> float:
    return fmean(recent(series, days, until).values() or [0])


def trend_percent(series: Series) -> float | None:
    """The last twelve months beside the same months a year before, so that the seasons cancel out."""
    by_month = defaultdict(list)
    for day, value in series.items():
        by_month[12 * day.year + day.month].append(value)
    newest = max(by_month, default=0)
    months = [month for month in by_month if month > newest - 12 and month - 12 in by_month]
    then, now = (sum(fmean(by_month[month - back]) for month in months) for back in (12, 0))
    if len(months) < FEWEST_MONTHS or not then:
        return None
    return round(min(max(100 * (now / then - 1), LEAST_PERCENT), MOST_PERCENT), 1)
