from core.audit import EventKind

DRAFT_SAVED = EventKind("rfc.draft_saved", "Saved the draft.")
DRAFT_FILE = EventKind("rfc.draft_file", "{verb} the file {name}.")
DRAFT_DISCARDED = EventKind("rfc.draft_discarded", "Discarded the draft.")
OF_A_DRAFT = (DRAFT_SAVED.code, DRAFT_FILE.code)  # shown to the originator's party only

SUBMITTED = EventKind("rfc.submitted", "Submitted it as type {type}, to go live on {go_live:day}.")
SUBMITTED_EARLY = EventKind("rfc.submitted_early", "Submitted it early and incomplete, to go live on {go_live:day}.")
COMPLETED_LATE = EventKind(
    "rfc.completed_late", "Completed it late, so it moves to {go_live:day}, without roadmap priority (Art. 10(5))."
)
COMPLETED = EventKind("rfc.completed", "Supplied the missing information.")
AMENDED = EventKind("rfc.amended", "Amended it, as revision {number}. {note}")
ATTACHED = EventKind("rfc.attached", "Attached the file {name}.")  # now an amendment; stored events still need it
TAKEN_DOWN = EventKind("rfc.taken_down", "Took down the file {name}: {reason}")
ORDERS_PLACED = EventKind(
    "rfc.orders_placed", "Said by a table which orders of {zone} go to {new_zone}, as revision {number}."
)
ORDERS_UNPLACED = EventKind(
    "rfc.orders_unplaced", "Dropped the table of which orders of {zone} go to {new_zone}, as revision {number}."
)
WITHDRAWN = EventKind("rfc.withdrawn", "Withdrew it: {reason}")
POSTPONED = EventKind("rfc.postponed", "Postponed it to {go_live:day}: {reason}")
JOINED = EventKind("rfc.joined", "Joined it.")
LEFT = EventKind("rfc.left", "Left it.")
MADE_COMMON = EventKind("rfc.made_common", "Offered it as a common proposal of {common_to}.")
ASKED = EventKind("rfc.asked", "Asked for information by {answer_by:day}: {text}")
ANSWERED = EventKind("rfc.answered", "Answered: {answer}")
COMMENTED = EventKind("rfc.commented", "Commented.")
CHECKED = EventKind("rfc.checked", "Confirmed {count} of the {total} checks of Art. 17(3). {note}")
RECATEGORISED = EventKind("rfc.recategorised", "Recategorised it from type {old} to type {new}: {reason}")
PLACED = EventKind("rfc.placed", "Placed it in {window}, to go live on {go_live:day}: {reason}")
WINDOW_CHANGED = EventKind("rfc.window_changed", "Placed it in {window}, with the same go-live date: {reason}")
MOVED = EventKind("rfc.moved", "Moved it to rank {position} under Art. 17(11): {reason}")
NEEDS_DEVELOPMENT = EventKind("rfc.needs_development", "Found that it needs development of the algorithm.")
DEVELOPMENT_PLANNED = EventKind(
    "rfc.development_planned", "Planned its development to end by {ready_by:day}, and go-live for {go_live:day}. {note}"
)
DEVELOPMENT_COMPLETED = EventKind("rfc.development_completed", "Recorded that its development is complete. {note}")
PROGRESS = EventKind("rfc.progress", "Reported progress: {note}")
IMPLEMENTED = EventKind("rfc.implemented", "Recorded that it went live on {day:day}. {note}")
COST_SHARED = EventKind("rfc.cost_shared", "Shared {amount:euros} of {kind} costs.")
LEGAL_BASIS_CORRECTED = EventKind("rfc.legal_basis_corrected", "Corrected its legal basis or binding date: {reason}")
ENTERED_FOR = EventKind("rfc.entered_for", "Entered it on behalf of {party}, having received it on {received_on:day}.")
DRAFTED_FOR = EventKind("rfc.drafted_for", "Began it as a draft on behalf of {party}.")
IMPORTED = EventKind("rfc.imported", "Imported it from a register, where it is {former_reference}, as “{state}”.")
IMPORT_CORRECTED = EventKind("rfc.import_corrected", "Corrected {columns} from the register, as revision {number}.")
IMPORT_PUBLISHED = EventKind("rfc.import_published", "Put it on the public register.")
OPERATIONS_ENTERED = EventKind("rfc.operations_entered", "Entered its operations, as revision {number}.")
NO_OPERATIONS = EventKind("rfc.no_operations", "Declared that it has no operations.")
WINDOW_SAVED = EventKind("window.saved", "Saved the ad-hoc window {name}.")
WINDOW_REMOVED = EventKind("window.removed", "Removed the ad-hoc window {name}.")
