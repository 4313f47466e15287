from core.audit import EventKind

INCIDENT_SAVED = EventKind("incident.saved", "Saved the incident “{title}”, {where}.")
INCIDENT_STRUCK_OUT = EventKind("incident.struck_out", "Struck it out: {reason}")

DOCUMENT_SAVED = EventKind("document.saved", "Saved the document's details, as “{title}”.")
VERSION_PUBLISHED = EventKind("document.published", "Published version {number}.")
VERSION_WITHDRAWN = EventKind("document.withdrawn", "Withdrew version {number}: {reason}")

REPORT_STARTED = EventKind("publication.started", "Drafted it from the data.")
REPORT_WRITTEN = EventKind("publication.written", "Saved its texts.")
REPORT_PUBLISHED = EventKind("publication.published", "Published edition {number}.")
REPORT_REOPENED = EventKind("publication.reopened", "Began a new edition: {reason}")
REPORT_REISSUED = EventKind("publication.reissued", "Reissued {edition} without a type I request.")

RESPONDED = EventKind("response.received", "Received it.")
RESPONSE_PUBLISHED = EventKind("response.published", "Published it.")
RESPONSE_TAKEN_DOWN = EventKind("response.taken_down", "Took it off the public site.")
CONSENT_WITHDRAWN = EventKind("response.consent_withdrawn", "Its sender withdrew the consent to publish it.")
