"""A report's life cycle: drafted from the data, completed, consulted on, published and frozen (Art. 20(3))."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

from django.core.files.base import ContentFile
from django.utils.crypto import get_random_string

from accounts import clock
from accounts.models import User
from core import audit
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words, listed
from corrective.models import Measure
from rfc.models import Request
from transparency import events, redaction
from transparency.models import Publication, ReportEdition
from transparency.public import publications, withholding
from transparency.reports import drafting
from voting import report
from voting.events import DRAFT_CONSULTED
from voting.models import Consultation
from voting.services import consulting


@service(secretariat)
def start_report(actor: User, *, kind: str, algorithm: str, year: int) -> Publication:
    if year > clock.today().year:
        raise RefusedError(f"{year} has not begun.", field="year")
    slug = Publication.slug_of(kind, algorithm, year)
    return _start(actor, slug, kind=kind, algorithm=algorithm, year=year)


@service(secretariat)
def start_measure_report(actor: User, *, measure: Measure) -> Publication:
    rfc = Request.objects.get(measure=measure)
    if not rfc.applies_from:
        raise RefusedError("The measure has not been announced.", field="measure")
    details = {"kind": Publication.Kind.MEASURE, "algorithm": rfc.algorithm, "year": rfc.applies_from.year}
    return _start(actor, f"measure-{rfc.reference}", request=rfc, **details)


def _start(actor: User, slug: str, **details: Any) -> Publication:
    publication, new = Publication.objects.get_or_create(slug=slug, defaults=details)
    if new:
        events.REPORT_STARTED.record(actor, publication)
    return publication


def _drafting(actor: User, publication: Publication) -> None:
    if not publication.drafting:
        raise RefusedError("The report is published and frozen. To correct or update it, begin a new edition.")


@service(secretariat, _drafting)
def write(actor: User, publication: Publication, *, texts: Mapping[str, str], version: int | None = None) -> None:
    if version is not None and version != publication.version:
        raise RefusedError(
            "A colleague has saved these texts meanwhile. Open the report in another tab, and add yours."
        )
    publication.texts |= texts
    publication.version += 1
    publication.save()
    events.REPORT_WRITTEN.record(actor, publication, texts=dict(texts))


def _not_under_consultation(actor: User, publication: Publication) -> None:
    if drafting.consultations_on(publication).filter(concluded_on=None).exists():
        raise RefusedError("A consultation on the draft is open. Conclude it first.")


def _written(actor: User, publication: Publication, *, to_consult: bool = False) -> None:
    if lacking := drafting.unwritten(publication, to_consult=to_consult):
        raise RefusedError(f"Write {listed(f'“{chapter.title}”' for chapter in lacking)} first.")


@service(secretariat, _drafting, _not_under_consultation, partial(_written, to_consult=True))
def consult(actor: User, publication: Publication, *, question: str, respond_by: date) -> Consultation:
    key = f"{publication.slug}-{drafting.consultations_on(publication).count() + 1}"
    consultation = consulting.create(key, question, respond_by)
    _freeze(publication, consultation)
    DRAFT_CONSULTED.record(actor, consultation, respond_by=respond_by)
    return consultation


def _fit_to_publish(actor: User, publication: Publication) -> None:
    kind = drafting.KINDS[publication.kind]
    if obstacle := kind.obstacle(publication):
        raise RefusedError(obstacle)
    _written(actor, publication)
    if kind.consulted and not drafting.consultations_on(publication).exists():
        raise RefusedError(f"Stakeholders must be consulted on the draft first (Art. {kind.article}).")


@service(secretariat, _drafting, _not_under_consultation, _fit_to_publish)
def publish_report(actor: User, publication: Publication) -> None:
    edition = _freeze(publication)
    publication.drafting, publication.why_revised = False, ""
    publication.save()
    events.REPORT_PUBLISHED.record(actor, publication, number=edition.number, sha256=edition.sha256)
    drafting.KINDS[publication.kind].announce(actor, edition)


def _frozen(actor: User, publication: Publication) -> None:
    if publication.drafting:
        raise RefusedError("An edition is being drafted already.")


@service(secretariat, _frozen)
def begin_edition(actor: User, publication: Publication, *, reason: str) -> None:
    require_text(reason, "reason", "Say what the new edition changes. The public will read it.")
    publication.drafting, publication.why_revised = True, reason
    publication.save()
    events.REPORT_REOPENED.record(actor, publication, reason=reason)


def _freeze(publication: Publication, consultation: Consultation | None = None) -> ReportEdition:
    is_draft = consultation is not None
    number, today = publication.editions.filter(is_draft=is_draft, reissue=0).count() + 1, clock.today()
    label = f"Draft {number}, for consultation" if is_draft else f"Edition {number}"
    content = asdict(drafting.document(publication, f"{label}, published on {in_words(today)}."))
    content["sections"].append(asdict(report.seal(audit.latest_hash())))
    edition = ReportEdition(
        publication=publication, is_draft=is_draft, consultation=consultation, number=number, published_on=today
    )
    return _store(edition, content, publication.texts["summary"])


def _store(edition: ReportEdition, content: dict[str, Any], summary: str) -> ReportEdition:
    edition.content, edition.summary = withholding.withheld(content), withholding.withheld(summary)
    edition.title = edition.content["title"]
    pdf = report.as_pdf(drafting.stored(edition.content))
    edition.sha256 = hashlib.sha256(pdf).hexdigest()
    edition.pdf.save(get_random_string(32), ContentFile(pdf))
    return edition


def reissue_reports_naming(*, actor: User, rfc: Request, **signal: Any) -> None:
    """The issues that named it stay, for the secretariat and regulators."""
    names = withholding.known_as(rfc)
    for old in publications.editions():
        if not redaction.mentioned(names, old.content):
            continue
        content = withholding.withheld(redaction.without_lines(old.content, [rfc.reference]))
        if content != old.content:
            same = {name: getattr(old, name) for name in ("publication", "is_draft", "number", "published_on")}
            content["subtitle"] += f" Reissued on {in_words(clock.today())}."
            _store(ReportEdition(reissue=old.reissue + 1, **same), content, old.summary)
            events.REPORT_REISSUED.record(actor, old.publication, edition=str(old).lower())
