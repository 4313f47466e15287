"""The market and the engine as they will be on a given day."""

from collections.abc import Collection
from datetime import date
from functools import partial

from accounts.models import Market
from assessment.harness.recipe import CONTINUOUS, Setup, bundled_engine
from assessment.models import EngineVersion
from assessment.rules.baseline import DatedChange
from coupling.auction.clearing import ENGINES
from coupling.changes.specification import UseEngine
from coupling.errors import InputError
from rfc.choices import State
from rfc.models import Request


def accepted_by(algorithm: str, day: date, but: Collection[int] = ()) -> list[tuple[date, Request]]:
    """The accepted changes that will be in force by then, in the order of their go-live.

    A corrective measure is among them until it has in fact ended, since it may yet be extended.
    """
    accepted = Request.objects.touching(algorithm).filter(state__in=[State.ACCEPTED, State.IMPLEMENTED])
    standing = [rfc for rfc in accepted.exclude(pk__in=but).order_by("pk") if not rfc.has_lapsed]
    dated = [(rfc.implemented_on or rfc.applies_from or rfc.go_live or day, rfc) for rfc in standing]
    in_force = [(live, rfc) for live, rfc in dated if live <= day and rfc.operations_in(algorithm)]
    return sorted(in_force, key=lambda pair: pair[0])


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
    registered = EngineVersion.objects.filter(algorithm=algorithm, in_production_from__lte=day)
    steps = [(each.in_production_from or day, (UseEngine(each.version),)) for each in registered]
    changes = [(live, rfc.change.operations) for live, rfc in accepted_by(algorithm, day, but)]
    setup = bundled_setup(algorithm)
    for _, operations in sorted([*changes, *steps], key=lambda pair: pair[0]):
        setup = setup.after(operations, partial(_engine_in_production, algorithm))
    # An upgrade replaces a bundled engine's version.
    return setup.after([UseEngine(ENGINES[setup.engine].version)]) if setup.engine in ENGINES else setup


def engine_of(algorithm: str, version: str) -> str:
    if registered := EngineVersion.objects.filter(algorithm=algorithm, version=version).first():
        return registered.engine
    try:
        return bundled_engine(version)
    except InputError:
        raise InputError(f"the register has no engine version '{version}'") from None


def _engine_in_production(algorithm: str, version: str) -> str:
    registered = EngineVersion.objects.filter(algorithm=algorithm, version=version).first()
    return registered.engine if registered else version.partition("/")[0]


def engine_versions(algorithm: str) -> list[tuple[str, str]]:
    """Those that a request may name."""
    registered = [
        (each.version, each.version + ("" if each.in_production_from else " (prototype)"))
        for each in EngineVersion.objects.filter(algorithm=algorithm)
    ]
    return [*registered, *((each.version, f"{each.version} (Changegate's own)") for each in ENGINES.values())]
