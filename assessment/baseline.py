"""The market and the engine as they will be on a given day."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial

from django.db.models import Q

from accounts.memo import remembered
from accounts.models import Market
from assessment.harness.recipe import CONTINUOUS, Setup, bundled_engine
from assessment.models import EngineVersion
from assessment.rules.baseline import DatedChange
from coupling.auction.clearing import ENGINES
from coupling.changes.specification import Operation, UseEngine
from coupling.errors import InputError
from rfc.choices import State
from rfc.models import ON_THE_ENGINE, Request

_ALL = Q()
_DATING = ("purposes", "go_live", "implemented_on", "applies_from", "applies_until")


def accepted_by(algorithm: str, day: date, but: Collection[int] = (), among: Q = _ALL) -> list[tuple[date, Request]]:
    """The accepted changes that will be in force by then, in the order of their go-live.

    A corrective measure is among them until it has in fact ended, since it may yet be extended.
    """
    standing = [rfc for rfc in _standing(algorithm, among) if rfc.pk not in but]
    dated = [(rfc.implemented_on or rfc.applies_from or rfc.go_live or day, rfc) for rfc in standing]
    return sorted(((live, rfc) for live, rfc in dated if live <= day), key=lambda pair: pair[0])


@remembered
def _standing(algorithm: str, among: Q) -> list[Request]:
    accepted = Request.objects.touching(algorithm).filter(among, state__in=[State.ACCEPTED, State.IMPLEMENTED])
    acting = accepted.exclude(operations=[]).only("reference", "algorithm", "markets", "operations", *_DATING)
    return [rfc for rfc in acting.order_by("pk") if not rfc.has_lapsed and rfc.operations_in(algorithm)]


def changes_by(algorithm: str, day: date, but: Collection[int] = ()) -> list[DatedChange]:
    # One that is overdue is not in the history either, however long ago it was due.
    return [
        {"live_from": live.isoformat() if rfc.implemented_on else None, "operations": rfc.operations_in(algorithm)}
        for live, rfc in accepted_by(algorithm, day, but)
    ]


def bundled_setup(algorithm: str) -> Setup:
    return Setup.bundled(CONTINUOUS if algorithm == Market.CONTINUOUS else "production")


def setup_on(algorithm: str, day: date, but: Collection[int] = ()) -> Setup:
    """Art. 18(4): the version last put into production by then, through the register or by an accepted request."""
    registered = [each for each in _registered(algorithm) if (each.in_production_from or date.max) <= day]
    steps = [(each.in_production_from or day, (UseEngine(each.version),)) for each in registered]
    changes = [(live, _operations(rfc)) for live, rfc in accepted_by(algorithm, day, but, ON_THE_ENGINE)]
    in_order = (each for _, operations in sorted([*changes, *steps], key=lambda pair: pair[0]) for each in operations)
    setup = bundled_setup(algorithm).after(in_order, partial(_engine_in_production, algorithm))
    # An upgrade replaces a bundled engine's version.
    return setup.after([UseEngine(ENGINES[setup.engine].version)]) if setup.engine in ENGINES else setup


@remembered
def _operations(rfc: Request) -> Sequence[Operation]:
    return rfc.change.operations


@remembered
def _registered(algorithm: str) -> list[EngineVersion]:
    return list(EngineVersion.objects.filter(algorithm=algorithm))


def engine_of(algorithm: str, version: str) -> str:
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
        for each in EngineVersion.objects.filter(algorithm=algorithm)
    ]
    return [*registered, *((each.version, f"{each.version} (Changegate's own)") for each in ENGINES.values())]
