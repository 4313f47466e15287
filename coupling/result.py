"""What clearing a session gives. Arrays follow the order of the session's own lists."""

from dataclasses import dataclass
from typing import Literal

from coupling.session import Floats

Status = Literal["optimal", "feasible"]


@dataclass(frozen=True, eq=False)
class Solution:
    welfare: float
    prices: Floats  # zone x period
    net_positions: Floats  # zone x period
    flows: Floats  # line x period, at the sending end
    curve_volumes: Floats
    block_ratios: Floats


@dataclass(frozen=True, eq=False)
class Result:
    """A solution that the verifier has passed, and how it was reached."""

    solution: Solution
    status: Status
    bound: float
    first_solution_seconds: float
    first_solution_processor_seconds: float
    engine: str
