"""The register of incidents and fallbacks, Art. 4(19) and 5(17)."""

from typing import Any

from accounts import clock
from accounts.models import User
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from transparency import events
from transparency.models import Incident

AHEAD_DAYS = 2  # an auction is held before its delivery day


def _stands(actor: User, incident: Incident | None = None) -> None:
    if incident and incident.struck_out_because:
        raise RefusedError("This incident has been struck out.")


@service(secretariat, _stands)
def save_incident(
    actor: User, incident: Incident | None = None, *, listed: bool = False, version: int | None = None, **details: Any
) -> Incident:
    incident = incident or Incident()
    if version is not None and version != incident.version:
        raise RefusedError("A colleague has changed this incident meanwhile. Open it in another tab, and add yours.")
    for name, value in details.items():
        setattr(incident, name, value)
    if (incident.day - clock.today()).days > AHEAD_DAYS:
        raise RefusedError("This day is still to come.", field="day")
    if incident.remedy_applied:
        require_text(incident.remedy, "remedy", "Say which remedy was applied.")
    incident.listed_on = (incident.listed_on or clock.today()) if listed else None
    incident.version += 1
    incident.save()
    where = "which is on the public site" if listed else "which is not on the public site"
    events.INCIDENT_SAVED.record(actor, incident, where=where, **details | {"title": incident.title})
    return incident


@service(secretariat, _stands)
def strike_out(actor: User, incident: Incident, *, reason: str) -> None:
    require_text(reason, "reason", "Say why it does not belong in the register.")
    incident.struck_out_because = reason
    incident.save()
    events.INCIDENT_STRUCK_OUT.record(actor, incident, reason=reason)
