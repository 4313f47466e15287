"""Keeping the register of engine versions."""

from datetime import date

from django.conf import settings

from accounts.models import User
from assessment.impact import events
from assessment.impact.models import EngineVersion
from core.errors import RefusedError
from core.service import secretariat, service
from core.wording import in_words
from coupling.auction.clearing import ENGINES
from harness.recipe import COMMAND, ELSEWHERE


def ways_to_run() -> list[str]:
    """A command is set up on the server, and only chosen by its name here."""
    return [*(COMMAND + name for name in settings.OUTSIDE_ENGINES), ELSEWHERE]


@service(secretariat)
def register_engine(
    actor: User,
    *,
    algorithm: str,
    version: str,
    engine: str,
    variant_of_bundled: bool = False,
    in_production_from: date | None = None,
    notes: str = "",
) -> EngineVersion:
    if engine not in ways_to_run():
        raise RefusedError("The server has no such command.", field="engine")
    if variant_of_bundled and engine == ELSEWHERE:
        raise RefusedError("A variant of the bundled engine must run here, as a command.", field="engine")
    if version.partition("/")[0] in ENGINES:
        raise RefusedError("This name is kept for the bundled engines.", field="version")
    if EngineVersion.objects.filter(algorithm=algorithm, version=version).exists():
        raise RefusedError("The register has this version already.", field="version")
    row = EngineVersion(algorithm=algorithm, version=version, engine=engine, variant_of_bundled=variant_of_bundled)
    _save(actor, row, in_production_from, notes)
    return row


@service(secretariat)
def redate_engine(actor: User, row: EngineVersion, *, in_production_from: date | None, notes: str = "") -> None:
    """What a version is never changes, because assessments name it."""
    _save(actor, row, in_production_from, notes)


def _save(actor: User, row: EngineVersion, in_production_from: date | None, notes: str) -> None:
    others = EngineVersion.objects.filter(algorithm=row.algorithm).exclude(pk=row.pk)
    if in_production_from and (rival := others.filter(in_production_from=in_production_from).first()):
        raise RefusedError(f"{rival} goes into production on that day.", field="in_production_from")
    row.in_production_from, row.notes = in_production_from, notes
    row.save()
    standing = f"in production from {in_words(in_production_from)}" if in_production_from else "a prototype"
    events.ENGINE_REGISTERED.record(actor, row, version=row.version, standing=standing)
