"""A meeting's papers as one PDF: the agenda, then each item's evidence and uploaded papers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from io import BytesIO
from typing import IO

from core.errors import RefusedError
from core.wording import counted, in_words
from rfc.models import Request
from voting import readiness, snapshot
from voting.meetings import minutes
from voting.models import MOTIONS, AgendaItem, Meeting, MinutesEdition, Paper
from voting.report import Block, Document, Section, as_pdf
from voting.report import request as on_request
from voting.report import window as on_window
from voting.report.document import table

MARK = "Meeting paper. Not public"
MOST_PAGES = 500
ACTIVE = ["/Annots", "/AA"]  # links, forms and scripts of an uploaded page, which the pack leaves out


@dataclass(frozen=True)
class Part:
    item: AgendaItem | None
    title: str
    content: bytes
    pages: int  # 0 for a file of another kind, which is attached


def pages_of(file: IO[bytes]) -> int:
    """A PDF's number of pages, or 0 for another file. A PDF that the pack could not include is refused here."""
    from pypdf import PdfReader, PdfWriter  # few processes need it

    content = file.read()
    file.seek(0)
    if b"%PDF-" not in content[:1024]:
        return 0
    try:
        reader = PdfReader(BytesIO(content))
        if 0 < (pages := len(reader.pages)) <= MOST_PAGES:
            writer = PdfWriter()
            writer.append(reader, import_outline=False, excluded_fields=ACTIVE)
            writer.write(BytesIO())
            return pages
    except Exception:  # a damaged file can raise nearly anything in pypdf
        raise RefusedError("This PDF is damaged or needs a password. Save it again without one.") from None
    raise RefusedError(f"This PDF has {counted(pages, 'page')}. A paper has from 1 to {MOST_PAGES}.")


def build(meeting: Meeting) -> bytes:
    from pypdf import PdfWriter

    items = list(meeting.items.select_related("window", "request", "ballot__assessment__window"))
    papers = list(meeting.papers.all())
    parts = [part for item in [*items, None] for part in _parts(item, papers)]
    first = 1
    while (cover := _drawn(None, "Agenda", _agenda(meeting, items, parts, first + 1))).pages > first:
        first = cover.pages  # the page numbers that it gives depend on its own length
    writer = PdfWriter()
    for at, part in enumerate([cover, *parts]):
        if part.pages:
            label = f"{part.item.position}. {part.title}" if part.item else part.title
            writer.append(BytesIO(part.content), label, import_outline=False, excluded_fields=ACTIVE)
        else:
            writer.add_attachment(f"{at} {part.title}", part.content)
    writer.add_metadata({"/Title": f"Papers: {meeting}"})
    writer.page_mode = "/UseOutlines"
    writer.write(file := BytesIO())
    return file.getvalue()


def _parts(item: AgendaItem | None, papers: list[Paper]) -> Iterator[Part]:
    for title, document in _evidence(item) if item else ():
        yield _drawn(item, title, document)
    for paper in papers:
        if paper.item_id == (item.pk if item else None):
            with paper.file.open() as file:
                yield Part(item, paper.name, file.read(), paper.pages)


def _drawn(item: AgendaItem | None, title: str, document: Document) -> Part:
    from pypdf import PdfReader

    content = as_pdf(replace(document, mark=document.mark or MARK))
    return Part(item, title, content, len(PdfReader(BytesIO(content)).pages))


def _evidence(item: AgendaItem) -> Iterator[tuple[str, Document]]:
    kind, _, key = item.topic.partition("-")
    if kind == "minutes" and (edition := MinutesEdition.objects.filter(meeting=int(key)).last()):
        yield str(edition), minutes.of_edition(edition)
    if item.window and (rounds := snapshot.of_window(item.window)):
        yield "Report on the window", on_window.document(str(item.window), rounds)
    for rfc in _requests(item):
        decision = rfc.decisions.filter(motion__ballot=item.ballot).last() if item.ballot else None
        report = snapshot.frozen(decision) if decision else snapshot.of_request(rfc)
        yield f"Report on {rfc}", on_request.document(report)


def _requests(item: AgendaItem) -> list[Request]:
    if item.ballot:
        return item.ballot.requests
    if item.window:
        return list(filter(readiness.is_free, Request.objects.to_assess(item.window)))
    return [item.request] if item.request else []


def _agenda(meeting: Meeting, items: list[AgendaItem], parts: list[Part], page: int) -> Document:
    contents = []
    for part in parts:
        where = str(page) if part.pages else "Attached"
        contents.append([str(part.item.position) if part.item else "", " ".join(part.title.split()), where])
        page += part.pages
    note = "Pages are counted through the whole pack. A paper that is not a PDF is among this file's attachments."
    listing = table(["Item", "Paper", "Page"], contents, widths=[0.7, 9, 1.2], figures_from=2, note=note)
    sections = [
        Section("Agenda", [Block(heading=str(item), text=item.text, facts=_motions(item)) for item in items]),
        Section("Papers", [listing] if contents else []),
    ]
    return Document(str(meeting), f"{meeting.when}. Place: {meeting.place}", [each for each in sections if each.blocks])


def _motions(item: AgendaItem) -> list[list[str]]:
    return [
        [
            str(motion.request or "Motion"),
            motion.get_proposal_display()
            + (f" to {in_words(motion.go_live)}" if motion.go_live else "")
            + f". {motion.reasons}",
        ]
        for motion in (MOTIONS.of(item.ballot) if item.ballot else ())
    ]
