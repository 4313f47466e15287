"""The market and the engine as they will be on a given day."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from django.db.models import F, Q

from accounts import clock
from assessment.impact.models import EngineVersion
from core.memo import remembered
from coupling.auction.clearing import ENGINES
from coupling.changes.running import UseEngine
from coupling.changes.specification import Operation, operations_to_data
from coupling.errors import InputError
from harness.kinds import AUCTIONS, kind_of
from harness.recipe import ELSEWHERE, VERSIONS, Setup, bundled_engine
from harness.rules.baseline import DatedChange, GoLive, undated
from rfc.choices import State
from rfc.models import ON_THE_ENGINE, Request, Window
from rfc.rules.calendar import corrective_measure_dates

ALL = Q()
_READ = (
    *("reference", "algorithm", "markets", "operations", "purposes"),
    *("go_live", "implemented_on", "applies_from", "applies_until"),
)


class Accepted(NamedTuple):
    """A request that was accepted, with what a baseline asks of it."""

    pk: int
    request: Request
    live: date  # the day that it went live, or will
    window_starts_on: date | None
    is_measure: bool
    change: DatedChange


def go_live_of(days: Iterable[date | None], window: Window | None = None) -> GoLive:
    """Of requests with these dates. None goes live before today."""
    coming = [max(day or date.min, clock.today()) for day in days]
    return GoLive(min(coming), max(coming), window.ends_on if window else None)


def accepted_for(algorithm: str, go_live: GoLive, but: Collection[int], among: Q = ALL) -> list[Accepted]:
    """The accepted changes that will be in force by then, in the order of their own go-lives."""
    return [
        each
        for each in standing(algorithm, among)
        if each.pk not in but
        if (_applies(each.request, go_live) if each.is_measure else go_live.follows(each.live, each.window_starts_on))
    ]


def _applies(measure: Request, go_live: GoLive) -> bool:
    """Only its public notice puts a measure in force. One that went live without a notice lasts eight months."""
    if measure.applies_from:
        return go_live.within(measure.applies_from, measure.applies_until or date.max)
    began = measure.implemented_on
    return began is not None and go_live.within(began, corrective_measure_dates(began)[2])


def not_live_before(year: int) -> Q:
    """For `among`: sessions of that year or later contain all the others."""
    return Q(implemented_on=None) | Q(implemented_on__year__gte=year)


@remembered
def standing(algorithm: str, among: Q) -> list[Accepted]:
    """The accepted changes that act on this market, whenever they are in force."""
    accepted = Request.objects.touching(algorithm).filter(among, state__in=[State.ACCEPTED, State.IMPLEMENTED])
    acting = accepted.exclude(operations=[]).only(*_READ).annotate(opens=F("window__starts_on"))
    found = [
        Accepted(rfc.pk, rfc, rfc.go_live_day or date.max, rfc.opens, rfc.is_corrective, change)
        for rfc in acting.order_by("pk")
        if (change := as_change(rfc, algorithm))["operations"]
    ]
    return sorted(found, key=lambda each: each.live)


def as_change(rfc: Request, algorithm: str) -> DatedChange:
    # Only the actual go-live counts: no stored session contains an overdue change.
    live_from = rfc.implemented_on and rfc.implemented_on.isoformat()
    stored = rfc.operations_in(algorithm)
    if any("table" in each for each in stored):  # one that goes date by date must not stop assessments on newer days
        stored = operations_to_data([each.in_baseline() for each in rfc.change_in(algorithm).operations])
    return undated(stored, measure=rfc.is_corrective) | {"live_from": live_from}


def changes_for(algorithm: str, go_live: GoLive, but: Collection[int] = (), among: Q = ALL) -> list[DatedChange]:
    return [each.change for each in accepted_for(algorithm, go_live, but, among)]


def changes_by(algorithm: str, day: date) -> list[DatedChange]:
    return changes_for(algorithm, GoLive(day, day))


def setup_on(algorithm: str, day: date, but: Collection[int] = ()) -> Setup:
    """Art. 18(4): the version last put into production by then, through the register or by an accepted request."""
    registered = [each for each in _registered(algorithm) if (each.in_production_from or date.max) <= day]
    steps = [(each.in_production_from or day, (UseEngine(each.version),)) for each in registered]
    accepted = accepted_for(algorithm, GoLive(day, day), but, ON_THE_ENGINE)
    changes = [(each.live, _operations(each.request)) for each in accepted]
    in_order = (each for _, operations in sorted([*changes, *steps], key=lambda pair: pair[0]) for each in operations)
    bundled = Setup.bundled(kind_of(algorithm).engine)
    return bundled.after(in_order, partial(_engine_in_production, algorithm)).upgraded()


def setup_for(
    algorithm: str, go_live: GoLive, but: Collection[int], engine: str = "production", *, estimate: bool = False
) -> Setup:
    """What will be in production at the last go-live; or the reference, for a cross-check."""
    setup = setup_on(algorithm, go_live.last, but)
    if engine == "reference":
        return setup.after([UseEngine(ENGINES[engine].version)])
    # No times are imported for an originator's trial run, so it uses the bundled engine.
    return Setup.bundled(AUCTIONS.engine) if estimate and setup.engine == ELSEWHERE else setup


def setup_with(algorithm: str, before: Setup, operations: Iterable[Operation]) -> Setup:
    """How the side with these operations is cleared. A version that they name must be registered or bundled."""
    return before.after(operations, partial(_engine_of, algorithm))


def why_not_comparable(algorithm: str, before: Setup, after: Setup) -> str:
    """Between a bundled engine and another, the rise would be that of the engines, and not of the change."""
    variants = {each.version for each in _registered(algorithm) if each.variant_of_bundled}
    own = [setup for setup in (before, after) if setup.engine in VERSIONS or setup.version in variants]
    if len(own) != 1:
        return ""
    cure = ". Register the version that is in production first" if own == [before] else ""
    return f"{after.version} cannot be compared with {before.version}: both sides must be of one engine family{cure}"


@remembered
def _operations(rfc: Request) -> Sequence[Operation]:
    return rfc.change.operations


@remembered
def _registered(algorithm: str) -> list[EngineVersion]:
    return list(EngineVersion.objects.filter(algorithm=algorithm))


def _engine_of(algorithm: str, version: str) -> str:
    if registered := EngineVersion.objects.filter(algorithm=algorithm, version=version).first():
        return registered.engine
    try:
        return bundled_engine(version)
    except InputError:
        raise InputError(f"the register has no engine version '{version}'") from None


def _engine_in_production(algorithm: str, version: str) -> str:
    return next((each.engine for each in _registered(algorithm) if each.version == version), version.partition("/")[0])


def engine_versions(algorithm: str) -> list[tuple[str, str]]:
    """Those that a request may name."""
    registered = [
        (each.version, each.version + ("" if each.in_production_from else " (prototype)"))
        for each in _registered(algorithm)
    ]
    return [*registered, *((each.version, f"{each.version} (Changegate's own)") for each in ENGINES.values())]
