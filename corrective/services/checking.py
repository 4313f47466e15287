"""Holding each party's daily usage against its limit, and reporting a breach (Art. 12(10))."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import F, QuerySet

from accounts.models import User
from assessment.market_data.models import PartyUsage
from core import notices
from core.errors import RefusedError
from core.service import party_staff, require_text, service
from core.wording import counted, in_words
from corrective import events, usage
from corrective.models import Excess, Limit, Measure


def check_usage(sender: type, algorithm: str, days: Sequence[date], **_: Any) -> None:
    """After an import, a correction or a withdrawal of the parties' figures."""
    if sender is not PartyUsage:
        return
    for measure in Measure.objects.announced().filter(search__study__data_set__algorithm=algorithm).whole():
        if not any(map(measure.applies_on, days)):
            continue
        daily = usage.while_in_force(measure)
        for (key, party), counts in daily.items():
            if any(counts.values()):
                newcomer = {"usage": 0, "most": usage.limit_without_usage(measure, key)}
                measure.limits.get_or_create(party_id=party, functionality=key, defaults=newcomer)
        for limit in measure.limits.all():
            _check(limit, daily.get((limit.functionality, limit.party_id), {}))


def _check(limit: Limit, daily: dict[date, int]) -> None:
    known = {excess.day: excess for excess in limit.excesses.all()}
    breached: list[Excess] = []
    cleared: list[Excess] = []
    for day, count in (dict.fromkeys(known, 0) | daily).items():  # a day that was withdrawn is over no limit
        excess = known.get(day) or Excess(limit=limit, day=day, usage=0)
        stood, before, excess.usage = excess.stands, excess.usage, count
        if count != before and (excess.pk or excess.stands):
            excess.save()
        if excess.stands != stood:
            (breached if excess.stands else cleared).append(excess)
    if breached:
        most = max(excess.usage for excess in breached)
        _report(limit, f"{limit.party} exceeded its limit of {limit} {_when(breached)}, with up to {most:,}.")
    if cleared:
        _report(limit, f"Corrected figures show that {limit.party} kept its limit of {limit} {_when(cleared)}.")


def _when(excesses: list[Excess]) -> str:
    first, last = (in_words(pick(excess.day for excess in excesses)) for pick in (min, max))
    return f"on {first}" if first == last else f"on {counted(len(excesses), 'day')} from {first} to {last}"


def _report(limit: Limit, text: str) -> None:
    events.EXCEEDED.record(None, limit, text=text)
    _tell(None, limit, text)


def _tell(actor: User | None, limit: Limit, text: str) -> None:
    made_up = " (made-up data)" * limit.measure.search.made_up
    who = notices.REGULATORS | notices.SECRETARIAT | notices.staff_of([limit.party_id])
    notices.notify(who, f"Under Art. 12(10){made_up}: {text}", limit.measure.get_absolute_url(), but=actor)


def unanswered() -> QuerySet[Excess]:
    return Excess.objects.filter(remedy="", usage__gt=F("limit__most"))


def _own(actor: User, measure: Measure) -> QuerySet[Excess]:
    return unanswered().filter(limit__measure=measure, limit__party=actor.party)


def _exceeded(actor: User, measure: Measure) -> None:
    if not _own(actor, measure).exists():
        raise RefusedError("Your party has no breach of its limit to answer for.")


@service(party_staff, _exceeded)
def state_remedy(actor: User, measure: Measure, *, remedy: str) -> None:
    require_text(remedy, "remedy", "Say what your party has done to keep its limit.")
    limits = list(Limit.objects.filter(pk__in=_own(actor, measure).values("limit")))
    _own(actor, measure).update(remedy=remedy)
    for limit in limits:
        events.REMEDIED.record(actor, limit, remedy=remedy)
        _tell(actor, limit, f"{limit.party} answers for exceeding its limit of {limit}. {remedy}")
