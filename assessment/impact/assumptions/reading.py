"""Reading an assessment's assumptions from the database: as they were when it began, and as they would be now."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

import msgspec
from django.db.models import F, Q, TextField
from django.db.models.functions import Cast

from assessment.impact import baseline, holding_up
from assessment.impact.assumptions.comparing import (
    SUPERSEDED_RELEASES,
    Applied,
    Assumptions,
    Conditions,
    Frozen,
    Priority,
    Specification,
    applied,
    without,
)
from assessment.impact.models import ASSESSED, PARTS, AssessedRequest, Assessment, Basis, Part, first_trials
from assessment.performance import production
from assessment.performance.policies import thresholds_of
from assessment.usage.policies import growth_of
from core.memo import Related, remembered
from coupling.auction.clearing import ENGINES
from harness.rules.baseline import GoLive
from harness.rules.growth import OBSERVED
from rfc import ranking, timeline
from rfc.choices import State
from rfc.models import TO_ASSESS, Request
from rfc.rules.content import Path


def undecided(assessment: Assessment) -> list[AssessedRequest]:
    return [] if assessment.reassesses_id else [each for each in ASSESSED.of(assessment) if not each.outcome]


@remembered
def as_made(assessment: Assessment) -> Assumptions:
    """Every release's assessments can be read so."""
    assessed = undecided(assessment)
    requests = {each.request.reference: Specification(each.operations, each.touched) for each in assessed}
    priority = _priority(assessment, requests, (each.request.reference for each in assessed if each.cannot_wait))
    markets = [_conditions_then(basis) for basis in assessment.bases]
    window = assessment.window_starts_on, assessment.window_ends_on
    clocked = any(basis.engine in ENGINES and basis.production_values is None for basis in assessment.bases)
    superseded = assessment.release if clocked or assessment.release in SUPERSEDED_RELEASES else ""
    return Assumptions(requests, priority, window, markets, superseded)


def as_now(assessment: Assessment, on_a_ballot: bool) -> Assumptions:
    window, assessed = assessment.window, ASSESSED.of(assessment)
    if on_a_ballot:
        # Its motions are fixed, and what joins the window waits for the next assessment. Only a type III request
        # that is in time has a right to its rank among them.
        made, present = as_made(assessment), []
        requests, priority = {**made.requests, **_specifications(_joined_in_time(assessment))}, made.priority
    else:
        present = [rank.key for rank in ranking.ranked(window)] if window else [each.request for each in assessed]
        requests, urgent = _specifications(present), filter(timeline.cannot_wait, present)
        priority = _priority(assessment, requests, (rfc.reference for rfc in urgent))

    # A decision may move a request's date, or put it in the baseline. Neither makes its own assessment stale.
    dates = {rfc.pk: rfc.go_live for rfc in present}
    days = [dates.get(each.request_id, each.go_live) for each in assessed]
    own = [each.request_id for each in assessed if each.outcome in ("", State.ACCEPTED)]
    go_live = baseline.go_live_of(days, window)
    markets = [_conditions_now(assessment, basis, go_live, own) for basis in assessment.bases]
    return Assumptions(requests, priority, (window.starts_on, window.ends_on) if window else (None, None), markets)


def _specifications(requests: Sequence[Request]) -> dict[str, Specification]:
    return {rfc.reference: Specification(rfc.operations, rfc.touched) for rfc in requests}


def _joined_in_time(assessment: Assessment) -> list[Request]:
    assessed = {each.request_id for each in ASSESSED.of(assessment)}
    return [
        rfc
        for rfc in TO_ASSESS.of(assessment.window_id or 0)
        if rfc.pk not in assessed and rfc.path == Path.STANDARD
        if rfc.complete_at and rfc.complete_at >= assessment.started_at
    ]


