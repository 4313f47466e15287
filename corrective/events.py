"""Everyone who is signed in reads a measure's history, so no event on a measure holds a party's usage."""

from core.audit import EventKind

PROPOSED = EventKind("corrective.proposed", "Proposed it as {reference}.")
TESTED = EventKind("corrective.tested", "Started the runs for its evidence.")
ANNOUNCED = EventKind("corrective.announced", "Gave public notice: {text}")
REPORTED = EventKind("corrective.reported", "Published the report of Art. 12(13).")
UPDATED = EventKind("corrective.updated", "Published the update of the report.")

# These are recorded on the limit.
EXCEEDED = EventKind("corrective.exceeded", "{text}")
REMEDIED = EventKind("corrective.remedied", "Said what it did to keep its limit: {remedy}")
