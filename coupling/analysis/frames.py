"""Making pandas tables. pandas is imported with the first of them: it takes longer than clearing a small day."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec import Struct, structs

from coupling.session import MARKET_TIME, Session

if TYPE_CHECKING:
    from pandas import DataFrame as Frame
else:
    Frame = Any

__all__ = ["Frame", "by_period", "by_time", "labelled", "of_figures"]


def labelled(kind: str, names: Iterable[str], columns: Mapping[str, Any]) -> Frame:
    """A row for each zone, line or order."""
    import pandas as pd

    return pd.DataFrame(dict(columns), index=pd.Index(list(names), name=kind, dtype=str), copy=True)


def of_figures(kind: str, figures: type[Struct], rows: Mapping[str, Struct]) -> Frame:
    """A figure that is not there is NaN."""
    names = figures.__struct_fields__
    values = np.array([structs.astuple(row) for row in rows.values()], dtype=np.float64).reshape(-1, len(names))
    return labelled(kind, rows, dict(zip(names, values.T, strict=True)))


def by_time(starts: Sequence[datetime], series: Any, **levels: Sequence[str]) -> Frame:
    """A column for each combination of the `levels`. `series` has those as its first axes, and time as its last."""
    import pandas as pd

    index = pd.to_datetime(list(starts), utc=True).tz_convert(MARKET_TIME).rename("start")
    columns = pd.MultiIndex.from_product(levels.values(), names=list(levels))
    values = np.array(series, dtype=np.float64).reshape(len(columns), len(index)).T + 0.0
    return pd.DataFrame(values, index, columns if len(levels) > 1 else columns.get_level_values(0))


def by_period(session: Session, series: Any, **levels: Sequence[str]) -> Frame:
    return by_time([session.period_start(period) for period in range(session.periods)], series, **levels)
