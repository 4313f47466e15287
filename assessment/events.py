from accounts.audit import EventKind

IMPORTED = EventKind("data.imported", "Imported {count} sessions into {name}.")
STARTED = EventKind("assessment.started", "Started the assessment on {data_set}.")
SET_ADDED = EventKind("assessment.set_added", "Had {requests} assessed together.")
FINISHED = EventKind("assessment.finished", "Finished the assessment. The combined verdict is {verdict}.")
FAILED = EventKind("assessment.failed", "Stopped the assessment, with no verdict.")
CANCELLED = EventKind("assessment.cancelled", "Cancelled the assessment.")
CLEARING_ORDERED = EventKind("session.clearing_ordered", "Had the session of {day:day} cleared.")
