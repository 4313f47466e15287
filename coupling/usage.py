"""What a session uses of each functionality, Art. 7(2). These are counts, which say nothing of any one order."""

import numpy as np

from coupling.reserves import MFRR, Offers
from coupling.session import NONE, Session
from coupling.tables import Bools, Ints

# Nothing is counted under two of these.
FUNCTIONALITIES = {
    "curves": "curve steps",
    "blocks": "block orders",
    "complex": "complex orders",
    "flexible": "flexible orders",
    "merit_orders": "merit orders",
    "storage": "storage orders",
    "flow_based_rows": "flow-based constraints",
    "reserve_offers": "balancing capacity offers",
}
# Kinds within them. A linked block is one that has a parent.
FEATURES = {
    "linked_blocks": "linked block orders",
    "exclusive_blocks": "exclusive block orders",
    "looped_blocks": "looped block orders",
    "mic": "minimum income orders",
    "scalable": "scalable complex orders",
    "pun": "PUN orders",
    "afrr": "offers of aFRR",
    "mfrr": "offers of mFRR",
    "reserve_blocks": "indivisible or linked balancing capacity offers",
}
FUNCTIONALITY_OF = {
    "linked_blocks": "blocks",
    "exclusive_blocks": "blocks",
    "looped_blocks": "blocks",
    "mic": "complex",
    "scalable": "complex",
    "pun": "merit_orders",
    "afrr": "reserve_offers",
    "mfrr": "reserve_offers",
    "reserve_blocks": "reserve_offers",
}
USAGE_NAMES = FUNCTIONALITIES | FEATURES


def count_by_zone(session: Session) -> dict[str, dict[str, int]]:
    """Has every key of `USAGE_NAMES`, and under it the zones that use it. Flow-based constraints go by region."""
    counts = {"flow_based_rows": {region.id: len(region.ram) for region in session.regions if len(region.ram)}}
    tallies = {key: np.bincount(zones) for key, zones in _zones_of(session).items()}
    tallies["curves"] = np.bincount(session.curves.zone, session.curves.step_count).astype(np.int64)
    for key, tally in tallies.items():
        counts[key] = {session.zones.id[zone]: count for zone, count in enumerate(tally.tolist()) if count}
    return {key: counts.get(key, {}) for key in USAGE_NAMES}


def reserve_kinds(offers: Offers) -> dict[str, Bools]:
    """Which offers of balancing capacity count under each key."""
    is_afrr = offers.product < MFRR.start
    return {"reserve_offers": is_afrr | True, "afrr": is_afrr, "mfrr": ~is_afrr, "reserve_blocks": offers.is_block}


def _zones_of(session: Session) -> dict[str, Ints]:
    blocks, orders, merit = session.blocks, session.complex, session.merit_orders
    offers = session.reserves.offers if session.reserves else None
    of_reserves = {key: offers.zone[counts] for key, counts in reserve_kinds(offers).items()} if offers else {}
    return of_reserves | {
        "blocks": blocks.zone,
        "complex": orders.zone,
        "flexible": session.flexible.zone,
        "merit_orders": merit.zone,
        "storage": session.storage.zone,
        "linked_blocks": blocks.zone[blocks.parent != NONE],
        "exclusive_blocks": blocks.zone[blocks.group != NONE],
        "looped_blocks": blocks.zone[blocks.loop_number != NONE],
        "mic": orders.zone[~orders.scalable],
        "scalable": orders.zone[orders.scalable],
        "pun": merit.zone[merit.pun],
    }
