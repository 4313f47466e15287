"""The means as tables to read, for a page or a report. The workbook has every figure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from coupling.effects import wording
from coupling.effects.figures import BorderFigures, ZoneFigures, columns
from coupling.effects.summary import Amount, BorderEffect, Effects, Gain, Sides, ZoneEffect

PRICES = ("mean_price", "price_spread", "negative_hours", "scarcity_hours")
VOLUMES = ("bought", "sold", "curtailed_demand", "curtailed_supply", "paradoxically_rejected")
USE = ("flow", "exchanged", "congested_hours", "price_convergence")
NOTES = {
    "scarcity_hours": "Scarcity is a price at its maximum.",
    "curtailed_demand": "Curtailed volume was offered at any price, and not served.",
    "flow": "A negative flow runs against the arrow in the border's name.",
    "price_convergence": "Two prices converge when they are less than EUR 1/MWh apart.",
}


@dataclass(frozen=True)
class Table:
    """`rows` are those with an effect, the largest first. `others` are the rest."""

    title: str
    columns: list[str]
    rows: list[list[str]]
    others: list[list[str]]
    note: str = ""


def means(effects: Effects) -> list[Table]:
    zones = [(_zone_name(each), each, each.price, each.status) for each in effects.zones]
    borders = [(_border_name(each), each, each.flow, _news(each)) for each in effects.borders]
    volumes = [(name, each, _volume_moved(each), status) for name, each, _, status in zones]
    tables = [
        *([_gains(effects, effects.total)] if effects.total else []),
        _sides("Prices", "Zone", ZoneFigures, PRICES, zones),
        _sides("Borders", "Border", BorderFigures, USE, borders),
        _sides("Volumes", "Zone", ZoneFigures, VOLUMES, volumes, with_change=False),
    ]
    tables[-1].rows.insert(0, ["All zones", *(_pair(effects.whole, name) for name in _given(VOLUMES, [effects.whole]))])
    return [table for table in tables if table.rows or table.others]


def _gains(effects: Effects, total: Gain) -> Table:
    def row(gain: Gain) -> list[str]:
        return [gain.name, *map(wording.amount, wording.parts(gain).values())]

    rows, others = [row(total)], list[list[str]]()
    for gain in sorted(effects.gains, key=lambda gain: -abs(gain.total.value)):
        (rows if any(each.found for each in wording.parts(gain).values()) else others).append(row(gain))
    title = f"Who gains and who pays (EUR {wording.each(effects)})"
    note = "Storage counts among the producers. A border's congestion income goes half to each side."
    return Table(title, ["Zone", *wording.parts(total)], rows, others, note)


def _sides(
    title: str,
    heading: str,
    kind: type[ZoneFigures | BorderFigures],
    names: Sequence[str],
    entries: Sequence[tuple[str, Sides[Any], Amount | None, str]],
    *,
    with_change: bool = True,
) -> Table:
    """Each entry has its name, its figures, the change of the first, and whether anything in it is new or removed."""
    first, shown = columns(kind)[names[0]], _given(names, [sides for _, sides, _, _ in entries])
    note = " ".join(NOTES[name] for name in shown if name in NOTES)
    rows, others = list[list[str]](), list[list[str]]()
    for name, sides, change, news in sorted(entries, key=lambda each: (not each[3], -_size(each[2]))):
        cells = [wording.amount(change, first.decimals)] * with_change + [_pair(sides, each) for each in shown]
        # Storage can flatten prices and leave their mean as it was, and a flow can grow both ways.
        moved = _size(change) or any("→" in cell for cell in cells[with_change + 1 :])
        (rows if news or moved else others).append([name, *cells])
    headings = [f"Change ({first.unit})"] * with_change + [str(columns(kind)[name]) for name in shown]
    return Table(f"{title}, before → after", [heading, *headings], rows, others, note)


def _size(amount: Amount | None) -> float:
    return abs(amount.value) if amount and amount.found else 0


def _given(names: Sequence[str], rows: Sequence[Sides[Any]]) -> list[str]:
    sides = [side for row in rows for side in (row.before, row.after)]
    return [name for name in names if any(getattr(side, name) is not None for side in sides)]


def _pair(sides: Sides[Any], name: str) -> str:
    """One figure, if the two are the same as shown."""
    decimals = (columns(ZoneFigures) | columns(BorderFigures))[name].decimals
    values = getattr(sides.before, name), getattr(sides.after, name)
    return " → ".join(dict.fromkeys("none" if each is None else f"{each:z,.{decimals}f}" for each in values))


def _volume_moved(zone: ZoneEffect) -> Amount:
    size = sum(abs(getattr(zone.change, name) or 0) for name in VOLUMES)
    return Amount(size, 0, any("→" in _pair(zone, name) for name in VOLUMES))


def _zone_name(zone: ZoneEffect) -> str:
    related = f", {'from' if zone.status == 'new' else 'into'} {' + '.join(zone.related)}" if zone.related else ""
    return f"{zone.zone} ({zone.status}{related})" if zone.status else zone.zone


def _news(border: BorderEffect) -> str:
    lines = [f"new line {each}" for each in border.new_lines] + [
        f"line {each} removed" for each in border.removed_lines
    ]
    return border.status or ", ".join(lines)


def _border_name(border: BorderEffect) -> str:
    return f"{border.name} ({news})" if (news := _news(border)) else border.name
