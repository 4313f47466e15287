from core.audit import EventKind

IMPORTED = EventKind("data.imported", "Imported sessions into {name}: {count}.")
CLEARING_ORDERED = EventKind("session.clearing_ordered", "Had the session of {day:day} cleared.")
PRICES_PUBLISHED = EventKind("data.prices_published", "Published the volumes and prices of {name}.")
PRICES_WITHDRAWN = EventKind("data.prices_withdrawn", "Took the volumes and prices of {name} off the public pages.")
