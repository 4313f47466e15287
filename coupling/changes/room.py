"""A changed session must still be one that a file could hold."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator

from coupling import limits
from coupling.errors import InputError
from coupling.files.session_writer import session_pieces
from coupling.session import Session
from coupling.usage import USAGE_NAMES

MOST = {
    "curves": limits.CURVE_STEPS,
    "blocks": limits.BLOCKS,
    "complex": limits.COMPLEX_ORDERS,
    "flexible": limits.FLEXIBLE_ORDERS,
    "merit_orders": limits.MERIT_ORDERS,
    "storage": limits.STORAGE_ORDERS,
    "reserve_offers": limits.RESERVE_OFFERS,
}
ORDER_NAMES = USAGE_NAMES | {"blocks": "blocks", "reserve_offers": "offers of balancing capacity"}


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the change would give a session more than the limit of {limit:,} {what}")


def require_orders(product: str, count: int) -> None:
    require_within(count, MOST[product], ORDER_NAMES[product])


def require_readable(session: Session) -> str:
    """Check the limits on a whole session, which it can exceed although each operation kept to its own.

    Measuring the session's size means writing its file, so this also returns its hash.
    """
    if reserves := session.reserves:
        borders = reserves.borders
        starts = Counter(zone for zone, line in zip(borders.from_zone, borders.line, strict=True) if not line)
        for region in session.regions:
            count = sum(starts[zone] for zone in region.zones)
            require_within(count, limits.RESERVE_RULES, "borders for balancing capacity in a region")
    digest = hashlib.sha256()

    def hashed() -> Iterator[bytes]:
        for piece in session_pieces(session):
            digest.update(piece)
            yield piece

    require_json_within(hashed(), limits.SESSION_BYTES, "as a file")
    return digest.hexdigest()


def require_json_within(pieces: Iterable[bytes], max_bytes: int, where: str) -> None:
    size = containers = 0
    for piece in pieces:
        size, containers = size + len(piece), containers + piece.count(b"[") + piece.count(b"{")
        require_within(-(-size // limits.MEGABYTE), max_bytes // limits.MEGABYTE, f"MB {where}")
        require_within(containers, limits.JSON_CONTAINERS, f"lists and objects {where}")
