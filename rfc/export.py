"""The list of requests as a spreadsheet."""

from collections.abc import Callable

from django.db.models import QuerySet
from django.http import FileResponse

from core.memo import Related, remembering
from core.web.downloads import spreadsheet
from core.wording import listed
from rfc import display, timeline
from rfc.models import Request, prose

_JOINED = Related("request", lambda: Request.joined_by.through.objects.select_related("party").order_by("party__name"))

COLUMNS: dict[str, Callable[[Request], object]] = {
    "Reference": lambda rfc: rfc.reference,
    "Title": lambda rfc: rfc.title,
    "Algorithm": lambda rfc: rfc.get_algorithm_display(),
    "Type": lambda rfc: rfc.type,
    "Originator": lambda rfc: rfc.originator.name,
    "Joined by": lambda rfc: listed(each.party for each in _JOINED.of(rfc.pk)),
    "State": lambda rfc: rfc.get_state_display(),
    "Window": lambda rfc: rfc.window.name if rfc.window else "",
    "Issued": lambda rfc: rfc.issued_on,
    "Decided by": lambda rfc: deadline.day if (deadline := timeline.decide_by(rfc)) else None,
    "Go-live": lambda rfc: rfc.go_live_day,
    "Purpose": lambda rfc: display.worded("purposes", rfc.purposes),
    "Description": lambda rfc: rfc.description,
    "Zones": lambda rfc: ", ".join(["All"] * rfc.zones.everywhere + rfc.zones.codes),
    "Except zones": lambda rfc: ", ".join(rfc.zones.excepted_codes),
}


@remembering()
def workbook(found: QuerySet[Request]) -> FileResponse:
    unread = ["proven_operations", "natures", "markets", "search_text", *(set(prose()) - {"description"})]
    requests = list(found.select_related(None).defer(*unread).prefetch_related("originator", "window"))
    _JOINED.load(requests)
    rows = ([value(rfc) for value in COLUMNS.values()] for rfc in requests)
    return spreadsheet("requests", "xlsx", list(COLUMNS), rows)
