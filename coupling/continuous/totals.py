"""How much a stream's market uses each of its rules. These are totals of its first line, and say nothing of orders."""

from itertools import compress

from coupling.continuous.market import MarketSetup

MARKET_TOTAL_NAMES = {
    "auctions": "intraday auctions",
    "suspension_minutes": "minutes of suspension for auctions",
    "late_borders": "lines and regions open in the last hour before delivery",
    "late_zones": "zones open in the last half-hour before delivery",
    "stable_flows": "minimum stable flows",
    "intuitive_regions": "intuitive flow-based regions",
    "preferred_shippers": "NEMOs with a preferred shipper",
}


def market_totals(market: MarketSetup) -> dict[str, int]:
    network = market.network
    zones, lines = list(map(market.of_zone, network.zones.id)), list(map(market.of_line, network.lines.id))
    borders = [*lines, *(market.of_region(region.id) for region in network.regions)]
    minimums = [
        each.min_stable_flow for table in (zones, lines, map(market.of_set, network.line_sets.id)) for each in table
    ]
    return {
        "auctions": len(market.auctions),
        "suspension_minutes": round(sum(each.minutes_before + each.minutes_after for each in market.auctions)),
        "late_borders": sum(each.gate_close_minutes < 60 for each in borders),
        "late_zones": sum(each.gate_close_minutes < 30 for each in compress(zones, ~network.zones.virtual)),
        "stable_flows": sum(map(bool, minimums)),
        "intuitive_regions": sum(region.is_intuitive for region in network.regions),
        "preferred_shippers": sum(map(bool, market.preferred_shippers.values())),
    }
