"""A schematic map: zones coloured by the effect, and borders drawn by their change of flow."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np

from coupling.effects import wording
from coupling.effects.drawing.places import Place, places
from coupling.effects.drawing.svg import (
    BLUES,
    INK,
    ORANGES,
    QUIET,
    RULE,
    Drawing,
    Svg,
    add,
    round_number,
    short,
    shortened,
    titled,
)
from coupling.effects.summary import Amount, BorderEffect, Effects, ZoneEffect
from coupling.errors import InputError

Colour = Literal["total", "consumers", "producers", "congestion_income", "price"]

COLOURS: dict[Colour, str] = {
    "total": "Total surplus",
    "consumers": "Consumer surplus",
    "producers": "Producer surplus",
    "congestion_income": "Congestion income",
    "price": "Mean price",
}
CELL, BOX, MARGIN = np.array([76, 53]), (58, 32), 8
HEAD, LEGEND, LEAST_WIDTH = 30, 84, 560
FEW_ZONES = 15  # these are drawn further apart
NEUTRAL = "#eef0f3"
WIDEST, LEAST_SHARE = 7, 0.05  # the largest change of flow; and the share of it below which a border is drawn plain
DASHES = "5 3"


def colours_of(effects: Effects) -> dict[Colour, str]:
    return COLOURS if effects.total else {"price": COLOURS["price"]}


@dataclass(frozen=True)
class _Scale:
    """Three shades each way. What is good for the buyers or for the whole is blue: a gain, or a lower price."""

    breaks: list[float]
    good: int

    @classmethod
    def of(cls, amounts: list[Amount], good: int) -> "_Scale":
        top = max((abs(each.value) for each in amounts if each.found), default=0)
        return cls([round_number(top / 20), round_number(top / 4)] if top else [], good)

    def shade(self, value: float) -> str:
        return (BLUES if value * self.good > 0 else ORANGES)[bisect_right(self.breaks, abs(value))]

    def key(self) -> list[tuple[str, str]]:
        if not self.breaks:
            return [(NEUTRAL, wording.NONE_FOUND)]
        low, high = self.breaks

        def side(sign: int) -> list[tuple[str, str]]:
            near, far = short(sign * low, "+"), short(sign * high, "+")
            shades = map(self.shade, (sign * low / 2, sign * low, sign * high))
            return list(zip(shades, (f"up to {near}", f"up to {far}", "more"), strict=True))

        return [*side(-1)[::-1], (NEUTRAL, wording.NONE_FOUND), *side(1)]


def draw_map(effects: Effects, colour: Colour | None = None) -> Svg:
    """By default the colours show the total surplus or, in continuous trading, the mean price."""
    choices = colours_of(effects)
    if (colour := colour or next(iter(choices))) not in choices:
        raise InputError(f"'{colour}' is not one of {', '.join(choices)}", field="colour")
    if colour == "price":
        amounts, unit = {each.zone: each.price for each in effects.zones if each.price}, "EUR/MWh"
    else:
        amounts = {zone: getattr(gain, colour) for gain in effects.gains for zone in gain.zones}
        unit = f"EUR {wording.each(effects)}"
    scale = _Scale.of(list(amounts.values()), -1 if colour == "price" else 1)
    at, width, height = _layout(effects)
    title = titled(f"Change in {choices[colour].lower()} ({unit})", effects)
    drawing = Drawing(width, height + LEGEND, f"Map. {title}. {' '.join(effects.headline)}")
    drawing.text(MARGIN, 20, title, font_size=15, font_weight="bold")

    largest = max((abs(each.flow.value) for each in effects.borders if each.flow.found), default=0)
    for border in sorted(effects.borders, key=lambda each: each.flow.found * abs(each.flow.value)):
        _border(drawing, border, at[border.start], at[border.end], largest)
    # Zones that share a gain show it once.
    first = {zone: gain.zones[0] for gain in effects.gains for zone in gain.zones[1:] if colour != "price"}
    for zone in effects.zones:
        _zone(drawing, zone, at[zone.zone], amounts.get(zone.zone), first.get(zone.zone), scale, unit)
    _legend(drawing, effects, height, scale, largest)
    return drawing.svg()


def _layout(effects: Effects) -> tuple[dict[str, Place], float, float]:
    """Each zone's centre, and the width and the height that they need."""
    near: dict[str, list[str]] = {each.zone: [] for each in effects.zones}
    for border in effects.borders:
        near[border.start].append(border.end)
        near[border.end].append(border.start)
    for zone in effects.zones:
        near[zone.zone] += zone.related * 3  # closer to its parent than to its neighbours
    found = places(near)
    points = np.array(list(found.values())) * CELL * (1.5 if len(found) <= FEW_ZONES else 1)
    across, down = np.ptp(points, axis=0) + BOX + 2 * MARGIN
    width = max(across, LEAST_WIDTH)
    points += np.array([(width - across + BOX[0]) / 2, HEAD + BOX[1] / 2]) + MARGIN - points.min(axis=0)
    return dict(zip(found, map(tuple, points.tolist()), strict=True)), width, HEAD + down


