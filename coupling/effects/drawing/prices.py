"""A zone's prices before and after, by hour."""

import math

import numpy as np

from coupling.effects import wording
from coupling.effects.drawing.svg import BLUES, QUIET, RULE, Drawing, Svg, add, round_number, shortened, titled
from coupling.effects.summary import Effects
from coupling.errors import InputError

WIDTH, HEIGHT = 440, 260
LEFT, RIGHT, TOP, BOTTOM = 44, 432, 52, 214
STYLES = {
    "After": {"stroke": BLUES[2], "stroke_width": 2.5},
    "Before": {"stroke": "#d9730d", "stroke_width": 2, "stroke_dasharray": "4 3"},
}


def most_moved(effects: Effects) -> list[str]:
    """The zones that have prices by hour, by how far those move."""
    prices = effects.by_hour.prices if effects.by_hour else {}
    sides = {zone: np.array([each.before, each.after], dtype=np.float64) for zone, each in prices.items()}
    priced = [zone for zone, each in sides.items() if np.isfinite(each).any()]
    return sorted(priced, key=lambda zone: -np.nansum(abs(sides[zone][1] - sides[zone][0])))


def draw_prices(effects: Effects, zone: str) -> Svg:
    if not effects.by_hour or zone not in most_moved(effects):
        raise InputError(f"there are no prices by hour for '{zone}'", field="zone")
    hours, prices = effects.by_hour.hours, effects.by_hour.prices[zone]
    known = [price for price in (*prices.before, *prices.after) if price is not None]
    step = round_number(max(max(known) - min(known), 1) / 5)
    low = math.floor(min(known) / step)
    high = max(math.ceil(max(known) / step), low + 1)
    across = (RIGHT - LEFT) / len(hours)

    def level(price: float) -> float:
        return BOTTOM - (price / step - low) / (high - low) * (BOTTOM - TOP)

    title = titled(f"Prices in {shortened(zone, 16)} (EUR/MWh)", effects)
    drawing = Drawing(WIDTH, HEIGHT, f"Chart. {title}, before and after, by hour. The workbook has the figures.")
    drawing.text(0, 18, title, font_size=15, font_weight="bold")
    for tick in range(low, high + 1):
        y = level(tick * step)
        drawing.line(LEFT, y, RIGHT, y, RULE if tick else QUIET)
        label = f"{tick * step:g}".replace("-", "\N{MINUS SIGN}")
        drawing.text(LEFT - 6, y + 4, label, text_anchor="end", font_size=12, fill=QUIET)
    for at in range(0, len(hours), math.ceil(len(hours) / 7)):
        drawing.text(LEFT + at * across, BOTTOM + 18, hours[at][:5], text_anchor="middle", font_size=12, fill=QUIET)
    for left, series, (name, style) in zip(
        (LEFT + 90, LEFT), (prices.after, prices.before), STYLES.items(), strict=True
    ):
        path = [
            ("M" if at == 0 or series[at - 1] is None else "L")
            + f"{LEFT + at * across:.1f} {level(price):.1f}h{across:.2f}"
            for at, price in enumerate(series)
            if price is not None
        ]
        add(drawing.root, "path", d=f"M{left} 34h24{''.join(path)}", fill="none", **style)
        drawing.text(left + 30, 38, name, font_size=12)
    drawing.text(0, HEIGHT - 6, f"{wording.basis(effects)} Central European time.", font_size=12, fill=QUIET)
    return drawing.svg()
