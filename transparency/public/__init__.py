"""What anyone may see, as plain data. Public pages, feeds, exports and the public API read nothing else."""

from transparency.public.register import (
    DECIDED_STATES,
    UNDER_CONSIDERATION,
    decision_line,
    details,
    entry,
    latest_editions,
    report_content,
    reports,
)
from transparency.public.withholding import hidden_in, names_of, requests, withheld

__all__ = [
    "DECIDED_STATES",
    "UNDER_CONSIDERATION",
    "decision_line",
    "details",
    "entry",
    "hidden_in",
    "latest_editions",
    "names_of",
    "report_content",
    "reports",
    "requests",
    "withheld",
]
