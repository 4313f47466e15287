"""Effective and anticipated usage of each functionality: by zone from sessions, and by party from its reports."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from statistics import fmean

from django.db.models import Max, Q, QuerySet, Sum
from django.utils.text import capfirst

from accounts.models import Party
from assessment.market_data.models import DataSet, PartyUsage, StoredSession
from assessment.usage.policies import MONITORING, growth_of
from harness.rules.functionalities import FUNCTIONALITIES, FUNCTIONALITY_OF, USAGE_NAMES
from harness.rules.growth import OBSERVED, Growing, Series, effective, trend_percent

LOOK_BACK = timedelta(days=2 * 366)


@dataclass(frozen=True)
class Line:
    key: str
    name: str
    effective: float
    trend_percent: float | None  # as observed
    growth_percent: float  # as anticipated

    @property
    def anticipated(self) -> float:
        return self.effective * (1 + self.growth_percent / 100)


class UsageHistory:
    def __init__(self, data_set: DataSet, until: date = date.max) -> None:
        self.data_set = data_set
        sessions = data_set.sessions.filter(delivery_day__lte=until)
        self.newest: StoredSession | None = sessions.last()
        recent = sessions.filter(delivery_day__gt=self.newest.delivery_day - LOOK_BACK) if self.newest else []
        self._usages = [(each.delivery_day, each.usage, self._like_the_newest(each)) for each in recent]
        self.recent_days = MONITORING.in_force(data_set.algorithm).values.recent_days
        self.setting = growth_of(data_set.algorithm)

    def series(self, key: str, zone: str | None = None, alike: bool = False) -> dict[date, float]:
        """A session's count, as the mean of each day's auctions."""
        by_day = defaultdict(list)
        for day, usage, is_alike in self._usages:
            if key in usage.by_product and (is_alike or not alike):
                by_day[day].append(usage.count(key, [zone] if zone else None))
        return {day: fmean(counts) for day, counts in by_day.items()}

    @cached_property
    def trends(self) -> dict[str, float | None]:
        return {key: trend_percent(self.series(key, alike=True)) for key in FUNCTIONALITIES}

    @cached_property
    def growth(self) -> Growing:
        return self.setting.values.observing(self.trends)

    @property
    def growth_label(self) -> str:
        if self.growth == self.setting.values:
            return self.setting.label
        return OBSERVED + self.setting.label

    def lines(self) -> list[Line]:
        """The functionalities in use, each followed by the kinds within it."""
        keys = [key for main in FUNCTIONALITIES for key in USAGE_NAMES if FUNCTIONALITY_OF.get(key, key) == main]
        return [line for key in keys if (line := self._line(key, capfirst(USAGE_NAMES[key]))).effective]

    def by_zone(self, key: str) -> list[Line]:
        zones = {zone for _, usage, _ in self._usages for zone in usage.by_product.get(key, ())}
        return [line for zone in sorted(zones) if (line := self._line(key, zone, zone)).effective]

    def by_party(self, key: str, visible: QuerySet[PartyUsage]) -> list[Line]:
        rows = visible.filter(algorithm=self.data_set.algorithm, made_up=self.data_set.made_up, functionality=key)
        lines = []
        for party, series in daily_totals(rows).items():
            mean = effective(series, self.recent_days)
            lines.append(self._anticipating(key, party.name, mean, trend_percent(series)))
        return lines

    def _line(self, key: str, name: str, zone: str | None = None) -> Line:
        until = self.newest.delivery_day if self.newest else None
        mean = effective(self.series(key, zone), self.recent_days, until)
        return self._anticipating(key, name, mean, trend_percent(self.series(key, zone, alike=True)))

    def _anticipating(self, key: str, name: str, mean: float, trend: float | None) -> Line:
        if trend is not None and self.setting.values.follows_trend:
            return Line(key, name, mean, trend, trend)
        return Line(key, name, mean, trend, self.growth.percent(FUNCTIONALITY_OF.get(key, key)))

    def _like_the_newest(self, session: StoredSession) -> bool:
        """A shorter market time unit or a new zone makes usage jump once, and that is not growth."""
        assert self.newest
        return _units_of(session) == _units_of(self.newest)


def _units_of(session: StoredSession) -> tuple[int, set[str], dict[str, int]]:
    return session.mtu_minutes, set(session.zones), session.usage.zone_minutes


def daily_totals(rows: QuerySet[PartyUsage]) -> dict[Party, Series]:
    """Of one functionality. A party's figure for all zones together stands in place of those for each zone."""
    newest = rows.aggregate(day=Max("day"))["day"] or date.min + LOOK_BACK
    sums = rows.filter(day__gt=newest - LOOK_BACK).values_list("party", "day").order_by()
    found: dict[int, dict[date, float]] = defaultdict(dict)
    for party, day, whole, parts in sums.annotate(whole=Sum("count", filter=Q(zone="")), parts=Sum("count")):
        found[party][day] = parts if whole is None else whole
    return {party: found[party.pk] for party in Party.objects.filter(pk__in=found)}
