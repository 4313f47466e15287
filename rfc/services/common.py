"""Guards and steps that several services share."""

from datetime import date

from django.db.models import Q

from accounts import clock
from accounts.models import User
from core import notices
from core.errors import ForbiddenError, RefusedError
from core.service import Guard
from core.wording import in_words
from rfc import tables, timeline
from rfc.choices import Development, Roadmap, State
from rfc.models import Request, Revision, Window
from rfc.rules.content import Path
from rfc.signals import revising


def originator(actor: User, rfc: Request) -> None:
    if not actor.may_originate or actor.party != rfc.originator:
        raise ForbiddenError("Only the originator's own staff can do this.")


def originator_or_secretariat(actor: User, rfc: Request) -> None:
    """A draft is its originator's alone."""
    if rfc.state == State.DRAFT or not actor.is_secretariat:
        originator(actor, rfc)


def in_state(*states: str) -> Guard:
    def guard(actor: User, rfc: Request) -> None:
        if rfc.discarded:
            raise RefusedError("The draft has been discarded.")
        if rfc.state not in states:
            raise RefusedError(f"This cannot be done now: the request's state is “{rfc.get_state_display()}”.")

    return guard


def not_escalated(actor: User, rfc: Request) -> None:
    if rfc.escalated:
        raise RefusedError("The request is under escalation. That must end first.")


def not_consulted_on(actor: User, rfc: Request) -> None:
    if rfc.consulted_since:
        raise RefusedError("A consultation on the request is open. It must be concluded first.")


def not_announced(actor: User, rfc: Request) -> None:
    if rfc.applies_from:
        raise RefusedError(
            "This corrective measure has been publicly announced. The secretariat can call it off before it starts, "
            "or end it with seven days' notice (Art. 12(12))."
        )


def not_held_back(actor: User, rfc: Request) -> None:
    """A guard for the services that would show a request to the public."""
    if rfc.held_back:
        raise RefusedError("This imported request is not on the public register yet. It must be published first.")


def waiting_state(rfc: Request) -> State:
    """The state of a complete request that is waiting for a decision."""
    states: dict[str, State] = {Development.NEEDED: State.NEEDS_DEVELOPMENT, Development.STARTED: State.IN_DEVELOPMENT}
    return states.get(rfc.development, State.SUBMITTED)


def keep_revision(actor: User | None, rfc: Request, note: str = "") -> Revision:
    """Save the request, and keep its content and its files as they now stand."""
    rfc.version += 1
    rfc.operations_pending &= not rfc.operations
    if rfc.postponed_from and rfc.go_live and rfc.go_live <= rfc.postponed_from:
        rfc.postponed_by_originator, rfc.postponed_from = False, None
    revising.send(Request, rfc=rfc)
    rfc.save()
    number = None if rfc.state == State.DRAFT else rfc.numbered_revisions.count() + 1
    revision = Revision.objects.create(
        request=rfc, version=rfc.version, number=number, content=rfc.content, note=note, author=actor
    )
    revision.attachments.set(rfc.attachments.filter(removed=False))
    revision.tables.add(*tables.named_by(rfc))
    return revision


def add_revision(actor: User, rfc: Request, note: str = "") -> Revision:
    """Keep a revision, and warn those concerned if the request would now be late."""
    revision = keep_revision(actor, rfc, note)
    if missed := timeline.missed_binding_date(rfc):
        who = notices.staff_of(rfc.backers) | notices.SECRETARIAT
        key = f"late:{rfc.pk}:{rfc.go_live}:{rfc.binding_date}"
        notices.notify(who, f"{rfc} would be late. {missed}", rfc.get_absolute_url(), key=key)
    return revision


def move_to(rfc: Request, window: Window | None) -> None:
    """A review under Art. 17(11) belongs to the window that is left. Days under consultation carry over."""
    if window and not window.pk:
        window.save()
    if window != rfc.window:
        if rfc.roadmap and rfc.missed_completion:
            rfc.roadmap, rfc.on_roadmap = Roadmap.LATE, False  # Art. 10(5)
        rfc.window, rfc.moved_to, rfc.moved_because = window, None, ""


