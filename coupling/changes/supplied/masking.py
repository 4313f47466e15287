"""A table's day with as many rows, all made up.

Any party may preview a submitted request, or its own on top of an accepted one. It could otherwise read the table from
the totals: the MW on all lines, before and after one line is removed, give that line's capacity.
"""

from dataclasses import replace

import numpy as np

from coupling.changes.stand_in import stand_in
from coupling.changes.supplied.base import TableOperation
from coupling.changes.supplied.days import Overlay
from coupling.session import Session
from coupling.tables import Ints

MEGAWATTS = 1_000.0
NOTE = f" So as to tell nothing of the table, the preview counts each of its capacities as {MEGAWATTS:,.0f} MW."


class Masked(TableOperation, frozen=True, kw_only=True):
    """Comes first among the bases of an operation's form for previews."""

    def laid_over(self, session: Session) -> tuple[Session, Overlay, Ints]:
        rows, overlay, place = super().laid_over(session)
        flat = np.full_like(rows.lines.forward, MEGAWATTS)
        regions = tuple(
            replace(
                region,
                ram=np.full_like(region.ram, MEGAWATTS),
                lta=replace(region.lta, capacity=np.full_like(region.lta.capacity, MEGAWATTS)),
            )
            for region in rows.regions
        )
        lines = replace(rows.lines, forward=flat, backward=flat)
        return replace(stand_in(rows), lines=lines, regions=regions), overlay, place

    def preview_note(self, after: Session) -> str:
        rows = self.laid_over(after)[0]
        return super().preview_note(after) + NOTE * any([rows.lines, *(region.lta for region in rows.regions)])
