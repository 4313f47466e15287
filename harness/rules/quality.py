"""Performance beside time: reliability, surplus and repeatability (Art. 2(3)(c), 3(5) and 4(6)).

Each amount is a difference between two solutions of one session. It judges the search, and is no effect on the market.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

AMOUNTS = {
    "gain_after_first_solution": "Surplus gained after the first solution",
    "gain_in_extended_time": "Surplus gained in extended time",
    "gap": "Optimality gap",
}
SAME = "same_on_second_run"
REPORTED = (*AMOUNTS, SAME)
NAMES = {"solved": "With a valid solution", **AMOUNTS, SAME: "Same on a second run"}
HEADINGS = {key: name + " (EUR)" * (key in AMOUNTS) for key, name in NAMES.items()}
UNKNOWN = "not known"

Figures = dict[str, dict[str, Any]]  # by indicator: its `name`, what was `found` in words, and in how many `sessions`


@dataclass(frozen=True)
class Quality:
    """Of one session. Amounts are in EUR, and None is not known."""

    solved: bool = True
    gain_after_first_solution: float | None = None  # the result's surplus, less the first solution's
    gain_in_extended_time: float | None = None  # a longer run's surplus, less the result's
    gap: float | None = None  # the proven bound, less the result's surplus
    same_on_second_run: bool | None = None
    withheld: bool = False  # the amounts are confidential


def of_report(rows: Sequence[Any], *, solved: bool) -> Quality:
    """From the rows that report on one session, by column: the mean amounts, and the same only if it always was."""
    if not solved:
        return Quality(solved=False)
    given = {key: [row[key] for row in rows if row[key] is not None] for key in REPORTED}
    amounts: dict[str, Any] = {key: fmean(given[key]) for key in AMOUNTS if given[key]}
    return Quality(**amounts, same_on_second_run=all(given[SAME]) if given[SAME] else None)


def summed(sessions: Iterable[Quality]) -> Figures:
    """The mean of each amount, and the percentage of the others, over the sessions for which it is known."""
    found, figures = list(sessions), {}
    for key, name in HEADINGS.items():
        known = [value for each in found if (value := getattr(each, key)) is not None]
        value = _mean(key, known)
        figures[key] = {"name": name, "value": value, "sessions": len(known), "found": _in_words(key, value)}
    return figures


def compared(pairs: Sequence[tuple[Quality, Quality]]) -> Figures:
    """Before and after. Both are of the same sessions, so that losing a hard day cannot read as a gain."""
    figures = {}
    for key, name in HEADINGS.items():
        values = [(getattr(before, key), getattr(after, key)) for before, after in pairs]
        known = [each for each in values if None not in each] or [each for each in values if each != (None, None)]
        before, after = (_mean(key, [each[side] for each in known if each[side] is not None]) for side in (0, 1))
        words = {"found_before": _in_words(key, before), "found_after": _in_words(key, after)}
        figures[key] = {"name": name, "before": before, "after": after, "sessions": len(known), **words}
    return figures


def change_in_words(figure: dict[str, Any]) -> str:
    """Of one that was `compared`."""
    return f"{figure['found_before']} to {figure['found_after']}" if figure["sessions"] else UNKNOWN


def _mean(key: str, values: Sequence[float]) -> float | None:
    """A percentage is rounded down, so that a miss never reads as 100%."""
    if not values:
        return None
    return fmean(values) if key in AMOUNTS else 1_000 * sum(values) // len(values) / 10


def _in_words(key: str, value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:z,.0f}" if key in AMOUNTS else f"{value:g}%"
