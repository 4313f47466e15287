"""What clearing a session gives. Arrays follow the order of the session's own lists."""

from dataclasses import dataclass, field, fields
from typing import Literal

import numpy as np

from coupling.journal import LogEntry
from coupling.reserves import ReserveSolution
from coupling.tables import Bools, Floats, Ints

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, eq=False)
class _PlainNumbers:
    """A NumPy scalar passes for a `float` with type checkers, but encoders refuse it."""

    def __post_init__(self) -> None:
        for each in fields(self):
            if isinstance(value := getattr(self, each.name), np.generic):
                object.__setattr__(self, each.name, value.item())


def _no_series() -> Floats:
    return np.zeros((0, 0))


@dataclass(frozen=True, eq=False)
class Solution(_PlainNumbers):
    welfare: float
    prices: Floats  # zone x period
    net_positions: Floats  # zone x period
    flows: Floats  # line x period, at the sending end
    curve_volumes: Floats
    block_ratios: Floats
    complex_active: Bools
    complex_volumes: Floats  # order x period
    flexible_starts: Ints  # the first period of each flexible order, or NONE
    merit_volumes: Floats
    exchanges: Floats  # border x period, for the borders of the intuitive regions, end to end
    premiums: Floats  # zone x period: how far the dual lies beyond a price limit, in a shortage
    reserves: ReserveSolution | None = None
    long_curves_cut: bool = False  # in a shortage: some were rejected, as they would have lost money
    storage_volumes: Floats = field(default_factory=_no_series)  # order x period: discharge less charge
    storage_charges: Floats = field(default_factory=_no_series)  # order x period; an order may do both in a period
    lta_exchanges: Floats = field(default_factory=_no_series)  # allocation x period, all regions' end to end
    lta_shares: Floats = field(default_factory=_no_series)  # region x period: the flow-based domain's share

    @property
    def is_shortage(self) -> bool:
        """Or a surplus: the prices within their limits are no equilibrium."""
        return bool(self.premiums.any()) or self.long_curves_cut


@dataclass(frozen=True, eq=False)
class Result(_PlainNumbers):
    """A solution that the verifier has passed, and how it was reached."""

    solution: Solution
    status: Status
    bound: float
    first_solution_seconds: float
    first_solution_processor_seconds: float
    engine: str
    work: int  # solver runs; given as `work_limit`, it repeats this result on a machine of any speed
    log: tuple[LogEntry, ...]
    first_solution_effort: int = 0  # the same on every run; 0 if it was not recorded
