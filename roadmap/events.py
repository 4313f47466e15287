from core.audit import EventKind

ENTERED = EventKind("roadmap.entered", "Entered it on the roadmap. {priority}")
ENTRY_EDITED = EventKind("roadmap.entry_edited", "Edited its roadmap entry. It needs {needs}.")
REMOVED = EventKind("roadmap.removed", "Took it off the roadmap: {reason}")
PRELIMINARY = EventKind("roadmap.preliminary", "Recorded that it {verdict:verdict} its preliminary assessment. {note}")
EDITION_FROZEN = EventKind("roadmap.edition_frozen", "Froze the edition, and put it to a ballot.")
AGREED = EventKind("roadmap.agreed", "Recorded that the ballot agreed it.")
WORKSHOP_ANNOUNCED = EventKind("roadmap.workshop", "Announced the workshop for {day:day}: {venue}.")

PROGRAMME_SAVED = EventKind("research.programme_saved", "Saved the programme's targets.")
SOLUTION_SAVED = EventKind("research.solution_saved", "Planned {reference}, with {days:# day} and {budget:euros}.")
SOLUTION_REMOVED = EventKind("research.solution_removed", "Took {reference} out of the draft.")
PROGRAMME_PUT = EventKind("research.programme_put", "Put it to a ballot, with {days:# day} and {budget:euros}.")
PROGRESS = EventKind("research.progress", "Reported on {reference}: {progress}")
ROUND_OPENED = EventKind("research.round_opened", "Began assessment {number} of the year.")
ROUND_CLOSED = EventKind("research.round_closed", "Concluded assessment {number} of the year.")
COMPARED = EventKind("research.compared", "Started to compare the prototype {version} of {reference} with production.")
FOLLOWED_UP = EventKind("research.followed_up", "Issued {request} to implement the prototype {version}.")
