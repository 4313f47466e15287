"""Who gains and who pays, as bars."""

from coupling.effects import wording
from coupling.effects.drawing.svg import BLUES, ORANGES, QUIET, Drawing, Svg, add, short, titled
from coupling.effects.summary import Effects
from coupling.errors import InputError

WIDTH, ROW, HEAD = 420, 26, 32
LEFT, RIGHT = 135, 335  # of the bars
LEAST_RANGE = 100  # EUR
OUTLINE = {"fill": "none", "stroke": QUIET, "stroke_dasharray": "3 2"}


def draw_gains(effects: Effects) -> Svg:
    if not (total := effects.total):
        raise InputError("continuous trading has no surplus to draw")
    parts = wording.parts(total)
    title = titled(f"Who gains and who pays (EUR {wording.each(effects)})", effects)
    bottom = HEAD + ROW * len(parts)
    drawing = Drawing(WIDTH, bottom + 24, f"Bar chart. {' '.join(effects.headline[:2])}")
    drawing.text(0, 18, title, font_size=15, font_weight="bold")
    values = [0, *(each.value for each in parts.values())]
    scale = (RIGHT - LEFT) / max(max(values) - min(values), effects.gap, LEAST_RANGE)
    zero = LEFT - min(values) * scale
    for number, (name, amount) in enumerate(parts.items()):
        top, weight = HEAD + ROW * number, "bold" if amount is total.total else "normal"
        drawing.text(0, top + 17, name, font_weight=weight)
        figure = short(amount.value, "+") if amount.found else wording.NONE_FOUND
        drawing.text(WIDTH - 2, top + 17, figure, text_anchor="end", font_weight=weight)
        # An amount shown as "none found" gets an outline, so that the parts are still seen to add up.
        fill = {"fill": BLUES[2] if amount.value > 0 else ORANGES[1]} if amount.found else OUTLINE
        length = abs(amount.value) * scale
        add(drawing.root, "rect", x=zero - length * (amount.value < 0), y=top + 4, width=length, height=18, **fill)
    drawing.line(zero, HEAD, zero, bottom, QUIET)
    drawing.text(0, bottom + 18, wording.basis(effects), font_size=12, fill=QUIET)
    return drawing.svg()
