"""Starting a window's assessment or a party's trial run."""

import zlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta

from accounts import clock
from accounts.models import Market, User
from assessment.impact import baseline, events, fit, running, staleness
from assessment.impact.models.assessments import AssessedRequest, Assessment
from assessment.impact.models.bases import Basis, Part
from assessment.impact.models.engines import EngineVersion
from assessment.impact.policies import QUOTA
from assessment.jobs import work
from assessment.jobs.models import Job
from assessment.market_data.models.sessions import DataSet, StoredSession
from assessment.performance.policies import thresholds_of
from assessment.usage.history import UsageHistory
from core.errors import ForbiddenError, RefusedError
from core.service import secretariat, service
from core.wording import listed
from coupling.changes.specification import LimitFeature, UseEngine
from harness.recipe import ELSEWHERE
from harness.rules.baseline import GoLive, operations_of
from harness.rules.history import History, choose_history
from harness.rules.latency import AnyThresholds
from rfc import ranking, timeline
from rfc.choices import UNDECIDED, State
from rfc.models import Request, Window
from rfc.rules.priority import Rank
from rfc.services.common import in_state, originator

BALLOT_UNDER_WAY = "A ballot on this window is under way. Close or cancel it first."


def _ready_to_assess(actor: User, window: Window) -> None:
    requests = Request.objects.to_assess(window)
    if not requests.exists():
        raise RefusedError("The window has no complete, undecided request to assess.")
    if requests.filter(state=State.VOTING).exists():
        raise RefusedError(BALLOT_UNDER_WAY)
    if window.assessments.filter(state=Assessment.State.RUNNING).exists():
        raise RefusedError("An assessment of this window is already running.")


@service(secretariat, _ready_to_assess)
def start_assessment(
    actor: User,
    window: Window,
    *,
    data_set: DataSet | None = None,
    sample: int | None = None,
    engine: str = "production",
    other_data: Sequence[DataSet] = (),
) -> Assessment:
    """Art. 17(5): the window's requests are first assessed in combination, on every market that they touch."""
    ranks = ranking.ranked(window)
    assessment = Assessment(window=window, window_starts_on=window.starts_on, window_ends_on=window.ends_on)
    go_live = baseline.go_live_of((rank.key.go_live for rank in ranks), window)
    return begin(actor, assessment, ranks, go_live, [data_set, *other_data], sample, engine)


def _bases(assessment: Assessment, requests: Sequence[Request], chosen: Sequence[DataSet]) -> list[Basis]:
    markets, of_market = fit.markets_of(requests), {data_set.algorithm: data_set for data_set in chosen}
    for data_set in chosen:
        require_in_use(data_set)
        if data_set.algorithm not in markets:
            raise RefusedError(f"{data_set} is for another algorithm.", field="data_set")
    bases: list[Basis] = [assessment, *(Part(assessment=assessment) for _ in markets[1:])]
    for basis, market in zip(bases, markets, strict=True):
        if not (found := of_market.get(market) or fit.default_data(market)):
            touching = listed(rfc.reference for rfc in requests if market in rfc.touched)
            label = "real " * DataSet.objects.of_market(market).exists() + Market(market).label.lower()
            raise RefusedError(
                f"There is no {label} data, which {touching} must pass on too. The secretariat imports it."
            )
        basis.data_set = found
    return bases


def require_in_use(data_set: DataSet) -> None:
    if not data_set.sessions.exists():
        raise RefusedError(f"{data_set} has no sessions in use.", field="data_set")


def runs_left(rfc: Request) -> int:
    """Of the originator's quota for this calendar month."""
    month_began = clock.end_of(clock.today().replace(day=1) - timedelta(days=1))
    used = Assessment.objects.filter(
        party=rfc.originator, entries__request__algorithm=rfc.algorithm, started_at__gte=month_began
    ).exclude(state=Assessment.State.FAILED)
    return max(QUOTA.in_force(rfc.algorithm).values.runs_a_month - used.count(), 0)