def _border(drawing: Drawing, border: BorderEffect, start: Place, end: Place, largest: float) -> None:
    share = abs(border.flow.value) / largest if border.flow.found else 0
    is_new, is_gone = border.status == "new" or border.new_lines, border.status == "removed" or border.removed_lines
    dashes = {"stroke_dasharray": DASHES} if is_new or is_gone else {}
    if share < LEAST_SHARE:
        line = drawing.line(*start, *end, INK if dashes else RULE, stroke_width=1.2, **dashes)
    else:
        start, end = (start, end) if border.flow.value > 0 else (end, start)
        line = _arrow(drawing, start, end, max(WIDEST * share, 1), **dict.fromkeys(dashes, "9 3"))
    add(line, "title", f"{border.name}: {wording.amount(border.flow, 1)}{' MW' * border.flow.found}")


def _arrow(drawing: Drawing, start: Place, end: Place, width: float, /, **attributes: object) -> Element:
    """Its head is halfway, where no zone hides it."""
    line = drawing.line(*start, *end, INK, stroke_width=float(width), **attributes)
    (x, y), size = np.add(start, end) / 2, 3.5 + 0.75 * width
    angle = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    head = f"{size:.1f},0 {-size:.1f},{size:.1f} {-size:.1f},{-size:.1f}"
    add(drawing.root, "polygon", points=head, transform=f"translate({x:.1f} {y:.1f}) rotate({angle:.0f})")
    return line


def _zone(
    drawing: Drawing, zone: ZoneEffect, at: Place, amount: Amount | None, first: str | None, scale: _Scale, unit: str
) -> None:
    fill, figure, told = "#fff", str(zone.status), str(zone.status or "no figure")
    if amount and amount.found:
        is_price = scale.good < 0
        fill, figure = scale.shade(amount.value), _signed(amount.value, is_price)
        told = f"{wording.amount(amount, 2 * is_price)} {unit}"
    elif amount:
        fill, told = NEUTRAL, wording.NONE_FOUND
    if first:
        figure, told = f"with {shortened(first, 5)}", f"together with {first}, {told}"
    group = add(drawing.root, "g", text_anchor="middle", transform=f"translate({at[0]:.1f} {at[1]:.1f})")
    add(group, "title", f"{zone.zone}: {told}")
    edge = {"stroke": INK, "stroke_dasharray": DASHES} if zone.status else {"stroke": QUIET, "stroke_width": 0.5}
    add(group, "rect", x=-BOX[0] / 2, y=-BOX[1] / 2, width=BOX[0], height=BOX[1], rx=6, fill=fill, **edge)
    ink, name = "#fff" if fill in (BLUES[-1], ORANGES[-1]) else INK, shortened(zone.zone, 9)
    size = min(13.0, 84 / len(name))
    add(group, "text", name, y=-2 if figure else 4.5, fill=ink, font_size=size, font_weight="bold")
    if figure:
        add(group, "text", figure, y=12, fill=ink, font_size=10 if first else 12)


def _signed(value: float, is_price: bool) -> str:
    return f"{value:+.2f}".replace("-", "\N{MINUS SIGN}") if is_price and abs(value) < 100 else short(value, "+")


def _legend(drawing: Drawing, effects: Effects, top: float, scale: _Scale, largest: float) -> None:
    for number, (fill, words) in enumerate(scale.key()):
        left = MARGIN + 77 * number
        add(drawing.root, "rect", x=left, y=top + 6, width=75, height=12, fill=fill, stroke=QUIET, stroke_width=0.5)
        drawing.text(left + 37.5, top + 32, words, text_anchor="middle", font_size=12)
    row, left = top + 52, MARGIN + 48
    if largest:
        _arrow(drawing, (MARGIN, row), (MARGIN + 40, row), WIDEST)
        drawing.text(
            left,
            row + 4,
            f"{wording.rounded(largest) if largest >= 10 else short(largest)} MW more flow this way, on average",
            font_size=12,
        )
    elif effects.borders:
        drawing.line(MARGIN, row, MARGIN + 40, row, RULE, stroke_width=1.2)
        drawing.text(left, row + 4, "No change of mean flow found", font_size=12)
    lines = (each.status or each.new_lines or each.removed_lines for each in effects.borders)
    if any(lines) or any(each.status for each in effects.zones):
        drawing.line(320, row, 360, row, INK, stroke_width=1.2, stroke_dasharray=DASHES)
        drawing.text(368, row + 4, "New or removed", font_size=12)
    drawing.text(MARGIN, top + 76, wording.basis(effects), font_size=12, fill=QUIET)
