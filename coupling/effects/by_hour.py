"""Prices and flows before and after, by the hour of the clock."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from coupling.effects.figures import DayFigures, Drawn, Series
from coupling.effects.means import each_draw, every_day, mean, plain
from coupling.effects.summary import ByHour, Hourly, border_name
from coupling.session import MARKET_TIME
from coupling.tables import Floats


def hourly(sessions: Sequence[Drawn], stand_ins: Mapping[str, str]) -> ByHour:
    """The hour that comes twice in autumn is kept apart only in a single session."""
    days = every_day(sessions)

    def labels(day: DayFigures) -> list[str]:
        local = [start.astimezone(MARKET_TIME) for start in day.hours]
        return [f"{each:%H:%M}" + " again" * (each.fold and len(sessions) == 1) for each in local]

    hours = sorted({label for day in days for label in labels(day)})

    def means(series_of: Callable[[DayFigures], dict[str, Series]], absent: float | None) -> dict[str, Hourly]:
        keys = sorted({key for day in days for key in series_of(day)})

        def values(day: DayFigures) -> Floats:
            own, lacking = series_of(day), [absent] * len(day.hours)
            table = np.array([own.get(key, lacking) for key in keys], dtype=np.float64).reshape(-1, len(day.hours))
            falls_in = np.array(labels(day)) == np.array(hours)[:, None]
            return mean(np.where(falls_in, table[:, None], np.nan), 2)

        both = mean(mean(each_draw(sessions, lambda before, after: [values(before), values(after)]), 1), 0)
        return dict(zip(keys, map(Hourly, *plain(both)), strict=True))

    def prices(day: DayFigures) -> dict[str, Series]:
        faced = {zone: day.zones[other].by_hour for zone, other in stand_ins.items() if other in day.zones}
        return faced | {zone: each.by_hour for zone, each in day.zones.items()}

    flows = means(lambda day: {border_name(each.start, each.end): each.by_hour for each in day.borders}, 0)
    return ByHour(hours, means(prices, None), flows)
