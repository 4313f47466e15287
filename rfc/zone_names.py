"""Europe's bidding zones, and the codes, countries and regions by which people name them."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from anyascii import anyascii

from coupling.files.zone_codes import code_of
from coupling.generator.geography import BORDERS, COUPLED_CABLES, ITALY, REGIONS

Words = tuple[str, ...]

LONGEST_SLUG = 100
# The countries that have several zones.
COUNTRIES = {
    "Denmark": ("DK_1", "DK_2"),
    "Italy": ITALY,
    "Norway": ("NO_1", "NO_2", "NO_3", "NO_4", "NO_5"),
    "Sweden": ("SE_1", "SE_2", "SE_3", "SE_4"),
}


@lru_cache(maxsize=10_000)
def words_in(name: str) -> Words:
    """A name's runs of letters and of digits, so that DK1, DK_1 and dk-1 are one name."""
    return tuple(re.findall(r"[a-z]+|[0-9]+", anyascii(name).lower()))


@dataclass(frozen=True, order=True)
class Zone:
    code: str
    name: str = ""  # none for a zone that is not in `EUROPE`, such as one that a request creates

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.name else self.code

    @cached_property
    def slug(self) -> str:
        """It stands in addresses and in stored rows. The slug of a slug is itself."""
        return "-".join(words_in(self.code) or words_in(self.code.encode().hex()))[:LONGEST_SLUG].rstrip("-")

    @property
    def order(self) -> tuple[str, str]:
        """By country, so that a list has Norway's zones together."""
        return next((name for name, codes in COUNTRIES.items() if self.code in codes), self.short), self.code

    @property
    def short(self) -> str:
        """For a sentence."""
        return self.name or self.code


# Each zone's name, and then others for it. A name that several zones have stands for them all.
_DENMARK, _ITALY = "Denmark, Danish, Danmark", "Italy, Italian, Italia, IT"
_NORWAY, _SWEDEN = "Norway, Norwegian, Norge, NO", "Sweden, Swedish, Sverige, SE"
_NAMES = {
    "AL": "Albania, Albanian, Shqipëria",
    "AT": "Austria, Austrian, Österreich, Oesterreich, DE_AT_LU",
    "BA": "Bosnia and Herzegovina, Bosnia, Bosnian, Herzegovina",
    "BE": "Belgium, Belgian, België, Belgique, Benelux, ALBE",
    "BG": "Bulgaria, Bulgarian, България",
    "CALA": f"Calabria, IT_CALA, IT_Calabria, {_ITALY}",
    "CH": "Switzerland, Swiss, Schweiz, Suisse, Svizzera",
    "CNOR": f"Central-northern Italy, IT_CNOR, IT_Centre_North, Centro Nord, {_ITALY}",
    "CSUD": f"Central-southern Italy, IT_CSUD, IT_Centre_South, Centro Sud, {_ITALY}",
    "CZ": "Czechia, Czech Republic, Czech, Česko",
    "DE_LU": "Germany and Luxembourg, Germany, German, Deutschland, Luxembourg, DE, LU, DELU, DE_AT_LU, Benelux, ALDE",
    "DK_1": f"Western Denmark, Jutland, {_DENMARK}, DK",
    "DK_2": f"Eastern Denmark, Zealand, {_DENMARK}, DK",
    "EE": "Estonia, Estonian, Eesti, Baltic, Baltics",
    "ES": "Spain, Spanish, España, Iberia, Iberian, MIBEL",
    "FI": "Finland, Finnish, Suomi",
    "FR": "France, French",
    "GB": "Great Britain, Britain, British, United Kingdom, UK",
    "GR": "Greece, Greek, Ελλάδα, Hellas",
    "HR": "Croatia, Croatian, Hrvatska",
    "HU": "Hungary, Hungarian, Magyarország",
    "IE_SEM": "Ireland and Northern Ireland, Ireland, Northern Ireland, Irish, Éire, IE, SEM",
    "LT": "Lithuania, Lithuanian, Lietuva, Baltic, Baltics",
    "LV": "Latvia, Latvian, Latvija, Baltic, Baltics",
    "ME": "Montenegro, Montenegrin, Crna Gora",
    "MK": "North Macedonia, Macedonia, Macedonian",
    "MT": "Malta, Maltese",
    "NL": "Netherlands, Dutch, Nederland, Holland, Benelux",
    "NORD": f"Northern Italy, IT_NORD, IT_North, {_ITALY}",
    "NO_1": f"South-eastern Norway, {_NORWAY}",
    "NO_2": f"South-western Norway, {_NORWAY}",
    "NO_3": f"Central Norway, {_NORWAY}",
    "NO_4": f"Northern Norway, {_NORWAY}",
    "NO_5": f"Western Norway, {_NORWAY}",
    "PL": "Poland, Polish, Polska",
    "PT": "Portugal, Portuguese, Iberia, Iberian, MIBEL",
    "RO": "Romania, Romanian",
    "RS": "Serbia, Serbian, Srbija",
    "SARD": f"Sardinia, Sardegna, IT_SARD, IT_Sardinia, {_ITALY}",
    "SE_1": f"Northern Sweden, {_SWEDEN}",
    "SE_2": f"North-central Sweden, {_SWEDEN}",
    "SE_3": f"South-central Sweden, {_SWEDEN}",
    "SE_4": f"Southern Sweden, {_SWEDEN}",
    "SI": "Slovenia, Slovenian, Slovenija",
    "SICI": f"Sicily, Sicilia, IT_SICI, IT_Sicily, {_ITALY}",
    "SK": "Slovakia, Slovak, Slovensko",
    "SUD": f"Southern Italy, IT_SUD, IT_South, {_ITALY}",
    "XK": "Kosovo",
}
EUROPE = {code: Zone(code, names.partition(",")[0]) for code, names in _NAMES.items()}


def _by_words() -> dict[Words, tuple[Zone, ...]]:
    found: dict[Words, tuple[Zone, ...]] = {}
    for code, zone in EUROPE.items():
        regions = [name for region, codes in REGIONS.items() if code in codes for name in (region, f"{region}s")]
        virtual = [f"{code}_{cable}" for ends, (cable, _) in COUPLED_CABLES.items() if code in ends]
        for words in set(map(words_in, (code, code_of(code), *_NAMES[code].split(","), *regions, *virtual))):
            found[words] = (*found.get(words, ()), zone)
    del found["cores",]
    return found


BY_WORDS = _by_words()
_CABLES = {cable.lower() for cable, _ in COUPLED_CABLES.values()}


def zones_called(name: str) -> tuple[Zone, ...]:
    """Those of Europe's zones for which this whole name stands. A virtual hub stands for the zone that it lies in."""
    words, is_known = words_in(name), code_of(name) != name
    landing = BY_WORDS.get(words[:-1], ()) if is_known else ()
    return BY_WORDS.get(words) or BY_WORDS.get(words_in(code_of(name))) or landing


def same_zone_as(name: str) -> Zone | None:
    """The bidding zone that market data calls so. A virtual zone, or a group of zones, is none."""
    zones, words = zones_called(name), words_in(name)
    if not zones:
        return Zone(name)
    is_virtual = words[-1] in _CABLES or code_of(name) not in (name, code_of(zones[0].code))
    return zones[0] if len(zones) == 1 and not is_virtual else None


def neighbours(zone: Zone) -> list[Zone]:
    return sorted(EUROPE[end if start == zone.code else start] for start, end in BORDERS if zone.code in (start, end))
