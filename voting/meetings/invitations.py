"""A meeting in people's calendars: by mail (RFC 5546), and in their feeds."""

import hashlib
from datetime import UTC, timedelta
from email.utils import parseaddr

import icalendar
from django.conf import settings
from django.db.models import Q

from accounts import clock
from accounts.models import Notice, User
from core import notices
from core.web.downloads import new_calendar, without_controls
from voting.models import Meeting, reads_papers

INVITED = notices.VOTERS | notices.SECRETARIAT
IN_THE_FEED_FOR = timedelta(days=365)


def invite(meeting: Meeting) -> None:
    """Invite everyone who has not had the present version of the invitation."""
    send(meeting, f"Invitation: {meeting.title}, {meeting.when}. Place: {meeting.place}")


def send(meeting: Meeting, text: str) -> None:
    """Each sending replaces the one before. A cancellation also reaches those who have lost their seat since."""
    prefix, who = f"meeting-{meeting.pk}-", INVITED
    if cancelled := meeting.stage == Meeting.Stage.CANCELLED:
        who |= Q(pk__in=Notice.objects.filter(key__startswith=prefix).values("user"))

    def addressed(person: User) -> str:
        found = event(meeting)
        found.add("organizer", f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}", {"cn": "Secretariat"})
        found.add("attendee", f"mailto:{person.email}", {"rsvp": "FALSE"})  # nobody reads the sender's mailbox
        invitation = new_calendar([found])
        invitation.add("method", "CANCEL" if cancelled else "REQUEST")
        return invitation.to_ical().decode()

    notices.notify(who, text, meeting.get_absolute_url(), key=f"{prefix}{meeting.sequence}", calendar=addressed)


def for_the_feed(user: User) -> list[icalendar.Event]:
    recent = Meeting.objects.filter(day__gte=clock.today() - IN_THE_FEED_FOR)
    return [event(meeting) for meeting in recent] if reads_papers(user) else []


def event(meeting: Meeting) -> icalendar.Event:
    """The calendar entry. It holds nothing of the agenda, since calendars are kept on other people's servers."""
    address = settings.SITE_URL + meeting.get_absolute_url()
    found = icalendar.Event()
    for name, value in {
        "uid": hashlib.sha256(address.encode()).hexdigest()[:32],
        "sequence": meeting.sequence,
        "dtstamp": clock.now(),
        "dtstart": meeting.starts_at.astimezone(UTC),
        "dtend": meeting.ends_at.astimezone(UTC),
        "summary": without_controls(meeting.title),
        "location": without_controls(meeting.place),
        "description": f"The agenda and the papers: {address}",
        "url": address,
        "status": "CANCELLED" if meeting.stage == Meeting.Stage.CANCELLED else "CONFIRMED",
    }.items():
        found.add(name, value)
    return found
