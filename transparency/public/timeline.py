"""A request's history: the steps that the public may know of, without the notes that went with them."""

from copy import copy
from datetime import date
from typing import Any

import voting.events
from accounts import clock
from core import audit
from core.wording import in_words
from rfc import events, timeline
from rfc.choices import State
from rfc.models import Request
from transparency.public.register import ANNOUNCED, CALLED_OFF, ENDED, IN_FORCE, window_of
from transparency.public.withholding import Data

OVER = [
    ENDED,
    CALLED_OFF,
    *(state.label for state in (State.IMPLEMENTED, State.REJECTED, State.WITHDRAWN, State.IN_RESEARCH)),
]
SUBMISSIONS = (events.SUBMITTED.code, events.SUBMITTED_EARLY.code)  # the secretariat may enter one days after it came
TOLD = {
    events.SUBMITTED.code: "Submitted",
    events.SUBMITTED_EARLY.code: "Submitted in outline, to be completed",
    events.COMPLETED.code: "Completed by its originator",
    events.COMPLETED_LATE.code: "Completed late, and so moved to {go_live}",
    events.AMENDED.code: "Amended by its originator",
    events.CHECKED.code: "Checked by the secretariat",
    events.PLACED.code: "Go-live moved to {go_live}",
    events.POSTPONED.code: "Postponed by its originator to {go_live}",
    events.WITHDRAWN.code: "Withdrawn by its originator",
    voting.events.CONSULTED.code: "Consultation opened",
    voting.events.CONSULTATION_CONCLUDED.code: "Consultation concluded",
    voting.events.PUT_TO_VOTE.code: "Put to the vote",
    voting.events.ESCALATED.code: "Escalated, as the parties did not agree",
    voting.events.SETTLED.code: "Escalation settled",
}


def of_request(rfc: Request, entry: Data) -> list[Data]:
    """Oldest first, and then what is to come. `entry` is its line in the register."""
    moments: list[tuple[Any, str, str]] = []
    if rfc.imported_on:
        moments.append((rfc.issued_on, "Submitted", ""))
        if (earlier := rfc.register_row.decision) and earlier["decided_on"]:
            moments.append((earlier["decided_on"], f"Decided: {earlier['label'].lower()}", ""))
    asked_for = None
    for event in audit.history(rfc).filter(code__in=TOLD):
        before, asked_for = asked_for, event.data.get("go_live", asked_for)
        if event.code != events.PLACED.code or asked_for != before:  # another window need not mean another day
            go_live = in_words(asked_for) if asked_for else ""
            day = rfc.issued_on if event.code in SUBMISSIONS else clock.day_of(event.created_at)
            moments.append((day, TOLD[event.code].format(go_live=go_live), ""))
    moments += [
        (each["decided_on"], f"Decided: {each['label'].lower()}", each["report"]) for each in entry["decisions"][::-1]
    ]
    if entry["status"] == State.IMPLEMENTED.label:
        moments.append((entry["go_live"], "Went live", ""))
    elif entry["status"] in (IN_FORCE, ENDED):
        moments.append((rfc.applies_from, "The measure began", ""))
    if entry["status"] == ENDED:
        moments.append((rfc.applies_until, "Its last day", ""))
    past: list[Data] = [{"day": day, "what": what, "path": path, "planned": False} for day, what, path in moments]
    planned: list[Data] = [
        {"day": day, "what": what, "path": "", "planned": True} for day, what in _planned(rfc, entry) if day
    ]
    return [*sorted(past, key=lambda each: each["day"]), *sorted(planned, key=lambda each: each["day"])]


def _planned(rfc: Request, entry: Data) -> list[tuple[date | None, str]]:
    """By the public status alone, so that an unpublished decision does not show through."""
    if entry["status"] in OVER:
        return []
    if entry["status"] in (ANNOUNCED, IN_FORCE):
        starts_on = entry["go_live"] if entry["status"] == ANNOUNCED else None
        return [(starts_on, "The measure begins"), (rfc.applies_until, "Its last day, at the latest")]
    if entry["status"] == State.ACCEPTED.label:
        return [(entry["go_live"], "Go-live is planned")]
    as_known = copy(rfc)
    as_known.window = window_of(rfc)
    deadline = timeline.decide_by(as_known)
    return [(deadline.day if deadline else None, "A decision is due"), (entry["go_live"], "Go-live is asked for")]
