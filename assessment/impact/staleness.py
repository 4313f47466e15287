"""When an assessment no longer supports a vote: its assumptions have changed since it began."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any

from django.db.models import Exists, Max, OuterRef, QuerySet

from accounts import clock
from assessment.impact import fit
from assessment.impact.assumptions import reading
from assessment.impact.assumptions.comparing import what_changed
from assessment.impact.assumptions.reading import undecided
from assessment.impact.models import AssessedRequest, Assessment
from assessment.market_data.models import StoredSession
from assessment.performance import production
from assessment.performance.policies import thresholds_of
from core.memo import Related, remembered, remembering
from core.wording import in_words
from rfc.choices import State


@remembering()
def why_stale(assessment: Assessment) -> list[str]:
    """Of a window's assessment or a trial run. Empty while it holds, and once its requests are decided."""
    if not undecided(assessment):
        return []
    return what_changed(reading.as_made(assessment), reading.as_now(assessment, on_a_ballot(assessment)))


def objections(assessment: Assessment, voting_ended: datetime | None = None) -> list[str]:
    """Why it supports no ballot, in sentences. Nothing that changed after `voting_ended` counts."""
    reasons = why_stale(assessment) if not voting_ended or _was_stale(assessment, voting_ended) else []
    return why_made_up(assessment) + (["The assessment is stale, and must be run again.", *reasons] if reasons else [])


def why_made_up(assessment: Assessment) -> list[str]:
    data_sets = [basis.data_set for basis in assessment.bases] if assessment.window_id and undecided(assessment) else []
    return [fit.DECIDES_NOTHING.format(data_set.name) for data_set in data_sets if not fit.can_decide(data_set)]


def _was_stale(assessment: Assessment, moment: datetime) -> bool:
    """New thresholds take effect on their date, with no change of state that would call `watch`."""
    return (assessment.stale_since or moment) < moment or any(
        thresholds_of(basis.market, moment).label != basis.threshold_version for basis in assessment.bases
    )


@remembering()
def watch(**_: Any) -> None:
    """Note when an assessment goes stale under a ballot, which then stays void after its voting has ended."""
    voted_on = AssessedRequest.objects.filter(request__state=State.VOTING, outcome="").values("assessment")
    load(assessments := list(Assessment.objects.filter(pk__in=voted_on, party=None).in_brief()))
    for assessment in filter(on_a_ballot, assessments):
        since = (assessment.stale_since or clock.now()) if why_stale(assessment) else None
        if since != assessment.stale_since:
            Assessment.objects.filter(pk=assessment.pk).update(stale_since=since)


def on_a_ballot(assessment: Assessment) -> bool:
    """That includes one which has stopped while its ballot waited for a further set."""
    put_to_vote = any(each.proposal and each.request.state == State.VOTING for each in undecided(assessment))
    return put_to_vote and (latest(assessment.window_id) or assessment).pk <= assessment.pk


def newer_days(assessment: Assessment) -> list[str]:
    """A notice of market data and times imported since. That does not make it stale."""
    bases = assessment.bases if undecided(assessment) else []
    days = [
        f"{basis.data_set} now has days up to {in_words(newest)}. Assessing again would take them in."
        for basis in bases
        if (newest := _newest_days().get(basis.data_set_id)) and newest > (basis.newest_day or date.max)
    ]
    return days + ["Production has newer times on record. Assessing again would project from them."] * any(
        max(production.times(basis.market, basis.data_set.made_up), default="") > max(known.times, default="")
        for basis in bases
        if (known := basis.production)
    )


def latest(window_id: int | None) -> Assessment | None:
    """The window's newest assessment that has, or may yet have, a verdict."""
    return LATEST.first(window_id) if window_id else None


def _latest() -> QuerySet[Assessment]:
    standing = Assessment.objects.filter(state__in=[Assessment.State.RUNNING, Assessment.State.DONE])
    return standing.filter(~Exists(standing.filter(window=OuterRef("window"), pk__gt=OuterRef("pk")))).in_brief()


LATEST = Related("window", _latest)


@remembered
def _newest_days() -> dict[int, date]:
    return dict(StoredSession.in_use.order_by().values_list("data_set").annotate(Max("delivery_day")))


def load(assessments: Collection[Assessment]) -> None:
    """Prefetch for a list of assessments."""
    reading.load(assessments)
    LATEST.load(each.window_id for each in assessments if undecided(each))
