"""What a document is made of. Published ones are stored in this form, so a new field needs a default."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from accounts.chain import in_groups
from core.web.charts import Chart
from coupling.release import RELEASE


class Cell(NamedTuple):
    text: str
    tone: str = ""  # good, bad, wait or off, as of a badge. The text must say as much without its colour


@dataclass(frozen=True)
class Drawing:
    svg: str
    description: str

    def address(self) -> str:
        """As an image, so that nothing in it can act on the page."""
        return f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"


@dataclass(frozen=True)
class Block:
    """A paragraph, labelled facts, a figure or a table, with the note that must stay beside it."""

    heading: str = ""
    text: str = ""
    facts: list[list[str]] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    tones: list[list[str]] = field(default_factory=list)  # of the cells
    widths: list[float] = field(default_factory=list)  # in proportion. With them, a cell's further lines are remarks
    figures_from: int = 0  # the first column of numbers, which are aligned right
    figure: Chart | None = None
    drawing: Drawing | None = None
    beside: list["Block"] = field(default_factory=list)  # drawn side by side
    note: str = ""
    chart: dict[str, Any] | None = None  # a trial, which only the page of the first layout draws
    sums_up: list[str] = field(default_factory=list)  # the requests whose figures it is made from

    def labelled_rows(self) -> Iterator[list[tuple[str, str, list[str], str]]]:
        """Each cell as its column's name, its text, the remarks on that, and its tone."""
        for at, row in enumerate(self.rows):
            lines = [cell.split("\n") if self.widths else [cell] for cell in row]
            cells = zip(self.columns, lines, self.tones[at] if self.tones else [""] * len(row), strict=True)
            yield [(name, first, rest, tone) for name, (first, *rest), tone in cells]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    new_page: bool = False
    on_one_page: bool = False  # if it can be


@dataclass(frozen=True)
class Finding:
    """The first page: all that someone who reads no further must know."""

    headline: str
    tone: str
    text: str
    remark: str
    blocks: list[Block]


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    sections: list[Section]
    finding: Finding | None = None
    warnings: list[str] = field(default_factory=list)
    mark: str = ""  # on every page, such as “Proposal. Not public”

    def blocks(self) -> Iterator[Block]:
        for blocks in (self.finding.blocks if self.finding else [], *(each.blocks for each in self.sections)):
            for block in blocks:
                yield from (block, *block.beside)

    def has_figure(self) -> bool:
        return any(block.figure or block.chart for block in self.blocks())


def table(columns: Sequence[str], rows: Iterable[Sequence[str | Cell]], **more: Any) -> Block:
    cells = [[Cell(each) if isinstance(each, str) else each for each in row] for row in rows]
    texts, tones = [[each.text for each in row] for row in cells], [[each.tone for each in row] for row in cells]
    return Block(columns=list(columns), rows=texts, tones=tones, **more)


def annexes(sections: Iterable[Section]) -> list[Section]:
    """The sections as lettered annexes, starting on a new page. An empty section is left out."""
    return [
        replace(each, title=f"Annex {chr(ord('A') + at)}. {each.title}", new_page=each.new_page or not at)
        for at, each in enumerate(each for each in sections if each.blocks)
    ]


def sentences(*parts: str) -> str:
    """Join the parts, leaving out empty and repeated ones."""
    return " ".join(dict.fromkeys(filter(None, parts)))


def clipped(text: str, length: int) -> str:
    """On one line, for the first page. A later page has all of it."""
    text = " ".join(text.split())
    if len(text) <= length:
        return text
    return (text[:length].rpartition(" ")[0] or text[:length]).rstrip(",;:.") + "…"


def seal(record_hash: str, release: str = RELEASE) -> Section:
    """A report has no hash until it is published, and those frozen by 0.1.0 name no release."""
    facts = [["Made with", f"Changegate {release}"]] if release else []
    if not record_hash:
        return Section("The record", [Block(facts=facts)])
    facts.append(["Hash at publication", in_groups(record_hash)])
    text = "Each entry of the audit trail is chained to the one before. With this hash, a later change to it shows."
    return Section("The record", [Block(facts=facts), Block(text=text)])
