"""Comparing cleared days without and with a change."""

from collections import Counter
from collections.abc import Sequence

from msgspec import structs

from coupling.changes.base import BaseOperation
from coupling.effects import wording
from coupling.effects.differences import Comparison
from coupling.effects.figures import DayFigures, Drawn
from coupling.effects.summary import Effects
from coupling.errors import InputError


def compare(before: DayFigures, after: DayFigures, operations: Sequence[BaseOperation] | None = None) -> Effects:
    """Of one session. The operations tell which zones were split or merged, and whether orders were made up."""
    return summarise([(before, [after])], operations)


def summarise(
    sessions: Sequence[Drawn],
    operations: Sequence[BaseOperation] | None = None,
    *,
    per: str = "day",
    made_up_data: bool = False,
    notes: Sequence[str] = (),
    least_days: int | None = None,
) -> Effects:
    """Means over the sessions. `notes` are further caveats.

    With `least_days` it is for those who may not see orders: it has nothing by day or hour, and leaves out any price or
    border that is known on fewer days. The caller must see to it that `fewest_days` is not less.
    """
    if len({day.welfare is None for before, draws in sessions for day in (before, *draws)}) > 1:
        raise InputError("an auction cannot be compared with continuous trading")

    def of(chosen: Sequence[Drawn], notes: Sequence[str]) -> Effects:
        made_up_orders = any(each.makes_up_orders for each in operations or ())
        found = Comparison(chosen, operations, least_days).effects(per, illustrative=made_up_data or made_up_orders)
        caveats = wording.caveats(found, operations or (), made_up_data=made_up_data, notes=notes)
        return structs.replace(found, headline=wording.headline(found), caveats=caveats)

    by_day = [of([each], ()) for each in sessions] if len(sessions) > 1 and least_days is None else []
    return structs.replace(of(sessions, notes), by_day=by_day)


def fewest_days(sessions: Sequence[Drawn]) -> int:
    """The fewest different days on which any one zone appears."""
    seen = {(zone, before.day) for before, draws in sessions for day in (before, *draws) for zone in day.zones}
    return min(Counter(zone for zone, _ in seen).values(), default=0)
