"""Keeping the library, Art. 20(2) and (7)."""

import hashlib
from datetime import date
from pathlib import PurePath

from django.core.files.base import ContentFile
from django.core.files.uploadedfile import UploadedFile
from django.utils.crypto import get_random_string

from accounts.models import User
from assessment.impact.models import EngineVersion
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import listed
from transparency import events
from transparency.models import Document, DocumentVersion
from voting.events import DRAFT_CONSULTED
from voting.models import Consultation
from voting.services import consulting

FILE_BYTES = 50 * 2**20
# The magic bytes of each file type. None of these types can run in a browser.
SIGNATURES = {".pdf": b"%PDF", ".docx": b"PK", ".xlsx": b"PK", ".odt": b"PK", ".md": b"", ".txt": b""}


@service(secretariat)
def save_document(actor: User, document: Document | None = None, *, title: str, kind: str, summary: str) -> Document:
    document = document or Document()
    if Document.objects.filter(title__iexact=title).exclude(pk=document.pk).exists():
        raise RefusedError("The library has a document of this title. Add a version to that one.", field="title")
    document.title, document.kind, document.summary = title, kind, summary
    document.save()
    events.DOCUMENT_SAVED.record(actor, document, title=title)
    return document


@service(secretariat)
def publish_version(
    actor: User,
    document: Document,
    *,
    file: UploadedFile,
    applies_from: date | None,
    changes: str = "",
    describes: EngineVersion | None = None,
) -> DocumentVersion:
    content, suffix = _checked(file)
    latest = document.versions.first()
    if latest:
        require_text(changes, "changes", "Say what changed since the last version.")
    if describes and describes.algorithm != Document.DESCRIBES.get(document.kind):
        raise RefusedError("This document does not describe that algorithm.", field="describes")
    version = DocumentVersion(
        document=document,
        number=latest.number + 1 if latest else 1,
        suffix=suffix,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
        changes=changes,
        applies_from=applies_from,
        describes=describes,
    )
    if latest and not latest.withdrawn_because and _essence(latest) == _essence(version):
        raise RefusedError(f"Version {latest.number} is this same file, from the same date.", field="file")
    version.file.save(get_random_string(32), ContentFile(content))
    events.VERSION_PUBLISHED.record(actor, document, number=version.number, sha256=version.sha256)
    return version


def _essence(version: DocumentVersion) -> tuple[object, ...]:
    return version.sha256, version.applies_from, version.describes_id


def _checked(file: UploadedFile) -> tuple[bytes, str]:
    suffix = PurePath(file.name or "").suffix.lower()
    if suffix not in SIGNATURES:
        raise RefusedError(f"The library takes {listed(SIGNATURES)} files.", field="file")
    if (file.size or 0) > FILE_BYTES:
        raise RefusedError(f"{file.name} is larger than the limit of {FILE_BYTES // 2**20} MB.", field="file")
    content = file.read()
    if SIGNATURES[suffix] not in content[:1024]:
        raise RefusedError(f"{file.name} is not what its name says. Save it again as {suffix}.", field="file")
    return content, suffix


def _not_withdrawn(actor: User, version: DocumentVersion) -> None:
    if version.withdrawn_because:
        raise RefusedError("This version has been withdrawn.")


@service(secretariat, _not_withdrawn)
def withdraw_version(actor: User, version: DocumentVersion, *, reason: str) -> None:
    require_text(reason, "reason", "Give a reason. The public will read it.")
    if version.consultation and not version.consultation.concluded_on:
        consulting.conclude(actor, version.consultation, outcome=f"The version was withdrawn: {reason}", early=True)
    version.withdrawn_because = reason
    version.save()
    events.VERSION_WITHDRAWN.record(actor, version.document, number=version.number, reason=reason)


def _not_consulted_on(actor: User, version: DocumentVersion) -> None:
    if version.consultation:
        raise RefusedError("This version has had its consultation.")


@service(secretariat, _not_withdrawn, _not_consulted_on)
def consult_on_version(actor: User, version: DocumentVersion, *, question: str, respond_by: date) -> Consultation:
    version.consultation = consulting.create(f"document-{version.document_id}-{version.number}", question, respond_by)
    version.save()
    DRAFT_CONSULTED.record(actor, version.consultation, respond_by=respond_by)
    return version.consultation
