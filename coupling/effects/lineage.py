"""Which zones hand their orders to which, in a split or a merger."""

import math
from collections.abc import Iterable, Sequence

from coupling.changes.base import BaseOperation
from coupling.changes.zones.add import SplitZone
from coupling.changes.zones.remove import MergeZones
from coupling.effects.figures import DayFigures

Origins = dict[str, set[str]]  # for each zone after a change, the zones that its orders were in before

SAME_VOLUME = 1e-6


def origins(before: DayFigures, after: DayFigures, operations: Sequence[BaseOperation] | None) -> Origins:
    found = _by_volume(before, after) if operations is None else _by_operations(before, operations)
    return {zone: found.get(zone, set()) for zone in after.zones}


def _by_operations(before: DayFigures, operations: Sequence[BaseOperation]) -> Origins:
    found = {zone: {zone} for zone in before.zones}
    for operation in operations:
        match operation:
            case SplitZone(zone=zone, new_zone=new) if zone in found and new not in found:
                found[new] = found[zone]
            case MergeZones(zones=zones, into=into):
                found[into] = set().union(*(found.pop(zone, set()) for zone in (*zones, into)))
            case _:
                found = {zone: each for zone, each in found.items() if zone not in operation.ended_zones()}
    return found


def _by_volume(before: DayFigures, after: DayFigures) -> Origins:
    """If zones come or go while the energy on offer stays, it went from those with less to those with more."""
    found = {zone: {zone} for zone in before.zones}
    was, now = ({zone: each.offered for zone, each in day.zones.items()} for day in (before, after))
    if was.keys() == now.keys() or not math.isclose(sum(was.values()), sum(now.values()), rel_tol=SAME_VOLUME):
        return found
    givers = {zone for zone in was if now.get(zone, 0) < was[zone] * (1 - SAME_VOLUME)}
    takers = {zone for zone in now if was.get(zone, 0) < now[zone] * (1 - SAME_VOLUME)}
    return found | {zone: found.get(zone, set()) | givers for zone in takers}


def groups(each_day: Iterable[Origins]) -> list[list[str]]:
    """The zones whose orders exist both before and after. Zones that hand orders to each other form one group."""
    group: dict[str, frozenset[str]] = {}
    for found in each_day:
        for zone, sources in found.items():
            if sources:
                joined = frozenset().union(*(group.get(each, {each}) for each in (zone, *sources)))
                group |= dict.fromkeys(joined, joined)
    return sorted(map(sorted, set(group.values())))
