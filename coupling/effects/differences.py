"""After less before, for each zone and border, and who gains by it."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from coupling.changes.base import BaseOperation
from coupling.effects import lineage, wording
from coupling.effects.by_hour import hourly
from coupling.effects.figures import BorderDay, BorderFigures, DayFigures, Drawn, ZoneDay, ZoneFigures, columns
from coupling.effects.means import Table, amounts, each_draw, mean
from coupling.effects.summary import Amount, BorderEffect, Effects, Gain, Sides, Status, ZoneEffect
from coupling.tables import Bools

# Smaller changes are within the tolerances of a result.
EUROS, PRICE, MEGAWATTS = 1.0, 0.005, 0.05
NO_ZONE = ZoneDay(ZoneFigures(), [])

Revalued = Callable[[ZoneDay, ZoneDay], tuple[float, float]]  # consumer and producer surplus that nobody gains


def _with_the_limits(before: ZoneDay, after: ZoneDay) -> tuple[float, float]:
    demand, supply = np.minimum(before.price_taking, after.price_taking) * np.subtract(
        after.price_limits, before.price_limits
    )
    return demand, -supply


REVALUED: dict[str, Revalued] = {
    "The value put on TSOs' demand for balancing capacity": lambda before, after: (
        after.reserve_demand - before.reserve_demand,
        0,
    ),
    "The value of orders that move with a price limit": _with_the_limits,
}


class Comparison:
    def __init__(
        self, sessions: Sequence[Drawn], operations: Sequence[BaseOperation] | None, least: int | None
    ) -> None:
        self.sessions, self.least_days = sessions, least
        self.origins = [lineage.origins(before, draws[0], operations) for before, draws in sessions]
        self.days = [before.day for before, _ in sessions]
        self.befores = [before for before, _ in sessions]
        self.afters = [after for _, draws in sessions for after in draws]

    def effects(self, per: str, *, illustrative: bool) -> Effects:
        zones, is_auction = self.zones, self.befores[0].welfare is not None
        adds = np.array([each.adds for each in columns(ZoneFigures).values()])
        sums = [np.where(adds, each.sum(axis=2, keepdims=True), np.nan) for each in (zones.before, zones.after)]
        whole = Table(ZoneFigures, [""], *sums)
        gains, set_aside = self._gains() if is_auction else ([], {})
        welfare = each_draw(self.sessions, lambda before, after: (after.welfare or 0) - (before.welfare or 0))
        return Effects(
            illustrative=illustrative,
            days=self.days,
            per=per,
            draws=welfare.shape[1],
            gap=self.gap,
            welfare=float(mean(welfare, 1).mean()) if is_auction else None,
            total=gains.pop() if is_auction else None,
            gains=gains,
            set_aside=set_aside,
            traded=_known(amounts(whole.change("bought"), MEGAWATTS))[0],
            whole=Sides(**whole.sides()[0]),
            zones=self._zone_effects(),
            borders=self._border_effects(),
            by_hour=hourly(self.sessions, self.stand_ins) if self.least_days is None else None,
        )

    @cached_property
    def gap(self) -> float:
        return float(mean(each_draw(self.sessions, lambda before, after: max(before.gap, after.gap)), 1).mean())

    @cached_property
    def related(self) -> dict[str, list[str]]:
        """For each new or removed zone, where its orders come from or go."""
        moves = {(source, zone) for day in self.origins for zone, sources in day.items() for source in sources}
        was, now = ({zone for day in days for zone in day.zones} for days in (self.befores, self.afters))
        new = {zone: sorted(source for source, heir in moves if heir == zone) for zone in now - was}
        return new | {zone: sorted(heir for source, heir in moves if source == zone) for zone in was - now}

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """The zone whose prices a new or removed zone's orders face on the other side."""
        return {zone: others[0] for zone, others in self.related.items() if len(others) == 1}

    @cached_property
    def zones(self) -> Table[str, ZoneFigures]:
        keys = sorted({zone for day in (*self.befores, *self.afters) for zone in day.zones})
        table = Table.of(self.sessions, ZoneFigures, keys, lambda day: day.zones)
        of_prices = np.array([not each.adds for each in columns(ZoneFigures).values()])
        for zone, other in self.stand_ins.items():
            side = table.before if self._status(zone) == "new" else table.after
            side[:, :, keys.index(zone), of_prices] = side[:, :, keys.index(other), of_prices]
        # In continuous trading, a zone has a price only on the days on which it trades.
        known = np.isfinite(table.before) & np.isfinite(table.after)
        for side in (table.before, table.after):
            counted = np.where(known.any(axis=(0, 1)), known, np.isfinite(side))
            side[:, :, self._too_few(np.asarray(counted.any(axis=1))) & of_prices] = np.nan
        return table

    def _too_few(self, known: Bools) -> Bools:
        """Which figures are known on too few days. `known` says in which sessions each is known."""
        days = np.array(self.days)
        return np.sum([known[days == day].any(axis=0) for day in set(self.days)], axis=0) < (self.least_days or 0)

    def _status(self, zone: str) -> Status:
        if zone not in self.related:
            return ""
        return "removed" if any(zone in day.zones for day in self.befores) else "new"

    def _zone_effects(self) -> list[ZoneEffect]:
        prices = amounts(self.zones.change("mean_price"), PRICE)
        return [
            ZoneEffect(zone=zone, status=self._status(zone), related=self.related.get(zone, []), price=price, **sides)
            for zone, price, sides in zip(self.zones.keys, prices, self.zones.sides(), strict=True)
        ]

    def _gains(self) -> tuple[list[Gain], dict[str, float]]:
        """The gain of each group of zones, then of all together; and the welfare that is no zone's gain, by cause."""
        keys, groups = self.zones.keys, lineage.groups(self.origins)
        parts = np.stack([self.zones.change(name) for name in ZoneFigures.__struct_fields__[:3]], axis=3)
        staying = sorted(zone for group in groups for zone in group)
        stays = np.isin(keys, staying)
        set_aside = {
            wording.whole_surplus(zone, self._status(zone)): float(mean(parts[:, :, at].sum(axis=2), 1).mean())
            for at, zone in enumerate(keys)
            if not stays[at]
        }
        for what, revalued in REVALUED.items():
            values = each_draw(self.sessions, partial(_of_each_zone, revalued, keys)) * stays[:, None]
            parts[..., :2] -= values
            if moved := float(mean(values.sum(axis=(2, 3)), 1).mean().round(6)):
                set_aside[what] = moved
        members = np.array([np.isin(keys, group) for group in (*groups, staying)], dtype=np.float64)
        sums = members @ np.concatenate([parts, parts.sum(axis=3, keepdims=True)], axis=3)
        found = _known(amounts(sums.reshape(*sums.shape[:2], -1), self.gap + EUROS))
        named = [*((" + ".join(group), group) for group in groups), ("All zones", staying)]
        fields = Gain.__struct_fields__[2:]
        return [
            Gain(name=name, zones=zones, **dict(zip(fields, found[4 * at :], strict=False)))
            for at, (name, zones) in enumerate(named)
        ], set_aside

    def _border_effects(self) -> list[BorderEffect]:
        was, now = _lines(self.befores), _lines(self.afters)
        table = Table.of(self.sessions, BorderFigures, sorted(was | now), _borders)
        there = [[any(key in day for day in days) for key in table.keys] for days in self._borders_by_session()]
        old_lines, new_lines = (set().union(*lines.values()) for lines in (was, now))
        rows = zip(table.keys, _known(amounts(table.change("flow"), MEGAWATTS)), table.sides(), strict=True)
        return [
            BorderEffect(
                start=key[0],
                end=key[1],
                status="new" if key not in was else "removed" if key not in now else "",
                new_lines=sorted(now.get(key, set()) - old_lines),
                removed_lines=sorted(was.get(key, set()) - new_lines),
                flow=flow,
                **sides,
            )
            for (key, flow, sides), hidden in zip(rows, self._too_few(np.array(there, dtype=np.bool_)), strict=True)
            if not hidden
        ]

    def _borders_by_session(self) -> list[list[dict[tuple[str, str], BorderDay]]]:
        return [[_borders(before), _borders(draws[0])] for before, draws in self.sessions]


def _borders(day: DayFigures) -> dict[tuple[str, str], BorderDay]:
    return {(each.start, each.end): each for each in day.borders}


def _lines(days: Sequence[DayFigures]) -> dict[tuple[str, str], set[str]]:
    found: dict[tuple[str, str], set[str]] = {}
    for day in days:
        for each in day.borders:
            found.setdefault((each.start, each.end), set()).update(each.lines)
    return found


def _of_each_zone(revalued: Revalued, zones: list[str], *days: DayFigures) -> list[tuple[float, float]]:
    return [revalued(*(day.zones.get(zone, NO_ZONE) for day in days)) for zone in zones]


def _known(found: list[Amount | None]) -> list[Amount]:
    """For figures that can be summed over zones, which are never missing."""
    return [each or Amount(0, 0, found=False) for each in found]
