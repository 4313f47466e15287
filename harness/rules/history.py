"""Which stored sessions make up the historical scenario (Art. 18(3))."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import chain, zip_longest

from dateutil.relativedelta import relativedelta

from coupling.wording import counted, in_words


@dataclass(frozen=True)
class History:
    positions: list[int]
    description: str
    drawn_from: int  # how many sessions they stand for


def choose_history(days: Sequence[date], today: date, seed: int, sample: int | None = None) -> History:
    """The last twelve full months if each has a session, or else all. `sample` caps their number."""
    end = today.replace(day=1)
    recent = [position for position, day in enumerate(days) if end - relativedelta(years=1) <= day < end]
    if len({days[position].month for position in recent}) == 12:
        chosen, source = recent, "of the last twelve full months"
    else:
        chosen, source = list(range(len(days))), "that there are"
    return _described(chosen, days, source, seed, sample)


def choose_recent(days: Sequence[date], length: int, seed: int, sample: int | None = None) -> History:
    """The recent historical set of Art. 7(3): this many days, up to the newest session."""
    start = max(days) - timedelta(length)
    chosen = [position for position, day in enumerate(days) if day > start]
    return _described(chosen, days, f"of the last {counted(length, 'day')} on record", seed, sample)


def choose_sample(days: Sequence[date], size: int, seed: int) -> list[int]:
    return sorted(_sample(list(range(len(days))), days, size, seed))


def in_fixed_order(days: Sequence[date], sizes: Sequence[float], seed: int) -> list[int]:
    """The order in which a trial takes its days: the largest first, and then across seasons and weekdays."""
    by_day = sorted(range(len(days)), key=lambda position: (days[position], sizes[position]))
    largest = max(by_day, key=lambda position: sizes[position])
    others = [position for position in by_day if position != largest]
    return [largest, *_sample(others, days, len(others), seed)]


def _described(chosen: list[int], days: Sequence[date], source: str, seed: int, sample: int | None) -> History:
    first, last = min(days[position] for position in chosen), max(days[position] for position in chosen)
    drawn_from = len(chosen)
    pool = f"{counted(len(chosen), 'session')} {source} ({in_words(first)} to {in_words(last)})"
    if sample and sample < len(chosen):
        chosen, pool = (
            _sample(chosen, days, sample, seed),
            f"A seeded sample of {sample}, across seasons and weekdays, of the {pool}",
        )
    else:
        pool = f"All {pool}" if len(chosen) > 1 else f"The only session that there is ({first})"
    return History(sorted(chosen, key=lambda position: days[position]), pool, drawn_from)


def _sample(positions: list[int], days: Sequence[date], size: int, seed: int) -> list[int]:
    """Take the seasons in turn, and from each the weekday that has been drawn least."""
    shuffled = random.Random(seed).sample(positions, len(positions))
    seasons = [[each for each in shuffled if days[each].month % 12 // 3 == season] for season in range(4)]
    turns = [season for season in chain(*zip_longest(*([s] * len(s) for s in seasons))) if season is not None]
    drawn, weekdays = [], [0] * 7
    for season in turns[:size]:
        pick = min(season, key=lambda position: weekdays[days[position].weekday()])
        season.remove(pick)
        weekdays[days[pick].weekday()] += 1
        drawn.append(pick)
    return drawn
