"""Starting and stopping assessments."""

import secrets
from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta

from accounts import clock
from accounts.errors import ForbiddenError, RefusedError
from accounts.models import User
from accounts.service import secretariat, service
from accounts.wording import listed
from assessment import events, staleness
from assessment.models import Assessment, DataSet, Entry
from assessment.policies import GROWTH, QUOTA, THRESHOLDS
from assessment.rules.history import choose_history
from assessment.rules.usage import untested
from assessment.services import running
from coupling.auction.clearing import ENGINES
from coupling.errors import InputError
from rfc import ranking, timeline
from rfc.choices import UNDECIDED, State
from rfc.models import Request, Window
from rfc.rules.priority import Rank
from rfc.services.common import in_state, originator


def _ready_to_assess(actor: User, window: Window) -> None:
    requests = Request.objects.to_assess(window)
    if not requests.exists():
        raise RefusedError("The window has no complete, undecided request to assess.")
    if requests.filter(state=State.VOTING).exists():
        raise RefusedError("A ballot on this window is under way. Close or cancel it first.")
    if window.assessments.filter(state=Assessment.State.RUNNING).exists():
        raise RefusedError("An assessment of this window is already running.")


@service(secretariat, _ready_to_assess)
def start_assessment(
    actor: User, window: Window, *, data_set: DataSet, sample: int | None = None, engine: str = "production"
) -> Assessment:
    """Art. 17(5): the window's requests are first assessed in combination."""
    assessment = Assessment(window=window, data_set=data_set, engine=engine)
    return _start(actor, assessment, ranking.ranked(window), window.ends_on, sample)


def runs_left(rfc: Request) -> int:
    """Of the originator's quota for this calendar month."""
    month_began = clock.end_of(clock.today().replace(day=1) - timedelta(days=1))
    used = Assessment.objects.filter(
        party=rfc.originator, data_set__algorithm=rfc.algorithm, started_at__gte=month_began
    ).exclude(state=Assessment.State.FAILED)
    return max(QUOTA.in_force(rfc.algorithm).values.runs_a_month - used.count(), 0)


def _changes_the_market(actor: User, rfc: Request) -> None:
    if not rfc.operations:
        raise RefusedError("The request has no change to the market yet, so there is nothing to run.")


@service(originator, in_state(State.DRAFT, *UNDECIDED), _changes_the_market)
def try_request(actor: User, rfc: Request, *, data_set: DataSet) -> Assessment:
    """The originator's own estimate, Art. 13(4). It supports no decision."""
    if not runs_left(rfc):
        raise RefusedError(f"{rfc.originator} has used its trial runs for this month.")
    assessment = Assessment(party=rfc.originator, data_set=data_set, engine="production")
    sample = QUOTA.in_force(rfc.algorithm).values.sessions_a_run
    return _start(actor, assessment, [Rank(rfc, 1, "", needs_review=False)], rfc.go_live or clock.today(), sample)


def _start(
    actor: User, assessment: Assessment, ranks: Sequence[Rank[Request]], live_by: date, sample: int | None
) -> Assessment:
    data_set, algorithm = assessment.data_set, ranks[0].key.algorithm
    _require_fit(data_set, [rank.key for rank in ranks])
    stored = list(data_set.sessions.all())
    assessment.seed = secrets.randbelow(10**9)
    history = choose_history([session.delivery_day for session in stored], clock.today(), assessment.seed, sample)
    thresholds, growth = THRESHOLDS.in_force(algorithm), GROWTH.in_force(algorithm)

    assessment.history, assessment.baseline = history.description, _baseline(algorithm, live_by)
    assessment.threshold_values, assessment.threshold_version = asdict(thresholds.values), thresholds.label
    assessment.growth_values, assessment.growth_version = asdict(growth.values), growth.label
    assessment.engine_version, assessment.started_by = ENGINES[assessment.engine].version, actor
    assessment.save()
    chosen = [stored[position] for position in history.positions]
    assessment.sessions.set(chosen)
    for rank in ranks:
        assessment.entries.create(
            request=rank.key,
            revision=rank.key.latest_revision,
            rank=rank.position,
            rank_explanation=rank.explanation,
            cannot_wait=timeline.cannot_wait(rank.key),
            untested=" ".join(untested(rank.key.change.operations, [session.usage for session in chosen])),
        )
    events.STARTED.record(actor, assessment, data_set=str(data_set))
    running.add_trial(assessment, frozenset(rank.position for rank in ranks))
    return assessment


def _require_fit(data_set: DataSet, requests: Sequence[Request]) -> None:
    zones = data_set.zones
    for rfc in requests:
        if rfc.algorithm != data_set.algorithm:
            raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
        try:
            rfc.change.check_zones(zones)
        except InputError as error:
            raise RefusedError(f"{rfc.reference} cannot run on {data_set}: {error.cause}.", field="data_set") from None


def _baseline(algorithm: str, live_by: date) -> list[dict[str, object]]:
    """The accepted changes that will be in force by then. Each is applied to the sessions from before its go-live."""
    accepted = Request.objects.filter(algorithm=algorithm, state__in=[State.ACCEPTED, State.IMPLEMENTED])
    dated = [(rfc.implemented_on or rfc.go_live or live_by, rfc) for rfc in accepted.order_by("pk") if rfc.operations]
    # One that is overdue is not in the history either, however long ago it was due.
    return [
        {"live_from": day.isoformat() if rfc.implemented_on else None, "operations": rfc.operations}
        for day, rfc in sorted(dated, key=lambda pair: pair[0])
        if day <= live_by
    ]


def _usable(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.DONE or assessment != staleness.latest(assessment.window_id):
        raise RefusedError("Only a window's latest finished assessment can take another set.")
    if assessment.entries.filter(outcome="").count() < 1 or assessment.entries.count() < 2:
        raise RefusedError("There is no other set of these requests to assess.")
    if reasons := staleness.why_stale(assessment):
        raise RefusedError(f"The assessment is stale. {' '.join(reasons)}")


@service(secretariat, _usable)
def assess_set(actor: User, assessment: Assessment, *, entries: Sequence[Entry]) -> None:
    """A set that was never assessed together must be, before it can be accepted."""
    add_set(actor, assessment, entries)


def add_set(actor: User, assessment: Assessment, entries: Sequence[Entry]) -> None:
    members = frozenset(entry.rank for entry in entries)
    if not members or members in assessment.passes():
        raise RefusedError("This set has been assessed already.", field="entries")
    assessment.state = Assessment.State.RUNNING
    assessment.save()
    events.SET_ADDED.record(actor, assessment, requests=listed(entry.request.reference for entry in entries))
    running.add_trial(assessment, members)


def _may_cancel(actor: User, assessment: Assessment) -> None:
    if assessment.party is None:
        secretariat(actor)
    elif assessment.party != actor.party:
        raise ForbiddenError("This trial run is another party's.")
    if assessment.state != Assessment.State.RUNNING:
        raise RefusedError("The assessment is not running.")


@service(_may_cancel)
def cancel_assessment(actor: User, assessment: Assessment) -> None:
    running.stop(assessment, Assessment.State.CANCELLED)
    events.CANCELLED.record(actor, assessment)
