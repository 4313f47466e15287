"""What the drawings share."""

import math
from os import PathLike
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

from coupling.effects.summary import Effects
from coupling.errors import UNSHOWABLE
from coupling.files.outputs import write_output

FONTS = "Helvetica, Arial, 'Libertinus Serif', sans-serif"  # the last named is the one that a PDF has
INK, QUIET, RULE = "#1c2430", "#596270", "#cdd2d9"
# From light to dark. Blue against orange is told apart with every common kind of colour blindness.
BLUES, ORANGES = ("#d3e4f3", "#86b7dc", "#1b5e9e"), ("#fde3c4", "#f5ab5c", "#a84a00")
STEPS = (1, 2, 5, 10)


class Svg(str):
    """A notebook shows it as a picture. All text in it is escaped."""

    def _repr_svg_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"<A drawing of {len(self):,} characters of SVG. A notebook shows it, and .save(path) keeps it>"

    def save(self, path: str | PathLike[str]) -> None:
        write_output(Path(path).expanduser(), [self.encode()])


def add(parent: Element, tag: str, words: str = "", /, **attributes: object) -> Element:
    values = {
        name.replace("_", "-"): f"{value:.1f}" if isinstance(value, float) else _showable(str(value))
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, values)
    element.text = _showable(words)
    return element


def _showable(words: str) -> str:
    return UNSHOWABLE.sub("?", words).replace("\ufffe", "?").replace("\uffff", "?")


class Drawing:
    def __init__(self, width: float, height: float, description: str) -> None:
        size = {"width": round(width), "height": round(height)}
        self.root = add(
            Element(""),
            "svg",
            xmlns="http://www.w3.org/2000/svg",
            viewBox=f"0 0 {size['width']} {size['height']}",
            role="img",
            aria_label=description,
            font_family=FONTS,
            font_size=13,
            fill=INK,
            **size,
        )
        add(self.root, "rect", fill="#fff", **size)

    def text(self, x: float, y: float, words: str, **attributes: object) -> None:
        add(self.root, "text", words, x=x, y=y, **attributes)

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str, /, **attributes: object) -> Element:
        return add(self.root, "line", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **attributes)

    def svg(self) -> Svg:
        return Svg(tostring(self.root, encoding="unicode"))


def titled(title: str, effects: Effects) -> str:
    """Mark an illustrative drawing in its title, since a picture may be passed on without its page's caveats."""
    return f"Illustrative: {title[0].lower()}{title[1:]}" if effects.illustrative else title


def round_number(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on, or their tenths, that is not less."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in STEPS if step * power >= least * (1 - 1e-9))


def short(value: float, sign: str = "") -> str:
    """To three figures, with k for thousands and M for millions."""
    value = float(f"{value:.3g}")
    unit, name = next(((unit, name) for unit, name in ((1e6, "M"), (1e3, "k")) if abs(value) >= unit), (1, ""))
    return f"{round(value / unit, 3):{sign}z,g}{name}".replace("-", "\N{MINUS SIGN}")


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"
