"""The time units of a day's zones and lines: by name in minutes, and as numbers of a session's periods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from coupling.changes.counts import Usage
from coupling.changes.network.landings import landings
from coupling.session import Session
from coupling.tables import Bools, Floats, Ints

Series = TypeVar("Series", Floats, Bools)


class Line(NamedTuple):
    start: str
    end: str
    minutes: int  # 0 for the longer of its zones'


@dataclass(frozen=True)
class Units:
    """In minutes. A session and its stored totals both give them, so an operation decides alike for the two."""

    period: int
    zones: Mapping[str, int]
    lines: Sequence[Line]
    regions: Mapping[str, Sequence[str]]
    landings: Mapping[str, str]

    @classmethod
    def of(cls, session: Session) -> Self:
        names, lines = session.zones.id, session.lines
        starts, ends = ([names[zone] for zone in zones] for zones in (lines.from_zone, lines.to_zone))
        return cls(
            session.mtu_minutes,
            dict(zip(names, session.zones.mtu_minutes.tolist(), strict=True)),
            list(map(Line, starts, ends, lines.mtu_minutes.tolist())),
            {region.id: [names[zone] for zone in region.zones] for region in session.regions},
            landings(session),
        )

    @classmethod
    def of_totals(cls, usage: Usage) -> Self:
        zones = {zone: usage.zone_minutes.get(zone, usage.mtu_minutes) for zone in usage.zones}
        lines = [Line(start, end, usage.line_minutes.get(name, 0)) for name, start, end, _ in usage.lines]
        return cls(usage.mtu_minutes, zones, lines, usage.regions, usage.landings)

    def of_line(self, line: Line) -> int:
        return line.minutes or max(self.zones[line.start], self.zones[line.end])

    @property
    def of_all(self) -> list[int]:
        """Those of the zones, and then those of the lines."""
        return [*self.zones.values(), *map(self.of_line, self.lines)]

    def border(self, line: Line) -> frozenset[str]:
        """The bidding zones that it joins, even if it ends in a virtual zone."""
        return frozenset(self.landings.get(zone, zone) for zone in line[:2])

    def given_to(self, session: Session) -> Session:
        """Its periods, orders and limits are left as they are."""
        return replace(
            session,
            zones=replace(session.zones, mtu_minutes=np.array(list(self.zones.values()), np.int64)),
            lines=replace(session.lines, mtu_minutes=np.array([line.minutes for line in self.lines], np.int64)),
        )


class Spans(NamedTuple):
    """For how many periods each thing stays the same. A ramp counts once in such a span."""

    zones: Ints
    positions: Ints  # a net position also waits for one of the zone's borders
    lines: Ints
    flows: Ints  # and a flow for some zone
    line_sets: Ints
    regions: Ints  # an exchange takes two zones

    @classmethod
    def of(cls, session: Session) -> Self:
        zones, lines, ends = session.zone_units, session.line_units, (session.lines.from_zone, session.lines.to_zone)
        regions = np.array([np.sort(zones[region.zones])[:2].max() for region in session.regions], np.int64)
        quickest = np.full(len(zones), np.inf)
        for region, span in zip(session.regions, regions, strict=True):
            quickest[region.zones] = span
        np.minimum.at(quickest, np.concatenate(ends), np.tile(lines, 2))
        positions = np.maximum(zones, np.where(np.isinf(quickest), 0, quickest).astype(np.int64))
        flows = lines.clip(min=zones.min())
        sets = np.array([min(flows[signs != 0], default=1) for signs in session.line_sets.sign], np.int64)
        return cls(zones, positions, lines, flows, sets, regions)


def within_spans(series: Series, spans: Ints, reduce: Callable[..., Any]) -> Series:
    """Each row has one value, such as its mean, for all the periods of each of its spans."""
    reduced = series.copy()
    for span in np.unique(spans[spans > 1]):
        rows = series[spans == span]
        reduced[spans == span] = reduce(rows.reshape(len(rows), -1, span), axis=2).repeat(span, axis=1)
    return reduced
