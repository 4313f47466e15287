"""Bidding zones by their Energy Identification Code (EIC), and the names that people give them."""

import re
from collections.abc import Iterable, Mapping

from coupling.files.tabular.kinds import plain

EIC = re.compile(r"\d\dY[A-Z0-9-]{13}", re.IGNORECASE)
GERMANY = "DE_LU DE Germany"

# The codes are ENTSO-E's. The first name is used where no other file has one. Case and punctuation do not count.
_NAMES = {
    "10YAL-KESH-----5": "AL Albania",
    "10YAT-APG------L": "AT Austria",
    "10YBA-JPCC-----D": "BA",
    "10YBE----------2": "BE Belgium",
    "10YCA-BULGARIA-R": "BG Bulgaria",
    "10YCH-SWISSGRIDZ": "CH Switzerland SVIZ",
    "10YCZ-CEPS-----N": "CZ Czechia",
    "10Y1001A1001A82H": GERMANY,
    "10Y1001A1001A83F": GERMANY,  # the country
    "10YCB-GERMANY--8": GERMANY,  # the control block
    "10Y1001A1001A63L": "DE_AT_LU",
    "10YDK-1--------W": "DK_1",
    "10YDK-2--------M": "DK_2",
    "10Y1001A1001A39I": "EE Estonia",
    "10YES-REE------0": "ES Spain",
    "10YFI-1--------U": "FI Finland",
    "10YFR-RTE------C": "FR France",
    "10YGB----------A": "GB UK",
    "10YGR-HTSO-----Y": "GR Greece",
    "10YHR-HEP------M": "HR Croatia",
    "10YHU-MAVIR----U": "HU Hungary",
    "10Y1001A1001A59C": "IE_SEM SEM IE Ireland",
    "10Y1001C--00096J": "IT_CALA CALA IT_Calabria",
    "10Y1001A1001A70O": "IT_CNOR CNOR IT_Centre_North",
    "10Y1001A1001A71M": "IT_CSUD CSUD IT_Centre_South",
    "10Y1001A1001A73I": "IT_NORD NORD IT_North",
    "10Y1001A1001A74G": "IT_SARD SARD IT_Sardinia",
    "10Y1001A1001A75E": "IT_SICI SICI IT_Sicily",
    "10Y1001A1001A788": "IT_SUD SUD IT_South",
    "10YLT-1001A0008Q": "LT Lithuania",
    "10YLV-1001A00074": "LV Latvia",
    "10YCS-CG-TSO---S": "ME Montenegro",
    "10YMK-MEPSO----8": "MK North_Macedonia",
    "10Y1001A1001A93C": "MT Malta MALT",
    "10YNL----------L": "NL Netherlands",
    "10YNO-1--------2": "NO_1",
    "10YNO-2--------T": "NO_2",
    "10YNO-3--------J": "NO_3",
    "10YNO-4--------9": "NO_4",
    "10Y1001A1001A48H": "NO_5",
    "10YPL-AREA-----S": "PL Poland",
    "10YPT-REN------W": "PT Portugal",
    "10YRO-TEL------P": "RO Romania",
    "10YCS-SERBIATSOV": "RS Serbia",
    "10Y1001A1001A44P": "SE_1",
    "10Y1001A1001A45N": "SE_2",
    "10Y1001A1001A46L": "SE_3",
    "10Y1001A1001A47J": "SE_4",
    "10YSI-ELES-----O": "SI Slovenia",
    "10YSK-SEPS-----K": "SK Slovakia",
    "10Y1001C--00100H": "XK Kosovo",
    # Virtual hubs
    "22Y201903144---9": "ALBE",
    "22Y201903145---4": "ALDE",
    "45Y0000000000046": "DK1_CO",
    "45Y0000000000054": "DK1_DE",
    "45Y000000000002A": "DK1_KS",
    "45Y0000000000038": "DK1_SB",
    "45Y000000000001C": "DK1_SK",
    "45Y0000000000070": "DK2_KO",
    "45Y0000000000062": "DK2_SB",
    "44Y-00000000161I": "FI_EL",
    "44Y-00000000160K": "FI_FS",
    "50Y73EMZ34CQL9AJ": "NO2_ND",
    "50YNBFFTWZRAHA3P": "NO2_NK",
    "50YCUY85S1HH29EK": "NO2_SK",
    "46Y000000000001Y": "SE3_FS",
    "46Y000000000002W": "SE3_KS",
    "46Y000000000005Q": "SE4_BC",
    "46Y000000000004S": "SE4_NB",
    "46Y000000000003U": "SE4_SP",
}
_CODES = {plain(name): code for code, names in reversed(_NAMES.items()) for name in (code, *names.split())}


def code_of(name: str) -> str:
    """The name itself, if its code is not known."""
    return _CODES.get(plain(name), name)


def same_zone(name: str, among: Iterable[str]) -> str | None:
    """The one of these that is the same zone, under whichever of its names."""
    spellings = {plain(zone): zone for zone in sorted(among)}
    code = code_of(name)
    others = map(plain, (name, code, *_NAMES.get(code, "").split()))
    return next((spellings[other] for other in others if other in spellings), None)


class ZoneNames:
    """Gives each code the name that the user's other data has for its zone."""

    def __init__(self, *known: Iterable[str], stated: Mapping[str, str] | None = None) -> None:
        """An earlier list of `known` names goes before a later one. `stated` has the user's own names, by code."""
        self._known = [set(names) for names in known]
        self._names = dict(stated or {})
        self.unknown: set[str] = set()  # the codes that stay their zones' names

    def of(self, zone: str) -> str:
        """What is no code stays as it is."""
        if not EIC.fullmatch(zone):
            return zone
        if (code := zone.upper()) not in self._names:
            found = next(filter(None, (same_zone(code, names) for names in self._known)), None)
            if not found and code not in _NAMES:
                self.unknown.add(code)
            self._names[code] = found or _NAMES.get(code, code).split()[0]
        return self._names[code]
