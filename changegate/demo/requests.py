"""The demo's requests. Some are changes that Europe has made or is preparing, but their texts are made up."""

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


OFFSHORE_ZONE = _request(
    "An offshore bidding zone at Bornholm",
    "Wind farms of 3 GW get a zone of their own, with cables to Germany and to Denmark.",
    "topology",
    "coupling",
    {"op": "add_offshore_zone", "new_zone": "Bornholm", "wind": 3000, "shores": ["DE_LU", "DK_2"], "capacity": 2000},
    {"op": "change_line", "from": "Bornholm", "to": "DK_2", "forward": 1200, "backward": 1200},
    affected_areas="Bornholm, DE_LU, DK_2",
)
FINER_CURVES = _request(
    "Twelve times as many price steps in every curve",
    "Traders with many small plants ask to bid each of them at its own price.",
    "requirement",
    "parameters",
    _scale("curves", 12),
)
STORAGE_ORDERS = _request(
    "Storage orders for more batteries",
    "More batteries bid their power, capacity and efficiency, and the algorithm chooses when they charge.",
    "requirement",
    "products",
    {"op": "introduce_product", "product": "storage", "count": 30},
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
HYBRID_COUPLING = _request(
    "Advanced hybrid coupling on Core's outer borders",
    "Trade over each outer border competes for the region's margins, through a virtual zone of its own.",
    "requirement",
    "methodology",
    {"op": "couple_hybrid", "region": "Core"},
    affected_areas="Core and its neighbours",
)
END_OF_ALLOCATIONS = _request(
    "End of long-term allocations in Core",
    "The flow-based domain is no longer widened to hold the long-term rights that were sold.",
    "requirement",
    "methodology",
    {"op": "remove_allocations", "region": "Core"},
    affected_areas="Core",
    performance_impact="Expected to shorten the time to clear.",
)
HIGHER_PRICE_LIMIT = _request(
    "A maximum price of EUR 5,000/MWh",
    "The maximum price rises, so that it does not hide the value of energy in a shortage.",
    "requirement",
    "parameters",
    {"op": "set_price_limits", "price_max": 5000},
)
HALF_HOURS_AND_STEPS = _request(
    "Half-hourly products with finer curves",
    "Half-hourly periods, each with twice the price steps, follow solar output more closely.",
    "requirement",
    "methodology",
    {"op": "shorten_mtu", "mtu_minutes": 30},
    _scale("curves", 2),
)
GERMAN_BLOCKS = _request(
    "Twice the block orders in Germany and Luxembourg",
    "Raising the limit on block orders lets thermal plants bid their start-up patterns.",
    "requirement",
    "parameters",
    _scale("blocks", 2, "DE_LU"),
)
QUARTER_HOURS = _request(
    "Quarter-hours in all zones but Ireland",
    "Trading in quarter-hours aligns the day-ahead market with the settlement of imbalances. Ireland gets half-hours.",
    "requirement",
    "methodology",
    {"op": "shorten_mtu", "mtu_minutes": 15, "except": ["IE_SEM"]},
    {"op": "shorten_mtu", "mtu_minutes": 30, "zones": ["IE_SEM"]},
    affected_areas="All bidding zones",
    performance_impact="Four times as many periods. A marked rise in the time to clear is likely.",
)
CELTIC_CABLE = _request(
    "A cable between Ireland and France",
    "A new 700 MW cable joins Ireland to the continent.",
    "topology",
    "coupling",
    _line("IE_SEM", "FR", 700),
)
EARLY_CABLE = _request(
    "Another cable to Sardinia",
    "Another cable is planned. Its route and size are not yet settled.",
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
    "Research storage orders that span several days",
    "Study an order that lets a reservoir carry its energy from one day's auction to the next.",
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
    "A link along Italy's eastern coast",
    "A 1,200 MW link from the north to the south opens a second corridor.",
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
    "Eight times the price steps, for small plants",
    "Aggregators will bid each rooftop and home battery at its own price.",
    "requirement",
    "parameters",
    _scale("curves", 8),
)
SECOND_STRAIT = _request(
    "Second line to Sicily",
    "A second 600 MW line joins Sicily to the mainland.",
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
ALPINE_BLOCKS = _request(
    "Research seasonal block orders for the Alps",
    "Prototype the extra block orders that pumped storage would need.",
    "requirement",
    "products",
    _scale("blocks", 1.2, "AT", "CH"),
    type="IV",
)
CO_OPTIMISATION = _request(
    "Research the co-optimisation of energy and balancing capacity",
    "Prototype one auction in which aFRR and mFRR compete with energy for Italy's inner borders (Art. 4(16)).",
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
