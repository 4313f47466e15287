"""The market effects of a change, as labelled tables and drawings."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from coupling.analysis import frames
from coupling.analysis.arguments import wrong_kind
from coupling.analysis.frames import Frame
from coupling.analysis.printing import Part, Printed
from coupling.analysis.results import Cleared
from coupling.changes.base import BaseOperation
from coupling.effects import tables
from coupling.effects.comparing import summarise
from coupling.effects.drawing.bars import draw_gains
from coupling.effects.drawing.map import Colour, draw_map
from coupling.effects.drawing.prices import draw_prices, most_moved
from coupling.effects.drawing.svg import Svg
from coupling.effects.figures import BorderFigures, Drawn, ZoneFigures
from coupling.effects.summary import ByHour, Effects, Gain, Hourly, Sides
from coupling.errors import InputError
from coupling.files.outputs import write_output

Pair = tuple[Cleared, list[Cleared]]  # a session without the change, and with it in each draw

OWN_ENGINE = "The figures are those of Changegate's own engine, which is not Euphemia or XBID."
ONE_DRAW = "If the change involves chance, another seed gives other figures. This is one draw, so it has no spread."


def compare(before: Cleared | Iterable[Cleared], after: Cleared | Iterable[Cleared]) -> "Comparison":
    """The market effects: after less before.

    Given lists, it pairs them by day and gives means. Several results `after` for one day are draws of the same
    change with different seeds, and give the spread between draws.
    """
    pairs = _paired(_results("before", before), _results("after", after))
    return of_pairs(pairs, [ONE_DRAW] * all(len(draws) == 1 for _, draws in pairs))


def of_pairs(pairs: Sequence[Pair], notes: Sequence[str] = ()) -> "Comparison":
    days = [each.day for before, draws in pairs for each in (before, *draws)]
    changes = [_between(before, after) for before, draws in pairs for after in draws]
    operations = changes[0] if all(each == changes[0] for each in changes) else None
    if any(
        len(draws) > 1 and any(each.day.operations != draws[0].day.operations for each in draws) for _, draws in pairs
    ):
        raise InputError("the results of one day must be draws of one change; compare each change apart", field="after")
    # Orders that the change itself makes up get their own caveat.
    others = [before.day for before, _ in pairs] if operations is not None else days
    made_up = any(day.made_up for day in days) or any(one.makes_up_orders for day in others for one in day.operations)
    sessions = [(before.figures, [each.figures for each in draws]) for before, draws in pairs]
    per = "auction" if len({before.day for before, _ in sessions}) < len(sessions) else "day"
    effects = summarise(sessions, operations, per=per, made_up_data=made_up, notes=[OWN_ENGINE, *notes])
    return Comparison(effects, sessions)


def _results(name: str, given: object) -> list[Cleared]:
    results: list[Any] = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for each in results:
        if not isinstance(each, Cleared):
            raise wrong_kind(name, each, "what coupling.clear gives")
    if not results:
        raise InputError("expected at least one result", field=name)
    return results


def _paired(befores: list[Cleared], afters: list[Cleared]) -> list[Pair]:
    def start(result: Cleared) -> str:
        return result.day.session.period_start(0).isoformat(" ", "minutes")

    pairs: dict[str, Pair] = {}
    for before in befores:
        if pairs.setdefault(start(before), (before, []))[0] is not before:
            raise InputError(f"two results are of the session that starts at {start(before)}", field="before")
    for after in afters:
        # Two sessions of one day may be compared although a change has moved the start.
        alone = len(pairs) == 1 and after.day.delivery_day == befores[0].day.delivery_day
        if (key := start(befores[0] if alone else after)) not in pairs:
            raise InputError(f"`before` lacks the session that starts at {key}", field="after")
        pairs[key][1].append(after)
    for key, (_, draws) in pairs.items():
        if not draws:
            raise InputError(f"it lacks the session that starts at {key}", field="after")
    return [pairs[key] for key in sorted(pairs)]


def _between(before: Cleared, after: Cleared) -> list[BaseOperation] | None:
    """The operations that turned the day of `before` into the day of `after`, if they are known."""
    shared = len(before.day.steps)
    follows = after.day.origin == before.day.origin and after.day.steps[:shared] == before.day.steps
    return after.day.operations[shared:] if follows else None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printed):
    """Every figure is a mean for one session. docs/reference/effects.md says what each means."""

    effects: Effects  # all of it, as the API gives it
    sessions: Sequence[Drawn]

    @property
    def welfare(self) -> float | None:
        """EUR. The zones' surplus and congestion income add up to it. Continuous trading has none."""
        return self.effects.welfare

    @property
    def gap(self) -> float:
        return self.effects.gap

    @property
    def headline(self) -> str:
        return " ".join(self.effects.headline)

    @property
    def caveats(self) -> list[str]:
        """Pass these on with any figure."""
        return list(self.effects.caveats)

    @property
    def zones(self) -> Frame:
        """After less before, with a row for each zone of either side."""
        return self.zones_on("change")

    @property
    def borders(self) -> Frame:
        """After less before, with a row for each border of either side."""
        return self.borders_on("change")

    def zones_on(self, side: str) -> Frame:
        """The same table "before" or "after"."""
        rows = {each.zone: getattr(each, _side(side)) for each in self.effects.zones}
        return frames.of_figures("zone", ZoneFigures, rows)

    def borders_on(self, side: str) -> Frame:
        rows = {each.name: getattr(each, _side(side)) for each in self.effects.borders}
        return frames.of_figures("border", BorderFigures, rows)

    @property
    def gains(self) -> Frame:
        """Who gains and who pays, in EUR. Unlike in `zones`, the halves of a split zone share a row.

        `spread` and `found` are those of the total. One that is not found lies within the gap and the spread.
        """
        gains = self.effects.gains
        values = {name: [getattr(gain, name).value for gain in gains] for name in Gain.__struct_fields__[2:]}
        doubts = {name: [getattr(gain.total, name) for gain in gains] for name in ("spread", "found")}
        return frames.labelled("zone", [gain.name for gain in gains], values | doubts)

    @property
    def topology(self) -> Frame:
        """The zones and lines that are new or removed."""
        rows = [(each.zone, "zone", each.status) for each in self.effects.zones if each.status]
        for border in self.effects.borders:
            rows += [(line, "line", "new") for line in border.new_lines]
            rows += [(line, "line", "removed") for line in border.removed_lines]
        columns = {"kind": [row[1] for row in rows], "status": [row[2] for row in rows]}
        return frames.labelled("name", [row[0] for row in rows], columns)

    @property
    def prices(self) -> Frame:
        """EUR/MWh in each hour of each day: `prices["FR"]` has before, after and change."""
        return self._hourly("zone", lambda by_hour: by_hour.prices)

    @property
    def flows(self) -> Frame:
        """MW in each hour of each day, by border, in the same form as `prices`."""
        return self._hourly("border", lambda by_hour: by_hour.flows)

    def _hourly(self, level: str, series_of: Callable[[ByHour], dict[str, Hourly]]) -> Frame:
        days = [series_of(each.by_hour) for each in self.effects.by_day or [self.effects] if each.by_hour]
        names, starts, parts = sorted(set().union(*days)), [], []
        for series, (before, draws) in zip(days, self.sessions, strict=True):
            starts += (hours := sorted({hour for side in (before, *draws) for hour in side.hours}))
            lacking = Hourly([None] * len(hours), [None] * len(hours))
            rows = [(each.before, each.after) for each in (series.get(name, lacking) for name in names)]
            parts.append(np.array(rows, dtype=np.float64).reshape(len(names), 2, len(hours)))
        both = np.concatenate(parts, axis=2)
        values = np.concatenate([both, np.diff(both, axis=1)], axis=1)
        return frames.by_time(starts, values, **{level: names, "side": Sides.__struct_fields__})

    def plot_map(self, colour: Colour | None = None) -> Svg:
        """Coloured by "total", "consumers", "producers", "congestion_income" or "price"."""
        return draw_map(self.effects, colour)

    def plot_gains(self) -> Svg:
        return draw_gains(self.effects)

    def plot_prices(self, zone: str | None = None) -> Svg:
        """Before and after, by hour. By default of the zone whose prices move most."""
        return draw_prices(self.effects, zone or next(iter(most_moved(self.effects)), ""))

    def to_excel(self, path: str | PathLike[str], title: str = "Market effects") -> None:
        from coupling.effects.workbook import workbook

        write_output(Path(path).expanduser(), [workbook(self.effects, title)])

    def _parts(self) -> Iterator[Part]:
        yield self.headline
        yield tables.means(self.effects)[0]
        yield " ".join(self.caveats)


def _side(side: str) -> str:
    if side not in Sides.__struct_fields__:
        raise InputError(f"expected one of {', '.join(Sides.__struct_fields__)}", field="side")
    return side
