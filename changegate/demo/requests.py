"""The demo's made-up requests."""

from typing import Any

Content = dict[str, Any]


def _request(title: str, description: str, purpose: str, nature: str, *operations: Content, **more: Any) -> Content:
    zones = [zone for each in operations for zone in (*each.get("zones", ()), each.get("from"), each.get("to")) if zone]
    return {
        "title": title,
        "type": "III",
        "purposes": [purpose],
        "natures": [nature] if nature else [],
        "description": f"{description} (A made-up example.)",
        "technical_requirement": "As set out under the change to the market." if operations else description,
        "operations": list(operations),
        "anticipated_usage": "Daily, from the go-live date.",
        "performance_impact": "Expected to stay within the thresholds.",
        "other_effects": "Local trading systems need a configuration update.",
        "risk_assessment": "Low. The previous configuration can be restored within a day.",
        "affected_areas": ", ".join(zones) or "All bidding zones",
        "cost_category": "common",
    } | more


def _scale(product: str, factor: float, *zones: str) -> Content:
    return {"op": "scale_usage", "product": product, "factor": factor} | ({"zones": list(zones)} if zones else {})


def _line(start: str, end: str, megawatts: float, **more: float) -> Content:
    return {"op": "add_line", "from": start, "to": end, "forward": megawatts, "backward": megawatts} | more


