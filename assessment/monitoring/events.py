from core.audit import EventKind

BREACH_OPENED = EventKind("breach.opened", "Opened the steps of Art. 8(2).")
BREACH_STEP = EventKind("breach.step", "Recorded the step {step}.")
BREACH_CLOSED = EventKind("breach.closed", "Closed it.")
