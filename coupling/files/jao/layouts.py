"""The columns that are read of JAO's tables. The web service and the downloads differ only in their case."""

import re
from collections.abc import Sequence

from coupling import limits
from coupling.files.market_tables.layouts import AUCTION, DAY, PERIOD, PTDF_PREFIX
from coupling.files.tabular.kinds import Column, Flag, Number, Text, plain
from coupling.files.tabular.layouts import Layout

BORDER = re.compile(r"border[ _]([a-z]{2}\d?)[ _]([a-z]{2}\d?)", re.IGNORECASE)
PRESOLVED = Flag("presolved", "non redundant", required=False)
TIME = "datetimeutc"
NAMES = ("element", "cnec name", "cne name", "cont name", "direction")


def _factor(heading: str) -> Column | None:
    return Number(heading, low=-100, high=100, required=False) if PTDF_PREFIX.match(heading) else None


def _allocation(heading: str) -> Column | None:
    return (
        Number(heading, low=-limits.VOLUME, high=limits.VOLUME, required=False) if BORDER.fullmatch(heading) else None
    )


def _shows_a_domain(header: Sequence[str]) -> bool:
    return any(map(PTDF_PREFIX.match, header)) and not {TIME, *PRESOLVED.spellings}.isdisjoint(map(plain, header))


def _shows_borders(header: Sequence[str]) -> bool:
    return any(map(BORDER.fullmatch, header))


DOMAIN = Layout(
    "JAO's flow-based domain",
    [
        DAY,
        PERIOD,
        Number("ram", low=-limits.VOLUME, high=limits.VOLUME, units=["MW"]),
        PRESOLVED,
        *(Text(name, longest=5_000, required=False) for name in NAMES),
        Text("region", required=False),
        AUCTION,
    ],
    others=_factor,
    shown_by=_shows_a_domain,
    kept_by=PRESOLVED,
    has_more=True,
)
BORDERS = Layout("JAO's borders", [DAY, PERIOD], others=_allocation, shown_by=_shows_borders, has_more=True)