ISLAND_CABLE = _request(
    "Cable between the two islands",
    "A new 500 MW cable lets the two island zones trade with each other directly.",
    "topology",
    "coupling",
    _line("SARD", "SICI", 500),
)
FINER_CURVES = _request(
    "Twelve times as many price steps in every curve",
    "Traders with many small plants ask to bid each of them at its own price.",
    "requirement",
    "parameters",
    _scale("curves", 12),
)
SOUTHERN_BLOCKS = _request(
    "More block orders in the south",
    "Storage operators in the southern zones want to bid more charging and discharging blocks.",
    "requirement",
    "products",
    _scale("blocks", 2, "CALA", "SICI", "SUD"),
)
CABLE_LOSSES = _request(
    "Losses on the cable to Sardinia, in every market",
    "The cable's losses are allocated with its capacity, in the auctions and in continuous trading alike. "
    "Traders on the island are expected to send more orders to follow them.",
    "requirement",
    "methodology",
    {"op": "change_line", "from": "CSUD", "to": "SARD", "loss": 0.025},
    {"op": "scale_order_rate", "factor": 1.5, "zones": ["SARD"]},
    algorithm="intraday",
    markets=["day_ahead", "intraday", "continuous"],
    affected_areas="CSUD, SARD",
)
FLOW_BASED = _request(
    "Flow-based coupling of the mainland zones",
    "Limits on the grid's critical elements replace the fixed capacities between the mainland zones.",
    "requirement",
    "methodology",
    {"op": "make_flow_based", "region": "Mainland", "zones": ["NORD", "CNOR", "CSUD", "SUD", "CALA"], "outages": 1},
    performance_impact="Several hundred more constraints in each session.",
)
SCALABLE_ORDERS = _request(
    "Scalable complex orders replace complex orders",
    "A fixed term and a minimum volume take the place of the minimum income condition, which is harder to solve.",
    "requirement",
    "products",
    {"op": "replace_product", "product": "complex", "by": "scalable"},
    performance_impact="Expected to shorten the time to clear.",
)
END_OF_PUN = _request(
    "End of the single national purchase price (PUN)",
    "Buyers pay the price of their own zone, so the algorithm no longer has to find one price for them all.",
    "requirement",
    "products",
    {"op": "replace_product", "product": "pun", "by": "curves"},
    performance_impact="Expected to shorten the time to clear.",
)
HALF_HOURS_AND_STEPS = _request(
    "Half-hourly products with finer curves",
    "Half-hourly periods, each with twice the price steps, follow solar output more closely.",
    "requirement",
    "methodology",
    {"op": "shorten_mtu", "mtu_minutes": 30},
    _scale("curves", 2),
)
NORTHERN_BLOCKS = _request(
    "Twice the block orders in the north",
    "Raising the limit on block orders lets thermal plants in the north bid their start-up patterns.",
    "requirement",
    "parameters",
    _scale("blocks", 2, "NORD"),
)
QUARTER_HOURS = _request(
    "15-minute market time unit",
    "Trading in quarter-hours aligns the day-ahead market with the settlement of imbalances.",
    "requirement",
    "methodology",
    {"op": "shorten_mtu", "mtu_minutes": 15},
    performance_impact="Four times as many periods. A marked rise in the time to clear is likely.",
)
NORTH_SOUTH_LINK = _request(
    "Direct link from the north to the centre-south",
    "A new 2,000 MW direct-current link carries southern renewable power to the north.",
    "topology",
    "coupling",
    _line("NORD", "CSUD", 2000),
)
EARLY_CABLE = _request(
    "Second cable to the western island",
    "A second cable is planned. Its route and size are not yet settled.",
    "topology",
    "coupling",
    technical_requirement="",
    risk_assessment="",
    options_considered="One line of 400 or 800 MW, landing in CNOR or in CSUD.",
)
ROUNDING_FIX = _request(
    "Correct the rounding of net positions in the results file",
    "Net positions ending in exactly 0.05 MW are rounded down where they should be rounded up.",
    "bug_fix",
    "",
    type="II",
)
FIRMWARE = _request(
    "Firmware update on the standby servers", "Routine maintenance of machines not in use.", "hardware", "", type="I"
)
STORAGE_RESEARCH = _request(
    "Research a storage order type",
    "Study an order that lets a battery bid its capacity and efficiency in place of separate blocks.",
    "performance",
    "products",
    type="IV",
)
INTRADAY_BLOCKS = _request(
    "More block orders in the intraday auctions",
    "Brings the limit on blocks in the intraday auctions up to that of the day-ahead market.",
    "requirement",
    "parameters",
    _scale("blocks", 1.5),
    algorithm="intraday",
)
EASTERN_LINK = _request(
    "Eastern link from the north to the south",
    "A 1,200 MW link along the eastern coast opens a second corridor.",
    "topology",
    "coupling",
    _line("NORD", "SUD", 1200),
)
STORAGE_BLOCKS = _request(
    "Half as many block orders again, for storage",
    "Batteries that are now being built will bid their cycles as blocks.",
    "requirement",
    "parameters",
    _scale("blocks", 1.5),
)
SMALL_PLANTS = _request(
    "Thirty times the price steps, for small plants",
    "Aggregators will bid each rooftop and home battery at its own price.",
    "requirement",
    "parameters",
    _scale("curves", 30),
)
SECOND_STRAIT = _request(
    "Second line across the strait",
    "A second 600 MW line joins the southern island to the mainland.",
    "topology",
    "coupling",
    _line("CALA", "SICI", 600),
)
FASTER_SEARCH = _request(
    "Research a faster first solution",
    "Study whether yesterday's result can shorten the search for today's first valid solution.",
    "performance",
    "",
    type="IV",
)
WARM_START = _request(
    "Research a warm start for the intraday auctions",
    "Study whether an auction can start from the solution of the one before it.",
    "performance",
    "",
    type="IV",
    algorithm="intraday",
)
ISLAND_BLOCKS = _request(
    "Research seasonal block orders for the islands",
    "Prototype the extra block orders that the islands' pumped storage would need.",
    "requirement",
    "products",
    _scale("blocks", 1.2, "SARD", "SICI"),
    type="IV",
)
CO_OPTIMISATION = _request(
    "Research the co-optimisation of energy and balancing capacity",
    "Prototype one auction in which aFRR and mFRR compete with energy for the mainland's borders (Art. 4(16)).",
    "requirement",
    "methodology",
    {"op": "co_optimise", "zones": ["NORD", "CNOR", "CSUD", "SUD"], "offers": 4},
    type="IV",
    performance_impact="Four more markets in each zone. A marked rise in the time to clear is likely.",
)
DRAFT = {
    "title": "Linked block orders for the islands",
    "type": "III",
    "description": "First notes. (A made-up example.)",
}
