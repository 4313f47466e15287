"""A cable that ends in a virtual zone still belongs to the border between two bidding zones."""

import numpy as np

from coupling.session import Session
from coupling.tables import Ints


def landing_zones(session: Session) -> Ints:
    """Where each zone lies: in itself or, if it is virtual, in the only bidding zone that it borders in its region."""
    virtual, landing = session.zones.virtual, np.arange(len(session.zones))
    for region in session.regions:
        near, far = region.zones[np.vstack([region.borders, region.borders[:, ::-1]])].T
        lands = virtual[near] & ~virtual[far]
        lands &= np.bincount(near[lands], minlength=len(landing))[near] == 1
        landing[near[lands]] = far[lands]
    return landing


def landings(session: Session) -> dict[str, str]:
    """The same by name, for the virtual zones alone."""
    ids, landing = session.zones.id, landing_zones(session)
    return {ids[zone]: ids[landing[zone]] for zone in np.flatnonzero(session.zones.virtual)}
