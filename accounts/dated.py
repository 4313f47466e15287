"""A value that changes on certain days, as a dictionary from each start date. What has always held starts on ALWAYS."""

from collections.abc import Mapping
from datetime import date
from typing import TypeVar

Value = TypeVar("Value")

ALWAYS = date.min


def value_on(day: date, values: Mapping[date, Value], before: Value) -> Value:
    """`before` holds until the first start date."""
    started = [start for start in values if start <= day]
    return values[max(started)] if started else before


def revised(
    stored: Mapping[date, Value], given: Mapping[date, Value], today: date, before: Value, *, keep_past: bool = True
) -> dict[date, Value]:
    """Merge the `given` values into the `stored` ones.

    They replace them from their first date, but not before today.
    """
    first = max(today, min(given))
    kept = {start: value for start, value in stored.items() if start < first}
    values = kept | {first: value_on(first, given, before)} | {day: each for day, each in given.items() if day > first}
    if not keep_past:
        values = {ALWAYS: value_on(today, values, before)} | {day: each for day, each in values.items() if day > today}
    changes = {}
    for start in sorted(values):
        if values[start] != before:
            changes[start] = before = values[start]
    return changes
