"""Starting a window's assessment or a party's trial run."""

import zlib
from collections.abc import Sequence
from dataclasses import asdict
from datetime import timedelta

import msgspec

from accounts import clock
from accounts.models import Market, User
from assessment.impact import baseline, events, fit, holding_up, projecting, running
from assessment.impact.assumptions.comparing import Frozen
from assessment.impact.models import Assessment, Basis, EngineVersion, Part
from assessment.impact.policies import QUOTA
from assessment.market_data.models import DataSet, StoredSession
from assessment.performance.policies import thresholds_of
from assessment.usage.history import UsageHistory
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import listed
from coupling.auction.clearing import ENGINES
from coupling.changes.products.limit_feature import LimitFeature
from coupling.changes.running import UseEngine
from coupling.changes.supplied.orders import SupplyOrders
from harness.recipe import ELSEWHERE
from harness.rules.baseline import GoLive, operations_on
from harness.rules.history import History, choose_history
from harness.rules.latency import AnyThresholds
from rfc import ranking, timeline
from rfc.choices import UNDECIDED, State
from rfc.models import TO_ASSESS, Request, Window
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
    assessed = TO_ASSESS.of(window.pk)
    go_live = baseline.go_live_of((rfc.go_live for rfc in assessed), window)
    holding_up.require_none(holding_up.of_assessment(assessed, go_live))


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
        party=rfc.originator, assessed__request__algorithm=rfc.algorithm, started_at__gte=month_began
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
    if any(isinstance(operation, SupplyOrders) for operation in rfc.change.operations):
        raise RefusedError(
            "A table of orders cannot be tried: how the market answers them would tell of other parties' orders."
        )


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
    if not assessment.party:  # a party's own estimate supports no decision
        holding_up.require_none(holding_up.of_assessment(requests, go_live))
    own, untested = [rfc.pk for rfc in requests], {rfc.pk: fit.not_tested(rfc) for rfc in requests}
    bases = _bases(assessment, requests, [data_set for data_set in data if data_set])
    for basis in bases:
        data_set, basis.baseline = basis.data_set, baseline.changes_for(basis.market, go_live, own)
        basis.setup = baseline.setup_for(basis.market, go_live, own, engine, estimate=assessment.party is not None)
        stored = list(data_set.sessions.all())
        history = choose_history([session.delivery_day for session in stored], clock.today(), seed_of(data_set), sample)
        sessions = store(basis, history, stored)
        found = fit.problems(data_set, requests, basis.baseline, basis.setup)
        if found := found or fit.too_large(data_set, requests, basis.baseline, sessions, basis.setup):
            raise RefusedError("\n".join(found), field="data_set")
        usages = [session.usage for session in sessions]
        lacked = operations_on(min(session.delivery_day for session in sessions), basis.baseline)
        for rfc in requests:
            untested[rfc.pk] += fit.idle_in(rfc, basis.market, usages, lacked)
    for rank in ranks:
        assessment.assessed.create(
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
    chosen = freeze(basis, history, stored, thresholds)
    basis.frozen_values = msgspec.to_builtins(Frozen.of(basis.baseline, (each.delivery_day for each in chosen)))
    basis.save()
    basis.sessions.set(chosen)
    return chosen


def freeze(
    basis: Basis, history: History, stored: Sequence[StoredSession], thresholds: AnyThresholds | None = None
) -> list[StoredSession]:
    """The same, with nothing saved. The basis has its data set and its setup."""
    in_force, usage = thresholds_of(basis.market), UsageHistory(basis.data_set)
    chosen = [stored[position] for position in history.positions]
    basis.newest_day = max(session.delivery_day for session in stored)
    basis.history, basis.drawn_from, basis.seed = history.description, history.drawn_from, seed_of(basis.data_set)
    basis.threshold_values, basis.threshold_version = asdict(thresholds or in_force.values), in_force.label
    basis.growth_values, basis.growth_version = vars(usage.growth).copy(), usage.growth_label
    if basis.engine in ENGINES:
        basis.production_values = asdict(projecting.production_of(basis.data_set, chosen))
        basis.coverage_values = asdict(projecting.coverage_of(basis.data_set, chosen))
    return chosen
