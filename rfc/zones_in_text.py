"""The zones that a free text says are affected."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from anyascii import anyascii

from rfc.zone_names import BY_WORDS, Zone, neighbours

_ALL = {"all", "every", "everywhere", "whole", "entire", "europe", "european", "sdac", "sidc"}
_ALL_ZONES = re.compile(r"\b(all|every|whole|entire)( \w+){0,3} (zones?|areas?|markets?)\b")
_FILLERS = {"and", "or", "the", "of", "in", "bidding", "zone", "zones", "area", "areas", "region", "only", "hubs"}
_NEGATIONS = {"except", "excluding", "not", "without", "apart", "outside", "than"}
_LONGEST = max(map(len, BY_WORDS))


class Reading(NamedTuple):
    named: frozenset[Zone]
    everywhere: bool
    excepted: frozenset[Zone]


def read(text: str) -> Reading:
    """Reads such answers as “FR, Spain”, “Core and its neighbours” and “All zones except Ireland”."""
    plain, everywhere = anyascii(text), False
    named: set[Zone] = set()
    denied: set[Zone] = set()
    for sentence in re.split(r"[.;()\n]", plain):
        into = named
        for clause in sentence.split(","):
            parts = list(_parts(clause, shouted=plain.isupper()))
            words: list[str] = []
            for place, part in enumerate(parts):
                if isinstance(part, tuple):
                    into.update(part)
                    continue
                words.append(part)
                if part in ("neighbours", "neighbors", "neighbouring"):
                    into.update([other for zone in into for other in neighbours(zone)])
                elif part in _ALL and into is named:
                    everywhere |= _means_all(parts[place:], alone=_FILLERS.issuperset(words[:-1]))
                elif part in _NEGATIONS or (part == "but" and everywhere and "also" not in parts):
                    into = denied
    return Reading(frozenset(named), everywhere, frozenset(denied - named if everywhere else ()))


def _means_all(parts: list[str | tuple[Zone, ...]], alone: bool) -> bool:
    """Whether the rest of a clause means every zone. “All Italian zones” and “all zones in Italy” do not."""
    end = next((place for place, part in enumerate(parts) if part in _NEGATIONS or part == "but"), len(parts))
    words = [part for part in parts[:end] if isinstance(part, str)]
    is_bare = alone and (_ALL | _FILLERS).issuperset(words)
    return len(words) == end and (is_bare or bool(_ALL_ZONES.search(" ".join(words))))


def _parts(clause: str, shouted: bool) -> Iterator[str | tuple[Zone, ...]]:
    """The zones of each name in it, and its other words."""
    typed, found = re.findall(r"[A-Za-z]+|[0-9]+", clause), list[tuple[str, tuple[Zone, ...]]]()
    words, place = tuple(word.lower() for word in typed), 0
    while place < len(words):
        size = next((size for size in range(_LONGEST, 0, -1) if words[place : place + size] in BY_WORDS), 1)
        found.append((" ".join(typed[place : place + size]), BY_WORDS.get(words[place : place + size], ())))
        place += size
    is_list = all(zones or name.lower() in _FILLERS for name, zones in found)
    for name, zones in found:
        yield zones if zones and _is_meant(name, is_list, shouted) else name.lower()


def _is_meant(name: str, is_list: bool, shouted: bool) -> bool:
    """Some names are also words: “at”, “be”, “IT systems”, “no”, “core”, “Nord Pool”."""
    if name.lower() in ("it", "no"):
        return is_list and name.isupper()
    if len(name) == 2 or name.lower() in ("nord", "sud", "sem"):
        return is_list or (name.isupper() and not shouted)
    return is_list or name != "core"
