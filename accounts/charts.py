"""A chart as plain data, for `parts/chart.html`. A page that shows one also gives its figures in a table or words."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

Kind = Literal["lines", "bars"]


class Chart(TypedDict):
    kind: Kind
    title: str
    unit: str
    labels: list[str]
    series: dict[str, list[float | None]]
    levels: dict[str, float]


def chart(
    kind: Kind,
    title: str,
    unit: str,
    labels: Iterable[object],
    series: Mapping[str, Iterable[float | None]],
    levels: Mapping[str, float] | None = None,
) -> Chart:
    """Each series has a figure for each label. Labels that are dates make a time axis, and levels dashed lines."""
    figures = {name: list(values) for name, values in series.items()}
    return Chart(
        kind=kind, title=title, unit=unit, labels=[*map(str, labels)], series=figures, levels={**(levels or {})}
    )
