"""Time units, storage and long-term allocations, as the pages of a cleared session show them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from core.web.charts import chart
from coupling.decoupling import in_force
from coupling.reports.storage import storage_outcomes
from coupling.result import Solution
from coupling.session import Session
from coupling.tables import Floats
from coupling.verifier.allocations import in_use


def longer_units(session: Session) -> list[tuple[int, list[str]]]:
    """The minutes of each time unit that is longer than the session's, with its zones."""
    zones = session.zones
    return [
        (minutes, [zone for zone, own in zip(zones.id, zones.mtu_minutes, strict=True) if own == minutes])
        for minutes in np.unique(zones.mtu_minutes).tolist()
        if minutes > session.mtu_minutes
    ]


def unit_of_zone(session: Session, zone: int, period: int) -> dict[str, Any] | None:
    """The zone's time unit that the period lies in, if that is longer."""
    if (length := int(session.zone_units[zone])) == 1:
        return None
    first = period - period % length
    return {"minutes": length * session.mtu_minutes, "first": first + 1, "last": first + length}


def storage(
    session: Session, solution: Solution, names: Sequence[str], chosen: str, zone: str
) -> dict[str, Any] | None:
    """All orders, and the schedule of the one chosen: else of the zone's first, or else the session's."""
    if not (orders := storage_outcomes(session, solution)):
        return None
    order = min(orders, key=lambda each: (each.id != chosen, each.zone != zone))
    charge, discharge, state = map(_rounded, (order.charge, order.discharge, order.state))
    prices = _rounded(solution.prices[session.zones.id.index(order.zone)])
    return {
        "orders": orders,
        "chosen": order,
        "charts": [
            chart("steps", "Discharge, less charge", "MW", names, {"Net": _rounded(order.discharge - order.charge)}),
            chart(
                "steps", "Stored at the end of each period", "MWh", names, {"Stored": state}, {"Full": order.capacity}
            ),
        ],
        "periods": list(zip(names, prices, charge, discharge, state, strict=True)),
    }


def allocations(session: Session, solution: Solution, names: Sequence[str], period: int) -> list[dict[str, Any]]:
    """For each region that has any: their share through the day, and the use of each in the period."""
    zones, regions = session.zones.id, []
    for region, flow_based, exchanges in in_use(in_force(session), solution):
        percent, capacity = _rounded(100 * (1 - flow_based)), region.lta.capacity[:, period]
        figures = np.column_stack([capacity, (1 - flow_based[period]) * capacity, exchanges[:, period]])
        rows = zip(region.zones[region.lta.ends], figures, strict=True)
        regions.append(
            {
                "id": region.id,
                "percent": percent[period],
                "periods_used": sum(each > 0 for each in percent),
                "chart": chart("steps", "Share of the long-term allocations", "%", names, {"Share": percent}),
                "rows": [(zones[start], zones[end], *_rounded(row)) for (start, end), row in rows],
            }
        )
    return regions


def _rounded(values: Floats) -> list[float]:
    return list((values.round(2) + 0.0).tolist())
