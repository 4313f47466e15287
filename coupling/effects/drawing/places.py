"""Where each zone lies on the schematic map, in columns from the west and rows from the north."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from coupling.files.zone_codes import code_of
from coupling.tables import Floats

Place = tuple[float, float]

# fmt: off
EUROPE: dict[str, Place] = {
    "NO_4": (5.9, 0), "SE_1": (7.2, 0.6), "NO_3": (5, 1), "FI": (8.6, 1.5), "SE_2": (6.5, 1.6), "NO_5": (3.9, 1.9),
    "NO_1": (5.2, 2.2), "EE": (8.6, 2.6), "SE_3": (6.7, 2.8), "NO_2": (3.9, 3.1), "LV": (8.6, 3.6), "SE_4": (6.9, 4.1),
    "DK_1": (4.4, 4.1), "DK_2": (5.6, 4), "LT": (8.4, 4.7), "IE_SEM": (0.2, 4.6), "GB": (1.6, 4.9), "NL": (3.1, 5.2),
    "PL": (7.1, 5.6), "DE_LU": (4.6, 5.8), "DE_AT_LU": (4.6, 5.8), "BE": (2.7, 6.3), "CZ": (6.1, 6.6), "SK": (7.5, 6.7),
    "FR": (2, 7.6), "CH": (3.6, 7.6), "AT": (5.3, 7.6), "HU": (7.2, 7.8), "RO": (9, 8.1), "NORD": (3.7, 8.7),
    "SI": (5.2, 8.7), "HR": (6.4, 9), "RS": (8, 9.2), "ES": (1.3, 9.4), "BG": (9.6, 9.6), "PT": (0, 9.7),
    "CNOR": (4, 9.8), "BA": (6.4, 10), "XK": (8, 10.6), "CSUD": (4.5, 10.9), "SARD": (3, 10.9), "ME": (6.7, 11),
    "MK": (9.1, 11.1), "SUD": (5.6, 11.9), "AL": (7.7, 11.8), "GR": (9.5, 12.5), "CALA": (5.5, 12.9),
    "SICI": (4.2, 12.6), "MT": (2.9, 12.9),
}
# fmt: on
_BY_CODE = {code_of(zone): place for zone, place in EUROPE.items()}

ROOM = np.array([1.0, 0.9])  # two zones are at least so far apart, across or down
STEP = 0.2


def places(near: Mapping[str, Sequence[str]]) -> dict[str, Place]:
    """The place of each zone in `near`. An unknown zone takes the free place closest to its neighbours."""
    found: dict[str, Place] = {}
    for zone in near:
        if (place := _BY_CODE.get(code_of(zone))) and place not in found.values():
            found[zone] = place
    left = [zone for zone in near if zone not in found]
    reach = 2 + math.isqrt(len(left))
    free = np.mgrid[-reach : 10 + reach : STEP, -reach : 13 + reach : STEP].reshape(2, -1).T
    for place in found.values() if left else ():
        free = _clear_of(place, free)
    while left:
        zone = max(left, key=lambda zone: sum(other in found for other in near[zone]))
        # One that nothing joins to the rest goes beside the westernmost.
        anchors = [found[other] for other in near[zone] if other in found] or [min(found.values(), default=(5, 6))]
        distance = np.hypot(*((free - np.mean(anchors, axis=0)) * [0.9, 1]).T)
        found[zone] = tuple(free[len(free) - 1 - distance[::-1].round(6).argmin()].tolist())
        free = _clear_of(found[zone], free)
        left.remove(zone)
    return found


def _clear_of(place: Place, spots: Floats) -> Floats:
    return spots[(abs(spots - place) > ROOM - 1e-6).any(axis=1)]