def require_runs_left(rfc: Request) -> None:
    if not runs_left(rfc):
        raise RefusedError(f"{rfc.originator} has used its trial runs for this month.")


def _changes_the_market(actor: User, rfc: Request) -> None:
    if not rfc.operations:
        raise RefusedError("The request has no change to the market yet, so there is nothing to run.")


def _probes_no_order(actor: User, rfc: Request) -> None:
    """Whether a limit changes anything tells whether any order is above it, and a few tries would find its size."""
    if any(isinstance(operation, LimitFeature) for operation in rfc.change.operations):
        raise RefusedError("A limit on single orders cannot be tried: the result would tell of other parties' orders.")


@service(originator, in_state(State.DRAFT, *UNDECIDED), _changes_the_market, _probes_no_order)
def try_request(actor: User, rfc: Request, *, data_set: DataSet, other_data: Sequence[DataSet] = ()) -> Assessment:
    """The originator's own estimate, Art. 13(4). It supports no decision."""
    require_runs_left(rfc)
    named = [each.version for each in rfc.change.operations if isinstance(each, UseEngine)]
    if EngineVersion.objects.filter(algorithm__in=rfc.touched, version__in=named, engine=ELSEWHERE).exists():
        raise RefusedError("The engine version that it names is run elsewhere, so it cannot be tried here.")
    sample, rank = QUOTA.in_force(rfc.algorithm).values.sessions_a_run, Rank(rfc, 1, "", needs_review=False)
    go_live = baseline.go_live_of([rfc.go_live])
    return begin(actor, Assessment(party=rfc.originator), [rank], go_live, [data_set, *other_data], sample)


def begin(
    actor: User,
    assessment: Assessment,
    ranks: Sequence[Rank[Request]],
    go_live: GoLive,
    data: Sequence[DataSet | None],
    sample: int | None,
    engine: str = "production",
) -> Assessment:
    """For a service to call. It freezes the runs' inputs and settings, or refuses before any run."""
    assessment.started_by = actor
    requests = [rank.key for rank in ranks]
    own, untested = [rfc.pk for rfc in requests], {rfc.pk: fit.not_tested(rfc) for rfc in requests}
    bases = _bases(assessment, requests, [data_set for data_set in data if data_set])
    for basis in bases:
        data_set, basis.baseline = basis.data_set, baseline.changes_for(basis.market, go_live, own)
        basis.setup = baseline.setup_for(basis.market, go_live, own, engine, estimate=assessment.party is not None)
        stored = list(data_set.sessions.all())
        history = choose_history([session.delivery_day for session in stored], clock.today(), seed_of(data_set), sample)
        sessions = store(basis, history, stored)
        found = fit.problems(data_set, requests, basis.baseline, basis.setup)
        if found := found or fit.too_large(data_set, requests, basis.baseline, sessions):
            raise RefusedError("\n".join(found), field="data_set")
        usages = [session.usage for session in sessions]
        for rfc in requests:
            untested[rfc.pk] += fit.idle_in(rfc, basis.market, usages, operations_of(basis.baseline))
    for rank in ranks:
        assessment.entries.create(
            request=rank.key,
            revision=rank.key.latest_revision,
            rank=rank.position,
            rank_explanation=rank.explanation,
            cannot_wait=timeline.cannot_wait(rank.key),
            untested=" ".join(untested[rank.key.pk]),
        )
    events.STARTED.record(actor, assessment, data_set=listed(basis.data_set for basis in bases))
    running.add_trial(assessment, frozenset(rank.position for rank in ranks))
    return assessment


def seed_of(data_set: DataSet) -> int:
    """Fixed, so that assessing again gives the same scenarios, and nobody can try for a luckier draw."""
    return zlib.crc32(data_set.name.encode()) % 10**9


