"""A report as it would read today."""

from typing import Any

import msgspec
from django.db.models import QuerySet

from core.wording import counted, in_words
from transparency.models import Publication
from transparency.reports import incidents, measure, monitoring, research, scalability
from transparency.reports.parts import Chapter, Kind
from voting.models import Consultation
from voting.report import Block, Document, Section

KINDS: dict[str, Kind] = {
    Publication.Kind.MONITORING: monitoring.KIND,
    Publication.Kind.SCALABILITY: scalability.KIND,
    Publication.Kind.RESEARCH: research.KIND,
    Publication.Kind.INCIDENTS: incidents.KIND,
    Publication.Kind.MEASURE: measure.KIND,
}
SUMMARY = Chapter(
    "summary", "In short", "The main findings, in a few plain sentences. Lists show it too.", required=True
)


def chapters(publication: Publication) -> list[Chapter]:
    return [SUMMARY, *KINDS[publication.kind].chapters(publication)]


def unwritten(publication: Publication, *, to_consult: bool = False) -> list[Chapter]:
    needed = (each for each in chapters(publication) if each.required and not (to_consult and each.after_consultation))
    return [chapter for chapter in needed if not publication.texts.get(chapter.key, "").strip()]


def consultations_on(publication: Publication) -> QuerySet[Consultation]:
    return Consultation.objects.filter(edition__publication=publication)


def document(publication: Publication, state: str) -> Document:
    sections = []
    if publication.why_revised:
        sections.append(Section("What changed in this edition", [Block(text=publication.why_revised)]))
    for chapter in chapters(publication):
        paragraphs = filter(str.strip, publication.texts.get(chapter.key, "").split("\n\n"))
        if blocks := [*chapter.blocks, *(Block(text=paragraph.strip()) for paragraph in paragraphs)]:
            sections.append(Section(chapter.title, blocks))
    if concluded := consultations_on(publication).exclude(concluded_on=None):
        sections.append(Section("Consultation", [_consultation(each) for each in concluded]))
    basis = f"Under Art. {KINDS[publication.kind].article} of the Algorithm methodology."
    return Document(str(publication), f"{basis} {state}", sections)


def _consultation(consultation: Consultation) -> Block:
    period = f"{in_words(consultation.opened_on)} to {in_words(consultation.respond_by)}"
    received = counted(consultation.responses.count(), "response")
    return Block(facts=[["Open from", period], ["Received on this site", received], ["Outcome", consultation.outcome]])


def stored(content: dict[str, Any]) -> Document:
    return msgspec.convert(content, Document)
