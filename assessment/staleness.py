"""When an assessment no longer supports a vote: its fingerprint as it was made differs from what it would be now."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Exists, F, Max, OuterRef, QuerySet

from accounts import clock
from accounts.memo import Related, remembering
from accounts.wording import in_words
from assessment import baseline, fit
from assessment.models import Assessment, Basis, Entry, Part, StoredSession
from assessment.models.assessments import ENTRIES, PARTS, first_trials
from assessment.policies import growth_of, thresholds_of
from assessment.rules.baseline import GoLive
from assessment.rules.fingerprint import Conditions, Fingerprint, Priority, Specification, applied, what_changed
from assessment.rules.growth import OBSERVED
from rfc import ranking, timeline
from rfc.choices import State
from rfc.models import TO_ASSESS, Request
from rfc.rules.content import Path


@remembering()
def why_stale(assessment: Assessment) -> list[str]:
    """Of a window's assessment or a trial run. Empty while it holds, and once its requests are decided."""
    entries = _undecided(assessment)
    return what_changed(_as_made(assessment, entries), _as_now(assessment, entries)) if entries else []


def objections(assessment: Assessment, voting_ended: datetime | None = None) -> list[str]:
    """Why it supports no ballot, in sentences. Nothing that changed after `voting_ended` counts."""
    reasons = why_stale(assessment) if not voting_ended or _was_stale(assessment, voting_ended) else []
    return why_made_up(assessment) + (["The assessment is stale, and must be run again.", *reasons] if reasons else [])


def why_made_up(assessment: Assessment) -> list[str]:
    data_sets = (basis.data_set for basis in assessment.bases if _undecided(assessment))
    return [fit.DECIDES_NOTHING.format(data_set.name) for data_set in data_sets if not fit.can_decide(data_set)]


def _was_stale(assessment: Assessment, moment: datetime) -> bool:
    """Thresholds also start by the clock, with no change of state for `watch` to follow."""
    return (assessment.stale_since or moment) < moment or any(
        thresholds_of(basis.market, moment).label != basis.threshold_version for basis in assessment.bases
    )


@remembering()
def watch(**_: Any) -> None:
    """Note when an assessment goes stale under a ballot, which then stays void after its voting has ended."""
    voted_on = Entry.objects.filter(request__state=State.VOTING, outcome="").values("assessment")
    for assessment in filter(on_a_ballot, Assessment.objects.filter(pk__in=voted_on, party=None).in_brief()):
        since = (assessment.stale_since or clock.now()) if why_stale(assessment) else None
        if since != assessment.stale_since:
            Assessment.objects.filter(pk=assessment.pk).update(stale_since=since)


def on_a_ballot(assessment: Assessment) -> bool:
    """That includes one which has stopped while its ballot waited for a further set."""
    put_to_vote = any(entry.proposal and entry.request.state == State.VOTING for entry in _undecided(assessment))
    return put_to_vote and (latest(assessment.window_id) or assessment).pk <= assessment.pk


def newer_days(assessment: Assessment) -> list[str]:
    """They leave the verdict as it is, and only draw this notice."""
    bases = assessment.bases if _undecided(assessment) else []
    return [
        f"{basis.data_set} now has days up to {in_words(newest.day)}. Assessing again would take them in."
        for basis in bases
        if (newest := _NEWEST.first(basis.data_set_id)) and newest.day > (basis.newest_day or date.max)
    ]


def _undecided(assessment: Assessment) -> list[Entry]:
    return [] if assessment.reassesses_id else [entry for entry in ENTRIES.of(assessment) if not entry.outcome]


def _as_made(assessment: Assessment, entries: Sequence[Entry]) -> Fingerprint:
    """From what it stored, which every release did."""
    requests = {entry.request.reference: Specification(entry.operations, entry.touched) for entry in entries}
    priority = Priority(list(requests), frozenset(entry.request.reference for entry in entries if entry.cannot_wait))
    markets = [_conditions_then(basis) for basis in assessment.bases]
    window = assessment.window_starts_on, assessment.window_ends_on
    return Fingerprint(requests, priority if _fails_combined(assessment) else None, window, markets)


def _as_now(assessment: Assessment, entries: Sequence[Entry]) -> Fingerprint:
    window = assessment.window
    if on_a_ballot(assessment):
        # Its motions are fixed, and what joins the window waits for the next assessment. Only a type III request
        # that is in time has a right to its rank among them.
        made, present = _as_made(assessment, entries), []
        requests, priority = {**made.requests, **_specifications(_joined_in_time(assessment))}, made.priority
    else:
        present = [rank.key for rank in ranking.ranked(window)] if window else [entry.request for entry in entries]
        requests, priority = _specifications(present), None
        if _fails_combined(assessment):
            priority = Priority(
                list(requests), frozenset(rfc.reference for rfc in filter(timeline.cannot_wait, present))
            )

    # A decision may move a request's date, or put it in the baseline. Neither makes its own assessment stale.
    dates = {rfc.pk: rfc.go_live for rfc in present}
    days = [dates.get(entry.request_id, entry.go_live) for entry in ENTRIES.of(assessment)]
    own = [entry.request_id for entry in ENTRIES.of(assessment) if entry.outcome in ("", State.ACCEPTED)]
    go_live = baseline.go_live_of(days, window)
    markets = [_conditions_now(assessment, basis, go_live, own) for basis in assessment.bases]
    return Fingerprint(requests, priority, (window.starts_on, window.ends_on) if window else (None, None), markets)


