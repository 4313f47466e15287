"""Announcing the yearly workshop on the roadmap (Art. 20(5))."""

from datetime import date

from django.db.models import Q

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from roadmap import events
from roadmap.models import Workshop
from roadmap.rules import dates


def _still_to_come(actor: User, workshop: Workshop | None = None) -> None:
    if workshop and workshop.day < clock.today():
        raise RefusedError("This workshop has been held.")


@service(secretariat, _still_to_come)
def announce(actor: User, workshop: Workshop | None = None, *, day: date, venue: str, details: str = "") -> Workshop:
    """A new date needs a month's notice again. A new venue does not."""
    require_text(venue, "venue", "Say where it is held, or that it is online.")
    if workshop is None or day != workshop.day:
        if dates.announce_by(day) < clock.today():
            earliest = in_words(dates.earliest_workshop(clock.today()))
            message = f"The date is published at least a month ahead (Art. 20(5)). The earliest is {earliest}."
            raise RefusedError(message, field="day")
        workshop = workshop or Workshop()
        if Workshop.objects.filter(day__year=day.year).exclude(pk=workshop.pk).exists():
            raise RefusedError(f"{day.year} has its workshop already.", field="day")
        workshop.announced_on = clock.today()
    workshop.day, workshop.venue, workshop.details = day, venue, details
    workshop.save()
    events.WORKSHOP_ANNOUNCED.record(actor, workshop, day=day, venue=venue)
    text = f"The roadmap workshop is on {in_words(day)}: {venue}."
    notices.notify(Q(), text, workshop.get_absolute_url(), but=actor)
    return workshop
