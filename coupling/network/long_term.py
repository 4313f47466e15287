"""Long-term allocations: a region's domain is the convex hull of theirs and the flow-based one."""

import numpy as np

from coupling.network.builder import Builder
from coupling.session import Region, Session
from coupling.tables import Floats, Ints


class LongTermColumns:
    """`exchanges` and their `rows` are allocation x period, for all regions end to end.

    `ceded` is `1 - a`, the share that the flow-based domain gives up, for each region that has allocations. It is
    counted in MW of the period's largest allocation, so that tolerances mean the same as for any other column.
    """

    def __init__(self, session: Session, builder: Builder, margin_rows: list[Ints]) -> None:
        self._shape = len(session.regions), session.periods
        self._regions = [number for number, region in enumerate(session.regions) if len(region.lta)]
        self.exchanges = self.rows = self.ceded = np.zeros((0, session.periods), dtype=np.int64)
        self.ends = np.zeros((0, 2), dtype=np.int64)  # the zones that each allocation runs from and to
        self._whole = np.zeros((0, session.periods))
        self.region = np.zeros(0, dtype=np.int64)  # of each allocation, by position in `ceded`
        for number in self._regions:
            self._add_region(session.regions[number], builder, margin_rows[number])

    def shares(self, values: Floats) -> Floats:
        """Region x period: the share `a` of the flow-based domain."""
        shares = np.ones(self._shape)
        shares[self._regions] -= values[self.ceded] / self._whole
        return shares.clip(0, 1)

    def put(self, values: Floats, exchanges: Floats, shares: Floats) -> None:
        """Set these columns of `values` to a solution's."""
        if self._regions:
            values[self.exchanges], values[self.ceded] = exchanges, (1 - shares[self._regions]) * self._whole

    def _add_region(self, region: Region, builder: Builder, margin_rows: Ints) -> None:
        """ptdf . positions + (1 - a) margin <= margin, and exchange <= (1 - a) capacity."""
        capacity = region.lta.capacity
        whole = capacity.max(axis=0).clip(min=1)
        ceded, exchanges = builder.columns(0, 0, whole), builder.columns(0, 0, capacity)
        builder.put(margin_rows, ceded[region.period], region.margin / whole[region.period])
        rows = builder.rows(-np.inf, np.where(capacity > 0, 0, np.inf), lazy=True)
        builder.put(rows, exchanges, 1)
        builder.put(rows, ceded, -capacity / whole)
        self.region = np.append(self.region, np.full(len(capacity), len(self.ceded)))
        self.exchanges, self.rows = np.vstack([self.exchanges, exchanges]), np.vstack([self.rows, rows])
        self.ceded = np.vstack([self.ceded, ceded])
        self.ends, self._whole = np.vstack([self.ends, region.zones[region.lta.ends]]), np.vstack([self._whole, whole])
