"""A measure's public notices, which set the days that it is in force (Art. 12(4), (5) and (12))."""

from datetime import date
from itertools import product
from typing import Any

from django.db.models import Q

from accounts import clock
from accounts.models import Party, User
from assessment.market_data.reported_usage import REPORTED
from core import notices
from core.errors import RefusedError
from core.service import require_text, secretariat, service
from core.wording import in_words, listed
from corrective import causes, events, usage
from corrective.models import Announcement, Excess, Limit, Measure, Stage
from corrective.rules import dates, kinds
from corrective.services.common import at
from corrective.study import describe
from voting.models import Escalation

AMENDABLE = {
    "methodology": "the Algorithm methodology",
    "products": "the terms and conditions on products",
}


def _ready(actor: User, measure: Measure) -> None:
    if measure.request.escalated:
        raise RefusedError("Its request is under escalation. That must end first.")
    if measure.is_unfounded:
        raise RefusedError("The breach that called for it has been withdrawn (Art. 12(1)).")
    if not measure.request.is_proven:
        raise RefusedError("It has no evidence that it restores performance (Art. 12(3)).")


@service(secretariat, at(Stage.ACCEPTED), _ready)
def announce_start(actor: User, measure: Measure, *, starts_on: date) -> None:
    _require_notice(starts_on, "starts_on")
    measure.counts_from = dates.counts_from(starts_on, _earlier(measure))
    end_by = dates.end_by(measure.counts_from)
    if end_by < starts_on:
        raise RefusedError(
            f"It carries on a measure from {in_words(measure.counts_from)}, whose eight months end on "
            f"{in_words(end_by)}. Only an amendment proposal, submitted by then, extends them (Art. 12(5)).",
            field="starts_on",
        )
    limits = _share(measure)
    text = (
        f"From {in_words(starts_on)} this corrective measure applies: {describe(measure.request.operations)}. "
        f"It ends on {in_words(end_by)} at the latest, unless a proposal under Art. 12(5) extends it."
    )
    _announce(actor, measure, Announcement.Of.START, starts_on, text, in_force=(starts_on, end_by))
    _tell_limits(measure, limits, starts_on)


def _tell_limits(measure: Measure, limits: list[Limit], starts_on: date) -> None:
    """Every party, since one with no share would breach its limit with its first order."""
    shares = {(limit.party_id, limit.functionality): limit.most for limit in limits}
    divided = kinds.shared_limits(measure.request.operations)
    for party, key in product(
        Party.objects.exclude(kind=Party.Kind.REGULATOR), kinds.party_limits(measure.request.operations)
    ):
        most = shares.get((party.pk, key), usage.limit_without_usage(measure, key))
        allowed = f"{most:,} {REPORTED[key]}{' a session' * (key in divided)}" if most else f"no {REPORTED[key]}"
        text = f"From {in_words(starts_on)}, {party} may submit {allowed}, under the measure “{measure}”."
        if key in divided and (party.pk, key) not in shares:
            text += " It has no share of the limit, because it has no recent usage on record (Art. 12(9))."
        notices.notify(notices.staff_of([party]), text, measure.get_absolute_url())


def _earlier(measure: Measure) -> list[dates.Earlier]:
    """One that was extended has had its amendment proposal, so it binds no later measure."""
    same_cause = set(causes.measures_for(measure.search.cause))
    subjects = kinds.subjects_of(measure.request.operations)
    return [
        dates.Earlier(
            each.counts_from,
            each.last_day,
            each in same_cause,
            bool(subjects & kinds.subjects_of(each.request.operations)),
        )
        for each in Measure.objects.announced()
        .filter(search__study__data_set__algorithm=measure.search.algorithm)
        .whole()
        if each.counts_from and each.last_day and not each.amendment_submitted_on
        if each.search.made_up == measure.search.made_up
    ]


def _share(measure: Measure) -> list[Limit]:
    limits = usage.shared(measure)
    shared = {limit.functionality for limit in limits}
    if unknown := [REPORTED[key] for key in kinds.shared_limits(measure.request.operations) if key not in shared]:
        raise RefusedError(
            f"No party's usage of {listed(unknown)} is on record, and the sharing rule needs it (Art. 12(9)). "
            "Import it under Market data."
        )
    return Limit.objects.bulk_create(limits)


