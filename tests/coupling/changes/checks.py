"""What must hold of any changed session."""

from dataclasses import replace

import numpy as np

from coupling.auction.clearing import clear
from coupling.changes.apply import apply_operations
from coupling.changes.products.families import rivals
from coupling.errors import NoSolutionError
from coupling.files.session_reader import parse_session
from coupling.files.session_writer import encode_session, session_to_data
from coupling.usage import count_by_zone

ORDER_LISTS = ("curves", "blocks", "complex", "flexible", "merit_orders", "storage")


def changed(session, *operations, seed=1):
    """The changed session, once it is seen to be repeatable, to survive a file, and to have spared the original."""
    before = encode_session(session)
    after = apply_operations(session, operations, seed)
    written = encode_session(after)
    assert encode_session(parse_session(written, "changed")) == written
    assert encode_session(apply_operations(session, operations, seed)) == written
    assert encode_session(session) == before
    return after


def count(session, key, zones=None):
    return sum(number for zone, number in count_by_zone(session)[key].items() if not zones or zone in zones)


def energy(session):
    """MWh on offer, by zone and side. An exclusive group offers the mean of its blocks."""
    curves, blocks, flexible = session.curves, session.blocks, session.flexible
    totals = np.zeros((len(session.zones), 2))
    for orders, volume in (
        (curves, curves.total(curves.volume) * curves.length),
        (blocks, blocks.volume.sum(axis=1) / rivals(blocks)),
        (flexible, flexible.volume * flexible.length),
        (session.complex, session.complex.total(session.complex.volume)),
        (session.merit_orders, session.merit_orders.volume * session.zone_units[session.merit_orders.zone]),
    ):
        np.add.at(totals, (orders.zone, (orders.side > 0).astype(int)), volume * session.hours)
    return totals


def orders_in(session, zone):
    """As written. Blocks go without their ties and shares, which a family that spans zones has in common."""
    data = session_to_data(session)
    own = {name: [order for order in data.get(name, []) if order["zone"] == zone] for name in ORDER_LISTS}
    return own | {"blocks": [(block["id"], block["price"], block.get("hub")) for block in own["blocks"]]}


def clears(session):
    try:
        clear(session, first_solution=True)
    except NoSolutionError:
        return False
    return True


def without_price_limits(session):
    far = np.full(len(session.zones), 1e5)
    return replace(session, zones=replace(session.zones, price_min=-far, price_max=far))
