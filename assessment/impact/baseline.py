"""The market and the engine as they will be on a given day."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from django.db.models import Q

from accounts import clock
from assessment.impact import holding_up
from assessment.impact.models import EngineVersion
from core.memo import remembered, remembering
from coupling.auction.clearing import ENGINES
from coupling.changes.running import UseEngine
from coupling.changes.specification import Operation, operations_to_data
from coupling.errors import InputError
from coupling.files.change_reader import change_from_operations
from harness.kinds import AUCTIONS, kind_of
from harness.recipe import ELSEWHERE, VERSIONS, Setup, bundled_engine
from harness.rules.baseline import DatedChange, GoLive, undated
from rfc.choices import Purpose, State
from rfc.models import ON_THE_ENGINE, Request, Window, operations_in
from rfc.rules.calendar import corrective_measure_dates

Row = Mapping[str, Any]

ALL = Q()
_READ = (
    *("pk", "reference", "algorithm", "markets", "operations", "purposes"),
    *("go_live", "implemented_on", "applies_from", "applies_until", "window__starts_on"),
)


class Accepted(NamedTuple):
    """The fields of an accepted request that a baseline needs. A tuple, since thousands of models are slow to load."""

    pk: int
    reference: str
    operations: list[dict[str, Any]]  # in all its markets
    change: DatedChange
    live: date  # the day that it went live, or will
    window_starts_on: date | None
    is_measure: bool
    in_force: tuple[date, date] | None  # a measure's first and last day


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
        if (
            each.in_force and go_live.within(*each.in_force)
            if each.is_measure
            else go_live.follows(each.live, each.window_starts_on)
        )
    ]


def _in_force(measure: Row) -> tuple[date, date] | None:
    """Only its public notice puts a measure in force. One that went live without a notice lasts eight months."""
    if measure["applies_from"]:
        return measure["applies_from"], measure["applies_until"] or date.max
    began = measure["implemented_on"]
    return (began, corrective_measure_dates(began)[2]) if began else None


def not_live_before(year: int) -> Q:
    """For `among`: sessions of that year or later contain all the others."""
    return Q(implemented_on=None) | Q(implemented_on__year__gte=year)


@remembered
def standing(algorithm: str, among: Q) -> list[Accepted]:
    """The accepted changes that act on this market, whenever they are in force."""
    accepted = Request.objects.touching(algorithm).filter(among, state__in=[State.ACCEPTED, State.IMPLEMENTED])
    found = (_accepted(row, algorithm) for row in accepted.exclude(operations=[]).order_by("pk").values(*_READ))
    return sorted((each for each in found if each.change["operations"]), key=lambda each: each.live)


def _accepted(row: Row, algorithm: str) -> Accepted:
    is_measure = Purpose.CORRECTIVE_MEASURE in row["purposes"]
    return Accepted(
        row["pk"],
        row["reference"],
        row["operations"],
        _dated(operations_in(algorithm, row), row["implemented_on"], is_measure),
        row["implemented_on"] or row["applies_from"] or row["go_live"],
        row["window__starts_on"],
        is_measure,
        _in_force(row) if is_measure else None,
    )


def as_change(rfc: Request, algorithm: str) -> DatedChange:
    return _dated(rfc.operations_in(algorithm), rfc.implemented_on, rfc.is_corrective)


def _dated(stored: list[dict[str, Any]], implemented_on: date | None, is_measure: bool) -> DatedChange:
    """Only the actual go-live counts: no stored session contains an overdue change."""
    if any("table" in each for each in stored):  # one that goes date by date must not stop assessments on newer days
        stored = operations_to_data([each.in_baseline() for each in change_from_operations(stored).operations])
    return undated(stored, measure=is_measure) | {"live_from": implemented_on and implemented_on.isoformat()}


def changes_for(algorithm: str, go_live: GoLive, but: Collection[int] = (), among: Q = ALL) -> list[DatedChange]:
    return [each.change for each in accepted_for(algorithm, go_live, but, among)]


def changes_by(algorithm: str, day: date) -> list[DatedChange]:
    """The baseline of a study. It is refused while the operations of an imported request in it are not known."""
    holding_up.require_none(holding_up.in_baseline(algorithm, GoLive(day, day)))
    return changes_for(algorithm, GoLive(day, day))


@remembering()
def setup_on(algorithm: str, day: date, but: Collection[int] = ()) -> Setup:
    """Art. 18(4): the version last put into production by then, through the register or by an accepted request."""
    registered = [each for each in _registered(algorithm) if (each.in_production_from or date.max) <= day]
    steps = [(each.in_production_from or day, (UseEngine(each.version),)) for each in registered]
    accepted = accepted_for(algorithm, GoLive(day, day), but, ON_THE_ENGINE)
    operations = _on_the_engine(algorithm)
    changes = [(each.live, operations[each.pk]) for each in accepted]
    in_order = (each for _, step in sorted([*changes, *steps], key=lambda pair: pair[0]) for each in step)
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
def _on_the_engine(algorithm: str) -> dict[int, Sequence[Operation]]:
    return {each.pk: change_from_operations(each.operations).operations for each in standing(algorithm, ON_THE_ENGINE)}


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