def _specifications(requests: Sequence[Request]) -> dict[str, Specification]:
    return {rfc.reference: Specification(rfc.operations, rfc.touched) for rfc in requests}


def _joined_in_time(assessment: Assessment) -> list[Request]:
    assessed = {entry.request_id for entry in ENTRIES.of(assessment)}
    return [
        rfc
        for rfc in TO_ASSESS.of(assessment.window_id or 0)
        if rfc.pk not in assessed and rfc.path == Path.STANDARD
        if rfc.complete_at and rfc.complete_at >= assessment.started_at
    ]


def _conditions_then(basis: Basis) -> Conditions:
    [stored], days = _BASELINES[type(basis)].of(basis.pk), _days(basis)
    return Conditions(
        baseline=applied((("", change) for change in stored.baseline), days),
        days=days,
        setup=basis.setup,
        thresholds=basis.threshold_version,
        growth=basis.growth_version.removeprefix(OBSERVED),
    )


def _conditions_now(assessment: Assessment, basis: Basis, go_live: GoLive, own: Collection[int]) -> Conditions:
    market, days = basis.market, _days(basis)
    accepted = baseline.accepted_for(market, go_live, own, baseline.not_live_before(min(days, default=date.min).year))
    return Conditions(
        baseline=applied(((rfc.reference, baseline.as_change(rfc, market)) for _, rfc in accepted), days),
        days=[each.day for each in _SESSIONS[type(basis)].of(basis.pk) if not each.withdrawn_at],
        setup=baseline.setup_for(market, go_live, own, basis.engine, estimate=assessment.party_id is not None),
        thresholds=thresholds_of(market).label,
        growth=growth_of(market).label,
    )


def _days(basis: Basis) -> list[date]:
    return [each.day for each in _SESSIONS[type(basis)].of(basis.pk)]


def _fails_combined(assessment: Assessment) -> bool:
    return bool(assessment.window) and any(first.verdict == "negative" for first in _VERDICTS.of(assessment))


def latest(window_id: int | None) -> Assessment | None:
    """The window's newest assessment that has, or may yet have, a verdict."""
    return LATEST.first(window_id) if window_id else None


def _latest() -> QuerySet[Assessment]:
    standing = Assessment.objects.filter(state__in=[Assessment.State.RUNNING, Assessment.State.DONE])
    return standing.filter(~Exists(standing.filter(window=OuterRef("window"), pk__gt=OuterRef("pk")))).in_brief()


def _baselines(model: type[Assessment | Part]) -> Related[Any]:
    return Related("pk", lambda: model.objects.annotate(pk_id=F("pk")).values_list("pk_id", "baseline", named=True))


def _sessions(model: type[Assessment | Part]) -> Related[Any]:
    owner, links = str(model._meta.model_name), model.sessions.through.objects
    facts = {"day": F("storedsession__delivery_day"), "withdrawn_at": F("storedsession__withdrawn_at")}
    return Related(owner, lambda: links.annotate(**facts).values_list(f"{owner}_id", *facts, named=True))


LATEST = Related("window", _latest)
_VERDICTS: Related[Any] = Related(
    "assessment", lambda: first_trials().values_list("assessment_id", "verdict", named=True)
)
_BASELINES: dict[type[Basis], Related[Any]] = {model: _baselines(model) for model in (Assessment, Part)}
_SESSIONS: dict[type[Basis], Related[Any]] = {model: _sessions(model) for model in (Assessment, Part)}
_NEWEST: Related[Any] = Related(
    "data_set",
    lambda: (
        StoredSession.in_use.order_by()
        .values("data_set")
        .annotate(day=Max("delivery_day"))
        .values_list("data_set_id", "day", named=True)
    ),
)


def load(assessments: Collection[Assessment]) -> None:
    """What this module reads of all these, for a list."""
    ENTRIES.load(assessments)
    PARTS.load(assessments)
    undecided = [each for each in assessments if _undecided(each)]
    parts = PARTS.load(undecided)
    for related in (TO_ASSESS, LATEST):
        related.load(each.window_id for each in undecided)
    for related in (_BASELINES, _SESSIONS):
        related[Assessment].load(undecided)
        related[Part].load(parts)
    _VERDICTS.load(undecided)
    _NEWEST.load(basis.data_set_id for basis in (*undecided, *parts))