def _conditions_then(basis: Basis) -> Conditions:
    frozen = _frozen(basis)
    return Conditions(
        baseline=frozen.baseline,
        days=frozen.days,
        setup=basis.setup,
        thresholds=basis.threshold_version,
        growth=basis.growth_version.removeprefix(OBSERVED),
        production=basis.production.times if basis.production else {},
        completed=bool(basis.coverage and basis.coverage.completed),
    )


def _conditions_now(assessment: Assessment, basis: Basis, go_live: GoLive, own: Collection[int]) -> Conditions:
    market, days = basis.market, _frozen(basis).days
    unknown = [] if assessment.party_id else holding_up.in_baseline(market, go_live, own)
    return Conditions(
        baseline=_baseline_now(market, go_live, own, days),
        days=without(days, (each.day for each in _WITHDRAWN[type(basis)].of(basis.pk))),
        setup=baseline.setup_for(market, go_live, own, basis.engine, estimate=assessment.party_id is not None),
        thresholds=thresholds_of(market).label,
        growth=growth_of(market).label,
        production=_times_now(basis),
        completed=bool(basis.coverage and basis.coverage.partial and not basis.data_set.whole_market),
        unknown=holding_up.reason(unknown) if unknown else "",
    )


def _baseline_now(market: str, go_live: GoLive, own: Collection[int], days: Sequence[date]) -> list[Applied]:
    recent = baseline.not_live_before(min(days, default=date.min).year)
    lacking = _lacking(market, recent, tuple(days))
    return [lacking[each.pk] for each in baseline.accepted_for(market, go_live, own, recent) if each.pk in lacking]


@remembered
def _lacking(market: str, among: Q, days: Sequence[date]) -> dict[int, Applied]:
    """The accepted changes that some of these days lack, by their request."""
    found = {each.pk: applied(each.change, days, each.reference) for each in baseline.standing(market, among)}
    return {pk: each for pk, each in found.items() if each.sessions}


def _times_now(basis: Basis) -> dict[str, float | None]:
    if not (basis.production and (frozen := basis.production.times)):
        return {}
    on_record = production.times(basis.market, basis.data_set.made_up)
    return {name: on_record[name] for name in frozen if name in on_record}


@remembered
def _frozen(basis: Basis) -> Frozen:
    [row] = _FROZEN[type(basis)].of(basis.pk)
    return msgspec.json.decode(row.text, type=Frozen)


def _priority(assessment: Assessment, order: Iterable[str], cannot_wait: Iterable[str]) -> Priority | None:
    fails = assessment.window and any(first.verdict == "negative" for first in _VERDICTS.of(assessment))
    return Priority(list(order), frozenset(cannot_wait)) if fails else None


def _frozen_values(model: Any) -> Related[Any]:
    read = {"pk_id": F("pk"), "text": Cast("frozen_values", TextField())}
    return Related("pk", lambda: model.objects.annotate(**read).values_list(*read, named=True))


def _withdrawn(model: Any) -> Related[Any]:
    owner, links = model._meta.model_name, model.sessions.through.objects
    withdrawn = links.filter(storedsession__withdrawn_at__isnull=False).annotate(day=F("storedsession__delivery_day"))
    return Related(owner, lambda: withdrawn.values_list(f"{owner}_id", "day", named=True))


_VERDICTS: Related[Any] = Related(
    "assessment", lambda: first_trials().values_list("assessment_id", "verdict", named=True)
)
_FROZEN: dict[type[Basis], Related[Any]] = {model: _frozen_values(model) for model in (Assessment, Part)}
_WITHDRAWN: dict[type[Basis], Related[Any]] = {model: _withdrawn(model) for model in (Assessment, Part)}


def load(assessments: Collection[Assessment]) -> None:
    """Prefetch for a list of assessments."""
    ASSESSED.load(assessments)
    PARTS.load(assessments)
    pending = [each for each in assessments if undecided(each)]
    for related in (_FROZEN, _WITHDRAWN):
        related[Assessment].load(pending)
        related[Part].load(PARTS.load(pending))
    TO_ASSESS.load(each.window_id for each in pending)
    _VERDICTS.load(pending)
