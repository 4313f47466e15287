from itertools import pairwise

from django.db.models import Prefetch
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from core.web.views import user_of
from rfc import comparison, display, export
from rfc.lists import RequestList
from rfc.models import Attachment, Request, SuppliedTable


def request_list(request: HttpRequest) -> HttpResponse:
    page = RequestList.page(request, Request.objects.visible_to(user_of(request)).in_brief())
    return render(request, "rfc/list.html", {"page": page})


def request_export(request: HttpRequest) -> HttpResponseBase:
    requests = Request.objects.visible_to(user_of(request)).select_related("originator", "window")
    return export.workbook(RequestList(request.GET, requests).qs)


def revisions(request: HttpRequest, reference: str) -> HttpResponse:
    rfc = get_object_or_404(Request.objects.visible_to(user_of(request)), reference=reference)
    tables = Prefetch("tables", SuppliedTable.objects.visible_to(user_of(request)), "visible_tables")
    numbered = list(rfc.numbered_revisions.select_related("author__party").prefetch_related("attachments", tables))
    amendments = [(new, comparison.between(old, new)) for old, new in pairwise(numbered)]
    first = [(revision, display.described(revision.content)) for revision in numbered[:1]]
    return render(request, "rfc/revisions.html", {"rfc": rfc, "amendments": amendments[::-1], "first": first})


def attachment(request: HttpRequest, pk: int) -> HttpResponseBase:
    visible = Attachment.objects.filter(removed=False, request__in=Request.objects.visible_to(user_of(request)))
    found = get_object_or_404(visible, pk=pk)
    return _as_download(found)


def supplied_table(request: HttpRequest, pk: int) -> HttpResponseBase:
    return _as_download(get_object_or_404(SuppliedTable.objects.visible_to(user_of(request)).exclude(file=""), pk=pk))


def _as_download(found: Attachment | SuppliedTable) -> FileResponse:
    """Always, so that an uploaded page can never run as ours."""
    return FileResponse(found.file, as_attachment=True, filename=found.name, content_type="application/octet-stream")
