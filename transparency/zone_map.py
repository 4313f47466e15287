"""Where the zones and their borders lie on the public site's map."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from coupling.effects.drawing.places import Place, places
from coupling.effects.drawing.svg import shortened
from coupling.generator.geography import BORDERS
from rfc.zone_names import EUROPE
from transparency.public.outlook import Tally

# A tile is 24 pixels wide and high on the narrowest phone, which is the least for a target.
CELL, TILE, MARGIN = (50, 49), (47, 43), 3
LONGEST_LABEL = 6
MOST_NEW_ZONES = 12  # any more are only in the list beside the map


@dataclass(frozen=True)
class Tile:
    tally: Tally
    x: int
    y: int

    @property
    def label(self) -> str:
        return shortened(self.tally.zone.code, LONGEST_LABEL)


@dataclass(frozen=True)
class ZoneMap:
    width: int
    height: int
    tiles: list[Tile]  # from north to south, as the keyboard reaches them
    borders: str  # an SVG path
    tile = TILE


def draw(tallies: Sequence[Tally], near: dict[str, list[str]]) -> ZoneMap:
    """`near` has, for each zone that is not one of Europe's present ones, those that it lies beside."""
    at = _places(tuple((code, tuple(others)) for code, others in list(near.items())[:MOST_NEW_ZONES]))
    left, top = (min(place[axis] for place in at.values()) for axis in (0, 1))
    corners = {
        code: (round((x - left) * CELL[0]) + MARGIN, round((y - top) * CELL[1]) + MARGIN) for code, (x, y) in at.items()
    }
    tiles = [Tile(each, *corners[each.zone.code]) for each in tallies if each.zone.code in corners]
    centres = {code: f"{x + TILE[0] // 2} {y + TILE[1] // 2}" for code, (x, y) in corners.items()}
    return ZoneMap(
        max(each.x for each in tiles) + TILE[0] + MARGIN,
        max(each.y for each in tiles) + TILE[1] + MARGIN,
        sorted(tiles, key=lambda each: (each.y // CELL[1], each.x)),
        "".join(f"M{centres[start]}L{centres[end]}" for start, end in BORDERS),
    )


@lru_cache(maxsize=8)
def _places(near: tuple[tuple[str, tuple[str, ...]], ...]) -> dict[str, Place]:
    return places(dict.fromkeys(EUROPE, ()) | dict(near))