@service(secretariat, at(Stage.ANNOUNCED))
def call_off(actor: User, measure: Measure, *, reason: str) -> None:
    """It can be announced again."""
    require_text(reason, "reason", "Give a reason. It is published.")
    _call_off(actor, measure, reason)


def call_off_if_challenged(instance: Escalation, created: bool, **_: Any) -> None:
    """A request cannot go live while it is under escalation, and a measure would start by itself on its day."""
    if created and (measure := Measure.objects.announced().filter(request=instance.request).first()):
        measure.request = instance.request  # the one that the escalation goes on to save
        _call_off(None, measure, "The decision on it has been challenged.")


def _call_off(actor: User | None, measure: Measure, reason: str) -> None:
    day = measure.starts_on
    assert day
    # Usage is on record a day ahead, so a limit can have been exceeded on the eve of the start.
    Excess.objects.filter(limit__measure=measure).delete()
    measure.limits.all().delete()
    measure.counts_from, measure.end_announced = None, False
    text = f"The measure that was announced for {in_words(day)} will not start then. {reason}"
    _announce(actor, measure, Announcement.Of.CALLING_OFF, day, text, in_force=(None, None))


@service(secretariat, at(Stage.ANNOUNCED, Stage.IN_FORCE))
def announce_end(actor: User, measure: Measure, *, last_day: date) -> None:
    assert measure.starts_on
    if last_day < measure.starts_on:
        raise RefusedError(f"It starts on {in_words(measure.starts_on)}. Call it off instead.", field="last_day")
    if measure.end_by and last_day > measure.end_by:
        raise RefusedError(
            f"Its eight months end on {in_words(measure.end_by)} (Art. 12(4)). Only an amendment proposal, "
            "submitted by then, extends them.",
            field="last_day",
        )
    if measure.end_announced and last_day == measure.last_day:
        raise RefusedError("This end has been announced already.", field="last_day")
    if last_day != measure.last_day:  # when the eight months run out it ends anyway, and a late notice beats none
        _require_notice(last_day, "last_day")
    measure.end_announced = True
    text = f"The measure ends. Its last day is {in_words(last_day)}."
    _announce(actor, measure, Announcement.Of.END, last_day, text, in_force=(measure.starts_on, last_day))


def _extendable(actor: User, measure: Measure) -> None:
    if measure.stage == Stage.ENDED:
        raise RefusedError("The measure has ended. It can be extended only while it is in force (Art. 12(5)).")
    if measure.amendment_submitted_on:
        raise RefusedError("It has been extended already.")


@service(secretariat, _extendable, at(Stage.IN_FORCE))
def extend(actor: User, measure: Measure, *, amends: str, submitted_on: date, proposal: str) -> None:
    """Art. 12(5). The proposal must have been submitted within the eight months, which include today."""
    require_text(proposal, "proposal", "Name the proposal, so that the public can find it.")
    if submitted_on > clock.today():
        raise RefusedError("Only a proposal that has been submitted extends a measure.", field="submitted_on")
    if measure.counts_from and submitted_on < measure.counts_from:
        raise RefusedError(
            f"Its eight months began on {in_words(measure.counts_from)}. Only a proposal submitted since then extends "
            "them (Art. 12(5)).",
            field="submitted_on",
        )
    measure.amendment_submitted_on, measure.end_announced = submitted_on, False
    text = (
        f"The measure is extended until performance is restored under amended rules (Art. 12(5)). A proposal to amend "
        f"{AMENDABLE[amends]} was submitted for approval on {in_words(submitted_on)}: {proposal}"
    )
    _announce(actor, measure, Announcement.Of.EXTENSION, submitted_on, text, in_force=(measure.starts_on, None))


def _require_notice(day: date, field: str) -> None:
    if dates.announce_by(day) < clock.today():
        earliest = in_words(dates.earliest_after_notice(clock.today()))
        raise RefusedError(
            f"The public gets seven days' notice (Art. 12(12)). Choose {earliest} or later.", field=field
        )


def _announce(
    actor: User | None, measure: Measure, of: str, day: date, text: str, in_force: tuple[date | None, date | None]
) -> None:
    rfc = measure.request
    rfc.applies_from, rfc.applies_until = in_force
    rfc.save()
    measure.save()
    measure.announcements.create(of=of, day=day, text=text)
    events.ANNOUNCED.record(actor, measure, text=text)
    everyone = Q(is_active=True)
    notices.notify(everyone, f"{rfc.reference}: {text}", measure.get_absolute_url(), but=actor)