def store(
    basis: Basis, history: History, stored: Sequence[StoredSession], thresholds: AnyThresholds | None = None
) -> list[StoredSession]:
    """Save the basis with the settings in force, and return its sessions."""
    in_force, usage = thresholds_of(basis.market), UsageHistory(basis.data_set)
    basis.newest_day = max(session.delivery_day for session in stored)
    basis.history, basis.seed = history.description, seed_of(basis.data_set)
    basis.threshold_values, basis.threshold_version = asdict(thresholds or in_force.values), in_force.label
    basis.growth_values, basis.growth_version = vars(usage.growth).copy(), usage.growth_label
    basis.save()
    chosen = [stored[position] for position in history.positions]
    basis.sessions.set(chosen)
    return chosen


problems, runnable = fit.problems, fit.runnable


def _usable(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.DONE or assessment != staleness.latest(assessment.window_id):
        raise RefusedError("Only a window's latest finished assessment can take another set.")
    if assessment.entries.filter(outcome="").count() < 1 or assessment.entries.count() < 2:
        raise RefusedError("There is no other set of these requests to assess.")
    if reasons := staleness.why_stale(assessment):
        raise RefusedError(f"The assessment is stale. {' '.join(reasons)}")


@service(secretariat, _usable)
def assess_set(actor: User, assessment: Assessment, *, entries: Sequence[AssessedRequest]) -> None:
    """A set that was never assessed together must be, before it can be accepted."""
    add_set(actor, assessment, entries)


def add_set(actor: User, assessment: Assessment, entries: Sequence[AssessedRequest]) -> None:
    members = frozenset(each.rank for each in entries)
    if not members or members in assessment.passes():
        raise RefusedError("This set has been assessed already.", field="entries")
    assessment.state = Assessment.State.RUNNING
    assessment.save()
    events.SET_ADDED.record(actor, assessment, requests=listed(each.request.reference for each in entries))
    running.add_trial(assessment, members)


def _in_charge(actor: User, assessment: Assessment) -> None:
    if assessment.party is None:
        secretariat(actor)
    elif assessment.party != actor.party:
        raise ForbiddenError("This trial run is another party's.")


def _running(actor: User, assessment: Assessment) -> None:
    if assessment.state != Assessment.State.RUNNING:
        raise RefusedError("The assessment is not running.")


@service(_in_charge, _running)
def cancel_assessment(actor: User, assessment: Assessment) -> None:
    running.stop(assessment, Assessment.State.CANCELLED)
    events.CANCELLED.record(actor, assessment)


def _resumable(actor: User, assessment: Assessment) -> None:
    if assessment.state not in (Assessment.State.CANCELLED, Assessment.State.FAILED):
        raise RefusedError("Only an assessment that was cancelled, or that stopped with no verdict, can be resumed.")
    if assessment.window and assessment != assessment.window.assessments.first():
        raise RefusedError("The window has a newer assessment.")
    if staleness.on_a_ballot(assessment):
        return  # the ballot waits for a further set, and may stand whatever has changed
    if assessment.window and assessment.window.requests.filter(state=State.VOTING).exists():
        raise RefusedError("A ballot on this window is under way. Close or cancel it first.")
    if reasons := staleness.why_stale(assessment):
        raise RefusedError(f"The assessment is stale. {' '.join(reasons)}")
    if (
        assessment.party
        and assessment.state == Assessment.State.FAILED
        and not runs_left(assessment.entries.get().request)
    ):
        raise RefusedError(f"{assessment.party} has used its trial runs for this month.")


@service(_in_charge, _resumable)
def resume_assessment(actor: User, assessment: Assessment) -> None:
    """What was measured is kept."""
    assessment.state, assessment.finished_at, assessment.failure = Assessment.State.RUNNING, None, ""
    assessment.save()
    for trial in assessment.trials.filter(verdict=""):
        for basis in trial.bases:  # each run stays in its pool: a change of hardware may be half measured
            dropped = trial.measurements.filter(state=Job.State.DROPPED, session__data_set=basis.data_set_id)
            work.reopen(dropped, state=running.opening(trial, basis)["state"], failure="")
    events.RESUMED.record(actor, assessment)
    running.advance(assessment.pk)
