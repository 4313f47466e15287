"""Freezing the year's edition for its ballot (Art. 10(1) and (2))."""

from collections.abc import Iterator, Sequence
from datetime import date

from accounts.models import User
from assessment.impact.models import Assessment
from assessment.studies.findings import latest
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words
from rfc import timeline
from rfc.choices import State
from rfc.rules.calendar import Calendar
from roadmap import events
from roadmap.models import Edition, Entry, Line, in_order
from roadmap.rules import dates, plan
from roadmap.rules.plan import Move
from roadmap.services import papers
from roadmap.studies import forecast
from voting.models import UNDER_WAY


@service(secretariat)
def put_edition(
    actor: User, *, algorithm: str, year: int, introduction: str, closes_on: date, without_forecast: bool = False
) -> Edition:
    papers.require_near(year)
    require_text(introduction, "introduction", "Introduce the edition in a few sentences.")
    last = Edition.agreed(algorithm=algorithm).first()
    if last and last.year >= year:
        raise RefusedError(f"The edition for {last.year} is agreed, and frozen.", field="year")
    if Edition.objects.filter(algorithm=algorithm, ballots__state__in=UNDER_WAY).exists():
        raise RefusedError("An edition of this roadmap is on a ballot. Close or cancel that first.")
    entries, calendar = in_order(Entry.objects.planned(algorithm)), timeline.calendar_of(algorithm)
    if clashes := [clash for entry in entries for clash in entry.clashes]:
        raise RefusedError(f"The calendar is not feasible (Art. 10(2)). {' '.join(clashes)}")

    ends_on = dates.edition_end(calendar, year, closes_on, [each.go_live for each in entries])
    study = latest(forecast.FORECAST.key, algorithm)
    unfit = _why_unfit(study, entries, ends_on) if study else ""
    if unfit and not without_forecast:
        raise RefusedError(
            f"The edition cannot carry the forecast. {unfit} Run it again, or tick this to go on without one.",
            field="without_forecast",
        )
    edition = Edition.objects.create(
        algorithm=algorithm, year=year, ends_on=ends_on, introduction=introduction, forecast=None if unfit else study
    )
    for line in _lines(entries, last.still_to_come() if last else {}, calendar):
        line.edition = edition
        line.save()
    papers.put_to_ballot(actor, edition, introduction, closes_on)
    events.EDITION_FROZEN.record(actor, edition)
    return edition


def _why_unfit(study: Assessment, entries: Sequence[Entry], ends_on: date) -> str:
    if (reaches := forecast.ends_on(study)) < ends_on:
        return f"It ends on {in_words(reaches)}, and the edition on {in_words(ends_on)}."
    return forecast.why_outdated(study, entries)


def _lines(entries: Sequence[Entry], before: dict[int, Line], calendar: Calendar) -> Iterator[Line]:
    for entry in entries:
        rfc, old = entry.request, before.pop(entry.request_id, None)
        was = old.go_live if old else None
        yield Line(
            request=rfc,
            title=rfc.title,
            originator=rfc.originator.name,
            topic=entry.topic,
            go_live=entry.go_live,
            window=str(calendar.window_of(entry.go_live)),
            was=was,
            move=plan.move_of(was, entry.go_live),
            windows_moved=dates.windows_apart(calendar, was or entry.go_live, entry.go_live),
            needs=[each.request.reference for each in entry.needs.all()],
        )
    for old in before.values():
        live = old.request.implemented_on if old.request.state == State.IMPLEMENTED else None
        yield Line(
            request=old.request,
            title=old.title,
            originator=old.originator,
            topic=old.topic,
            go_live=live,
            window=str(calendar.window_of(live)) if live else "",
            was=old.go_live,
            move=Move.LIVE if live else Move.DROPPED,
        )
