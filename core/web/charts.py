"""A chart as plain data, for `parts/chart.html`. Screen readers get it in words."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

from core.wording import figure

Kind = Literal["lines", "steps", "bars"]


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


def in_words(chart: Chart) -> str:
    """Every bar, and of a line its ends and its extremes."""
    sentences = [f"Chart: {chart['title']}" + (f" ({chart['unit']})" if chart["unit"] else "")]
    for name, values in chart["series"].items():
        points = [(value, label) for value, label in zip(values, chart["labels"], strict=False) if value is not None]
        if chart["kind"] != "bars" and len(points) > 4:
            marked = {"first": points[0], "last": points[-1], "lowest": min(points), "highest": max(points)}
            parts = [f"{mark} {figure(value)} ({label})" for mark, (value, label) in marked.items()]
        else:
            parts = [f"{figure(value)} ({label})" for value, label in points]
        sentences.append(f"{name}: {'; '.join(parts) or 'no figures'}")
    sentences += [f"{name}: {figure(level)}" for name, level in chart["levels"].items()]
    return ". ".join(sentences) + "."
