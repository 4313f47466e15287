"""A session's size in figures: its periods, its network and its counts of orders."""

import numpy as np

from coupling.session import Session
from coupling.usage import USAGE_NAMES, count_by_zone

TOTAL_NAMES = {
    "mtu_minutes": "minutes in a period",
    "periods": "periods",
    "zones": "bidding zones",
    "areas": "scheduling areas",
    "hubs": "NEMO trading hubs",
    "lines": "lines",
    "capacity": "MW on all lines, both ways, in a mean period",
    "lines_with_losses": "lines with losses",
    "lines_with_tariffs": "lines with a tariff",
    "lines_with_ramps": "lines with a ramping limit",
    "zones_with_ramps": "zones with a ramping limit",
    "flow_based_zones": "flow-based zones",
    "reserve_borders": "borders open to balancing capacity",
    "reserve_demand": "MW of balancing capacity wanted in a mean period",
} | USAGE_NAMES


def totals(session: Session) -> dict[str, int]:
    """Has every key of `TOTAL_NAMES`. A trading zone that lists no hub is its own hub and area."""
    zones, hubs, lines = session.zones, session.hubs, session.lines
    own_hub = int((~zones.virtual & ~np.isin(np.arange(len(zones)), hubs.zone)).sum())
    return {
        "mtu_minutes": session.mtu_minutes,
        "periods": session.periods,
        "zones": len(zones),
        "areas": len(set(hubs.area)) + own_hub,
        "hubs": len(hubs) + own_hub,
        "lines": len(lines),
        "capacity": round(float((lines.forward + lines.backward).sum()) / session.periods),
        "lines_with_losses": int((lines.loss > 0).sum()),
        "lines_with_tariffs": int((lines.tariff > 0).sum()),
        "lines_with_ramps": int(np.isfinite(lines.ramp).sum()),
        "zones_with_ramps": int(np.isfinite(zones.ramp).sum()),
        "flow_based_zones": sum(len(region.zones) for region in session.regions),
        "reserve_borders": len(session.reserves.borders) if session.reserves else 0,
        "reserve_demand": round(float(session.reserves.demand.sum()) / session.periods) if session.reserves else 0,
    } | {name: sum(by_zone.values()) for name, by_zone in count_by_zone(session).items()}