def window_for(rfc: Request, submitted_on: date | None = None) -> Window | None:
    """Art. 16(2) and (6). An ad-hoc window keeps the requests that the secretariat put there."""
    assert rfc.go_live
    if not rfc.path.has_window:
        return None
    if rfc.window and rfc.window.ad_hoc and rfc.window.starts_on <= rfc.go_live <= rfc.window.ends_on:
        return rfc.window
    day = rfc.go_live if rfc.path == Path.STANDARD else submitted_on or clock.today()
    return timeline.regular_window(rfc.algorithm, day)


def require_in_time(rfc: Request, window: Window | None, complete_on: date) -> None:
    """Art. 16(5)."""
    if window and rfc.path == Path.STANDARD and complete_on > window.complete_by:
        earliest = timeline.calendar_of(rfc.algorithm).earliest_go_live(complete_on)
        raise RefusedError(
            f"A type III request for {window.name} had to be complete by {in_words(window.complete_by)} "
            f"(Art. 16(5)). The earliest go-live date is {in_words(earliest)}.",
            field="go_live",
        )


def require_future(day: date, field: str) -> None:
    if day < clock.today():
        raise RefusedError("This date has passed.", field=field)


def require_within_binding_date(rfc: Request, go_live: date) -> None:
    """Art. 19(2)."""
    if rfc.legal_basis and rfc.binding_date and go_live > rfc.binding_date:
        raise RefusedError(
            f"{rfc.reference} is a legal requirement, and cannot be postponed beyond its binding date, "
            f"{in_words(rfc.binding_date)} (Art. 19(2)).",
            field="go_live",
        )


def require_no_needless_delay(rfc: Request, go_live: date) -> None:
    """Art. 19(2). Only a legal requirement that cannot keep its date may take a later one beyond its binding date."""
    assert rfc.go_live
    if timeline.earliest_reachable(rfc) <= rfc.go_live < go_live:
        require_within_binding_date(rfc, go_live)


def require_timely(rfc: Request, go_live: date, complete_on: date | None = None) -> None:
    """Art. 19(2) and (3). A deadline that has already passed refuses no date, so that the request can go on."""
    if rfc.developed_until and go_live <= rfc.developed_until:
        raise RefusedError(f"Its development runs until {in_words(rfc.developed_until)}.", field="go_live")
    earliest = timeline.earliest_reachable(rfc, complete_on)
    thirty_days = timeline.implement_by(rfc) if rfc.path == Path.NON_NOTIFIABLE else None
    for limit, rule in (
        (timeline.binding_from(rfc), "A legal requirement must go live by its binding date"),
        (thirty_days, "A type I change must go live within 30 days of its submission"),
    ):
        if limit and earliest <= limit.day < go_live:
            raise RefusedError(
                f"{rule} (Art. {limit.article}). Choose a day from {in_words(earliest)} to {in_words(limit.day)}.",
                field="go_live",
            )


def require_later(rfc: Request, go_live: date) -> None:
    if go_live < (earliest := timeline.earliest_postponement(rfc)):
        raise RefusedError(f"{rfc.reference} can be postponed to {in_words(earliest)} or later.", field="go_live")


def mark_postponed(rfc: Request, former_date: date) -> None:
    """Art. 17(8)(v). It is called before the request leaves its window."""
    left = max(former_date, rfc.window.ends_on) if rfc.window else former_date
    rfc.postponed_by_originator, rfc.postponed_from = True, rfc.postponed_from or left


def postpone_to(rfc: Request, go_live: date) -> None:
    rfc.go_live = go_live
    move_to(rfc, timeline.regular_window(rfc.algorithm, go_live) if rfc.path.has_window else None)


def tell(actor: User | None, rfc: Request, what: str, *, also: Q | None = None) -> None:
    """Art. 15(4) and 19(10): the originator, and those who joined, hear of all that happens to their request."""
    who = notices.staff_of(rfc.backers)
    notices.notify(who | also if also else who, f"{rfc} {what}", rfc.get_absolute_url(), but=actor)
