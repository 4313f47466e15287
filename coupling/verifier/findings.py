"""The verifier's tolerances, and how it reports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coupling.tables import Bools

# All are far tighter than the 0.005 EUR/MWh and 0.05 MW within which results are compared.
PRICE = 1e-4
MEGAWATT = 1e-3
RATIO = 1e-6
EURO = 1e-3


@dataclass(frozen=True)
class Violation:
    rule: str
    where: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.where}"


def wrong_shapes(found: object, shapes: Mapping[str, tuple[int, ...]], whose: str = "") -> list[Violation]:
    return [
        Violation("shape", f"{whose}{name} is not one finite number for each entry")
        for name, shape in shapes.items()
        if np.shape(values := getattr(found, name)) != shape or not np.isfinite(values).all()
    ]


def first(rule: str, broken: Bools, kind: str, ids: Sequence[object]) -> list[Violation]:
    """The first breach in a table of entries, or of entries by period."""
    if not broken.any():
        return []
    entry, *period = np.argwhere(broken)[0]
    return [Violation(rule, f"{kind} {ids[entry]}" + (f", period {period[0] + 1}" if period else ""))]
