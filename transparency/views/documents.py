"""Published reports, and the library."""

from django.contrib.auth.decorators import login_not_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils.text import slugify

from transparency.models import Document, Publication, ReportEdition
from transparency.public import consultations, publications, windows
from transparency.reports import drafting
from transparency.views.common import one_of


@login_not_required
def reports_page(request: HttpRequest) -> HttpResponse:
    found = sorted(publications.reports(), key=lambda each: -each["year"])
    kinds = [
        (Publication.Kind(key).label, kind.explanation, [each for each in found if each["kind"] == key])
        for key, kind in drafting.KINDS.items()
    ]
    return render(request, "transparency/reports.html", {"kinds": kinds, "windows": windows.lines()})


@login_not_required
def publication_page(
    request: HttpRequest, slug: str, number: int | None = None, is_draft: bool = False, pdf: bool = False
) -> HttpResponseBase:
    """With no number, the latest edition."""
    editions = list(publications.editions().filter(publication__slug=slug))
    wanted = (each for each in editions if each.is_draft == is_draft and number in (None, each.number))
    if (edition := next(wanted, None)) is None:
        raise Http404
    if pdf:
        return pdf_of(edition)
    latest = next((each for each in editions if not each.is_draft), None)
    context = {
        "edition": edition,
        "editions": editions,
        "document": drafting.stored(edition.content),
        "newer": latest if latest and editions.index(latest) < editions.index(edition) else None,
        "consultations": consultations.on_draft(edition.get_absolute_url()),
    }
    return render(request, "transparency/publication.html", context)


def pdf_of(edition: ReportEdition) -> FileResponse:
    return FileResponse(edition.pdf, filename=f"{edition.publication.slug}-{slugify(str(edition))}.pdf")


@login_not_required
def library_page(request: HttpRequest) -> HttpResponse:
    documents = publications.documents()
    shelves = [(label, [each for each in documents if each["kind"] == kind]) for kind, label in Document.Kind.choices]
    return render(request, "transparency/library.html", {"shelves": [shelf for shelf in shelves if shelf[1]]})


@login_not_required
def document_page(request: HttpRequest, pk: int) -> HttpResponse:
    document = one_of(publications.documents(), id=pk)
    asked = consultations.on_draft(document["path"])
    return render(request, "transparency/document.html", {"document": document, "consultations": asked})


@login_not_required
def document_file(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponseBase:
    """With no number, the version in force."""
    document = one_of(publications.documents(), id=pk)
    version = get_object_or_404(publications.files(), document=pk, number=number or document["in_force"] or 0)
    name = f"{slugify(document['title'])[:80] or 'document'}-v{version.number}{version.suffix}"
    return FileResponse(version.file, as_attachment=True, filename=name)
