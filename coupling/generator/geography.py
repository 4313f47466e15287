"""Europe's bidding zones and their borders.

The names and most borders are ENTSO-E's, as listed in EnergieID/entsoe-py; Italy's zones go by their market's own
short names. Sizes and fleets are made up, to a plausible scale. Zones outside the coupling are included.
"""

from typing import NamedTuple


class Fleet(NamedTuple):
    """Solar and wind are capacities, as shares of peak demand. `cost` is the median offer of all other plant."""

    solar: float
    wind: float
    cost: float
    heating: float  # how much more is consumed in winter than on average


SOUTH = Fleet(solar=0.4, wind=0.3, cost=105, heating=0.04)
CENTRE = Fleet(solar=0.45, wind=0.45, cost=95, heating=0.08)
EAST = Fleet(solar=0.3, wind=0.2, cost=105, heating=0.08)
COAST = Fleet(solar=0.25, wind=0.7, cost=95, heating=0.09)
HYDRO = Fleet(solar=0.03, wind=0.3, cost=50, heating=0.16)
NUCLEAR = Fleet(solar=0.2, wind=0.25, cost=70, heating=0.14)

# Peak demand in GW, firm capacity as a multiple of it, fleet, and the neighbours among the zones listed before it.
ZONES: dict[str, tuple[float, float, Fleet, str]] = {
    "NORD": (22, 1.05, SOUTH, ""),
    "CNOR": (3.8, 0.95, SOUTH, "NORD"),
    "CSUD": (8, 1.0, SOUTH, "CNOR"),
    "SUD": (3.2, 2.0, SOUTH, "CSUD"),
    "CALA": (0.9, 2.6, SOUTH, "SUD"),
    "SICI": (2.6, 1.1, SOUTH, "CALA"),
    "SARD": (1.2, 1.5, SOUTH, "CNOR CSUD"),
    "MT": (0.5, 1.0, SOUTH, "SICI"),
    "FR": (70, 1.25, NUCLEAR, "NORD"),
    "ES": (36, 1.15, SOUTH, "FR"),
    "PT": (8, 1.1, SOUTH, "ES"),
    "CH": (9, 1.4, NUCLEAR, "NORD FR"),
    "AT": (10, 1.2, CENTRE, "NORD CH"),
    "DE_LU": (72, 1.05, CENTRE, "FR CH AT"),
    "BE": (12, 1.0, CENTRE, "FR DE_LU"),
    "NL": (17, 1.15, COAST, "DE_LU BE"),
    "GB": (42, 1.05, COAST, "FR BE NL"),
    "IE_SEM": (6.5, 1.1, COAST, "GB"),
    "CZ": (10, 1.3, EAST, "AT DE_LU"),
    "PL": (25, 1.1, EAST, "DE_LU CZ"),
    "SK": (4, 1.25, NUCLEAR, "CZ PL"),
    "HU": (6.5, 0.9, EAST, "AT SK"),
    "SI": (2.1, 1.15, EAST, "NORD AT HU"),
    "HR": (2.9, 1.0, EAST, "HU SI"),
    "RO": (8, 1.15, EAST, "HU"),
    "BG": (6, 1.35, EAST, "RO"),
    "GR": (8.5, 1.15, SOUTH, "SUD BG"),
    "RS": (5.5, 1.1, EAST, "HU HR RO BG"),
    "BA": (1.8, 1.4, EAST, "HR RS"),
    "ME": (0.5, 1.4, EAST, "CSUD RS BA"),
    "MK": (1.2, 0.95, EAST, "BG GR RS"),
    "AL": (1.3, 1.1, SOUTH, "GR ME"),
    "XK": (1.2, 0.95, EAST, "RS ME MK AL"),
    "DK_1": (3.8, 0.9, COAST, "DE_LU NL GB"),
    "DK_2": (2.4, 0.9, COAST, "DE_LU DK_1"),
    "NO_2": (6, 1.9, HYDRO, "DE_LU NL GB DK_1"),
    "NO_1": (7, 0.8, HYDRO, "NO_2"),
    "NO_5": (3, 2.0, HYDRO, "NO_2 NO_1"),
    "NO_3": (4.2, 1.05, HYDRO, "NO_1 NO_5"),
    "NO_4": (3, 1.5, HYDRO, "NO_3"),
    "SE_4": (4.2, 0.7, COAST, "DE_LU PL DK_2"),
    "SE_3": (15, 1.0, NUCLEAR, "DK_1 NO_1 SE_4"),
    "SE_2": (2.8, 2.6, HYDRO, "NO_3 NO_4 SE_3"),
    "SE_1": (1.7, 2.5, HYDRO, "NO_4 SE_2"),
    "FI": (13, 1.05, NUCLEAR, "NO_4 SE_3 SE_1"),
    "EE": (1.4, 1.0, COAST, "FI"),
    "LV": (1.2, 1.3, EAST, "EE"),
    "LT": (2, 0.9, COAST, "PL SE_4 LV"),
}
BORDERS = tuple((other, zone) for zone, (*_, neighbours) in ZONES.items() for other in neighbours.split())

ITALY = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")
REGIONS = {
    "Core": ("AT", "BE", "CZ", "DE_LU", "FR", "HR", "HU", "NL", "PL", "RO", "SI", "SK"),
    "Nordic": ("DK_1", "DK_2", "FI", "NO_1", "NO_2", "NO_3", "NO_4", "NO_5", "SE_1", "SE_2", "SE_3", "SE_4"),
}
SEA_CABLES = (
    ("CSUD", "SARD"),
    ("NL", "GB"),
    ("GB", "IE_SEM"),
    ("NL", "NO_2"),
    ("DE_LU", "NO_2"),
    ("DE_LU", "SE_4"),
    ("PL", "SE_4"),
    ("SE_4", "LT"),
)
COMPLEX_MARKETS = ("ES", "PT", "IE_SEM")
# Minutes. Ireland trades half-hours, and the markets outside the coupling are taken to trade hours.
LONGER_UNITS = {"IE_SEM": 30} | dict.fromkeys(("GB", "CH", "RS", "BA", "ME", "MK", "AL", "XK"), 60)
# The direct current links that a flow-based region sees through virtual zones, with that region.
COUPLED_CABLES = {
    ("DE_LU", "BE"): ("ALEGrO", "Core"),
    ("DK_1", "DK_2"): ("Storebaelt", "Nordic"),
    ("DK_1", "NO_2"): ("Skagerrak", "Nordic"),
    ("DK_1", "SE_3"): ("KontiSkan", "Nordic"),
    ("SE_3", "FI"): ("FennoSkan", "Nordic"),
    ("NL", "DK_1"): ("COBRA", "Nordic"),
    ("DE_LU", "DK_2"): ("Kontek", "Nordic"),
    ("NL", "NO_2"): ("NorNed", "Nordic"),
    ("DE_LU", "NO_2"): ("NordLink", "Nordic"),
    ("DE_LU", "SE_4"): ("Baltic", "Nordic"),
    ("PL", "SE_4"): ("SwePol", "Nordic"),
    ("SE_4", "LT"): ("NordBalt", "Nordic"),
    ("FI", "EE"): ("Estlink", "Nordic"),
}
ALLOCATING_REGIONS = ("Core",)  # those that include long-term allocations
