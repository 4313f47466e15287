"""A session's size in figures: its periods, its network and its counts of orders."""

import numpy as np

from coupling.session import TIME_UNITS, Session
from coupling.tables import Floats
from coupling.usage import USAGE_NAMES, count_by_zone

TOTAL_NAMES = {
    "mtu_minutes": "minutes in a period",
    "periods": "periods",
    "zones": "bidding zones",
    **{f"zones_{minutes}": f"zones with a time unit of {minutes} minutes" for minutes in TIME_UNITS},
    "virtual_zones": "virtual zones",
    "areas": "scheduling areas",
    "hubs": "NEMO trading hubs",
    "price_max": "highest price allowed (EUR/MWh)",
    "price_min": "lowest price allowed (EUR/MWh)",
    "zones_with_narrower_prices": "zones with narrower price limits",
    "zones_with_limits": "zones with a net position limit",
    "net_position_limits": "MW of net position limits, both ways, in a mean period",
    "zones_with_ramps": "zones with a ramping limit",
    "lines": "lines",
    **{f"lines_{minutes}": f"lines with a time unit of {minutes} minutes" for minutes in TIME_UNITS},
    "capacity": "MW on all lines, both ways, in a mean period",
    "lines_with_losses": "lines with losses",
    "lines_with_tariffs": "lines with a tariff",
    "lines_with_ramps": "lines with a ramping limit",
    "line_sets": "line sets",
    "line_set_limits": "MW of limits on line sets, both ways, in a mean period",
    "flow_based_zones": "flow-based zones",
    "allocations": "long-term allocations",
    "allocated": "MW of long-term allocations in a mean period",
    "reserve_borders": "borders open to balancing capacity",
    "reserve_demand": "MW of balancing capacity wanted in a mean period",
} | USAGE_NAMES


def totals(session: Session) -> dict[str, int]:
    """Has every key of `TOTAL_NAMES`, in their order."""
    reserves = session.reserves
    found = {
        "mtu_minutes": session.mtu_minutes,
        "periods": session.periods,
        **_of_zones(session),
        **_of_network(session),
        "reserve_borders": len(reserves.borders) if reserves else 0,
        "reserve_demand": _in_a_mean_period(session, reserves.demand) if reserves else 0,
    }
    return found | {name: sum(by_zone.values()) for name, by_zone in count_by_zone(session).items()}


def _of_zones(session: Session) -> dict[str, int]:
    """A trading zone that lists no hub is its own hub and area."""
    zones, hubs = session.zones, session.hubs
    own_hub = int((~zones.virtual & ~np.isin(np.arange(len(zones)), hubs.zone)).sum())
    bidding = zones if zones.virtual.all() else zones.where(~zones.virtual)
    highest, lowest = bidding.price_max.max(), bidding.price_min.min()
    is_limited = np.isfinite(zones.net_position_min) | np.isfinite(zones.net_position_max)
    return {
        "zones": int((~zones.virtual).sum()),
        **{f"zones_{minutes}": int((bidding.mtu_minutes == minutes).sum()) for minutes in TIME_UNITS},
        "virtual_zones": int(zones.virtual.sum()),
        "areas": len(set(hubs.area)) + own_hub,
        "hubs": len(hubs) + own_hub,
        "price_max": round(float(highest)),
        "price_min": round(float(lowest)),
        "zones_with_narrower_prices": int(((bidding.price_max < highest) | (bidding.price_min > lowest)).sum()),
        "zones_with_limits": int(is_limited.any(axis=1).sum()),
        "net_position_limits": _in_a_mean_period(session, zones.net_position_max, -zones.net_position_min),
        "zones_with_ramps": int(np.isfinite(zones.ramp).sum()),
    }


def _of_network(session: Session) -> dict[str, int]:
    lines, sets, regions = session.lines, session.line_sets, session.regions
    line_minutes = session.line_units * session.mtu_minutes
    return {
        "lines": len(lines),
        **{f"lines_{minutes}": int((line_minutes == minutes).sum()) for minutes in TIME_UNITS},
        "capacity": _in_a_mean_period(session, lines.forward + lines.backward),
        "lines_with_losses": int((lines.loss > 0).sum()),
        "lines_with_tariffs": int((lines.tariff > 0).sum()),
        "lines_with_ramps": int(np.isfinite(lines.ramp).sum()),
        "line_sets": len(sets),
        "line_set_limits": _in_a_mean_period(session, sets.forward, sets.backward),
        "flow_based_zones": sum(len(region.zones) for region in regions),
        "allocations": sum(len(region.lta) for region in regions),
        "allocated": _in_a_mean_period(session, *(region.lta.capacity for region in regions)),
    }


def _in_a_mean_period(session: Session, *series: Floats) -> int:
    """The sum of these series. Where there is no limit, nothing is counted."""
    return round(sum(float(each[np.isfinite(each)].sum()) for each in series) / session.periods)
