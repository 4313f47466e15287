"""Who gains and who pays. Every figure and caveat is that of the frozen `Effects`: nothing is worked out here."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import msgspec

from assessment.impact.effects.showing import Shown
from core.web.charts import Chart, chart
from core.wording import counted, listed
from coupling.effects import tables, wording
from coupling.effects.drawing.bars import draw_gains
from coupling.effects.drawing.map import draw_map
from coupling.effects.drawing.svg import titled
from coupling.effects.summary import Effects
from voting.report.document import Block, Drawing, sentences, table
from voting.report.trials import Kept

Data = dict[str, Any]

ZONES_CHARTED = 6
NARROWEST, WIDEST = 12, 24  # characters in a column
HEADING = "Who gains and who pays"
NOT_GIVEN = "No effects on the market are part of this report."
TO_COME = " This report gets them as soon as they are known."
NO_FIGURE = "not given"
NO_CHANGE = "It lists no change to the market, so no effect on it can be worked out."


class Subject(NamedTuple):
    """The effects of some requests, in each market."""

    name: str
    markets: list[Shown]
    why_none: str = NOT_GIVEN


def of_request(report: Data) -> Subject:
    if not report["outline"]["operations"]:
        return Subject("", [], NO_CHANGE)
    return Subject("this request alone", _frozen([report], [report["reference"]]))


def of_window(reports: Sequence[Data], kept: Kept) -> Subject:
    if not kept.references:
        return Subject("", [], f"None of these requests is {kept.state}, so none changes the market.")
    return Subject(str(kept), _frozen(reports, kept.references))


def _frozen(reports: Sequence[Data], references: Sequence[str]) -> list[Shown]:
    found = (each for report in reversed(reports) for each in report.get("effects", ()))
    markets: list[Data] = next((each["markets"] for each in found if set(each["requests"]) == set(references)), [])
    return msgspec.convert(markets, list[Shown])


def _known(subject: Subject) -> list[tuple[str, Effects]]:
    """The effects in each market that has them, with the market's name if there are several markets."""
    return [(each.market * (len(subject.markets) > 1), each.effects) for each in subject.markets if each.effects]


def _said(subject: Subject, most: int | None = None) -> str:
    said = (
        f"{each.market}: " * (len(subject.markets) > 1)
        + (" ".join(each.effects.headline[:most]) if each.effects else each.withheld + TO_COME * each.awaited)
        for each in subject.markets
    )
    return "\n".join(said) or subject.why_none


def _caveats(subject: Subject) -> str:
    return sentences(*(caveat for _, effects in _known(subject) for caveat in effects.caveats))


def finding(subject: Subject) -> Block:
    """The drawings are of the first market that has figures."""
    if not (known := _known(subject)):
        return Block(heading=HEADING, text=_said(subject))
    market, first = known[0]
    beside = [Block(drawing=Drawing(draw_gains(first), first.headline[0]))] if _moves_money(first) else []
    if by_zone := _by_zone(market, first):
        beside.append(Block(figure=by_zone))
    return Block(
        heading=f"{HEADING}, with {subject.name}" + " (illustrative)" * first.illustrative,
        text=_said(subject, None if len(known) == 1 else 2),
        beside=beside,
        note=_caveats(subject),
    )


def _moves_money(effects: Effects) -> bool:
    return effects.total is not None and any(each.found for each in wording.parts(effects.total).values())


def _by_zone(market: str, effects: Effects) -> Chart | None:
    """The largest gains and losses or, where none was found, the largest moves of the price."""
    for name, unit, digits, amounts in (
        ("total surplus", f"EUR {wording.each(effects)}", 0, {each.name: each.total for each in effects.gains}),
        ("mean price", "EUR/MWh", 2, {each.zone: each.price for each in effects.zones}),
    ):
        found = {zone: round(each.value, digits) for zone, each in amounts.items() if each and each.found}
        largest = sorted(found, key=lambda zone: -abs(found[zone]))[:ZONES_CHARTED]
        if zones := sorted(largest, key=lambda zone: -found[zone]):
            title = f"{market}: largest" if market else "Largest"
            title = titled(f"{title} changes of {name}", effects)
            return chart("bars", title, unit, zones, {"Change": map(found.get, zones)})
    return None


def in_words(subject: Subject) -> str:
    return f"{_said(subject)}\n{_caveats(subject)}".strip()


def total(subject: Subject) -> str:
    """The change of surplus as a table's cell, with its caveats in brief. It is of the first market that has one."""
    for market, effects in _known(subject):
        if effects.total:
            days = counted(len(set(effects.days)), "day")
            grounds = "illustrative" if effects.illustrative else f"mean of {days}"
            unit = f"EUR {wording.each(effects)}, " * effects.total.total.found
            return f"{wording.amount(effects.total.total)}\n{unit}{grounds}\n{market}".strip()
    return "not yet known" if any(each.awaited for each in subject.markets) else NO_FIGURE


def evidence(subject: Subject) -> list[Block]:
    """The map, and its figures."""
    blocks = []
    for market, effects in _known(subject):
        heading = f"{market}: with {subject.name}" if market else f"With {subject.name}"
        drawing = Drawing(draw_map(effects), "Map of the effect in each zone. The next table has its figures.")
        blocks += [Block(heading, drawing=drawing, note=" ".join(effects.caveats)), _tables("", effects)[0]]
    return blocks


def details(subject: Subject) -> list[Block]:
    """The tables that `evidence` leaves out."""
    return [block for market, effects in _known(subject) for block in _tables(market, effects)[1:]]


def _tables(market: str, effects: Effects) -> list[Block]:
    return [
        table(
            each.columns,
            each.rows,
            heading=titled(f"{market}: {each.title}" if market else each.title, effects),
            text=f"No change was found for {listed(row[0] for row in each.others)}." if each.others else "",
            widths=[min(max(NARROWEST, *map(len, column)), WIDEST) for column in zip(*each.rows, strict=True)],
            figures_from=1,
            note=" ".join(effects.caveats) * bool(each.rows),
        )
        for each in tables.means(effects)
    ]
