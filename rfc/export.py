"""The list of requests as a spreadsheet."""

from collections.abc import Callable, Iterable

from core.web.downloads import as_xlsx
from core.wording import listed
from rfc import display, timeline
from rfc.models import Request

COLUMNS: dict[str, Callable[[Request], object]] = {
    "Reference": lambda rfc: rfc.reference,
    "Title": lambda rfc: rfc.title,
    "Algorithm": lambda rfc: rfc.get_algorithm_display(),
    "Type": lambda rfc: rfc.type,
    "Originator": lambda rfc: rfc.originator.name,
    "Joined by": lambda rfc: listed(rfc.joined_by.all()),
    "State": lambda rfc: rfc.get_state_display(),
    "Window": lambda rfc: rfc.window.name if rfc.window else "",
    "Issued": lambda rfc: rfc.issued_on,
    "Decided by": lambda rfc: deadline.day if (deadline := timeline.decide_by(rfc)) else None,
    "Go-live": lambda rfc: rfc.go_live_day,
    "Purpose": lambda rfc: display.worded("purposes", rfc.purposes),
    "Description": lambda rfc: rfc.description,
}


def requests_as_xlsx(requests: Iterable[Request]) -> bytes:
    return as_xlsx("Requests", list(COLUMNS), ([value(rfc) for value in COLUMNS.values()] for rfc in requests))
