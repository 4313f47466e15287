"""The secretariat enters a request that reached it some other way."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

from accounts import clock
from accounts.models import Party, User
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import in_words
from rfc import events
from rfc.models import Request
from rfc.services import common, writing

ENTERED_WITHIN = timedelta(days=30)


@service(secretariat)
def submit_for(
    actor: User, *, party: Party, content: Mapping[str, Any], received_on: date | None = None, early: bool = False
) -> Request:
    """It is submitted at once or not stored at all, since the secretariat has no drafts."""
    today = clock.today()
    received_on = received_on or today
    if not (first := today - ENTERED_WITHIN) <= received_on <= today:
        advice = "An earlier request can be imported from a register."
        raise RefusedError(f"Choose a day from {in_words(first)} to today. {advice}", field="received_on")
    rfc = _of(party, content)
    rfc.save()
    events.ENTERED_FOR.record(actor, rfc, party=party.name, received_on=received_on)
    # With no time known, it ranks behind those that were submitted here on that day.
    writing.issue(actor, rfc, min(clock.now(), clock.end_of(received_on) - timedelta(minutes=1)), early=early)
    common.tell(actor, rfc, "was submitted by the secretariat on your party's behalf. Please read it.")
    return rfc


@service(secretariat)
def draft_for(actor: User, *, party: Party, content: Mapping[str, Any]) -> Request:
    """From then on it is the party's alone, as any draft is."""
    if not party.people.filter(is_active=True).exists():
        raise RefusedError(f"Nobody at {party} has an account yet, so nobody could finish the draft.", field="party")
    rfc = _of(party, content)
    common.add_revision(actor, rfc)
    events.DRAFTED_FOR.record(actor, rfc, party=party.name)
    common.tell(actor, rfc, "was drafted by the secretariat for your party, to finish and submit.")
    return rfc


def _of(party: Party, content: Mapping[str, Any]) -> Request:
    if party.kind == Party.Kind.REGULATOR:
        raise RefusedError("Only a NEMO or TSO can be an originator.", field="party")
    rfc = Request(originator=party)
    writing.set_content(rfc, content)
    return rfc
